package ops

import (
	"fmt"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/segment"
	"github.com/twinpix/twinpix/pix"
)

// maxFeatures is the most channels that a segmentation compares at once, which a GPU holds in registers.
const maxFeatures = 16

// everywhere holds at every pixel.
var everywhere = plan.I(0).Equal(plan.I(0))

// features returns the colour channels of an image that is to be segmented.
func (in frame) features() (frame, error) {
	switch {
	case in.colors() > maxFeatures:
		return in, unsuitable("the image has %d channels, and the limit is %d: reduce them first, with pca", in.colors(), maxFeatures)
	case (in.W+2)*(in.H+2) > segment.MaxPixels:
		return in, unsuitable("the image has %d pixels, and the limit is %d", in.W*in.H, segment.MaxPixels)
	}
	return in.withoutAlpha(), nil
}

// brightness returns the image as one grey channel.
func (in frame) brightness() (frame, error) { return in.withoutAlpha().apply(Gray{}) }

// finiteFloats returns the samples as floats whose squares and sums do not overflow. NaN becomes 0.
func (in frame) finiteFloats() *plan.Node {
	if in.Type != plan.F32 {
		return plan.Convert(in.Node, plan.F32)
	}
	return plan.NewMap(in.Shape, plan.Select(in.value().IsNaN(), plan.F(0), in.value().Clamp(-0x1p60, 0x1p60)))
}

// stretched returns floats from 0 at the smallest finite sample to top at the largest. NaN becomes 0.
func (in frame) stretched(top float64) frame {
	low, high := in.extremes()
	return in.mapped(plan.F32, fractionOf(in.value(), low, high).Clamp(0, 1).Times(top))
}

// labRange bounds the features of labFeatures.
const labRange = 512

// labFeatures returns floats in which 100 is the distance from black to white:
// Lab for RGB, and otherwise the samples stretched over that range.
func (in frame) labFeatures() (*plan.Node, error) {
	in, err := in.features()
	if err == nil && in.space == pix.RGB {
		in, err = in.apply(Color{To: pix.Lab})
	}
	if in.space != pix.Lab || in.Type != plan.F32 {
		return in.stretched(100).Node, err
	}
	return plan.NewMap(in.Shape, in.bands(in.finiteFloats()).value().Clamp(-labRange, labRange)), err
}

// wholeSamples are integers that a tally can sum exactly. Each stands for low + step * itself.
type wholeSamples struct {
	frame
	low, step plan.Float
	// known is false at pixels with a NaN or an infinity.
	known plan.Bool
}

// whole keeps u8 and u16 samples, and cuts the range of others into 2**bits - 1 steps.
func (in frame) whole(bits int) wholeSamples {
	known := everywhere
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

// totalIn returns a bin of a tally of sums.
func totalIn(tally *plan.Node, bin plan.Int) plan.Float {
	return tally.Entry(bin, 1).Float().Times(0x1p32).Add(tally.Entry(bin, 0).Float())
}

// mean returns the mean of one of the values, or fallback if the group is empty.
func (s groupSums) mean(group, value plan.Int, fallback plan.Float) plan.Float {
	first := group.Times(s.width)
	count := totalIn(s.Node, first)
	return plan.Select(count.Equal(plan.F(0)), fallback, totalIn(s.Node, first.Add(value).Plus(1)).Div(count.Max(plan.F(1))))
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

// labelImage returns the image whose samples are label.
func (in frame) labelImage(label plan.Int) frame {
	return in.bands(plan.NewMap(in.With(1, plan.U32), label))
}

// maskImage returns the mask of one channel that is set where set holds.
func (in frame) maskImage(set plan.Bool) frame {
	return in.bands(plan.NewMap(in.With(1, plan.U8), plan.Select(set, plan.I(255), plan.I(0))))
}

// anySet reports whether any colour channel is set at the map's own pixel.
func (in frame) anySet() plan.Bool {
	set := everywhere.Not()
	for _, v := range in.colorValues() {
		set = set.Or(v.Abs().Greater(plan.F(0)))
	}
	return set
}

// openMask reports where an operand is set. One that is not given is set nowhere.
func (in frame) openMask(o Operand) (plan.Bool, error) {
	other, err := in.openAligned(o)
	if err != nil {
		return plan.Bool{}, err
	}
	return other.anySet(), nil
}

// asLabels returns the samples as u32 labels. An image of several channels is a mask.
func (in frame) asLabels() frame {
	if in = in.withoutAlpha(); in.C > 1 {
		return in.labelImage(in.anySet().Int())
	}
	return in.bands(plan.Convert(in.Node, plan.U32))
}

// openMarkers returns an operand as labels. Unless it is u32, one whose set pixels
// all have one value is a mask, and each of its connected parts gets a label.
func (in frame) openMarkers(o Operand) (frame, error) {
	given, err := in.openAligned(o)
	if err != nil || given.Type == plan.U32 {
		return given.asLabels(), err
	}
	parts, err := given.maskImage(given.anySet()).apply(Label{})
	if err != nil {
		return in, err
	}
	label := given.asLabels().Here(plan.I(0)).Int()
	// The negated labels have their greatest at the least label other than 0.
	bounds := plan.NewTally(parts.Shape, plan.Max, 2, plan.Vote{Bin: plan.I(0), Value: label}, plan.Vote{Bin: plan.I(1), Value: plan.I(0).Sub(label)})
	isMask := bounds.Entry(plan.I(0), 0).Int().Add(bounds.Entry(plan.I(1), 0).Int()).Equal(plan.I(0))
	return in.labelImage(plan.Select(isMask, parts.Here(plan.I(0)).Int(), label)), nil
}

// count returns how many neighbours a pixel has.
func (c Connectivity) count() int {
	if c == 4 {
		return 4
	}
	return 8
}

// checkList says whether m, the parameter called name, is left out or has as many numbers as form has parts.
func (m Matrix) checkList(name, form string, count int) error {
	if m != nil && len(m.flat()) != count {
		return fmt.Errorf("%s must be %s, not %d numbers", name, form, len(m.flat()))
	}
	return nil
}

// checkAtMostOne says whether at most one of the named parameters is given.
func checkAtMostOne(names string, given ...bool) error {
	if first := slices.Index(given, true); slices.Contains(given[first+1:], true) {
		return fmt.Errorf("give only one of %s", names)
	}
	return nil
}
