package ops

import (
	"context"
	"errors"

	"github.com/twinpix/twinpix/internal/plan"
)

// Stretch maps one range of levels linearly onto another.
type Stretch struct {
	Clip     *float64 `default:"1" range:"[0,50)" help:"the percentage of the samples that is clipped at each end, where low or high is not given"`
	Low      *float64 `help:"the level that becomes to-low"`
	High     *float64 `help:"the level that becomes to-high"`
	ToLow    float64  `help:"the lowest level of the result"`
	ToHigh   *float64 `help:"the highest level of the result; by default, white"`
	Slide    *float64 `help:"instead of stretching, move every level by this much, and clip at to-low and to-high"`
	Separate bool     `help:"find the range of each channel by itself, which also removes a colour cast"`
}

var _ = declare[Stretch](about{
	name: "stretch", family: familyHistogram, takes: realSamples, onHost: "finding the percentiles in a histogram",
	treats:   equalizing.flattening(),
	examples: []string{"stretch clip=5", "stretch low=0 high=255 to-low=80 to-high=170", "stretch slide=40"},
	summary:  "Stretch, shrink or slide the histogram",
	details: `Levels beyond low and high are clipped. If low and high are not given, they are the extremes that remain once
		floor(n clip / 100) of the n samples are dropped at each end. That is exact for floats too, and leaves out NaN and
		infinities. A narrow range from to-low to to-high
		shrinks the histogram. If the range found is empty, as in a flat image, the levels stay as they are.`,
})

func (o Stretch) check() error {
	switch {
	case o.Slide != nil && (o.Low != nil || o.High != nil):
		return errors.New("slide goes without low and high")
	case o.Low != nil && o.High != nil && *o.Low >= *o.High:
		return errors.New("low must be below high")
	}
	return nil
}

func (o Stretch) lower(in frame) (frame, error) {
	if o.Separate {
		return in.onEachChannel(func(_ int, gray frame) (frame, error) { return o.stretch(gray), nil })
	}
	return o.stretch(in), nil
}

func (o Stretch) stretch(in frame) frame {
	from, to := o.ToLow, givenOr(o.ToHigh, in.white)
	low, high := in.withoutAlpha().clippedRange(*o.Clip)
	if o.Low != nil {
		low = plan.F(*o.Low)
	}
	if o.High != nil {
		high = plan.F(*o.High)
	}
	return in.toned(func(v plan.Float) plan.Float {
		if o.Slide != nil {
			return v.Plus(*o.Slide).Clamp(min(from, to), max(from, to))
		}
		return plan.Select(low.Less(high), fractionOf(v, low, high).Clamp(0, 1).Times(to-from).Plus(from), v)
	})
}

// clippedRange returns the smallest and largest finite samples that remain once a percentage is passed
// over at each end. It selects by radix: each tally settles the next digit of both samples' keys.
func (in frame) clippedRange(percent float64) (low, high plan.Float) {
	if percent == 0 {
		return in.extremes()
	}
	key, counted := in.Here(plan.Channel()).Raw(), plan.I(1)
	if in.Type == plan.F32 {
		key, counted = in.value().Key(), in.value().IsFinite().Int()
	}
	counted = plan.Select(in.lacks(in.Here(plan.Channel())), plan.I(0), counted)
	bits := min(8*in.Type.Size(), 16)
	digits, upper := 1<<bits, key.ShiftRight(plan.I(8*in.Type.Size()-bits))
	// ends has a pixel for each end: the key so far, then how many samples with that key are yet to be passed over.
	shape := plan.Shape{W: 2, H: 1, C: 3, Type: plan.U32}
	ends := plan.NewHost("percentiles", shape, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		counts := histogram{binning: binning{bins: digits}}.countsOf(in[0], 0)
		rank := uint64(float64(totalOf(counts)) * percent / 100)
		for end := range 2 {
			settleDigit(out, end, counts, 0, rank)
		}
		return nil
	}, plan.NewTally(in.Shape, plan.Sum, digits, plan.Vote{Bin: upper, Value: counted}))
	keyOf := func(end int) plan.Int { return ends.Entry(plan.I(end), 0).Int() }
	if in.Type >= plan.U32 {
		vote := func(end int) plan.Vote {
			return plan.Vote{Bin: plan.Select(upper.Equal(keyOf(end)), key.And(plan.I(digits-1)).Plus(end*digits), plan.I(-1)), Value: counted}
		}
		ends = plan.NewHost("percentiles", shape, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
			for end := range 2 {
				rank := uint64(in[1].Word(end, 0, 1)) | uint64(in[1].Word(end, 0, 2))<<32
				settleDigit(out, end, histogram{binning: binning{bins: digits}}.countsOf(in[0], end), in[1].Word(end, 0, 0), rank)
			}
			return nil
		}, plan.NewTally(in.Shape, plan.Sum, 2*digits, vote(0), vote(1)), ends)
	}
	if in.Type == plan.F32 {
		return keyOf(0).FromKey(), keyOf(1).FromKey()
	}
	return keyOf(0).Unsigned(), keyOf(1).Unsigned()
}

// settleDigit appends to a key the digit of the sample that has a rank, counted from the bottom for end 0 and from the top for end 1.
func settleDigit(ends plan.Buffer, end int, counts []uint64, key uint32, rank uint64) {
	digit, step := end*(len(counts)-1), 1-2*end
	for left := len(counts) - 1; left > 0 && rank >= counts[digit]; left-- {
		rank, digit = rank-counts[digit], digit+step
	}
	copy(plan.RowOf[uint32](ends, 0)[end*ends.C:], []uint32{key<<16 | uint32(digit), uint32(rank), uint32(rank >> 32)})
}

func totalOf(counts []uint64) (total uint64) {
	for _, count := range counts {
		total += count
	}
	return total
}
