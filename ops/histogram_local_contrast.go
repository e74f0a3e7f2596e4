package ops

import (
	"errors"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// LocalMean is the mean over a window, unrounded.
type LocalMean struct {
	Size   Size   `default:"7" range:"[1,2001]" help:"the window"`
	Border Border `default:"replicate" help:"what lies outside the image"`
}

// LocalStd is the standard deviation over a window.
type LocalStd LocalMean

var (
	_ = declare[LocalMean](about{
		name: "local-mean", family: familyHistogram, takes: realSamples, examples: []string{"local-mean size=7"},
		treats:  blurring,
		summary: "Take the mean over a window, as f32",
		details: "Unlike box, it does not round, and alpha passes through. Colour is weighted by alpha.",
	})
	_ = declare[LocalStd](about{
		name: "local-std", family: familyHistogram, takes: realSamples, examples: []string{"local-std size=7"},
		treats:  differencing,
		summary: "Take the standard deviation over a window, as f32",
		details: "The divisor is the window's area. The result stays accurate where the variation is tiny beside the mean.",
	})
)

func (o LocalMean) lower(in frame) (frame, error) {
	mean := func(n *plan.Node) *plan.Node { return boxMean(n, o.Size.window(), o.Border.plan()) }
	return in.averagedUnderAlpha(plan.F32, mean), nil
}

func (o LocalStd) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	_, variance := color.localMoments(o.Size.window(), o.Border.plan())
	return color.mapped(plan.F32, variance.Sqrt()).withAlphaOf(in), nil
}

// LocalContrast raises the contrast where it is low, by the mean and deviation around each sample.
type LocalContrast struct {
	Size       Size     `default:"51" range:"[1,2001]" help:"the window"`
	Method     string   `default:"adaptive" choices:"adaptive,select" help:"how the statistics are used"`
	Gain       float64  `default:"3" range:"[1,1e6]" help:"for adaptive, the largest gain; for select, the gain"`
	Amount     float64  `default:"0.3" range:"(0,1000]" help:"for adaptive, the deviation that is aimed at, as a share of the image's mean"`
	Background *float64 `default:"1" range:"[0,1]" help:"for adaptive, how much of the local mean stays; the image's mean makes up the rest"`
	Means      Matrix   `default:"0,0.4" help:"for select, the lowest and highest local mean, as shares of the image's"`
	Deviations Matrix   `default:"0.02,0.4" help:"for select, the lowest and highest local deviation, as shares of the image's"`
	Border     Border   `default:"replicate" help:"what lies outside the image"`
	Separate   bool     `help:"treat each channel by itself, not the intensity"`
}

var _ = declare[LocalContrast](about{
	name: "local-contrast", family: familyHistogram, takes: realSamples, examples: []string{"local-contrast size=21"},
	treats:  treatment{result: sameUnits, missing: skipped},
	summary: "Raise the contrast where it is low", onHost: "the mean and deviation of the histogram",
	details: `With the local mean m and deviation s, and the image's mean M, adaptive gives g (v - m) + background m +
		(1 - background) M, where g is amount M / s, kept from 1 to gain. select multiplies a sample by gain if m and s lie in
		their ranges, which by default picks dark, faint detail. Colour is treated as by equalize.`,
})

func (o LocalContrast) check() error {
	for _, r := range [][]float64{o.Means.flat(), o.Deviations.flat()} {
		if len(r) != 2 || r[0] > r[1] {
			return errors.New("means and deviations each take a low and a high share, such as 0,0.4")
		}
	}
	return nil
}

func (o LocalContrast) lower(in frame) (frame, error) {
	return in.onTones(o.Separate, func(gray frame) (frame, error) {
		mean, variance := gray.localMoments(o.Size.window(), o.Border.plan())
		wholeMean, wholeDeviation := gray.meanAndDeviation()
		v, deviation := gray.value(), variance.Sqrt()
		if o.Method == "select" {
			near := func(local, whole plan.Float, shares []float64) plan.Bool {
				return isWithin(local, whole.Times(shares[0]), whole.Times(shares[1]))
			}
			chosen := near(mean, wholeMean, o.Means.flat()).And(near(deviation, wholeDeviation, o.Deviations.flat()))
			return gray.mapped(gray.Type, plan.Select(chosen, v.Times(o.Gain), v)), nil
		}
		gain := wholeMean.Abs().Times(o.Amount).Div(plan.Select(deviation.Equal(plan.F(0)), plan.F(1), deviation)).Clamp(1, o.Gain)
		return gray.mapped(gray.Type, v.Sub(mean).Mul(gain).Add(mean.Times(*o.Background).Add(wholeMean.Times(1-*o.Background)))), nil
	})
}

// meanAndDeviation returns those of all colour samples. For floats and u32 they are within 1e-5 of the range.
func (in frame) meanAndDeviation() (mean, deviation plan.Float) {
	h := in.histogram(fineBins)
	moments := h.derive("mean and deviation", 2, func(counts []uint64, row []float32) {
		total, sum, squares := float64(max(totalOf(counts), 1)), 0.0, 0.0
		for bin, count := range counts {
			sum = exact.MulAdd(float64(bin), float64(count), sum)
		}
		for bin, count := range counts {
			d := float64(bin) - sum/total
			squares = exact.MulAdd(d*d, float64(count), squares)
		}
		row[0], row[1] = float32(sum/total), float32(math.Sqrt(squares/total))
	})
	mean, deviation = h.level(moments.Entry(plan.I(0), 0).Float()), moments.Entry(plan.I(1), 0).Float()
	if h.ranged {
		deviation = deviation.Mul(h.high.Times(1.0 / fineBins).Sub(h.low.Times(1.0 / fineBins)))
	}
	return mean, deviation
}
