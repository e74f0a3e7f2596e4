package cpu

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// minTablePixels is the size from which a map is worth evaluating for all bytes first.
const minTablePixels = 4096

// tableInput returns the link whose bytes alone decide the bytes of the map n, or noLink if a table would not serve or pay.
func tableInput(n *plan.Node, r *routine, sources map[int]source) int {
	if n.Type != plan.U8 || len(r.out) > 1 || n.W*n.H < minTablePixels || !r.costsMoreThanLookup() {
		return noLink
	}
	link := noLink
	for v, in := range r.code.Instrs {
		switch in.Op {
		case plan.OpX, plan.OpY:
			return noLink
		case plan.OpNear:
			if link != noLink || !in.IsHere() || sources[v].shape != n.Shape {
				return noLink
			}
			link = sources[v].link
		}
	}
	// While the table is made, that link holds the 256 bytes in place of the image.
	for v, in := range r.code.Instrs {
		if in.Op == plan.OpAt && sources[v].link == link {
			return noLink
		}
	}
	return link
}

func (r *routine) costsMoreThanLookup() bool {
	steps := len(r.calls[beforeLoop]) + len(r.calls[insideLoop])*r.code.Steps + len(r.calls[afterLoop])
	gathers := slices.ContainsFunc(r.calls[beforeLoop], func(c call) bool { return c.kind == callGather })
	return gathers || steps > r.set.LookupSteps
}

// A tableRunner evaluates a map once for each of the 256 bytes, and then looks the results up.
type tableRunner struct {
	mapRunner
	link             int
	everyByte, table rows
	inputs           []*rows // the stage's, with everyByte behind the link
}

func newTableRunner(m *machine, link int) *tableRunner {
	shape := plan.Shape{W: 256, H: 1, C: 1, Type: plan.U8}
	t := &tableRunner{
		mapRunner: mapRunner{m},
		link:      link,
		everyByte: wholeRows(plan.NewBuffer(shape)),
		table:     wholeRows(plan.NewBuffer(shape)),
	}
	for i := range t.everyByte.Data {
		t.everyByte.Data[i] = uint8(i)
	}
	return t
}

func (t *tableRunner) run(out *rows, in []*rows, r image.Rectangle, fresh bool) {
	if fresh { // the other inputs may differ from run to run
		t.inputs = append(t.inputs[:0], in...)
		t.inputs[t.link] = &t.everyByte
		t.mapRunner.run(&t.table, t.inputs, t.table.Bounds(), true)
	}
	n := r.Dx() * out.C
	lookup := t.set.For(n).Lookup
	for y := r.Min.Y; y < r.Max.Y; y++ {
		lookup(out.at(r.Min.X, y), in[t.link].at(r.Min.X, y), t.table.at(0, 0), n)
	}
}
