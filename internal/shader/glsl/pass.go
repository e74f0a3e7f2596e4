// Package glsl turns a plan into compute shaders. It needs no OpenGL, so the
// shaders can be inspected and compiled for hardware that is not there.
package glsl

import (
	"image"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// The buffer bindings of every shader. OpenGL 4.3 promises eight.
const (
	ResultBinding     = 0
	StatusBinding     = 1
	ConstantsBinding  = 2
	FirstInputBinding = 3
	// LastInput is the first of the inputs that share the last binding, one after another.
	LastInput = 4
)

// A Pass is one shader: a primitive, with the maps before and after it fused in.
type Pass struct {
	// Result is the node that the pass stores.
	Result *plan.Node
	// Inputs are the stored nodes that it reads.
	Inputs []*plan.Node
	// Constants fill the constants buffer, and Values the uniform of that name.
	Constants, Values []uint32
	// NeedsCare is set if the fast form of the shader may be wrong whatever the data.
	NeedsCare bool
	// Loop is set for an iteration.
	Loop *Loop
	Demands

	core, load, store *plan.Node
	// generated is the text around the file of the primitive.
	defines, body string
	// groups returns the workgroups that cover a region.
	groups func(region image.Rectangle) image.Point
	// halo is how many samples are read for each one computed.
	halo float64
}

// IsHost reports whether the pass has no shader of its own, and works from host memory to host memory.
func (p *Pass) IsHost() bool {
	_, ok := p.core.Primitive.(plan.Host)
	return ok || p.Loop != nil
}

// Compile returns the passes that compute root, in order.
func Compile(root *plan.Node) []*Pass { return compile(root, false) }

// CompileForTiles is Compile for a plan that does not fit the device. It keeps a map that reads
// from afar out of the primitive after it, since the tiles that suit one do not suit the other.
func CompileForTiles(root *plan.Node) []*Pass { return compile(root, true) }

func gathers(n *plan.Node) bool {
	return slices.ContainsFunc(n.Code().Instrs, func(in plan.Instr) bool {
		if in.Op != plan.OpAt {
			return false
		}
		_, isTable := n.In[in.Input].Primitive.(plan.Table)
		return !isTable
	})
}

func compile(root *plan.Node, tiled bool) []*Pass {
	root = plan.Fuse(plan.Rewrite(plan.Fuse(plan.Expand(root)), func(n, _ *plan.Node) *plan.Node { return lower(n) }))
	root = plan.Rewrite(root, func(n, _ *plan.Node) *plan.Node { return splitLoop(n) })
	nodes := plan.Sorted(root)
	readers := plan.Readers(nodes)
	passOf, absorbed := map[*plan.Node]*Pass{}, map[*plan.Node]bool{}
	for _, n := range nodes {
		if n.IsSource() || passOf[n] != nil {
			continue
		}
		p := &Pass{Result: n, core: n}
		if after := readers[n]; len(after) == 1 && passOf[after[0]] == nil && fusesAsStore(n, after[0]) {
			p.Result, p.store, absorbed[n] = after[0], plan.Unflatten(after[0]), true
		}
		if len(n.In) == 1 && len(readers[n.In[0]]) == 1 && fusesAsLoad(n.In[0], n) && passOf[n.In[0]].store == nil && (!tiled || !gathers(n.In[0])) {
			p.load, absorbed[n.In[0]] = n.In[0], true
		}
		passOf[p.Result] = p
	}
	var passes []*Pass
	for _, n := range nodes {
		if p := passOf[n]; p != nil && !absorbed[n] {
			p.generate()
			passes = append(passes, p)
		}
	}
	return passes
}

func simpleMap(n *plan.Node) (*plan.Map, bool) {
	p, ok := n.Primitive.(*plan.Map)
	return p, ok && p.Steps == 0
}

func fusesAsStore(core, after *plan.Node) bool {
	_, windowed := core.Primitive.(plan.Windowed)
	_, inPlace := core.Primitive.(*columns)
	if _, ok := simpleMap(after); !ok || !windowed || inPlace || after.W != core.W || after.H != core.H || after.C > maxTileChannels {
		return false
	}
	after = plan.Unflatten(after)
	code := after.Code()
	return !slices.ContainsFunc(code.Instrs, func(in plan.Instr) bool {
		channel := code.Instrs[in.Args[2]]
		return in.Op.IsRead() && after.In[in.Input] == core && (!in.IsHere() || channel.Op != plan.OpConst || channel.Imm >= uint32(core.C))
	})
}

// maxLoadSteps is the most steps worth repeating, for the halo or for each channel, to save a trip through memory.
const maxLoadSteps = 160

func fusesAsLoad(before, core *plan.Node) bool {
	p, ok := simpleMap(before)
	if !ok {
		return false
	}
	switch primitive := core.Primitive.(type) {
	case *fftPart:
		return len(p.Instrs)*before.C/2 <= 2*maxLoadSteps
	case plan.Windowed:
		// A tile at the edge of a wrapping window would need the map across the whole image.
		return len(p.Instrs)*len(p.Out) <= maxLoadSteps && primitive.Extent().Border != plan.Wrap
	}
	return false
}

// Domain returns the shape whose regions the pass computes.
func (p *Pass) Domain() plan.Shape { return p.Result.Domain() }

// Widen returns the region that the pass has to compute so as to cover r.
func (p *Pass) Widen(r image.Rectangle) image.Rectangle {
	if p.IsIndivisible() {
		return p.Domain().Bounds()
	}
	if fft, ok := p.core.Primitive.(*fftPart); ok {
		return fft.Whole(p.core, r)
	}
	return r
}

// Needs calls need for each part of an input that computing a region reads.
func (p *Pass) Needs(region image.Rectangle, need func(input *plan.Node, part plan.Need)) {
	var visit func(n *plan.Node, region image.Rectangle)
	visit = func(n *plan.Node, region image.Rectangle) {
		for i, in := range n.In {
			if n == p.store && in == p.core {
				continue
			}
			for _, part := range n.Primitive.Needs(n, i, region) {
				if in == p.load {
					visit(in, part.Inside(in.Shape))
				} else {
					need(in, part)
				}
			}
		}
	}
	visit(p.core, region)
	if p.store != nil {
		visit(p.store, region)
	}
}

// Groups returns how many workgroups cover a region.
func (p *Pass) Groups(region image.Rectangle) image.Point { return p.groups(region) }

// Work estimates the steps that computing a region takes.
func (p *Pass) Work(region image.Rectangle) float64 {
	perPixel := 16 * p.core.C
	for _, n := range []*plan.Node{p.load, p.core, p.store} {
		if n != nil {
			perPixel += n.Cost()
		}
	}
	rows := region.Dy()
	switch core := p.core.Primitive.(type) {
	case *plan.Extremum:
		perPixel += core.Reach.Dx() * core.Reach.Dy() * p.core.C
	case *fftPart:
		perPixel += 12 * p.core.C * len(core.stages)
	case *columns: // it reads the blocks above and below too
		rows += 2 * core.Reach.Dy()
	}
	return float64(region.Dx()) * float64(rows) * float64(perPixel)
}

// Traffic counts the bytes that the pass moves if it reads each input region once, and halos again.
func (p *Pass) Traffic(resultBytes int, inputBytes []int) int64 {
	total := float64(resultBytes)
	for i, bytes := range inputBytes {
		if p.store != nil && slices.Contains(p.store.In, p.Inputs[i]) && p.Inputs[i] != p.core.In[0] {
			total += float64(bytes)
		} else {
			total += float64(float64(bytes) * p.halo)
		}
	}
	return int64(total)
}

func (p *Pass) String() string {
	var parts []string
	for _, n := range []*plan.Node{p.load, p.core, p.store} {
		if n != nil {
			parts = append(parts, n.Primitive.String())
		}
	}
	return strings.Join(parts, " + ")
}
