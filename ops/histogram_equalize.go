package ops

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// fineBins is the number of bins in which floats stand in for levels.
const fineBins = 1 << 16

// Equalize spreads the levels so that each is about as common as any other.
type Equalize struct {
	Levels   int  `range:"[2,65536]" help:"L, the number of levels in the result; by default, all that the type has"`
	Separate bool `help:"treat each channel by itself, not the intensity"`
}

var _ = declare[Equalize](about{
	name: "equalize", family: familyHistogram, takes: realSamples, examples: []string{"equalize", "equalize levels=16 separate=true"},
	treats:  equalizing,
	summary: "Flatten the histogram", onHost: "summing the histogram",
	details: `Level v becomes round((L - 1) cdf(v)), where cdf(v) is the share of the samples that are v or less. Halves round up,
		and no minimum is subtracted. Floats and u32 are counted in 65536 bins over their range, and become white cdf(v).
		Colour images keep their hue, as with the operation intensity; other bands are treated one by one.`,
})

func (o Equalize) lower(in frame) (frame, error) {
	if in.Type != plan.F32 && float64(o.Levels-1) > in.white {
		return in, unsuitable("levels may be at most %g for a %s image, not %d", in.white+1, in.Type, o.Levels)
	}
	return in.onTones(o.Separate, func(gray frame) (frame, error) {
		top, h := uint64(o.Levels-1), gray.histogram(fineBins)
		if o.Levels == 0 {
			top = uint64(gray.levelCount() - 1)
		}
		return gray.byBin(h.binning, h.derive("cumulative histogram", h.bins, func(counts []uint64, row []float32) {
			total := max(totalOf(counts), 1)
			for i, sum := range runningSums(counts) {
				if row[i] = float32((2*top*sum + total) / (2 * total)); h.ranged && o.Levels == 0 {
					row[i] = float32(float64(sum) / float64(total) * gray.white)
				}
			}
		})), nil
	})
}

// levelCount returns the number of levels from 0 to white, or of the bins that stand in for them.
func (in frame) levelCount() int {
	if in.Type < plan.U32 {
		return int(in.white) + 1
	}
	return fineBins
}

// runningSums replaces each count by the sum up to and including it.
func runningSums(counts []uint64) []uint64 {
	for i := 1; i < len(counts); i++ {
		counts[i] += counts[i-1]
	}
	return counts
}

// byBin replaces each sample of a grey image by its bin's entry in a table. NaN stays.
func (in frame) byBin(b binning, table *plan.Node) frame {
	v := in.Here(plan.I(0))
	word := plan.Convert(table, in.Type).Entry(b.bin(v), 0).Raw()
	if in.Type == plan.F32 {
		word = plan.Select(v.Float().IsNaN(), v.Raw(), word)
	}
	return in.holding(plan.NewMap(in.Shape, word))
}

// MatchHistogram gives an image the histogram of another, or one that is listed.
type MatchHistogram struct {
	With      Operand `help:"the reference image, of any size and type"`
	Histogram Matrix  `help:"instead of an image, the counts or shares of the levels from 0 on"`
	Spread    *bool   `help:"spread the histogram's entries from 0 to white and interpolate between them; by default, only for floats"`
	Separate  *bool   `help:"match each channel by itself, not the intensity; by default, if the reference has the image's channels"`
}

var _ = declare[MatchHistogram](about{
	name: "match-histogram", family: familyHistogram, takes: realSamples, onHost: "comparing the two histograms",
	treats:   equalizing,
	examples: []string{"match-histogram with=(gamma 2)", "match-histogram histogram=0,1,3,1,0 spread=true"},
	summary:  "Give the image the histogram of another, or one that is listed",
	details: `Each level becomes the lowest level at which the reference's cumulative histogram reaches the image's. Floats and
		u32 are counted in 65536 bins over their range. The reference's white maps to the image's, unless it keeps its numbers.`,
})

func (o MatchHistogram) check() error {
	switch weights := o.Histogram.flat(); {
	case o.With.given() == (o.Histogram != nil) || o.With.source == fromNumber:
		return errors.New("give either an image as with=, or a list as histogram=")
	case o.Histogram == nil:
	case min(len(o.Histogram), len(o.Histogram[0])) > 1 || len(weights) > fineBins:
		return fmt.Errorf("histogram must be one row or one column, of at most %d entries", fineBins)
	case slices.Min(weights) < 0 || float32(slices.Max(weights)) == 0:
		return errors.New("histogram needs an entry above 0, and none below")
	}
	return nil
}

