package ops

import (
	"errors"
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// ranked returns the sample at a position, from 0, among the sorted samples of a window. The extremes cost the same at any size.
func ranked(in *plan.Node, window image.Rectangle, index int, border plan.Border) *plan.Node {
	extreme := plan.Min
	if index > 0 {
		extreme = plan.Max
	}
	switch {
	case index > 0 && index < window.Dx()*window.Dy()-1:
		return plan.NewRank(in, window, index, border)
	case in.Type != plan.F32:
		return plan.NewSlide(in, extreme, window, border)
	case border == plan.Zero: // the key of zero is not zero
		padded := plan.Extract(in, plan.Grow(in.Bounds(), window), plan.Zero)
		return plan.Extract(ranked(padded, window, index, plan.Replicate), in.Bounds().Sub(window.Min), plan.Replicate)
	}
	keys := plan.NewSlide(plan.NewMap(in.As(plan.U32), sortKey(in)), extreme, window, border)
	return plan.NewMap(in.Shape, keys.Here(plan.Channel()).Int().FromKey())
}

// sortKey returns a word whose unsigned order is that of the samples of n, with NaN last.
func sortKey(n *plan.Node) plan.Int {
	if n.Type == plan.F32 {
		return n.Here(plan.Channel()).Float().Key()
	}
	return n.Here(plan.Channel()).Int()
}

// Rank replaces each sample by the one at some position among the sorted samples around it.
type Rank struct {
	Size       Size     `default:"3" range:"[1,2001]" help:"the window"`
	Index      *int     `help:"the position among the window's sorted samples: 0 is the minimum, and -1 the maximum; by default the middle"`
	Percentile *float64 `range:"[0,100]" help:"instead of index, the position as a percentage of the window, rounded down"`
	Border     Border   `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Rank](about{
	name: "rank", family: familyRank, takes: realSamples, examples: []string{"rank size=5 percentile=25", "rank 4x3 index=-1 border=zero"},
	treats:  ordering,
	summary: "Take the minimum, the maximum or any percentile of a window",
	details: "As scipy.ndimage.rank_filter and percentile_filter. NaN counts as larger than any number.",
})

func (o Rank) check() error {
	switch area := o.Size.area(); {
	case o.Index != nil && o.Percentile != nil:
		return errors.New("give index or percentile, not both")
	case o.Index != nil && (*o.Index < -area || *o.Index >= area):
		return fmt.Errorf("index must be from %d to %d in a window of %d samples, not %d", -area, area-1, area, *o.Index)
	}
	return nil
}

func (o Rank) lower(in frame) (frame, error) {
	area := o.Size.area()
	index := area / 2
	if o.Index != nil {
		index = (*o.Index + area) % area
	} else if o.Percentile != nil {
		index = min(int(float64(area)**o.Percentile/100), area-1)
	}
	color := in.withoutAlpha()
	return color.holding(color.ranked(o.Size.window(), index, o.Border.plan())).withAlphaOf(in), nil
}

// Midpoint replaces each sample by the mean of the minimum and the maximum around it.
type Midpoint struct {
	Size   Size   `default:"3" range:"[1,30001]" help:"the window"`
	Border Border `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Midpoint](about{
	name: "midpoint", family: familyRank, takes: realSamples, examples: []string{"midpoint size=3"},
	treats:  averaging,
	summary: "Take the mean of the minimum and the maximum of a window",
	details: "It suits uniform noise. A window that holds a NaN gives NaN.",
})

func (o Midpoint) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	half := func(index int) plan.Float {
		return color.ranked(o.Size.window(), index, o.Border.plan()).Here(plan.Channel()).Float().Times(0.5)
	}
	return color.mapped(in.Type, half(0).Add(half(o.Size.area()-1))).withAlphaOf(in), nil
}

