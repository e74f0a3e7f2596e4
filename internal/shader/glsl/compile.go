package glsl

import (
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// Compile returns the passes that compute root, in order.
func Compile(root *plan.Node) []*Pass { return compile(root, false) }

// CompileForTiles is Compile for a plan that does not fit the device. It keeps a map that reads
// from afar out of the primitive after it, since the tiles that suit one do not suit the other.
func CompileForTiles(root *plan.Node) []*Pass { return compile(root, true) }

func compile(root *plan.Node, tiled bool) []*Pass {
	root = plan.Fuse(plan.Expand(root))
	root = plan.Fuse(plan.Rewrite(root, func(n, _ *plan.Node) *plan.Node { return lower(lowerToStages(n, tiled)) }))
	root = plan.Rewrite(root, func(n, _ *plan.Node) *plan.Node { return splitLoop(n) })
	passes := cutIntoPasses(plan.Sorted(root), tiled)
	markWrapped(passes)
	for _, p := range passes {
		p.generate()
	}
	return passes
}

// cutIntoPasses gives each node a pass, but for the maps that fuse into the pass of a neighbour.
func cutIntoPasses(nodes []*plan.Node, tiled bool) []*Pass {
	readers := plan.Readers(nodes)
	byResult := map[*plan.Node]*Pass{}
	for _, n := range nodes {
		if n.IsSource() || byResult[n] != nil {
			continue
		}
		p := &Pass{Result: n, core: n}
		if after := readers[n]; len(after) == 1 && byResult[after[0]] == nil && fusesAsStore(n, after[0]) {
			p.Result = after[0]
			p.store = plan.Unflatten(after[0])
		}
		if len(n.In) == 1 && len(readers[n.In[0]]) == 1 && fusesAsLoad(n.In[0], n) {
			before := n.In[0]
			isFree := byResult[before].store == nil
			if isFree && (!tiled || !gathers(before)) {
				p.load = before
				delete(byResult, before)
			}
		}
		byResult[p.Result] = p
	}
	var passes []*Pass
	for _, n := range nodes {
		if byResult[n] != nil {
			passes = append(passes, byResult[n])
		}
	}
	return passes
}

// gathers reports whether a map reads an image at places that it computes.
func gathers(n *plan.Node) bool {
	return slices.ContainsFunc(n.Code().Instrs, func(in plan.Instr) bool {
		if in.Op != plan.OpAt {
			return false
		}
		_, isTable := n.In[in.Input].Primitive.(plan.Table)
		return !isTable
	})
}

// fusableMap returns the primitive of a map that has no loop, and leaves room for the inputs of another.
func fusableMap(n *plan.Node) (*plan.Map, bool) {
	p, ok := n.Primitive.(*plan.Map)
	return p, ok && p.Steps == 0 && len(n.In) <= maxInputs/2
}

func fusesAsStore(core, after *plan.Node) bool {
	_, isWindowed := core.Primitive.(plan.Windowed)
	_, worksInPlace := core.Primitive.(*columns)
	_, isMap := fusableMap(after)
	if !isWindowed || worksInPlace || !isMap || after.Bounds() != core.Bounds() || after.C > maxTileChannels {
		return false
	}
	// The map may read the core only at its own pixel, and in channels that are known now.
	after = plan.Unflatten(after)
	code := after.Code()
	for _, in := range code.Instrs {
		if !in.Op.IsRead() || after.In[in.Input] != core {
			continue
		}
		if _, isFixed := fixedReadOf(after, in); !isFixed || !in.IsHere() {
			return false
		}
	}
	return true
}

// maxLoadSteps is the most steps worth repeating, for the halo or for each channel, to save a trip through memory.
const maxLoadSteps = 160

func fusesAsLoad(before, core *plan.Node) bool {
	p, ok := fusableMap(before)
	if !ok {
		return false
	}
	switch primitive := core.Primitive.(type) {
	case *fftPart:
		return len(p.Instrs)*before.C/2 <= 2*maxLoadSteps
	case plan.Windowed:
		// A tile at the edge of a wrapping window would need the map across the whole image.
		return len(p.Instrs)*before.C/len(p.Out) <= maxLoadSteps && primitive.Extent().Border != plan.Wrap
	}
	return false
}
