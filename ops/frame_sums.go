package ops

import "github.com/twinpix/twinpix/internal/plan"

// wholeSamples are integers that a tally can sum exactly. Each stands for low + step * itself.
type wholeSamples struct {
	frame
	low, step plan.Float
	// known is false at pixels with a missing sample, a NaN or an infinity.
	known plan.Bool
}

// whole keeps u8 and u16 samples, and cuts the range of others into 2**bits - 1 steps.
func (in frame) whole(bits int) wholeSamples {
	known := in.whereValid(everywhere)
	if in.Type < plan.U32 {
		return wholeSamples{in, plan.F(0), plan.F(1), known}
	}
	for _, v := range in.colorValues() {
		known = known.And(v.IsFinite())
	}
	low, high := in.extremes()
	top := float64(int(1)<<bits - 1)
	return wholeSamples{in.mapped(plan.U32, in.stretched(top).value()), low, high.Times(1 / top).Sub(low.Times(1 / top)), known}
}

// word returns channel c at the map's own pixel.
func (w wholeSamples) word(c int) plan.Int { return w.Here(plan.I(c)).Int() }

// original returns the value that v stands for.
func (w wholeSamples) original(v plan.Float) plan.Float { return v.Mul(w.step).Add(w.low) }

// A groupSums holds, for each group of pixels, their number and the sums of some values.
type groupSums struct {
	*plan.Node
	width int
}

// sumByGroup adds unsigned values over each group. Pixels of group -1 are left out.
func sumByGroup(domain plan.Shape, groups int, group plan.Int, values ...plan.Int) groupSums {
	votes := make([]plan.Vote, 1+len(values))
	for i, v := range append([]plan.Int{plan.I(1)}, values...) {
		votes[i] = plan.Vote{Bin: group.Times(len(votes)).Plus(i), Value: v}
	}
	return groupSums{plan.NewTally(domain.With(1, plan.U32), plan.Sum, groups*len(votes), votes...), len(votes)}
}

// sumsByGroup adds each channel over each group.
func (w wholeSamples) sumsByGroup(groups int, group plan.Int) groupSums {
	values := make([]plan.Int, w.C)
	for c := range values {
		values[c] = w.word(c)
	}
	return sumByGroup(w.Shape, groups, plan.Select(w.known, group, plan.I(-1)), values...)
}

// mean returns the mean of one of the values, or fallback if the group is empty.
func (s groupSums) mean(group, value plan.Int, fallback plan.Float) plan.Float {
	first := group.Times(s.width)
	count := s.Total(first)
	return plan.Select(count.Equal(plan.F(0)), fallback, s.Total(first.Add(value).Plus(1)).Div(count.Max(plan.F(1))))
}

// imageMean returns the mean of v, which lies from 0 to top at each pixel of domain.
func imageMean(domain plan.Shape, v plan.Float, top float64) plan.Float {
	sums := sumByGroup(domain, 1, plan.I(0), v.Times(0x1p30/top).Int())
	return onePixel(sums.mean(plan.I(0), plan.I(0), plan.F(0)).Times(top/0x1p30)).Entry(plan.I(0), 0).Float()
}

// onePixel stores values that do not depend on the pixel.
func onePixel(values ...plan.Float) *plan.Node {
	return plan.NewMap(plan.Shape{W: 1, H: 1, C: len(values), Type: plan.F32}, values...)
}

// sumOfSquares returns the sum of term(c)² over so many channels.
func sumOfSquares(channels int, term func(c int) plan.Float) plan.Float {
	sum := plan.F(0)
	for c := range channels {
		sum = sum.Add(term(c).Square())
	}
	return sum
}