// AlphaTrim replaces each sample by the mean around it, without the lowest and highest samples.
type AlphaTrim struct {
	Size   Size   `default:"3" range:"[1,101]" help:"the window"`
	Trim   *int   `range:"[0,]" help:"how many samples to drop, half of them the lowest and half the highest; it must be even, and is by default about half the window"`
	Border Border `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[AlphaTrim](about{
	name: "alpha-trim", family: familyRank, takes: realSamples, examples: []string{"alpha-trim size=3 trim=4"},
	treats:  averaging,
	summary: "Take the mean of a window without its lowest and highest samples",
	details: "It suits a mix of Gaussian and impulse noise. A trim of 0 gives the mean, and the largest trim the median. NaN counts as larger than any number.",
})

func (o AlphaTrim) check() error {
	if o.Trim != nil && (*o.Trim%2 != 0 || *o.Trim >= o.Size.area()) {
		return fmt.Errorf("trim must be even, and less than the window's %d samples, not %d", o.Size.area(), *o.Trim)
	}
	return nil
}

// lower needs no sort: clamping a window to its first and last kept sample turns each dropped one into one of those two.
func (o AlphaTrim) lower(in frame) (frame, error) {
	color, window, area := in.withoutAlpha(), o.Size.window(), o.Size.area()
	each := area / 4
	if o.Trim != nil {
		each = *o.Trim / 2
	}
	if color.hasMissing() {
		return color.mapped(in.Type, trimmedValidMean(color.validWindow(window, o.Border.plan()), each)).withAlphaOf(in), nil
	}
	at := func(index int) plan.Float {
		return color.ranked(window, index, o.Border.plan()).Here(plan.Channel()).Float()
	}
	low, high := at(each), at(area-1-each)
	excess := plan.Fold(area, plan.F(0), func(step plan.Int, sum plan.Float) plan.Float {
		dx, dy := step.Mod(plan.I(window.Dx())).Plus(window.Min.X), step.Div(plan.I(window.Dx())).Plus(window.Min.Y)
		return sum.Add(color.Near(dx, dy, plan.Channel(), window, o.Border.plan()).Float().Min(high).Max(low).Sub(low))
	})
	mean := excess.Sub(high.Sub(low).Times(float64(each))).Div(plan.F(float64(area - 2*each))).Add(low)
	return color.mapped(in.Type, mean).withAlphaOf(in), nil
}

// trimmedValidMean drops the same share of the valid samples as dropping so many at each end does of a full window.
func trimmedValidMean(w validWindow, each int) plan.Float {
	c, last := plan.Channel(), w.count().Plus(-1).Max(plan.I(0))
	dropped := w.scaled(each).Min(last.ShiftRight(plan.I(1)))
	low, high := w.at(dropped).Here(c).Float(), w.at(last.Sub(dropped)).Here(c).Float()
	excess := plan.Fold(w.area(), plan.F(0), func(step plan.Int, sum plan.Float) plan.Float {
		s := w.read(w.padded.Node, step)
		return plan.Select(w.padded.lacks(s), sum, sum.Add(s.Float().Min(high).Max(low).Sub(low)))
	})
	kept := last.Plus(1).Sub(dropped.Times(2)).Float()
	return excess.Sub(high.Sub(low).Mul(dropped.Float())).Div(kept).Add(low)
}

// AdaptiveMedian replaces impulses by a median, from a window that grows until that is no impulse itself.
type AdaptiveMedian struct {
	Max    int    `default:"7" range:"[3,51]" help:"the side of the largest window, which is odd"`
	Border Border `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[AdaptiveMedian](about{
	name: "adaptive-median", family: familyRank, takes: realSamples, examples: []string{"adaptive-median max=5"},
	treats:  treatment{result: picked, missing: skipped, keepsLevel: true},
	summary: "Remove dense impulse noise, and leave other samples alone",
	details: `The window grows from 3x3 until its median lies strictly between its minimum and maximum. If the sample does too, it
		is kept; otherwise it becomes that median. If no window qualifies, it becomes the median of the largest.`,
})

func (o AdaptiveMedian) check() error { return Size{W: o.Max}.checkOdd("max") }

func (o AdaptiveMedian) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	raw := func(n *plan.Node) plan.Int { return n.Here(plan.Channel()).Raw() }
	var result *plan.Node
	for side := o.Max; side >= 3; side -= 2 {
		at := func(index int) *plan.Node {
			return color.ranked(plan.Centered(side, side), index, o.Border.plan())
		}
		low, median, high := sortKey(at(0)), at(side*side/2), sortKey(at(side*side-1))
		between := func(n *plan.Node) plan.Bool { return low.Below(sortKey(n)).And(sortKey(n).Below(high)) }
		if result == nil {
			result = median
		}
		result = plan.NewMap(color.Shape, plan.Select(between(median), plan.Select(between(color.Node), raw(color.Node), raw(median)), raw(result)))
	}
	return color.holding(result).withAlphaOf(in), nil
}
