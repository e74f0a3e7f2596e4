package ops

import (
	"cmp"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// Bilateral averages each pixel with those that are both near and alike, and so keeps edges.
type Bilateral struct {
	Sigma  float64 `default:"2" range:"[0.01,50]" help:"the standard deviation of the weights by distance, in pixels"`
	Range  float64 `range:"[1e-12,1e12]" help:"the standard deviation of the weights by difference in colour, in the image's units; by default 10% of white"`
	Radius int     `range:"[1,150]" help:"the radius of the window, a disk; by default 2 sigma, rounded up"`
	Metric string  `default:"euclidean" choices:"euclidean,cityblock" help:"how the difference of two colours is measured"`
	Border Border  `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Bilateral](about{
	name: "bilateral", family: familyRank, takes: realSamples, examples: []string{"bilateral sigma=2"},
	treats:  blurring.acrossChannels().byWhite("Range"),
	summary: "Smooth without blurring edges",
	details: `A neighbour at distance d whose colour differs by e has the weight exp(-d²/2sigma² - e²/2range²), times its alpha.
		With metric=cityblock and border=mirror this is OpenCV's bilateralFilter. More than four bands are filtered one by one.
		A NaN or an infinity spoils the windows that hold it.`,
})

func (o Bilateral) lower(in frame) (frame, error) {
	weights := plan.BilateralWeights{
		Radius:    cmp.Or(o.Radius, int(math.Ceil(2*o.Sigma))),
		Sigma:     o.Sigma,
		Range:     cmp.Or(o.Range, in.white/10),
		Cityblock: o.Metric == "cityblock",
	}
	var alpha *plan.Node
	if in.alpha {
		alpha = in.channels(in.C-1, 1)
	}
	if in.hasMissing() {
		weight := plan.F(1)
		if in.alpha {
			weight = in.channel(in.C - 1)
		}
		alpha = plan.NewMap(in.With(1, plan.F32), plan.Select(in.whereValid(everywhere), weight, plan.F(0)))
	}
	color := in.withoutAlpha().withHolesUnset()
	return color.holding(plan.NewBilateral(color.Node, alpha, weights, o.Border.plan())).withAlphaOf(in), nil
}
