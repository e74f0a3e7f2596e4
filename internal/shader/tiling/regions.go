package tiling

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// regions say which part of each node some passes need.
type regions struct {
	// held is what the buffer of each node holds.
	held map[*plan.Node]image.Rectangle
	// computed is the part of its domain that each pass goes over.
	computed map[*glsl.Pass]image.Rectangle
}

func isTally(n *plan.Node) bool {
	_, ok := n.Primitive.(*plan.Tally)
	return ok
}

// findRegions works backwards from a tile of the last pass's domain.
// The region of a node for which mayWrap holds may go around the edge of the image, instead of across all of it.
func findRegions(passes []*glsl.Pass, same twins, tile image.Rectangle, mayWrap func(*plan.Node) bool) regions {
	r := regions{held: map[*plan.Node]image.Rectangle{}, computed: map[*glsl.Pass]image.Rectangle{}}
	for i, p := range slices.Backward(passes) {
		switch {
		case p.IsHost():
			r.computed[p] = p.Result.Bounds()
		case i == len(passes)-1:
			r.computed[p] = p.Widen(tile)
		case isTally(p.Result):
			r.computed[p] = p.Domain().Bounds()
		default:
			r.computed[p] = p.Widen(r.held[p.Result])
		}
		r.held[p.Result] = r.computed[p]
		if isTally(p.Result) {
			r.held[p.Result] = p.Result.Bounds()
		}
		p.Needs(r.computed[p], func(in *plan.Node, need plan.Need) {
			in = same.first(in)
			if need.Border != plan.Wrap || !mayWrap(in) {
				need.Region = need.Inside(in.Shape)
			}
			r.held[in] = r.held[in].Union(need.Region)
		})
		for _, in := range same.inputs(p) {
			if r.held[in].Empty() { // a shader's input has to be bound even if nothing of it is read
				r.held[in] = image.Rect(0, 0, 1, 1)
			}
		}
	}
	for n, held := range r.held {
		held.Min.X, held.Max.X = onePeriod(held.Min.X, held.Max.X, n.W)
		held.Min.Y, held.Max.Y = onePeriod(held.Min.Y, held.Max.Y, n.H)
		r.held[n] = held
	}
	return r
}

// onePeriod moves a range so that it starts within an axis of n pixels, and holds none twice.
func onePeriod(lo, hi, n int) (int, int) {
	if hi-lo >= n {
		return 0, n
	}
	start := plan.Wrap.Index(lo, n)
	return start, start + hi - lo
}

// rows returns the rows of r from top to bottom.
func rows(r image.Rectangle, top, bottom int) image.Rectangle {
	return image.Rect(r.Min.X, top, r.Max.X, bottom)
}
