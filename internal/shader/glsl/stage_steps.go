package glsl

import (
	"fmt"
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// inBatches applies a loop of up to limit steps, where one stage takes up to batch of them.
// The shader flags a change in its last step if IN_LOOP is set.
func inBatches(state *plan.Node, limit, batch int, take func(state *plan.Node, steps int) *stage) *plan.Node {
	apply := func(state *plan.Node, steps int, inLoop bool) *plan.Node {
		s := take(state, steps)
		s.FlagsChange = inLoop
		s.defineBool("IN_LOOP", inLoop)
		return s.node(state.Shape)
	}
	if rest := limit % batch; rest > 0 {
		state = apply(state, rest, false)
	}
	if limit < batch {
		return state
	}
	return plan.Iterate(state, limit/batch, func(state *plan.Node) *plan.Node { return apply(state, batch, true) })
}

const (
	// maxLocalArea is the largest element whose minimum or maximum is written out as a map.
	maxLocalArea = 25
	// maxLocalCost is the steps for a pixel beyond which arithmetic bounds a loop, so that a halo would only add to it.
	maxLocalCost = 256
)

// localTiles has the tile of steps_tile.glsl for each number of channels. Two states fill the shared memory.
var localTiles = map[int]struct{ side, halo int }{1: {side: 64, halo: 8}, 2: {side: 44, halo: 6}}

// A localLoop is a loop whose step is one light map, which reads the state only nearby.
type localLoop struct {
	// step reads state, and otherwise nodes from outside the loop.
	step, state *plan.Node
	reach       int
}

// lowerLocalLoop takes several steps of a local loop in each dispatch. It returns any other loop as it is.
func lowerLocalLoop(n *plan.Node, p *plan.Iteration) *plan.Node {
	loop, ok := asLocalLoop(n, p)
	if !ok || p.Limit == 1 {
		return n
	}
	batch := localTiles[n.C].halo / loop.reach
	if batch < 2 {
		return n
	}
	return inBatches(n.In[0], p.Limit, batch, loop.stage)
}

func asLocalLoop(n *plan.Node, p *plan.Iteration) (localLoop, bool) {
	body := plan.Fuse(plan.Rewrite(p.Body, func(m, _ *plan.Node) *plan.Node { return smallExtremumAsMap(m) }))
	if _, isMap := body.Primitive.(*plan.Map); !isMap || body.Code().Steps > 0 || body.Cost() > maxLocalCost {
		return localLoop{}, false
	}
	body = plan.Unflatten(body)
	loop := localLoop{step: &plan.Node{Shape: body.Shape, Primitive: body.Primitive}, reach: 1}
	for _, in := range body.In {
		input, isInput := in.Primitive.(plan.Input)
		switch {
		case !in.IsSource():
			return loop, false
		case isInput && input.Index == 0:
			loop.state = in
		case isInput:
			in = n.In[input.Index]
		}
		loop.step.In = append(loop.step.In, in)
	}
	for _, in := range body.Code().Instrs {
		if !in.Op.IsRead() || body.In[in.Input] != loop.state {
			continue
		}
		if in.Op != plan.OpNear || !slices.Contains([]plan.Border{plan.Replicate, plan.Zero, plan.Ones}, in.Border) {
			return loop, false
		}
		loop.reach = max(loop.reach, -in.Reach.Min.X, -in.Reach.Min.Y, in.Reach.Max.X-1, in.Reach.Max.Y-1)
	}
	// The flags take a buffer of their own, which leaves one fewer for the inputs.
	return loop, loop.state != nil && len(body.In) <= LastInput
}

// smallExtremumAsMap writes out a minimum or maximum over few pixels, and returns any other node as it is.
func smallExtremumAsMap(n *plan.Node) *plan.Node {
	var offsets []image.Point
	var combine plan.Combine
	switch p := n.Primitive.(type) {
	case *plan.Extremum:
		offsets, combine = plan.RunOffsets(p.Runs), p.Combine
	case *plan.Slide:
		if p.Reach.Dx()*p.Reach.Dy() <= maxLocalArea {
			offsets, combine = plan.Offsets(p.Reach), p.Combine
		}
	}
	if len(offsets) == 0 || len(offsets) > maxLocalArea || combine == plan.Sum {
		return n
	}
	border := n.Primitive.(plan.Windowed).Extent().Border
	// Integers compare with their signs, so whole words are shifted by half their range.
	shift := plan.I(0)
	if n.Type == plan.U32 {
		shift = plan.Word(plan.SignBit)
	}
	merge := plan.Int.Max
	if combine == plan.Min {
		merge = plan.Int.Min
	}
	at := func(d image.Point) plan.Int { return n.In[0].Offset(d.X, d.Y, plan.Channel(), border).Int().Xor(shift) }
	merged := at(offsets[0])
	for _, d := range offsets[1:] {
		merged = merge(merged, at(d))
	}
	return plan.NewMap(n.Shape, merged.Xor(shift))
}

func (l localLoop) stage(state *plan.Node, steps int) *stage {
	tile := localTiles[state.C]
	kept := tile.side - 2*tile.halo
	s := &stage{
		name:     fmt.Sprintf("%d steps of a loop in shared memory", steps),
		files:    []string{"flags", "steps_tile"},
		generate: l.generate,
		size:     state.Bounds().Size(),
		covers:   image.Pt(kept, kept),
		steps:    2 * l.step.Cost() * tile.side * tile.side * steps,
	}
	s.defineInt("SIDE", tile.side)
	s.defineInt("HALO", tile.halo)
	s.defineInt("REACH", l.reach)
	s.set("STEPS", steps)
	grown := func(out image.Rectangle) image.Rectangle {
		return out.Inset(-steps * l.reach).Intersect(state.Bounds())
	}
	s.reads("state", state, grown)
	for i, in := range l.step.In {
		if in != l.state {
			needs := func(out image.Rectangle) []plan.Need { return l.step.Primitive.Needs(l.step, i, grown(out)) }
			s.inputs = append(s.inputs, stageInput{node: in, needs: needs})
		}
	}
	return s
}

func (l localLoop) generate(g *generator) {
	// The stage's inputs are the state and then the step's other inputs, but they may have been rewritten since.
	others := slices.Clone(g.core.In[1:])
	inputs := slices.Insert(others, slices.Index(l.step.In, l.state), l.state)
	g.readers = map[*plan.Node]string{l.state: "current"}
	g.line("void advance(ivec2 p) {\n    const int c = 0;")
	for c, word := range g.expression(&plan.Node{Shape: l.step.Shape, Primitive: l.step.Primitive, In: inputs}) {
		g.line("    keep(p, %d, %s);", c, word)
	}
	g.line("}")
	g.include("steps")
}
