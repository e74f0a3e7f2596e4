package kernel

import (
	"math"
	"unsafe"

	"github.com/twinpix/twinpix/internal/plan"
)

// BandRows is the rows that a BandFunc takes at a time.
const BandRows = 4

// A Group is up to Lanes neighbouring outputs of a banded matrix.
// Its fields are byte offsets into a row of the result and of the source.
type Group struct{ Result, Source int32 }

type (
	// BlendFunc sums n samples of the sources, each times its weight. It stores floats in canonical form, and saturates integers.
	BlendFunc func(dst *byte, src []*byte, weights []float32, at, n int)
	// BandFunc applies a banded matrix along BandRows rows of floats. For each group, table has a vector that says
	// at which float of its source each lane starts, and then a vector of weights for each tap. Taps are step bytes
	// apart. It reads and writes whole vectors, so the rows need room for two more.
	BandFunc func(dst, src *byte, dstStride, srcStride int, groups []Group, table *byte, taps, step int)
)

func (s *Set) installResampling() {
	s.Gather = [...]GatherFunc{gather[uint8], gather[uint16], gather[uint32]}
	s.ClearOutside = clearOutside
	s.Blend[plan.U8][plan.F32] = blend[uint8, uint32]
	s.Blend[plan.U16][plan.F32] = blend[uint16, uint32]
	s.Blend[plan.F32][plan.U8] = blend[float32, uint8]
	s.Blend[plan.F32][plan.U16] = blend[float32, uint16]
	s.Blend[plan.F32][plan.F32] = blend[float32, uint32]
	s.Band = [2]BandFunc{band, band}
	s.Halve = halve
}

// blend takes a result of uint32 to be the bits of floats.
func blend[From uint8 | uint16 | float32, To unsigned](dst *byte, src []*byte, weights []float32, at, n int) {
	var piece [MinCount]float32
	for first := 0; first < n; first += len(piece) {
		sums := piece[:min(n-first, len(piece))]
		clear(sums)
		for t, weight := range weights {
			for i, v := range Slice[From](Add(src[t], at), n)[first:][:len(sums)] {
				sums[i] += float32(weight * float32(v))
			}
		}
		out := Slice[To](dst, n)[first:]
		for i, sum := range sums {
			if unsafe.Sizeof(To(0)) == 4 {
				out[i] = To(plan.Canonical(math.Float32bits(sum)))
			} else {
				out[i] = To(roundedWithin(sum, float32(^To(0))))
			}
		}
	}
}

func band(dst, src *byte, dstStride, srcStride int, groups []Group, table *byte, taps, step int) {
	const vectorBytes = 4 * portableLanes
	floatsPerTap := step / 4
	for i, group := range groups {
		entry := Add(table, i*(1+taps)*vectorBytes)
		starts := Slice[int32](entry, portableLanes)
		weights := Slice[float32](Add(entry, vectorBytes), taps*portableLanes)
		for row := range BandRows {
			in := Slice[float32](Add(src, row*srcStride+int(group.Source)), (taps-1)*floatsPerTap+2*portableLanes)
			out := Slice[float32](Add(dst, row*dstStride+int(group.Result)), portableLanes)
			for lane, start := range starts {
				var sum float32
				for t := range taps {
					sum += float32(weights[t*portableLanes+lane] * in[int(start)+t*floatsPerTap])
				}
				out[lane] = sum
			}
		}
	}
}

// integers returns an operand of n words. Word i is at i&o.Mask.
func (o Operand) integers(n int) []int32 { return Slice[int32](*o.At, (n-1)&o.Mask+1) }

func clearOutside(dst *byte, at *[3]Operand, layout *Layout, n int) {
	out := Slice[uint32](dst, n)
	for axis, o := range at[:2] {
		coordinates := o.integers(n)
		for i := range out {
			if uint32(coordinates[i&o.Mask]) > layout.Last[axis] {
				out[i] = 0
			}
		}
	}
}

func gather[T unsigned](dst, base *byte, at *[3]Operand, layout *Layout, n int, outside *uint32) {
	xs := at[0].integers(n)
	ys := at[1].integers(n)
	channels := at[2].integers(n)
	clamp := func(v int32, axis int) int32 { return min(max(v, 0), int32(layout.Last[axis])) }
	out := Slice[uint32](dst, n)
	var clamped int32
	for i := range out {
		x, y := xs[i&at[0].Mask], ys[i&at[1].Mask]
		column, row := clamp(x, 0), clamp(y, 1)
		clamped |= (x ^ column) | (y ^ row)
		inRow := int(column)*int(layout.Last[2]+1) + int(clamp(channels[i&at[2].Mask], 2))
		sample := Add(base, int(row)*int(layout.Stride)+inRow*int(unsafe.Sizeof(T(0))))
		out[i] = uint32(Slice[T](sample, 1)[0])
	}
	*outside = uint32(clamped)
}
