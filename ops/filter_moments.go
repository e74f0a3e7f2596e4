package ops

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// localMoments returns the mean and the population variance over a window, for the channel
// that a flat map is computing. Neither suffers from cancellation, and the variance is never negative.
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

// floatMoments adds the variance within the window's rows to that between them, each about its own mean.
func floatMoments(in *plan.Node, window image.Rectangle, border plan.Border) (mean, variance plan.Float) {
	row, column := image.Rect(window.Min.X, 0, window.Max.X, 1), image.Rect(0, window.Min.Y, 1, window.Max.Y)
	c, zero := plan.Channel(), plan.I(0)
	rowMeans := boxMean(in, row, border)
	within := plan.NewMap(rowMeans.Shape, plan.Fold(row.Dx(), plan.F(0), func(step plan.Int, sum plan.Float) plan.Float {
		return sum.Add(in.Near(step.Plus(row.Min.X), zero, c, row, border).Float().Sub(rowMeans.Here(c).Float()).Square())
	}).Times(1/float64(row.Dx())))
	mean = boxMean(rowMeans, column, border).Here(c).Float()
	sums := plan.Loop(column.Dy(), []plan.Float{plan.F(0), plan.F(0)}, func(step plan.Int, sums []plan.Float) []plan.Float {
		read := func(n *plan.Node) plan.Float { return n.Near(zero, step.Plus(column.Min.Y), c, column, border).Float() }
		d := read(rowMeans).Sub(mean)
		return []plan.Float{sums[0].Add(d), sums[1].Add(d.Square().Add(read(within)))}
	})
	// The first sum is what rounding left in the mean.
	share := 1 / float64(column.Dy())
	variance = sums[1].Times(share).Sub(sums[0].Times(share).Square())
	return mean, plan.NewMap(rowMeans.Shape, plan.Select(variance.Less(plan.F(0)), plan.F(0), variance)).Here(c).Float()
}