func (o MatchHistogram) lower(in frame) (frame, error) {
	if o.Histogram != nil {
		return in.onTones(o.Separate != nil && *o.Separate, o.matchList)
	}
	reference, err := in.open(o.With)
	if err != nil {
		return in, err
	}
	reference = in.asLevels(o.With, reference)
	white := reference.white
	alike := reference.colors() == in.colors()
	if reference.complex || !alike && !reference.hasIntensity() {
		return in, unsuitable("%s is %s: the reference must be real, and grey, colour or with the image's channels", o.With, reference.format())
	}
	match := func(gray, reference frame) (frame, error) {
		if reference.Type != plan.F32 {
			reference.white = white // taking a channel resets that of integers
		}
		h := reference.histogram(fineBins)
		return gray.matched(h, func(bin plan.Float) plan.Float { return rescaled(h.level(bin), reference.white, gray.white) }), nil
	}
	separate := alike && o.Separate == nil || o.Separate != nil && *o.Separate
	if alike && (separate || !in.hasIntensity()) {
		return in.onEachChannel(func(c int, gray frame) (frame, error) { return match(gray, reference.bands(reference.channels(c, 1))) })
	}
	return in.onTones(separate, func(gray frame) (frame, error) { return match(gray, reference.intensity()) })
}

func (o MatchHistogram) matchList(gray frame) (frame, error) {
	weights, step := o.Histogram.flat(), 1.0
	if isSpread(o.Spread, gray) {
		weights = stretchedList(weights, gray.levelCount())
		step = gray.white / float64(len(weights)-1)
	} else if gray.Type != plan.F32 && float64(len(weights)-1) > gray.white {
		return gray, unsuitable("histogram has %d entries, and a %s image has %g levels: add spread=true", len(weights), gray.Type, gray.white+1)
	}
	// A power of ten makes counts of the weights, and keeps the ties of a list of decimals exact.
	scale, largest := 1.0, slices.Max(weights)
	for largest*scale > 1e13 {
		scale /= 10
	}
	for largest > 0 && largest*scale < 1e12 {
		scale *= 10
	}
	table := plan.NewBuffer(plan.Shape{W: len(weights), H: 1, C: 2, Type: plan.U32})
	for i, w := range weights {
		table.MergeBin(i, uint64(math.Round(w*scale)))
	}
	h := histogram{binning{bins: table.W}, plan.NewTable(table.Shape, table.Data)}
	return gray.matched(h, func(bin plan.Float) plan.Float { return bin.Times(step) }), nil
}

// stretchedList interpolates a list linearly to another length.
func stretchedList(list []float64, length int) []float64 {
	stretched := make([]float64, length)
	for i := range stretched {
		position := float64(i) * float64(len(list)-1) / float64(length-1)
		before := int(position)
		stretched[i] = exact.MulAdd(list[min(before+1, len(list)-1)]-list[before], position-float64(before), list[before])
	}
	return stretched
}

// matched gives a grey image the target histogram. level says what the target's bins stand for.
func (in frame) matched(target histogram, level func(bin plan.Float) plan.Float) frame {
	own := in.histogram(fineBins)
	shape := plan.Shape{W: own.bins, H: 1, C: 1, Type: plan.F32}
	bins := plan.NewHost("matching histograms", shape, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		have, want := runningSums(own.countsOf(in[0], 0)), runningSums(target.countsOf(in[1], 0))
		bin := 0
		for i, sum := range have {
			for bin < len(want)-1 && isSmallerShare(want[bin], want[len(want)-1], sum, have[len(have)-1]) {
				bin++
			}
			plan.RowOf[float32](out, 0)[i] = float32(bin)
		}
		return nil
	}, own.counts, target.counts)
	return in.byBin(own.binning, plan.NewMap(shape, level(bins.Here(plan.I(0)).Float())))
}

// isSmallerShare reports whether a/b < c/d, exactly.
func isSmallerShare(a, b, c, d uint64) bool {
	leftHigh, leftLow := bits.Mul64(a, d)
	rightHigh, rightLow := bits.Mul64(c, b)
	return leftHigh < rightHigh || leftHigh == rightHigh && leftLow < rightLow
}
