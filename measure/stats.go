package measure

import (
	"cmp"
	"context"
	"math"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/pix"
)

// StatsOptions configure [Stats].
type StatsOptions struct {
	Box     Box  `range:"[0,]" help:"the patch to measure, as x,y,width,height; by default the whole image"`
	Channel *int `range:"[0,]" help:"the channel to measure, which may be alpha; by default all colour channels"`
}

// Statistics describe a set of samples. Moments are those of the population, with no correction for bias.
type Statistics struct {
	// Count is the number of valid, finite samples, and Missing that of the others, which are left out.
	Count   int `json:"count"`
	Missing int `json:"missing"`

	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
	Mean   float64 `json:"mean"`
	Median float64 `json:"median"`
	Std    float64 `json:"std"`
	// Variance, ThirdMoment and FourthMoment are about the mean.
	Variance     float64 `json:"variance"`
	ThirdMoment  float64 `json:"third_moment"`
	FourthMoment float64 `json:"fourth_moment"`
	// Skewness and Kurtosis are both 0 for a Gaussian, and for a flat image.
	Skewness float64 `json:"skewness"`
	Kurtosis float64 `json:"kurtosis"`
	// Smoothness is 1 - 1/(1 + variance/white²).
	Smoothness float64 `json:"smoothness"`
	// Uniformity is the sum of p², and Entropy is in bits, both over the default bins of [Histogram].
	Uniformity float64 `json:"uniformity"`
	Entropy    float64 `json:"entropy"`

	// Channels has the same for each channel, if several were measured together.
	Channels []Statistics `json:"channels,omitempty"`
}

// Stats returns the statistics of the samples. If none is finite, all but Missing are 0.
func Stats(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o StatsOptions) (Statistics, error) {
	if err := begin(engine, m, &o); err != nil {
		return Statistics{}, err
	}
	all, err := populations(ctx, m, o.Box, o.Channel)
	if err != nil {
		return Statistics{}, err
	}
	s := all[0].statistics(ctx)
	for _, p := range all[1:] {
		s.Channels = append(s.Channels, p.statistics(ctx))
	}
	return s, ctx.Err()
}

func (p *population) statistics(ctx context.Context) Statistics {
	f := p.image.Format()
	s := Statistics{
		Count: p.count, Missing: f.Width*f.Height*(p.end-p.first) - p.count,
		Min: p.min, Max: p.max, Mean: p.mean, Median: p.median(ctx), Std: math.Sqrt(p.variance),
		Variance: p.variance, ThirdMoment: p.mu3, FourthMoment: p.mu4, Skewness: p.skewness(),
		Kurtosis:   ratio(p.mu4-3*p.variance*p.variance, p.variance*p.variance),
		Smoothness: p.variance / (p.white()*p.white() + p.variance),
	}
	s.Entropy, s.Uniformity = entropy(p.counts(ctx, p.naturalBins()), p.count)
	return s
}

func (p *population) skewness() float64 { return ratio(p.mu3, p.variance*math.Sqrt(p.variance)) }

// HistogramOptions configure [Histogram].
type HistogramOptions struct {
	Bins    int         `range:"[1,65536]" help:"the number of bins; by default one for each level of an integer image, or 256"`
	Range   *[2]float64 `help:"the levels that the bins span, as low,high; by default 0 to white + 1, or for floats the smallest to the largest sample"`
	Box     Box         `range:"[0,]" help:"the patch to measure, as x,y,width,height; by default the whole image"`
	Channel *int        `range:"[0,]" help:"the channel to measure, which may be alpha; by default all colour channels"`
}

// A Distribution counts samples in bins of equal width.
type Distribution struct {
	// Range runs from the start of the first bin to the end of the last, which alone includes its end.
	Range [2]float64 `json:"range"`
	// Counts leave out the samples beyond the range, and the missing ones.
	Counts []int `json:"counts"`
	// Channels has the counts of each channel, if several were counted together.
	Channels [][]int `json:"channels,omitempty"`
}

// Histogram counts the samples, as numpy.histogram does. By default the bins of a u32 image
// end at its largest sample, and if that is above 65535 they are chosen as for floats.
func Histogram(ctx context.Context, engine *dispatch.Engine, m *pix.Image, o HistogramOptions) (Distribution, error) {
	if err := begin(engine, m, &o); err != nil {
		return Distribution{}, err
	}
	all, err := populations(ctx, m, o.Box, o.Channel)
	if err != nil {
		return Distribution{}, err
	}
	b, err := all[0].naturalBins().within(o.Range)
	if err != nil {
		return Distribution{}, err
	}
	if o.Range != nil && m.Format().Type.IsInteger() {
		b.count = int(min(math.Ceil(b.high-b.low), 1<<16))
	}
	b.count = cmp.Or(o.Bins, b.count)
	d := Distribution{Range: [2]float64{b.low, b.high}, Counts: all[0].counts(ctx, b)}
	for _, p := range all[1:] {
		d.Channels = append(d.Channels, p.counts(ctx, b))
	}
	return d, ctx.Err()
}
