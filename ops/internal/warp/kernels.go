package warp

import (
	"math"
	"unsafe"

	"github.com/twinpix/twinpix/internal/plan"
)

//go:generate go -C ../../../cpu/internal/asmgen run ./warp -pkg warp -out ../../../ops/internal/warp/avx2_amd64.s -stubs ../../../ops/internal/warp/avx2_amd64.go

// tileWidth is the pixels that each kernel takes.
const tileWidth = 64

// steps says how far the positions of a row of pixels lie from its first: in bytes, and in 2^-32 of a pixel.
type steps struct {
	offsets   [tileWidth]uint32
	fractions [2][tileWidth]uint32
}

// spots says where in a patch the taps of a row of pixels begin, and how they are weighted along each axis.
type spots struct {
	offsets   [tileWidth]uint32
	fractions [2][tileWidth]float32
	weights   [2][4][tileWidth]float32
}

// A sampleFunc interpolates a row of pixels. It may read a word past the last tap.
type sampleFunc func(dst, patch *byte, stride int, spots *uint32)

// kernels take steps and spots by their first word.
type kernels struct {
	// locate adds the first pixel's position to the steps. A fraction that overflows moves the offset right, or down.
	locate       func(spots, steps *uint32, offset, x, y, right, down uint32)
	cubicWeights func(spots *uint32)
	sample       map[pixelFormat]map[Filter]sampleFunc
	halveRow     func(dst, above, below []byte, channels int)
}

type pixelFormat struct {
	plan.Type
	channels int
}

var portable = kernels{locate, cubicWeights, map[pixelFormat]map[Filter]sampleFunc{
	{plan.U8, 1}: samplers[uint8](1), {plan.U8, 3}: samplers[uint8](3), {plan.U16, 1}: samplers[uint16](1),
	{plan.F32, 1}: samplers[float32](1), {plan.F32, 3}: samplers[float32](3), {plan.F32, 4}: samplers[float32](4),
}, halveRow}

func spotsAt(first *uint32) *spots { return (*spots)(unsafe.Pointer(first)) }

func locate(firstSpot, firstStep *uint32, offset, x, y, right, down uint32) {
	out, from := spotsAt(firstSpot), (*steps)(unsafe.Pointer(firstStep))
	moves := [2]uint32{right, down}
	for i := range tileWidth {
		out.offsets[i] = offset + from.offsets[i]
		for axis, start := range [2]uint32{x, y} {
			sum := uint64(start) + uint64(from.fractions[axis][i])
			out.offsets[i] += uint32(sum>>32) * moves[axis]
			out.fractions[axis][i] = float32(uint32(sum)>>(32-fractionBits)) / (1 << fractionBits)
		}
	}
}

func cubicWeights(first *uint32) {
	s := spotsAt(first)
	for axis := range s.fractions {
		for tap, c := range [4][]float64{cubicFar, cubicNear, cubicNear, cubicFar} {
			for i, f := range s.fractions[axis] {
				d := max(f-float32(tap-1), float32(tap-1)-f)
				sum := float32(float32(c[3])*d) + float32(c[2])
				sum = float32(sum*d) + float32(c[1])
				s.weights[axis][tap][i] = float32(sum*d) + float32(c[0])
			}
		}
	}
}

type sample interface{ uint8 | uint16 | float32 }

func samplers[T sample](channels int) map[Filter]sampleFunc {
	all := map[Filter]sampleFunc{}
	for _, f := range []Filter{Nearest, Bilinear, Bicubic} {
		taps := f.taps()
		all[f] = func(dst, patch *byte, stride int, first *uint32) {
			s, out := spotsAt(first), unsafe.Slice((*T)(unsafe.Pointer(dst)), tileWidth*channels)
			down := stride / int(unsafe.Sizeof(T(0)))
			for i, offset := range s.offsets {
				in := unsafe.Slice((*T)(unsafe.Add(unsafe.Pointer(patch), offset)), (taps-1)*down+taps*channels)
				for c := range channels {
					out[i*channels+c] = rounded[T](interpolate(in[c:], channels, down, taps, s, i))
				}
			}
		}
	}
	return all
}

func interpolate[T sample](in []T, right, down, taps int, s *spots, i int) (sum float32) {
	between := func(a, b float32, axis int) float32 { return float32((b-a)*s.fractions[axis][i]) + a }
	switch taps {
	case 1:
		return float32(in[0])
	case 2:
		return between(between(float32(in[0]), float32(in[right]), 0), between(float32(in[down]), float32(in[down+right]), 0), 1)
	}
	for y := range 4 {
		var row float32
		for x := range 4 {
			row += float32(float32(in[y*down+x*right]) * s.weights[0][x][i])
		}
		sum += float32(row * s.weights[1][y][i])
	}
	return sum
}

func rounded[T sample](v float32) T {
	size := unsafe.Sizeof(T(0))
	if size == 4 {
		return T(math.Float32frombits(plan.Canonical(math.Float32bits(v))))
	}
	return T(math.RoundToEven(float64(min(max(v, 0), float32(uint64(1)<<(8*size)-1)))))
}
