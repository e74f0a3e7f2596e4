package cpu

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A program computes, one pass each, the nodes that have to be stored whole.
// All others are computed a few rows at a time, inside the pass that reads them.
type program struct {
	device *processor
	root   *plan.Node
	passes []*pass
}

type pass struct {
	node   *plan.Node
	inputs []int // the passes whose results it reads
	run    passFunc
	// home is the pass whose buffer receives the result: a later one if that works in place.
	home     int
	lastUse  int
	streamed []*plan.Node
}

type passFunc func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error

func (d *processor) Compile(root *plan.Node) device.Program {
	root = plan.Fuse(plan.ExpandWhere(root, lacksKernel))
	root = plan.Rewrite(root, func(n, _ *plan.Node) *plan.Node {
		if n.Code() != nil && !runsFlat(n) {
			return plan.Unflatten(n)
		}
		return n
	})
	p := &program{device: d, root: root}
	nodes := plan.Sorted(root)
	readers := plan.Readers(nodes)
	owner := owners(nodes, readers)
	index := map[*plan.Node]int{}
	for _, n := range nodes {
		if owner[n] != n {
			continue
		}
		at := len(p.passes)
		step := &pass{node: n, home: at, lastUse: at}
		step.streamed = slices.DeleteFunc(slices.Clone(nodes), func(m *plan.Node) bool { return owner[m] != n })
		var inputs []*plan.Node
		step.run, inputs = d.compilePass(n, step.streamed)
		for _, in := range inputs {
			step.inputs = append(step.inputs, index[in])
			p.passes[index[in]].lastUse = at
		}
		index[n], p.passes = at, append(p.passes, step)
	}
	for _, step := range slices.Backward(p.passes) {
		if fft, ok := step.node.Primitive.(*plan.FFT); ok && !fft.Real {
			if in := step.node.In[0]; !in.IsSource() && len(readers[in]) == 1 {
				p.passes[index[in]].home = step.home
			}
		}
	}
	return p
}

// lacksKernel reports whether n has to run as the graph that defines it.
func lacksKernel(n *plan.Node) bool {
	switch p := n.Primitive.(type) {
	case *plan.Warp:
		return !canTileWarp(n, p)
	case *plan.Bilateral:
		return !hasBilateralKernel(n)
	}
	return false
}

// owners returns, for each node, the stored node in whose pass it is computed.
func owners(nodes []*plan.Node, readers map[*plan.Node][]*plan.Node) map[*plan.Node]*plan.Node {
	owner := map[*plan.Node]*plan.Node{}
	for _, n := range slices.Backward(nodes) {
		owner[n] = n
		if _, isTally := n.Primitive.(*plan.Tally); isTally || !isLocal(n) || len(readers[n]) == 0 {
			continue
		}
		first := owner[readers[n][0]]
		if !slices.ContainsFunc(readers[n], func(r *plan.Node) bool { return owner[r] != first || !canStream(r, n) }) {
			owner[n] = first
		}
	}
	return owner
}

func isLocal(n *plan.Node) bool {
	_, windowed := n.Primitive.(plan.Windowed)
	return windowed || n.Code() != nil
}

// canStream reports whether reader, moving down its rows, only ever needs rows of n that move with it.
func canStream(reader, n *plan.Node) bool {
	if !isLocal(reader) {
		return false
	}
	if code := reader.Code(); code != nil && slices.ContainsFunc(code.Instrs, func(in plan.Instr) bool {
		return in.Op == plan.OpAt && reader.In[in.Input] == n
	}) {
		return false
	}
	domain := reader.Domain()
	for input, in := range reader.In {
		if in == n && slices.ContainsFunc(reader.Primitive.Needs(reader, input, domain.Bounds()), func(need plan.Need) bool {
			return !need.Region.In(n.Bounds()) && (need.Border == plan.Wrap || domain.H != n.H)
		}) {
			return false
		}
	}
	return true
}

func (d *processor) compilePass(n *plan.Node, streamed []*plan.Node) (passFunc, []*plan.Node) {
	switch p := n.Primitive.(type) {
	case plan.Input, plan.Table:
		return nil, nil
	case plan.Host:
		return d.compileHost(p), n.In
	case plan.Shortcut:
		return d.compileHost(p.Host), n.In
	case *plan.Iteration:
		return d.compileIteration(p), n.In
	case *plan.Resample:
		if isHalving(n, p) {
			return d.compileHalving(n), n.In
		}
		return d.compileResample(n, p), n.In
	case *plan.Warp:
		return d.compileWarp(n, p), n.In
	case *plan.FFT:
		return d.compileFFT(n, p), n.In
	case *plan.Correlation:
		return d.compileCorrelation(n, p), n.In
	case plan.Unfold:
		return d.unfold, n.In
	}
	s := d.compileSweep(streamed)
	return s.run, s.sources
}

func (p *program) Run(ctx context.Context, inputs []plan.Buffer, out plan.Buffer) (device.Stats, error) {
	pool, last := p.device.pool, len(p.passes)-1
	results, blocks := make([]plan.Buffer, len(p.passes)), make([]memory.Block[[]byte], len(p.passes))
	release := func(i int) {
		if blocks[i].Data != nil {
			pool.Put(blocks[i])
			blocks[i].Data = nil
		}
	}
	defer func() {
		for i := range blocks {
			release(i)
		}
	}()
	var in []plan.Buffer
	for i, step := range p.passes {
		switch {
		case step.run == nil:
			results[i] = step.node.Source(inputs)
			continue
		case step.home == last:
			results[i] = out
		default:
			if blocks[step.home].Data == nil {
				blocks[step.home] = pool.Get(step.node.Bytes())
			}
			results[i] = plan.BufferOver(step.node.Shape, blocks[step.home].Data)
		}
		in = in[:0]
		for _, from := range step.inputs {
			in = append(in, results[from])
		}
		if err := step.run(ctx, in, results[i]); err != nil {
			return device.Stats{}, err
		}
		if err := ctx.Err(); err != nil {
			return device.Stats{}, err
		}
		for _, from := range step.inputs {
			if p.passes[from].lastUse == i {
				release(from)
			}
		}
	}
	return device.Stats{}, nil
}

func (p *program) Explain() string {
	var text strings.Builder
	text.WriteString(plan.Describe(p.root))
	nodes, passes := plan.Sorted(p.root), []string(nil)
	for _, step := range p.passes {
		if step.run == nil {
			continue
		}
		var numbers []int
		for _, n := range step.streamed {
			numbers = append(numbers, slices.Index(nodes, n))
		}
		passes = append(passes, fmt.Sprint(numbers))
	}
	fmt.Fprintf(&text, "passes over memory: %s\n", strings.Join(passes, " "))
	return text.String()
}
