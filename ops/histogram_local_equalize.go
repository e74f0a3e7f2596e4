package ops

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// LocalEqualize equalizes each sample by the histogram of the window around it.
type LocalEqualize struct {
	Size     Size   `default:"31" range:"[1,181]" help:"the window"`
	Border   Border `default:"replicate" help:"what lies outside the image"`
	Separate bool   `help:"treat each channel by itself, not the intensity"`
}

var _ = declare[LocalEqualize](about{
	name: "local-equalize", family: familyHistogram, takes: realSamples, examples: []string{"local-equalize size=15"},
	treats:  equalizing,
	summary: "Equalize each sample by the histogram of the window around it",
	details: `A sample becomes white times the share of its window that is not above it, with halves rounded up. The time grows
		with the window's area: for large ones, use clahe. Colour is treated as by equalize.`,
})

func (o LocalEqualize) lower(in frame) (frame, error) {
	return in.onTones(o.Separate, func(gray frame) (frame, error) {
		if gray.hasMissing() {
			return o.amongValid(gray), nil
		}
		area := o.Size.area()
		ranks := gray.countNotAbove(o.Size.window(), o.Border.plan())
		levels := make([]float64, area+1)
		for count := range levels {
			if levels[count] = float64(count) * gray.white / float64(area); gray.Type != plan.F32 {
				levels[count] = math.Round(levels[count])
			}
		}
		v := floatTable(area+1, 1, 1, levels).Entry(ranks.Here(plan.I(0)).Int(), 0).Float()
		if gray.Type == plan.F32 {
			v = plan.Select(gray.value().IsNaN(), gray.value(), v)
		}
		return gray.mapped(gray.Type, v), nil
	})
}

// amongValid equalizes a grey image with missing samples.
func (o LocalEqualize) amongValid(gray frame) frame {
	window, border, floats := o.Size.window(), o.Border.plan(), gray.floats()
	notAbove := floats.countNotAbove(window, border).Here(plan.I(0)).Float()
	v := notAbove.Times(gray.white).DivOr(floats.validWindow(window, border).count().Float(), plan.F(0))
	if gray.Type != plan.F32 {
		v = v.Plus(0.5).Floor()
	}
	return gray.mapped(gray.Type, v)
}

// countNotAbove counts the samples in each window of a grey image that are not above the one at its centre.
func (in frame) countNotAbove(window image.Rectangle, border plan.Border) *plan.Node {
	// Each step takes several rows, since a step costs more than a read.
	const together = 8
	bands, c := (window.Dy()+together-1)/together, plan.I(0)
	centre := in.value()
	return plan.NewMap(in.As(plan.U16), plan.Fold(window.Dx()*bands, plan.I(0), func(step, count plan.Int) plan.Int {
		dx, top := step.Mod(plan.I(window.Dx())).Plus(window.Min.X), step.Div(plan.I(window.Dx())).Times(together).Plus(window.Min.Y)
		for row := range min(together, window.Dy()) {
			dy, last := top.Plus(row), plan.I(window.Max.Y-1)
			counts := in.Near(dx, dy.Min(last), c, window, border).Float().LessEq(centre)
			if window.Dy() > together && window.Dy()%together != 0 && row >= window.Dy()%together {
				counts = counts.And(last.Less(dy).Not())
			}
			count = count.Sub(plan.Int(counts)) // true is -1
		}
		return count
	}))
}
