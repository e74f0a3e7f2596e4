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
	node     *plan.Node
	streamed []*plan.Node // all the nodes that it computes, with node last
	inputs   []int        // the passes whose results it reads
	run      passFunc     // nil for an input or a table
	// home is the pass whose buffer receives the result: a later one if that works in place.
	home int
	// lastUse is the last pass that reads the result.
	lastUse int
}

type passFunc func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error

func (d *processor) Compile(root *plan.Node) device.Program {
	p := &program{device: d, root: prepare(root)}
	nodes := plan.Sorted(p.root)
	readers := plan.Readers(nodes)
	owner := owners(nodes, readers)
	owned := map[*plan.Node][]*plan.Node{}
	passOf := map[*plan.Node]int{}
	for _, n := range nodes {
		owned[owner[n]] = append(owned[owner[n]], n)
		if owner[n] == n {
			passOf[n] = len(p.passes)
			p.addPass(owned[n], passOf)
		}
	}
	// A complex FFT works in place, so a result that only it reads is put where its own goes.
	for _, step := range slices.Backward(p.passes) {
		fft, isFFT := step.node.Primitive.(*plan.FFT)
		if !isFFT || fft.Real {
			continue
		}
		in := step.node.In[0]
		if !in.IsSource() && len(readers[in]) == 1 {
			p.passes[passOf[in]].home = step.home
		}
	}
	return p
}

// prepare returns a graph with the same result, all of whose nodes this device has code for.
func prepare(root *plan.Node) *plan.Node {
	root = plan.Fuse(plan.ExpandWhere(root, lacksKernel))
	return plan.Rewrite(root, func(n, _ *plan.Node) *plan.Node {
		if n.Code() != nil && !runsFlat(n) {
			return plan.Unflatten(n)
		}
		return n
	})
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

// addPass adds the pass that computes some nodes and stores the last of them.
func (p *program) addPass(streamed []*plan.Node, passOf map[*plan.Node]int) {
	n := streamed[len(streamed)-1]
	index := len(p.passes)
	run, inputs := p.device.compilePass(n, streamed)
	step := &pass{node: n, streamed: streamed, run: run, home: index, lastUse: index}
	for _, in := range inputs {
		step.inputs = append(step.inputs, passOf[in])
		p.passes[passOf[in]].lastUse = index
	}
	p.passes = append(p.passes, step)
}

// owners returns, for each node, the stored node in whose pass it is computed.
// A node is streamed if all its readers are in one pass, and can take it a few rows at a time.
func owners(nodes []*plan.Node, readers map[*plan.Node][]*plan.Node) map[*plan.Node]*plan.Node {
	owner := map[*plan.Node]*plan.Node{}
	for _, n := range slices.Backward(nodes) {
		owner[n] = n
		_, isTally := n.Primitive.(*plan.Tally)
		if isTally || !isLocal(n) || len(readers[n]) == 0 {
			continue
		}
		candidate := owner[readers[n][0]]
		needsItStored := func(reader *plan.Node) bool { return owner[reader] != candidate || !canStream(reader, n) }
		if !slices.ContainsFunc(readers[n], needsItStored) {
			owner[n] = candidate
		}
	}
	return owner
}

// isLocal reports whether a sweep computes n.
func isLocal(n *plan.Node) bool {
	_, windowed := n.Primitive.(plan.Windowed)
	return windowed || n.Code() != nil
}

// canStream reports whether reader, moving down its rows, only ever needs rows of n that move with it.
func canStream(reader, n *plan.Node) bool {
	if !isLocal(reader) || gathersFrom(reader, n) {
		return false
	}
	domain := reader.Domain()
	for input, in := range reader.In {
		if in != n {
			continue
		}
		for _, need := range reader.Primitive.Needs(reader, input, domain.Bounds()) {
			leavesImage := !need.Region.In(n.Bounds())
			if leavesImage && foldsFar(need.Border, domain.H, n.H) {
				return false
			}
		}
	}
	return true
}

// foldsFar reports whether the row that stands for one beyond an image may lie far from the row that reads it.
func foldsFar(border plan.Border, readerHeight, height int) bool {
	return border == plan.Wrap || readerHeight != height
}

// gathersFrom reports whether reader reads n at computed coordinates.
func gathersFrom(reader, n *plan.Node) bool {
	code := reader.Code()
	return code != nil && slices.ContainsFunc(code.Instrs, func(in plan.Instr) bool {
		return in.Op == plan.OpAt && reader.In[in.Input] == n
	})
}

// compilePass returns the function that computes n, and the stored nodes that it takes.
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
	results := make([]plan.Buffer, len(p.passes))
	borrowed := loans{pool: p.device.pool, blocks: make([]memory.Block[[]byte], len(p.passes))}
	defer borrowed.releaseAll()
	var in []plan.Buffer
	for i, step := range p.passes {
		switch {
		case step.run == nil:
			results[i] = step.node.Source(inputs)
			continue
		case step.home == len(p.passes)-1:
			results[i] = out
		default:
			results[i] = borrowed.buffer(step.home, step.node.Shape)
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
				borrowed.release(from)
			}
		}
	}
	return device.Stats{}, nil
}

// loans are the blocks that one run has taken from the pool, by the pass whose result they hold.
type loans struct {
	pool   *memory.Pool[[]byte]
	blocks []memory.Block[[]byte]
}

func (l loans) buffer(pass int, shape plan.Shape) plan.Buffer {
	if l.blocks[pass].Data == nil {
		l.blocks[pass] = l.pool.Get(shape.Bytes())
	}
	return plan.BufferOver(shape, l.blocks[pass].Data)
}

func (l loans) release(pass int) {
	if l.blocks[pass].Data != nil {
		l.pool.Put(l.blocks[pass])
		l.blocks[pass].Data = nil
	}
}

func (l loans) releaseAll() {
	for pass := range l.blocks {
		l.release(pass)
	}
}

func (p *program) Explain() string {
	nodes := plan.Sorted(p.root)
	var passes []string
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
	return fmt.Sprintf("%spasses over memory: %s\n", plan.Describe(p.root), strings.Join(passes, " "))
}
