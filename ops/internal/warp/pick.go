package warp

import (
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// picked returns the image made of the listed columns and rows of in, bit for bit.
func picked(in *plan.Node, columns, rows []uint32) *plan.Node {
	if fitsFloats(in.Type) { // a single tap streams rows, which is much faster than a map's gathers
		taps := func(pixels []uint32) *plan.Bands {
			return plan.NewBands(len(pixels), func(i int) (int, []float64) { return int(pixels[i]), []float64{1} })
		}
		return plan.NewResample(in, taps(columns), taps(rows), plan.Replicate, in.Type)
	}
	entry := func(pixels []uint32, i plan.Int) plan.Int {
		return plan.NewTable(plan.Shape{W: len(pixels), H: 1, C: 1, Type: plan.U32}, pixels).Entry(i, 0).Int()
	}
	x, y := entry(columns, plan.X()), entry(rows, plan.Y())
	return plan.NewMap(in.Sized(len(columns), len(rows)), in.At(x, y, plan.Channel(), plan.Replicate).Raw())
}

// fitsFloats reports whether arithmetic in floats keeps every sample of a type as it is.
func fitsFloats(t plan.Type) bool { return t == plan.U8 || t == plan.U16 }

// Flip returns in with the order of its columns, of its rows or of both reversed.
func Flip(in *plan.Node, columns, rows bool) *plan.Node {
	order := func(length int, reversed bool) []uint32 {
		pixels := make([]uint32, length)
		for i := range pixels {
			pixels[i] = uint32(i)
		}
		if reversed {
			slices.Reverse(pixels)
		}
		return pixels
	}
	return picked(in, order(in.W, columns), order(in.H, rows))
}

// Transpose returns in mirrored in its main diagonal, or else in the other one.
func Transpose(in *plan.Node, main bool) *plan.Node {
	shape := in.Sized(in.H, in.W)
	m := Affine(0, 1, 0, 1, 0, 0)
	x, y := plan.Y(), plan.X()
	if !main {
		m = Affine(0, -1, float64(in.W-1), -1, 0, float64(in.H-1))
		x, y = plan.I(in.W-1).Sub(x), plan.I(in.H-1).Sub(y)
	}
	if size := shape.Bounds().Size(); fitsFloats(in.Type) && m.isPrecise(size) {
		return m.Through(in, size, Nearest, plan.Replicate)
	}
	return plan.NewMap(shape, in.At(x, y, plan.Channel(), plan.Replicate).Raw())
}
