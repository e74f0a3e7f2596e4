package wavelet

import (
	"image"
	"sort"

	"github.com/twinpix/twinpix/internal/plan"
)

// Forward returns so many levels in one image, as pywt.coeffs_to_array lays them out.
func (t Transform) Forward(in *plan.Node, levels int) *plan.Node {
	level, half := t.Split(in), Half(in.Bounds().Size())
	if levels == 1 {
		return level
	}
	inner := t.Forward(plan.Extract(level, image.Rectangle{Max: half}, plan.Replicate), levels-1)
	// Odd sides make the inner levels larger than the approximation that they replace.
	gap := inner.Bounds().Size().Sub(half)
	moved := func(n *plan.Node, dx, dy int) plan.Float {
		return n.Offset(-dx, -dy, plan.Channel(), plan.Zero).Float()
	}
	left, above := plan.X().Less(plan.I(inner.W)), plan.Y().Less(plan.I(inner.H))
	details := moved(level, gap.X, gap.Y)
	if gap != (image.Point{}) {
		beside := plan.Select(plan.Y().Less(plan.I(half.Y)), moved(level, gap.X, 0), plan.F(0))
		below := plan.Select(plan.X().Less(plan.I(half.X)), moved(level, 0, gap.Y), plan.F(0))
		details = plan.Select(above, beside, plan.Select(left, below, details))
	}
	return plan.NewMap(level.Sized(level.W+gap.X, level.H+gap.Y), plan.Select(left.And(above), moved(inner, 0, 0), details))
}

// layoutSize returns the size of what Forward makes of an image.
func (t Transform) layoutSize(size image.Point, levels int) image.Point {
	if levels == 0 {
		return size
	}
	return t.layoutSize(Half(size), levels-1).Add(t.splitSize(size)).Sub(Half(size))
}

// Inverse undoes Forward, or reports that no image has coefficients of this size. In Periodic mode the sides are even.
func (t Transform) Inverse(coefficients *plan.Node, levels int) (*plan.Node, bool) {
	side := func(total int) int {
		return 1 + sort.Search(total, func(i int) bool { return t.layoutSize(image.Pt(i+1, 1), levels).X >= total })
	}
	size := image.Pt(side(coefficients.W), side(coefficients.H))
	if t.layoutSize(size, levels) != coefficients.Bounds().Size() {
		return nil, false
	}
	return t.rebuild(coefficients, size, levels), true
}

func (t Transform) rebuild(coefficients *plan.Node, size image.Point, levels int) *plan.Node {
	if levels == 0 {
		return coefficients
	}
	return t.Merge(t.rebuild(coefficients, Half(size), levels-1), coefficients, t.layoutSize(Half(size), levels-1), size)
}
