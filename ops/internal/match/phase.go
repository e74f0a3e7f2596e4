package match

import (
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// Shift returns a pixel of two floats: the x and y by which moving has to move to lie on
// fixed, in whole multiples of 1/upsample. Both have one channel, of about unit range, and are finite.
func Shift(moving, fixed *plan.Node, upsample int) *plan.Node {
	w, h := fourier.FastLength(max(moving.W, fixed.W)), fourier.FastLength(max(moving.H, fixed.H))
	surface := phaseCorrelation(taperedSpectrum(moving, w, h), taperedSpectrum(fixed, w, h), w)
	x, y := highest(surface)
	height := func(dx, dy int) plan.Float {
		return surface.At(x.Plus(dx), y.Plus(dy), plan.I(0), plan.Wrap).Float().Max(plan.F(0x1p-40)).Log()
	}
	// The peak is a Gaussian, so its logarithm is the parabola through three samples.
	refined := func(pixel plan.Int, length, dx, dy int) plan.Float {
		before, after := height(-dx, -dy).Sub(height(0, 0)), height(dx, dy).Sub(height(0, 0))
		offset := before.Sub(after).DivOr(before.Add(after).Times(2), plan.F(0)).Clamp(-0.5, 0.5)
		steps := plan.F(float64(upsample))
		return signed(pixel, length).Add(offset.Mul(steps).Round().Div(steps))
	}
	return plan.NewMap(plan.Shape{W: 1, H: 1, C: 2, Type: plan.F32}, refined(x, w, 1, 0), refined(y, h, 0, 1))
}

// signed takes the second half of a periodic axis as negative.
func signed(i plan.Int, length int) plan.Float {
	return plan.Select(i.Less(plan.I((length+1)/2)), i, i.Plus(-length)).Float()
}

// taperedSpectrum fades the image out, since its edges would otherwise match themselves.
func taperedSpectrum(in *plan.Node, w, h int) *plan.Node {
	faded := in.Offset(0, 0, plan.I(0), plan.Zero).Float().Mul(taper(in.W).Entry(plan.X(), 0).Float()).Mul(taper(in.H).Entry(plan.Y(), 0).Float())
	return plan.RealFFT2(plan.NewMap(plan.Shape{W: w, H: h, C: 1, Type: plan.F32}, faded))
}

// taper is Tukey's window, flat over the middle half.
func taper(n int) *plan.Node {
	weights := make([]float32, n)
	for i := range weights {
		sin, _ := exact.SinCos(min((float64(min(i, n-1-i))+0.5)/float64(n), 0.25))
		weights[i] = float32(sin * sin)
	}
	return plan.NewTable(plan.Shape{W: n, H: 1, C: 1, Type: plan.F32}, weights)
}

// phaseCorrelation blurs its result by a Gaussian of one pixel, which discounts the frequencies that noise and aliasing spoil.
func phaseCorrelation(moving, fixed *plan.Node, width int) *plan.Node {
	u, v := plan.X().Float().Times(1/float64(width)), signed(plan.Y(), fixed.H).Times(1/float64(fixed.H))
	blur := u.Square().Add(v.Square()).Times(-2 * math.Pi * math.Pi).Exp()
	phase := func(n *plan.Node) plan.Complex {
		// Below the floor lies only the rounding of the transform.
		floor := 0x1p-20 * math.Sqrt(float64(width)*float64(fixed.H))
		return n.Complex(0).Scale(plan.F(1).Div(n.Complex(0).Power().Sqrt().Max(plan.F(floor))))
	}
	return plan.InverseRealFFT2(plan.NewComplexMap(fixed.W, fixed.H, 1, func(int) plan.Complex {
		return phase(fixed).Mul(phase(moving).Conj()).Scale(blur)
	}), width)
}

// highest returns the first pixel, row by row, that holds the largest sample.
func highest(n *plan.Node) (x, y plan.Int) {
	largest := func(v plan.Int) plan.Int {
		return plan.NewTally(n.Shape, plan.Max, 1, plan.Vote{Bin: plan.I(0), Value: v}).Entry(plan.I(0), 0).Int()
	}
	key, flip := n.Here(plan.I(0)).Float().Key(), plan.I(-1)
	index := largest(plan.Select(key.Equal(largest(key)), plan.Y().Times(n.W).Add(plan.X()).Xor(flip), plan.I(0))).Xor(flip)
	return index.Mod(plan.I(n.W)), index.Div(plan.I(n.W))
}
