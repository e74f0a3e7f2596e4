package ops

import (
	"context"

	"github.com/twinpix/twinpix/internal/plan"
)

// A binning sorts samples into bins. u8 and u16 have a bin for each level. Other
// types have bins of equal width, from the smallest finite sample to the largest.
type binning struct {
	bins int
	// ranged says that the bins run from low to high.
	ranged    bool
	low, high plan.Float
}

// binning returns the bins that all colour channels share. bins is their number, if the type does not decide it.
func (in frame) binning(bins int) binning {
	if in.Type < plan.U32 {
		return binning{bins: int(in.Type.Max()) + 1}
	}
	low, high := in.withoutAlpha().extremes()
	return binning{bins, true, low, high}
}

// position returns where v lies among ranged bins: 0 at the start of the first, and their number at the end of the last.
func (b binning) position(v plan.Float) plan.Float {
	return fractionOf(v, b.low, b.high).Times(float64(b.bins))
}

// fractionOf returns (v - low) / (high - low), even if the range overflows. An empty range counts as 1 wide.
func fractionOf(v, low, high plan.Float) plan.Float {
	k := plan.Select(high.Sub(low).IsFinite(), plan.F(1), plan.F(0.5))
	return v.Mul(k).Sub(low.Mul(k)).Div(plan.Select(high.Equal(low), plan.F(1), high.Mul(k).Sub(low.Mul(k))))
}

// bin returns the bin of a sample. NaN has the bin -1, which a tally drops, and the infinities have those at the ends.
func (b binning) bin(s plan.Sample) plan.Int {
	if !b.ranged {
		return s.Int()
	}
	return plan.Select(s.Float().IsNaN(), plan.I(-1), b.position(s.Float()).Clamp(0, float64(b.bins-1)).Int())
}

// level returns the sample value in the middle of a bin, which need not be a whole one.
func (b binning) level(bin plan.Float) plan.Float {
	if !b.ranged {
		return bin
	}
	share := bin.Plus(0.5).Times(1 / float64(b.bins))
	return b.low.Sub(b.low.Mul(share)).Add(b.high.Mul(share))
}

// A histogram is a tally of groups of bins, one group after another.
type histogram struct {
	binning
	counts *plan.Node
}

// histogram counts the colour samples of all channels together. bins is as for binning.
func (in frame) histogram(bins int) histogram { return in.histogramBy(in.binning(bins), 1, plan.I(0)) }

// histogramBy counts each valid colour sample in a group, which may depend on its place and channel. Group -1 is left out.
func (in frame) histogramBy(b binning, groups int, group plan.Int) histogram {
	color := in.withoutAlpha()
	own := b.bin(color.Here(plan.Channel()))
	bin := own.Add(group.Times(b.bins))
	if b.ranged {
		bin = plan.Select(own.Less(plan.I(0)), own, bin)
	}
	bin = plan.Select(color.lacks(color.Here(plan.Channel())), plan.I(-1), bin)
	return histogram{b, plan.NewTally(color.Shape, plan.Sum, groups*b.bins, plan.Vote{Bin: bin, Value: plan.I(1)})}
}

// groups returns the number of groups.
func (h histogram) groups() int { return h.counts.W / h.bins }

// countsOf returns one group's counts, from the buffer that a host step gets for h.counts.
func (h histogram) countsOf(tally plan.Buffer, group int) []uint64 {
	counts, words := make([]uint64, h.bins), plan.RowOf[uint32](tally, 0)[2*group*h.bins:]
	for i := range counts {
		counts[i] = uint64(words[2*i]) | uint64(words[2*i+1])<<32
	}
	return counts
}

// derive returns a table of floats with a row of width entries for each group, which a host step fills from that group's counts.
func (h histogram) derive(name string, width int, fill func(counts []uint64, row []float32)) *plan.Node {
	shape := plan.Shape{W: width, H: h.groups(), C: 1, Type: plan.F32}
	return plan.NewHost(name, shape, func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		for group := 0; group < out.H && ctx.Err() == nil; group++ {
			clear(out.Row(group))
			fill(h.countsOf(in[0], group), plan.RowOf[float32](out, group))
		}
		return ctx.Err()
	}, h.counts)
}
