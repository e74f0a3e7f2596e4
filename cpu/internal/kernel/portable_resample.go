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
			switch top := ^To(0); {
			case unsafe.Sizeof(top) == 4:
				out[i] = To(plan.Canonical(math.Float32bits(sum)))
			case sum > 0:
				out[i] = To(math.RoundToEven(float64(min(sum, float32(top)))))
			default:
				out[i] = 0
			}
		}
	}
}

func band(dst, src *byte, dstStride, srcStride int, groups []Group, table *byte, taps, step int) {
	const vectorBytes = 4 * portableLanes
	for i, group := range groups {
		entry := Add(table, i*(1+taps)*vectorBytes)
		starts, weights := Slice[int32](entry, portableLanes), Slice[float32](Add(entry, vectorBytes), taps*portableLanes)
		for row := range BandRows {
			in := Slice[float32](Add(src, row*srcStride+int(group.Source)), (taps-1)*step/4+2*portableLanes)
			out := Slice[float32](Add(dst, row*dstStride+int(group.Result)), portableLanes)
			for lane, start := range starts {
				var sum float32
				for t := range taps {
					sum += float32(weights[t*portableLanes+lane] * in[int(start)+t*(step/4)])
				}
				out[lane] = sum
			}
		}
	}
}

func clearOutside(dst *byte, at *[3]Operand, layout *[4]uint32, n int) {
	for axis, o := range at[:2] {
		coordinates, out := Slice[uint32](*o.At, (n-1)&o.Mask+1), Slice[uint32](dst, n)
		for i := range out {
			if coordinates[i&o.Mask] > layout[axis] {
				out[i] = 0
			}
		}
	}
}

func gather[T unsigned](dst, base *byte, at *[3]Operand, layout *[4]uint32, n int, outside *uint32) {
	var coordinates [3][]int32
	for axis, o := range at {
		coordinates[axis] = Slice[int32](*o.At, (n-1)&o.Mask+1)
	}
	out, size, clamped := Slice[uint32](dst, n), int(unsafe.Sizeof(T(0))), int32(0)
	for i := range out {
		x, y, c := coordinates[0][i&at[0].Mask], coordinates[1][i&at[1].Mask], coordinates[2][i&at[2].Mask]
		column, row, channel := min(max(x, 0), int32(layout[0])), min(max(y, 0), int32(layout[1])), min(max(c, 0), int32(layout[2]))
		clamped |= (x ^ column) | (y ^ row)
		out[i] = uint32(Slice[T](Add(base, int(row)*int(layout[3])+(int(column)*int(layout[2]+1)+int(channel))*size), 1)[0])
	}
	*outside = uint32(clamped)
}
