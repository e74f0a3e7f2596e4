// Package wavelet builds the plans of wavelet transforms.
package wavelet

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// A Mode is how a transform deals with the edges of the image.
type Mode string

// The modes.
const (
	Periodic   Mode = "periodic"   // an odd side first repeats its last sample
	Mirror     Mode = "mirror"     // needs a symmetric bank, and gives as many coefficients as samples
	Reversible Mode = "reversible" // is Mirror by the integer lifting steps of JPEG 2000, whatever the bank
)

// A Transform is a discrete wavelet transform. Its results are floats.
type Transform struct {
	Bank
	Mode Mode
}

// Half returns the size of the approximation of an image.
func Half(size image.Point) image.Point { return size.Add(image.Pt(1, 1)).Div(2) }

// splitSize returns the size of the four bands of an image together.
func (t Transform) splitSize(size image.Point) image.Point {
	if t.Mode == Periodic {
		return Half(size).Mul(2)
	}
	return size
}

func (t Transform) border() plan.Border {
	if t.Mode == Periodic {
		return plan.Wrap
	}
	return plan.Mirror
}

// Split returns one level: the approximation at the top left, and the details beside and below it.
func (t Transform) Split(in *plan.Node) *plan.Node {
	in = plan.Extract(in, image.Rectangle{Max: t.splitSize(in.Bounds().Size())}, plan.Replicate)
	if t.Mode != Reversible {
		return plan.NewResample(in, t.analysisBands(in.W), t.analysisBands(in.H), t.border(), plan.F32)
	}
	for _, along := range []image.Point{{Y: 1}, {X: 1}} {
		in = lift(lift(in, along, predict, -1), along, update, 1)
	}
	half := Half(in.Bounds().Size())
	source := func(i plan.Int, lows int) plan.Int {
		return plan.Select(i.Less(plan.I(lows)), i.Times(2), i.Times(2).Plus(1-2*lows))
	}
	return plan.NewMap(in.As(plan.F32), in.At(source(plan.X(), half.X), source(plan.Y(), half.Y), plan.Channel(), plan.Replicate).Float())
}

// Merge undoes Split for an image of the given size, which it may exceed by a pixel.
// The detail bands begin at the column and the row of offset.
func (t Transform) Merge(approximation, details *plan.Node, offset, size image.Point) *plan.Node {
	size = t.splitSize(size)
	one := plan.I(1)
	x, y, oddX, oddY := plan.X().ShiftRight(one), plan.Y().ShiftRight(one), plan.X().And(one), plan.Y().And(one)
	v := details.At(x.Add(oddX.Times(offset.X)), y.Add(oddY.Times(offset.Y)), plan.Channel(), plan.Replicate).Float()
	if approximation != details {
		v = plan.Select(oddX.Or(oddY).Equal(one), v, approximation.At(x, y, plan.Channel(), plan.Replicate).Float())
	}
	woven := plan.NewMap(details.Sized(size.X, size.Y).As(plan.F32), v)
	if t.Mode != Reversible {
		// The .tpx format fixes the order of the passes.
		return plan.NewOrderedResample(woven, t.synthesisBands(size.X), t.synthesisBands(size.Y), plan.AlongRows, t.border(), plan.F32)
	}
	for _, along := range []image.Point{{X: 1}, {Y: 1}} {
		woven = lift(lift(woven, along, update, -1), along, predict, 1)
	}
	return woven
}

func (t Transform) analysisBands(n int) *plan.Bands {
	lows := (n + 1) / 2
	return t.bands(n, func(i int) int { return i % lows * 2 }, func(i, from int) float64 { return t.analyzing(i/lows, from-i%lows*2) })
}

// synthesisBands reads the two bands woven together, with the approximation at the even places.
func (t Transform) synthesisBands(n int) *plan.Bands {
	return t.bands(n, func(i int) int { return i }, func(i, from int) float64 { return t.synthesizing(from&1, i-from&^1) })
}

// bands returns the matrix of n rows that each reach a filter's length around their centre. A lone sample stays as it is.
func (t Transform) bands(n int, centre func(i int) int, weight func(i, from int) float64) *plan.Bands {
	return plan.NewBands(n, func(i int) (int, []float64) {
		if n == 1 {
			return 0, []float64{1}
		}
		start, weights := centre(i)-t.Length(), make([]float64, 2*t.Length()+1)
		for j := range weights {
			weights[j] = weight(i, start+j)
		}
		return start, weights
	})
}

// A liftingStep changes the samples of one parity by floor(scale × the sum of their neighbours + bias).
type liftingStep struct {
	parity      int
	scale, bias float64
}

var predict, update = liftingStep{1, 0.5, 0}, liftingStep{0, 0.25, 0.5}

// lift adds or subtracts a step. Floats hold the whole numbers that 16-bit samples lead to exactly.
func lift(in *plan.Node, along image.Point, step liftingStep, sign float64) *plan.Node {
	position, length := plan.X(), in.W
	if along.X == 0 {
		position, length = plan.Y(), in.H
	}
	if length == 1 {
		return in
	}
	at := func(d int) plan.Float { return in.Offset(d*along.X, d*along.Y, plan.Channel(), plan.Mirror).Float() }
	change := at(-1).Add(at(1)).Times(step.scale).Plus(step.bias).Floor().Times(sign)
	return plan.NewMap(in.As(plan.F32), plan.Select(position.And(plan.I(1)).Equal(plan.I(step.parity)), at(0).Add(change), at(0)))
}
