package warp

import "github.com/twinpix/twinpix/internal/plan"

// Sample returns an image of the given shape whose pixels are those of in at x and y.
// Nearest sends a tie to the next pixel.
func Sample(in *plan.Node, shape plan.Shape, x, y Position, f Filter, border plan.Border) *plan.Node {
	s := newSource(in, border)
	switch f {
	case Nearest:
		nearest := func(p Position) plan.Int { return p.Pixel.Add(plan.F(0.5 - tieMargin).LessEq(p.Fraction).Int()) }
		return plan.NewMap(shape, s.words(nearest(x), nearest(y))...)
	case Bilinear:
		return plan.NewMap(shape, s.bilinear(x, y)...)
	}
	return plan.NewMap(shape, s.filtered(x, y, f)...)
}

// tieMargin is more than the error of a position, so that ties all go the same way.
const tieMargin = 0x1p-16

// A source is an image laid out for few gathers: one fetches a word, which may hold several samples.
type source struct {
	*plan.Node
	of     plan.Shape
	border plan.Border
	// perWord is the number of samples in a word of a packed source, and 0 in any other.
	perWord int
}

func newSource(in *plan.Node, border plan.Border) source {
	s := source{Node: in, of: in.Shape, border: border}
	if in.Type >= plan.U32 || in.C == 1 || in.C > 4 {
		return s
	}
	s.perWord = 4 / in.Type.Size()
	words := make([]plan.Int, (in.C+s.perWord-1)/s.perWord)
	for c := range in.C {
		if v := in.Here(plan.I(c)).Int(); c%s.perWord == 0 {
			words[c/s.perWord] = v
		} else {
			words[c/s.perWord] = words[c/s.perWord].Or(v.ShiftLeft(s.shift(c)))
		}
	}
	s.Node = plan.NewMap(in.With(len(words), plan.U32), words...)
	return s
}

func (s source) shift(c int) plan.Int { return plan.I(c % s.perWord * 32 / s.perWord) }

// words returns the samples of a pixel: one for each channel, or one for all.
func (s source) words(x, y plan.Int) []plan.Int {
	if s.perWord == 0 {
		return []plan.Int{s.At(x, y, plan.Channel(), s.border).Raw()}
	}
	words := make([]plan.Int, s.of.C)
	for c := range words {
		words[c] = s.At(x, y, plan.I(c/s.perWord), s.border).Int()
		if c%s.perWord > 0 {
			words[c] = words[c].ShiftRight(s.shift(c))
		}
		words[c] = words[c].And(plan.Word(s.of.Type.Max()))
	}
	return words
}

func (s source) values(x, y plan.Int) []plan.Float {
	if s.perWord == 0 {
		return []plan.Float{s.At(x, y, plan.Channel(), s.border).Float()}
	}
	var values []plan.Float
	for _, word := range s.words(x, y) {
		values = append(values, word.Float())
	}
	return values
}

func (s source) bilinear(x, y Position) []plan.Float {
	between := func(a, b []plan.Float, fraction plan.Float) []plan.Float {
		for c := range a {
			a[c] = b[c].Sub(a[c]).Mul(fraction).Add(a[c])
		}
		return a
	}
	row := func(y plan.Int) []plan.Float {
		return between(s.values(x.Pixel, y), s.values(x.Pixel.Plus(1), y), x.Fraction)
	}
	return between(row(y.Pixel), row(y.Pixel.Plus(1)), y.Fraction)
}

// filtered loops over the rows of the filter. The last variable sums their weights.
func (s source) filtered(x, y Position, f Filter) []plan.Float {
	taps, first := f.taps(), 1-f.radius()
	across, acrossTotal := make([]plan.Float, taps), plan.F(0)
	for i := range across {
		across[i] = f.weightAt(x.Fraction.Plus(float64(-first - i)).Abs())
		acrossTotal = acrossTotal.Add(across[i])
	}
	channels := len(s.values(x.Pixel, y.Pixel))
	zeros := func(n int) []plan.Float {
		values := make([]plan.Float, n)
		for i := range values {
			values[i] = plan.F(0)
		}
		return values
	}
	sums := plan.Loop(taps, zeros(channels+1), func(step plan.Int, sums []plan.Float) []plan.Float {
		dy, row := step.Plus(first), zeros(channels)
		for i, weight := range across {
			for c, v := range s.values(x.Pixel.Plus(first+i), y.Pixel.Add(dy)) {
				row[c] = row[c].Add(v.Mul(weight))
			}
		}
		down := f.weightAt(y.Fraction.Sub(dy.Float()).Abs())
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
