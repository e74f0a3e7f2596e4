package ops

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Missing samples are marked among the others: by the no-data value, and in floats by NaN too. While an operation
// is lowered, floats have only NaN, so that arithmetic carries the mark. Holes are a u8 node that is 1 where a sample is missing.

// hasMissing reports whether the image declares missing samples. One that does not gets plans that never look for any.
func (in frame) hasMissing() bool { return in.missing != pix.NoData{} }

// unusedValue returns the no-data value for a type, where no image has chosen one.
func unusedValue(t plan.Type) pix.NoData {
	if t == plan.F32 {
		return pix.Missing(math.NaN())
	}
	return pix.Missing(float64(t.Max()))
}

// missingWord returns the stored word of the no-data value.
func (in frame) missingWord() plan.Int {
	value, _ := in.missing.Value()
	if in.Type == plan.F32 {
		return plan.F(value).Bits()
	}
	return plan.Word(uint32(int64(value)))
}

// lacks reports whether a colour sample of the image is missing.
func (in frame) lacks(s plan.Sample) plan.Bool {
	value, declared := in.missing.Value()
	switch {
	case !declared:
		return everywhere.Not()
	case in.Type != plan.F32:
		return s.Int().Equal(in.missingWord())
	case math.IsNaN(value):
		return s.Float().IsNaN()
	}
	return s.Float().IsNaN().Or(s.Float().Equal(plan.F(value)))
}

// whereValid narrows a condition to the pixels that have all of their colour channels.
func (in frame) whereValid(holds plan.Bool) plan.Bool {
	if !in.hasMissing() {
		return holds
	}
	return holds.And(isHole(anyChannel(in.holes()), plan.I(0)).Not())
}

// holes returns the holes of each colour channel.
func (in frame) holes() *plan.Node {
	shape := in.With(in.colors(), plan.U8)
	return plan.NewMap(shape, in.lacks(in.Here(plan.Channel().Times(in.parts()))).Int())
}

// isHole reads channel c of some holes at the map's own pixel. Holes of one channel serve every c.
func isHole(holes *plan.Node, c plan.Int) plan.Bool {
	if holes.C == 1 {
		c = plan.I(0)
	}
	return plan.I(0).Less(holes.Here(c).Int())
}

// anyChannel returns the holes of one channel that are wherever any channel has one.
func anyChannel(holes *plan.Node) *plan.Node {
	if holes.C == 1 {
		return holes
	}
	found := foldChannels(holes.C, []plan.Int{plan.I(0)}, func(c plan.Int, found []plan.Int) []plan.Int {
		return []plan.Int{found[0].Or(holes.Here(c).Int())}
	})
	return plan.NewMap(holes.With(1, plan.U8), found[0])
}

// eitherHole returns the union of two sets of holes. The first may be nil.
func eitherHole(a, b *plan.Node) *plan.Node {
	if a == nil {
		return b
	}
	return plan.NewMap(a.With(max(a.C, b.C), plan.U8), isHole(a, plan.Channel()).Or(isHole(b, plan.Channel())).Int())
}

// rewritten returns the image in which each sample of colour channel c is the word that f makes of it. Alpha stays.
func (in frame) rewritten(f func(s plan.Sample, c plan.Int) plan.Int) frame {
	if !in.alpha && !in.complex {
		in.Node = plan.NewMap(in.Shape, f(in.Here(plan.Channel()), plan.Channel()))
		return in
	}
	words := make([]plan.Int, in.C)
	for i := range words {
		sample := in.Here(plan.I(i))
		words[i] = sample.Raw()
		if c := i / in.parts(); c < in.colors() {
			words[i] = f(sample, plan.I(c))
		}
	}
	in.Node = plan.NewMap(in.Shape, words...)
	return in
}

// replacing returns the image with a word in its holes.
func (in frame) replacing(holes *plan.Node, word plan.Int) frame {
	return in.rewritten(func(s plan.Sample, c plan.Int) plan.Int { return plan.Select(isHole(holes, c), word, s.Raw()) })
}

// marked returns the image that is missing in the holes, and where it is NaN. A valid sample that happens to have
// the no-data value moves by the least step, as in GDAL. A label does not, since that would invent another.
func (in frame) marked(holes *plan.Node, value pix.NoData) frame {
	in.missing = value
	mark := in.missingWord()
	return in.rewritten(func(s plan.Sample, c plan.Int) plan.Int {
		word, missing := s.Raw(), isHole(holes, c)
		if in.Type == plan.F32 {
			missing = missing.Or(s.Float().IsNaN())
		}
		if beside, exists := in.besideMissing(); exists && !in.holdsLabels() {
			word = plan.Select(in.lacks(s), beside, word)
		}
		return plan.Select(missing, mark, word)
	})
}

// besideMissing returns the word of the valid sample that is nearest to the no-data value. NaN has none.
func (in frame) besideMissing() (word plan.Int, exists bool) {
	const leastNormal = 0x1p-126
	value, _ := in.missing.Value()
	switch {
	case math.IsNaN(value):
		return plan.Int{}, false
	case in.Type == plan.F32 && value == 0:
		return plan.F(leastNormal).Bits(), true
	case in.Type == plan.F32:
		return plan.F(float64(math.Nextafter32(float32(value), 0))).Bits(), true
	case value >= min(in.white, math.MaxInt32):
		return in.missingWord().Plus(-1), true
	}
	return in.missingWord().Plus(1), true
}

