package ops

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/connect"
)

// Canny finds edges that are thin and connected.
type Canny struct {
	Sigma *float64 `default:"1" range:"[0,5000]" help:"the standard deviation of the blur, in pixels; 0 skips it"`
	Low   *float64 `range:"[0,1e18]" help:"the magnitude above which an edge continues; by default half of high"`
	High  *float64 `range:"[0,1e18]" help:"the magnitude above which an edge starts; by default twice low, or else a fifth of white"`
}

var _ = declare[Canny](about{
	name: "canny", family: familyEdges, takes: realSamples, examples: []string{"canny sigma=2", "canny sigma=0 low=50 high=150"},
	treats:  detecting.byWhite("Low", "High"),
	summary: "Find thin, connected edges, as a mask",
	details: `The blur is that of gaussian, and its result is kept in floats, except that u8 stays u8 up to sigma 2.
		A pixel is a candidate if the L2 magnitude of its Sobel gradient, which is not normalised,
		is above low and peaks along the gradient's direction, taken to the nearest 45 degrees. Candidates are kept if they are
		8-connected to one above high. With several colour channels each pixel takes the steepest, and the result has one channel.
		A gradient that is NaN or beyond 2^62 counts as none.`,
})

func (o Canny) check() error {
	if o.Low != nil && o.High != nil && *o.Low > *o.High {
		return fmt.Errorf("low must be at most high, which is %s, not %s", formatNumber(*o.High), formatNumber(*o.Low))
	}
	return nil
}

func (o Canny) levels(white float64) plan.RidgeLevels {
	switch {
	case o.Low != nil && o.High != nil:
		return plan.RidgeLevels{Low: *o.Low, High: *o.High}
	case o.Low != nil:
		return plan.RidgeLevels{Low: *o.Low, High: 2 * *o.Low}
	case o.High != nil:
		return plan.RidgeLevels{Low: *o.High / 2, High: *o.High}
	}
	return plan.RidgeLevels{Low: white / 10, High: white / 5}
}

// maxByteSigma is the widest blur after which edges are still steep enough to be placed from whole levels.
const maxByteSigma = 2

func (o Canny) lower(in frame) (frame, error) {
	if err := in.checkIndexable(); err != nil {
		return in, err
	}
	smooth, err := o.smooth(in)
	if err != nil {
		return in, err
	}
	color, levels := smooth.withoutAlpha(), o.levels(in.white)
	var marks *plan.Node
	if color.Type == plan.U8 && color.C == 1 {
		marks = plan.NewRidges(color.Node, levels)
	} else {
		x, y := color.steepestGradient()
		if in.Type == plan.F32 {
			counts := x.Abs().Add(y.Abs()).Less(plan.F(0x1p62))
			x, y = plan.Select(counts, x, plan.F(0)), plan.Select(counts, y, plan.F(0))
		}
		marks = plan.MarkRidges(in.Shape, x, y, levels)
	}
	// A strong ridge has the value of a seed.
	return in.bands(connect.Seeded(marks, marks, connect.Eight)), nil
}

func (o Canny) smooth(in frame) (frame, error) {
	blur := Gaussian{Sigma: *o.Sigma, Border: Replicate}
	switch {
	case blur.Sigma == 0:
		return in, nil
	case blur.Sigma <= maxByteSigma && in.Type == plan.U8:
		return in.apply(blur)
	}
	return in.averaged(blur.blur), nil
}

// sobelImages returns the two Sobel responses of every channel.
func (in frame) sobelImages(border Border) (x, y frame) {
	dx, dy := Gradient{Operator: "sobel", Border: border}.components(in)
	return in.mapped(plan.F32, dx), in.mapped(plan.F32, dy)
}

// steepestGradient returns the Sobel gradient of the first channel in which it is longest.
func (in frame) steepestGradient() (x, y plan.Float) {
	if in.C == 1 {
		return Gradient{Operator: "sobel", Border: Replicate}.components(in)
	}
	xs, ys := in.sobelImages(Replicate)
	zero := plan.F(0)
	best := plan.Loop(in.C, []plan.Float{zero, zero, zero}, func(c plan.Int, best []plan.Float) []plan.Float {
		x, y := xs.sample(c), ys.sample(c)
		squared := x.Square().Add(y.Square())
		longer := squared.Greater(best[2])
		return []plan.Float{plan.Select(longer, x, best[0]), plan.Select(longer, y, best[1]), squared.Max(best[2])}
	})
	pair := in.holding(plan.NewMap(in.With(2, plan.F32), best[0], best[1]))
	return pair.channel(0), pair.channel(1)
}
