package kernel

import (
	"fmt"
	"testing"
	"unsafe"

	"github.com/twinpix/twinpix/internal/plan"
)

func TestBilateral(t *testing.T) {
	for metric := Gray; metric <= Cityblock; metric++ {
		compare(t, fmt.Sprint(metric), between(1, 12), func(x *trial, vectors int) {
			const plane = 256
			n := vectors * VectorBytes / 4
			starts := make([]int, 1+x.IntN(9))
			exponents := make([]float32, len(starts))
			for i := range starts {
				starts[i] = x.IntN(plane - n)
				exponents[i] = -32 * x.Float32() * x.Float32()
			}
			floats := metric.Channels() * plane
			ring := Slice[float32](x.inputWith(plan.F32, floats, 40), floats)
			for _, rangeFactor := range []float32{-300, -8, -1e-4, -1e-9, 0} {
				dst := x.output(plan.F32, floats)
				x.Bilateral[metric](Slice[float32](dst, floats), ring, starts, exponents, rangeFactor, 5, plane, n)
				canonicalize(dst, floats)
			}
		})
	}
}

func TestRidges(t *testing.T) {
	compare(t, "Keys", lengths, func(x *trial, n int) {
		rows := x.inputs(plan.U8, 3, n+2)
		x.RidgeKeys(x.output(plan.U32, n), rows[0], rows[1], rows[2], n)
	})
	compare(t, "Peaks", lengths, func(x *trial, n int) {
		rows := x.inputs(plan.U32, 3, n+2)
		for _, row := range rows {
			keys := Slice[int32](row, n+2)
			for i := range keys {
				keys[i] = x.Int32N(32) // so few lengths make many ties
			}
		}
		x.RidgePeaks(x.output(plan.U8, n), rows[0], rows[1], rows[2], KeyAbove(1), KeyAbove(2.3), n)
	})
}

func TestHalve(t *testing.T) {
	for channels := 1; channels <= MaxHalvedChannels; channels++ {
		compare(t, fmt.Sprint(channels), between(1, 100), func(x *trial, pixels int) {
			n := pixels * channels
			above := Slice[uint8](x.input(plan.U8, 2*n), 2*n)
			below := Slice[uint8](x.input(plan.U8, 2*n), 2*n)
			x.HalveRow(Slice[uint8](x.output(plan.U8, n), n), above, below, NewHalving(channels))
		})
	}
}

// spots returns spots that are compared, with random fractions. The first few are at the ends of their range.
func (x *trial) spots() *Spots {
	spots := (*Spots)(unsafe.Pointer(x.output(plan.U32, int(unsafe.Sizeof(Spots{}))/4)))
	const one = 1 << plan.FractionBits
	for axis := range spots.Fractions {
		for i := range TileWidth {
			spots.Fractions[axis][i] = float32(x.IntN(one)) / one
		}
		copy(spots.Fractions[axis][axis:], []float32{0, 0, 0.5, (one - 1.0) / one})
	}
	return spots
}

func TestWarps(t *testing.T) {
	compare(t, "Locate", between(1, 20), func(x *trial, _ int) {
		start := [2]uint32{x.Uint32(), x.Uint32()}
		var course Course
		for i := range TileWidth {
			course.Offsets[i] = x.Uint32()
			for axis := range start {
				// Some sums just overflow, and some just do not.
				choices := []uint32{x.Uint32(), 0, -start[axis], ^start[axis]}
				course.Fractions[axis][i] = choices[x.IntN(len(choices))]
			}
		}
		x.Locate(x.spots(), &course, x.Uint32(), start[0], start[1], x.Uint32(), x.Uint32())
	})
	compare(t, "CubicWeights", between(1, 20), func(x *trial, _ int) { x.CubicWeights(x.spots()) })
	for _, format := range WarpFormats {
		for f := plan.Nearest; f <= plan.Bicubic; f++ {
			compare(t, fmt.Sprint(format, "/", f), between(4, 12), func(x *trial, side int) {
				pixel := format.Channels * format.Type.Size()
				stride := side * pixel
				spots := x.spots()
				Portable.CubicWeights(spots)
				for i := range spots.Offsets {
					spots.Offsets[i] = uint32(x.IntN(side-3)*stride + x.IntN(side-3)*pixel)
				}
				patch := x.inputWith(format.Type, side*side*format.Channels, 30)
				dst := x.output(format.Type, TileWidth*format.Channels)
				x.Interpolate[format.Type][format.Channels][f](dst, patch, stride, spots)
			})
		}
	}
}