// withNaN returns floats whose missing samples are all NaN. Integers stay as they are.
func (in frame) withNaN() frame {
	nan := unusedValue(plan.F32)
	if in.Type != plan.F32 || !in.hasMissing() || in.missing == nan && !in.complex {
		return in
	}
	out := in.replacing(in.holes(), plan.NaN().Bits())
	out.missing = nan
	return out
}

// floats returns the colour channels as floats whose missing samples are NaN.
func (in frame) floats() frame {
	color := in.withoutAlpha()
	if in.Type == plan.F32 {
		return color.withNaN()
	}
	out := color.mapped(plan.F32, color.valueOrNaN(plan.Channel()))
	if in.hasMissing() {
		out.missing = unusedValue(plan.F32)
	}
	return out
}

// valueOrNaN is sample, but gives NaN for a missing one.
func (in frame) valueOrNaN(c plan.Int) plan.Float {
	if in.C == 1 {
		c = plan.I(0)
	}
	return plan.Select(in.lacks(in.Here(c)), plan.NaN(), in.sample(c))
}

// withHolesUnset returns the image with 0 for its missing samples, which are then missing no more.
func (in frame) withHolesUnset() frame {
	if in.hasMissing() {
		in = in.replacing(in.holes(), plan.I(0))
		in.missing = pix.NoData{}
	}
	return in
}

// touchesHole reports whether a pixel of one plane, or one of its eight neighbours, is missing.
func (in frame) touchesHole() plan.Bool {
	return isHole(plan.NewSlide(in.holes(), plan.Max, plan.Centered(3, 3), plan.Zero), plan.I(0))
}

// filledIn returns the image with a smooth continuation of the valid samples in its holes. The run warns if it had any.
func (in frame) filledIn() frame {
	if !in.hasMissing() {
		return in
	}
	consequence := "results beside them, and statistics of the whole image, are estimates"
	if in.step.displaces {
		consequence = "the result rests on those estimates, and marks nothing as missing"
	}
	warning := lowering.NewWarning(lowering.FilledIn, in.step.name,
		"cannot leave out missing samples (no-data or NaN), so they were filled in from their valid neighbours: %s. "+
			`To choose the filling, put expr "isnan(v) ? 0 : v" before it`, consequence)
	color := in.floats()
	estimate := continued(color)
	out := in.withoutAlpha()
	out.missing = pix.NoData{}
	word := plan.Convert(estimate, in.Type).Here(plan.Channel()).Raw()
	out.Node = plan.NewMap(out.Shape, plan.Select(color.value().IsNaN(), word, out.Here(plan.Channel()).Raw()))
	return out.watched(color.value().IsNaN(), warning).withAlphaOf(in)
}

// continued returns an estimate of every sample from the finite ones around it, by Gortler's pull and push: it
// halves the valid samples and their weights down to one pixel, and takes each place from the finest level that has any.
func continued(in frame) *plan.Node {
	finite := in.value().IsFinite()
	sums := plan.NewMap(in.Shape, plan.Select(finite, in.value(), plan.F(0)))
	weights := plan.NewMap(in.Shape, finite.Int().Float())
	// Within the range of the valid samples, a flat image stays exactly flat.
	low, high := in.extremes()
	return plan.NewMap(in.Shape, coarseMean(sums, weights).Max(low).Min(high))
}

// coarseMean returns, at each pixel, the mean of the next coarser level.
func coarseMean(sums, weights *plan.Node) plan.Float {
	if sums.W == 1 && sums.H == 1 {
		return plan.F(0)
	}
	halve := func(n *plan.Node) *plan.Node {
		return plan.NewResample(n, halvingBands(n.W), halvingBands(n.H), plan.Replicate, plan.F32)
	}
	halfSums, halfWeights := halve(sums), halve(weights)
	c := plan.Channel()
	means := plan.NewMap(halfSums.Shape, halfSums.Here(c).Float().DivOr(halfWeights.Here(c).Float(), coarseMean(halfSums, halfWeights)))
	return plan.NewResample(means, doublingBands(sums.W), doublingBands(sums.H), plan.Replicate, plan.F32).Here(c).Float()
}

func halvingBands(pixels int) *plan.Bands {
	weights := []float64{1.0 / 8, 3.0 / 8, 3.0 / 8, 1.0 / 8}
	return plan.NewBands((pixels+1)/2, func(i int) (int, []float64) { return 2*i - 1, weights })
}

func doublingBands(pixels int) *plan.Bands {
	weights := [2][]float64{{0.25, 0.75}, {0.75, 0.25}}
	return plan.NewBands(pixels, func(i int) (int, []float64) { return (i+1)/2 - 1, weights[i%2] })
}

// watched returns the same samples, from a plan that warns if a condition holds for any of them.
// It costs a pass over the image, so it is not for ordinary pictures: review.go has the checks for those.
func (in frame) watched(holds plan.Bool, warning lowering.Warning) frame {
	in.review.Watches = true
	found := plan.NewTally(in.Shape, plan.Max, 1, plan.Vote{Bin: plan.I(0), Value: holds.Int()})
	zero := plan.NewHost("looking for a cause of warning", found.Shape, func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		if in[0].Bin(0) != 0 {
			lowering.Warn(ctx, warning)
		}
		out.SetWord(0, 0, 0, 0)
		return nil
	}, found)
	// Reading the host step is what makes it part of the plan.
	always := zero.Entry(plan.I(0), 0).Int().Equal(plan.I(0))
	in.Node = plan.NewMap(in.Shape, plan.Select(always, in.Here(plan.Channel()).Raw(), plan.I(0)))
	return in
}
