package plan

import (
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// An Interpolation is a way to find values between pixels.
type Interpolation uint8

// The interpolations.
const (
	Nearest Interpolation = iota // a tie goes to the next pixel
	Bilinear
	Bicubic // Keys's, with a = -1/2
	Lanczos // with three lobes
)

func (f Interpolation) String() string {
	return [...]string{"nearest", "bilinear", "bicubic", "lanczos"}[f]
}

// Radius returns the distance from which the weight is zero. It is 0 for Nearest, which has no weights.
func (f Interpolation) Radius() int { return int(f) }

// Taps returns the number of pixels that are read along an axis.
func (f Interpolation) Taps() int { return max(2*f.Radius(), 1) }

// The weight of Bicubic as a polynomial in the distance: below 1, and from 1 to 2.
var (
	CubicNear = [4]float64{1, 0, -2.5, 1.5}
	CubicFar  = [4]float64{2, -4, 2.5, -0.5}
)

// weight returns the weight of Bicubic or Lanczos at a distance within the radius.
func (f Interpolation) weight(d Float) Float {
	if f == Bicubic {
		return Select(d.Less(F(1)), d.Polynomial(CubicNear[:]...), d.Polynomial(CubicFar[:]...))
	}
	d = d.Max(F(0x1p-14)) // nearer than this, the weight rounds to 1
	window, _ := d.Times(1.0 / 6).SinCosTurns()
	// The other sine has three times the angle, and sin 3a is sin a (3 - 4 sin² a).
	tripled := window.Square().Times(-4).Plus(3)
	return tripled.Mul(window.Div(d).Square()).Times(3 / (math.Pi * math.Pi))
}

// A Position is a coordinate as a pixel and the fraction, from 0 to 1, of the way to the next.
type Position struct {
	Pixel    Int
	Fraction Float
}

// Farthest is the limit of a Position. It keeps a pixel's neighbours within 32 bits.
const Farthest = 1 << 30

// PositionOf splits a coordinate.
func PositionOf(v Float) Position {
	v = v.Clamp(-Farthest, Farthest)
	return Position{Pixel: v.Floor().Int(), Fraction: v.Sub(v.Floor())}
}

// tieMargin is more than the error of a position, so that ties all go the same way.
const tieMargin = 0x1p-16

func (p Position) nearest() Int { return p.Pixel.Add(F(0.5 - tieMargin).LessEq(p.Fraction).Int()) }

// Interpolate returns a map of the given shape whose pixels are those of in at x and y.
func Interpolate(in *Node, shape Shape, x, y Position, f Interpolation, border Border) *Node {
	s := newSampler(in, border)
	switch f {
	case Nearest:
		return NewMap(shape, s.words(x.nearest(), y.nearest())...)
	case Bilinear:
		return NewMap(shape, s.bilinear(x, y)...)
	}
	return NewMap(shape, s.filtered(x, y, f)...)
}

// A sampler reads the pixels of an image with few gathers: one fetches a word, which may hold several samples.
type sampler struct {
	stored *Node
	image  Shape
	border Border
	// perWord is the number of samples in a word if they are packed, and otherwise 0.
	perWord int
}

func newSampler(in *Node, border Border) sampler {
	s := sampler{stored: in, image: in.Shape, border: border}
	if in.Type >= U32 || in.C == 1 || in.C > 4 {
		return s
	}
	s.perWord = 4 / in.Type.Size()
	words := make([]Int, memory.CeilDiv(in.C, s.perWord))
	for c := range in.C {
		sample := in.Here(I(c)).Int()
		if c%s.perWord > 0 {
			sample = words[c/s.perWord].Or(sample.ShiftLeft(s.shift(c)))
		}
		words[c/s.perWord] = sample
	}
	s.stored = NewMap(in.With(len(words), U32), words...)
	return s
}

// shift returns the bit at which channel c begins in its word.
func (s sampler) shift(c int) Int { return I(c % s.perWord * 32 / s.perWord) }

// words returns the samples of a pixel: one for each channel, or one for all.
func (s sampler) words(x, y Int) []Int {
	if s.perWord == 0 {
		return []Int{s.stored.At(x, y, Channel(), s.border).Raw()}
	}
	words := make([]Int, s.image.C)
	for c := range words {
		word := s.stored.At(x, y, I(c/s.perWord), s.border).Int()
		if c%s.perWord > 0 {
			word = word.ShiftRight(s.shift(c))
		}
		words[c] = word.And(Word(s.image.Type.Max()))
	}
	return words
}

// values is words, as numbers.
func (s sampler) values(x, y Int) []Float {
	if s.perWord == 0 {
		return []Float{s.stored.At(x, y, Channel(), s.border).Float()}
	}
	var values []Float
	for _, word := range s.words(x, y) {
		values = append(values, word.Float())
	}
	return values
}

func (s sampler) bilinear(x, y Position) []Float {
	between := func(a, b []Float, fraction Float) []Float {
		for c := range a {
			a[c] = b[c].Sub(a[c]).Mul(fraction).Add(a[c])
		}
		return a
	}
	row := func(y Int) []Float {
		return between(s.values(x.Pixel, y), s.values(x.Pixel.Plus(1), y), x.Fraction)
	}
	return between(row(y.Pixel), row(y.Pixel.Plus(1)), y.Fraction)
}

// filtered loops over the rows of the filter. The loop has a sum for each channel, and then that of the rows' weights.
func (s sampler) filtered(x, y Position, f Interpolation) []Float {
	firstTap := 1 - f.Radius()
	across := make([]Float, f.Taps())
	acrossTotal := F(0)
	for i := range across {
		across[i] = f.weight(x.Fraction.Plus(float64(-firstTap - i)).Abs())
		acrossTotal = acrossTotal.Add(across[i])
	}
	channels := len(s.values(x.Pixel, y.Pixel))
	sums := Loop(f.Taps(), zeros(channels+1), func(step Int, sums []Float) []Float {
		dy := step.Plus(firstTap)
		row := zeros(channels)
		for i, weight := range across {
			for c, v := range s.values(x.Pixel.Plus(firstTap+i), y.Pixel.Add(dy)) {
				row[c] = row[c].Add(v.Mul(weight))
			}
		}
		down := f.weight(y.Fraction.Sub(dy.Float()).Abs())
		for c := range row {
			row[c] = row[c].Mul(down).Add(sums[c])
		}
		return append(row, sums[channels].Add(down))
	})
	if f == Lanczos { // its weights do not quite sum to 1
		for c := range channels {
			sums[c] = sums[c].Div(acrossTotal.Mul(sums[channels]))
		}
	}
	return sums[:channels]
}

func zeros(n int) []Float { return slices.Repeat([]Float{F(0)}, n) }
