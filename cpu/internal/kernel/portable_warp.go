package kernel

import (
	"math"
	"unsafe"

	"github.com/twinpix/twinpix/internal/plan"
)

// TileWidth is the number of pixels that the kernels of a warp take.
const TileWidth = 64

// A Course says how far the position of each pixel in a row of a tile lies from that of the first.
type Course struct {
	Offsets   [TileWidth]uint32    // the whole pixels, as bytes of the patch
	Fractions [2][TileWidth]uint32 // the rest along each axis, in plan.PixelBits bits
}

// Spots says where in a patch the taps of each pixel in a row of a tile begin, and how they are weighted along each axis.
type Spots struct {
	Offsets   [TileWidth]uint32
	Fractions [2][TileWidth]float32
	Weights   [2][4][TileWidth]float32 // for plan.Bicubic only
}

// An InterpolateFunc computes a row of a tile from a patch whose rows are stride bytes apart.
// It may read a word past the last tap.
type InterpolateFunc func(dst, patch *byte, stride int, spots *Spots)

// A PixelFormat is a sample type with a number of channels.
type PixelFormat struct {
	Type     plan.Type
	Channels int
}

// WarpFormats lists the pixels that Set.Interpolate takes. Colour with alpha is warped as floats.
var WarpFormats = []PixelFormat{
	{plan.U8, 1}, {plan.U8, 3}, {plan.U16, 1}, {plan.F32, 1}, {plan.F32, 3}, {plan.F32, 4},
}

// CubicPieces has the polynomial for the weight of each tap of plan.Bicubic.
var CubicPieces = [4][4]float64{plan.CubicFar, plan.CubicNear, plan.CubicNear, plan.CubicFar}

func (s *Set) installWarps() {
	s.Locate = locate
	s.CubicWeights = cubicWeights
	for _, format := range WarpFormats {
		kernels := &s.Interpolate[format.Type][format.Channels]
		for f := plan.Nearest; f <= plan.Bicubic; f++ {
			switch format.Type {
			case plan.U8:
				kernels[f] = interpolator[uint8]{channels: format.Channels, f: f}.row
			case plan.U16:
				kernels[f] = interpolator[uint16]{channels: format.Channels, f: f}.row
			default:
				kernels[f] = interpolator[float32]{channels: format.Channels, f: f}.row
			}
		}
	}
}

func locate(spots *Spots, course *Course, offset, x, y, right, down uint32) {
	weight := func(sum uint32) float32 {
		return float32(int32(sum>>(plan.PixelBits-plan.FractionBits))) / (1 << plan.FractionBits)
	}
	for i := range TileWidth {
		sumX := uint64(x) + uint64(course.Fractions[0][i])
		sumY := uint64(y) + uint64(course.Fractions[1][i])
		carried := uint32(sumX>>plan.PixelBits)*right + uint32(sumY>>plan.PixelBits)*down
		spots.Offsets[i] = offset + course.Offsets[i] + carried
		spots.Fractions[0][i] = weight(uint32(sumX))
		spots.Fractions[1][i] = weight(uint32(sumY))
	}
}

func cubicWeights(spots *Spots) {
	for axis := range spots.Fractions {
		for tap, c := range CubicPieces {
			position := float32(tap - 1)
			for i, fraction := range spots.Fractions[axis] {
				distance := max(fraction-position, position-fraction)
				sum := float32(float32(c[3])*distance) + float32(c[2])
				sum = float32(sum*distance) + float32(c[1])
				spots.Weights[axis][tap][i] = float32(sum*distance) + float32(c[0])
			}
		}
	}
}

type warpSample interface{ uint8 | uint16 | float32 }

type interpolator[T warpSample] struct {
	channels int
	f        plan.Interpolation
}

func (p interpolator[T]) row(dst, patch *byte, stride int, spots *Spots) {
	channels, taps := p.channels, p.f.Taps()
	out := Slice[T](dst, TileWidth*channels)
	down := stride / int(unsafe.Sizeof(T(0)))
	for i, offset := range spots.Offsets {
		in := Slice[T](Add(patch, int(offset)), (taps-1)*down+taps*channels)
		for c := range channels {
			out[i*channels+c] = rounded[T](interpolate(in[c:], channels, down, p.f, spots, i))
		}
	}
}

// interpolate returns one sample of pixel i. Its taps begin at in[0], and lie right and down apart.
func interpolate[T warpSample](in []T, right, down int, f plan.Interpolation, spots *Spots, i int) float32 {
	between := func(a, b, fraction float32) float32 { return float32((b-a)*fraction) + a }
	switch f {
	case plan.Nearest:
		return float32(in[0])
	case plan.Bilinear:
		upper := between(float32(in[0]), float32(in[right]), spots.Fractions[0][i])
		lower := between(float32(in[down]), float32(in[down+right]), spots.Fractions[0][i])
		return between(upper, lower, spots.Fractions[1][i])
	}
	var sum float32
	for y := range 4 {
		var row float32
		for x := range 4 {
			row += float32(float32(in[y*down+x*right]) * spots.Weights[0][x][i])
		}
		sum += float32(row * spots.Weights[1][y][i])
	}
	return sum
}

// rounded returns v as it is stored: a float in canonical form, or the nearest integer.
func rounded[T warpSample](v float32) T {
	size := unsafe.Sizeof(T(0))
	if size == 4 {
		return T(math.Float32frombits(plan.Canonical(math.Float32bits(v))))
	}
	return T(roundedWithin(v, float32(uint64(1)<<(8*size)-1)))
}
