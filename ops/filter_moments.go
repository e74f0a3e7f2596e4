package ops

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// localMoments returns the mean and the population variance over a window, for the channel
// that a flat map is computing. Neither suffers from cancellation, and the variance is never negative.
// A flat window gives exactly its level and 0, so that both can be compared with a threshold.
func localMoments(in *plan.Node, window image.Rectangle, border plan.Border) (mean, variance plan.Float) {
	if float64(window.Dx()*window.Dy())*float64(in.Type.Max()) <= math.MaxInt32 {
		return integerMoments(in, window, border)
	}
	return floatMoments(in, window, border)
}

// integerMoments sums exactly, at a cost that does not depend on the window.
func integerMoments(in *plan.Node, window image.Rectangle, border plan.Border) (mean, variance plan.Float) {
	sumOf := func(term plan.Int) plan.Int {
		return plan.NewSlide(plan.NewMap(in.As(plan.U32), term), plan.Sum, window, border).Here(plan.Channel()).Int()
	}
	area, v := window.Dx()*window.Dy(), in.Here(plan.Channel()).Int()
	n, sum := float64(area), sumOf(v)
	// Squares are taken about the whole number nearest to the mean. Their sum is right in its low 32 bits.
	whole := sum.Float().Times(1 / n).Round()
	rest := sum.Sub(whole.Int().Times(area))
	squares := sumOf(v.Mul(v)).Sub(whole.Int().Mul(sum.Add(rest))).Float()
	offset := rest.Float().Times(1 / n)
	mean = whole.Add(offset)
	if levels := float64(in.Type.Max()) + 1; n*levels*levels/4 >= math.MaxInt32 {
		// The squares' upper halves tell how often the sum has wrapped.
		upper := sumOf(v.Mul(v).ShiftRight(plan.I(8 * in.Type.Size())))
		rough := upper.Float().Plus(n / 2).Times(levels).Sub(mean.Square().Times(n))
		squares = squares.Add(rough.Sub(squares).Times(0x1p-32).Round().Times(0x1p32))
	}
	return mean, squares.Times(1 / n).Sub(offset.Square()).Max(plan.F(0))
}

// floatMoments adds the variance within the window's rows to that between them. Each is taken about a rough
// mean, and the mean of the deviations then tells what rounding left in that.
func floatMoments(in *plan.Node, window image.Rectangle, border plan.Border) (mean, variance plan.Float) {
	c, zero := plan.Channel(), plan.I(0)
	store := func(v plan.Float) *plan.Node { return plan.NewMap(in.As(plan.F32), v) }
	// These divide, since a product with the reciprocal would not be exact for equal terms.
	meanOver := func(steps int, term func(step plan.Int) plan.Float) plan.Float {
		sum := plan.Fold(steps, plan.F(0), func(step plan.Int, sum plan.Float) plan.Float { return sum.Add(term(step)) })
		return sum.Div(plan.F(float64(steps)))
	}

	row := image.Rect(window.Min.X, 0, window.Max.X, 1)
	roughRows := boxMean(in, row, border)
	inRow := func(step plan.Int) plan.Float {
		return in.Near(step.Plus(row.Min.X), zero, c, row, border).Float().Sub(roughRows.Here(c).Float())
	}
	rowErrors := store(meanOver(row.Dx(), inRow))
	rowSquares := meanOver(row.Dx(), func(step plan.Int) plan.Float { return inRow(step).Square() })
	within := store(rowSquares.Sub(rowErrors.Here(c).Float().Square()))

	column := image.Rect(0, window.Min.Y, 1, window.Max.Y)
	rough := boxMean(roughRows, column, border).Here(c).Float()
	ofRow := func(n *plan.Node, step plan.Int) plan.Float {
		return n.Near(zero, step.Plus(column.Min.Y), c, column, border).Float()
	}
	inColumn := func(step plan.Int) plan.Float { return ofRow(roughRows, step).Sub(rough).Add(ofRow(rowErrors, step)) }
	missed := meanOver(column.Dy(), inColumn)
	squares := meanOver(column.Dy(), func(step plan.Int) plan.Float { return inColumn(step).Square().Add(ofRow(within, step)) })

	mean = plan.Select(rough.IsFinite(), rough.Add(missed), rough)
	variance = squares.Sub(missed.Square())
	return store(mean).Here(c).Float(), store(plan.Select(variance.Less(plan.F(0)), plan.F(0), variance)).Here(c).Float()
}
