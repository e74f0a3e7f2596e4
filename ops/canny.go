package ops

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/plan"
)

// Canny finds edges that are thin and connected.
type Canny struct {
	Sigma *float64 `default:"1" range:"[0,5000]" help:"the standard deviation of the blur, in pixels; 0 skips it"`
	Low   *float64 `range:"[0,1e18]" help:"the magnitude above which an edge continues; by default half of high"`
	High  *float64 `range:"[0,1e18]" help:"the magnitude above which an edge starts; by default twice low, or else a fifth of white"`
}

var _ = declare[Canny](about{
	name: "canny", family: familyEdges, takes: realSamples, examples: []string{"canny sigma=2", "canny sigma=0 low=50 high=150"},
	summary: "Find thin, connected edges, as a mask",
	details: `The image is blurred in floats. A pixel is a candidate if the L2 magnitude of its Sobel gradient, which is not normalised,
		is above low and peaks along the gradient's direction, taken to the nearest 45 degrees. Candidates are kept if they are
		8-connected to one above high. With several colour channels each pixel takes the steepest, and the result has one channel.`,
})

func (o Canny) check() error {
	if o.Low != nil && o.High != nil && *o.Low > *o.High {
		return fmt.Errorf("low must be at most high, which is %s, not %s", formatNumber(*o.High), formatNumber(*o.Low))
	}
	return nil
}

func (o Canny) levels(white float64) (low, high float64) {
	switch {
	case o.Low != nil && o.High != nil:
		return *o.Low, *o.High
	case o.Low != nil:
		return *o.Low, 2 * *o.Low
	case o.High != nil:
		return *o.High / 2, *o.High
	}
	return white / 10, white / 5
}

// tanEighth is the tangent of 22.5 degrees in 15 bits, so that its product with the gradient of bytes is exact.
const tanEighth = 13573.0 / (1 << 15)

func (o Canny) lower(in frame) (frame, error) {
	if err := in.checkIndexable(); err != nil {
		return in, err
	}
	low, high := o.levels(in.white)
	x, y := in.smoothed(*o.Sigma, Replicate).steepestGradient()
	// Squares order as magnitudes do, and those of integer images cannot overflow.
	strength := plan.Hypot(x, y)
	if in.Type != plan.F32 {
		strength, low, high = x.Square().Add(y.Square()), low*low, high*high
	}
	strengths := plan.NewMap(in.With(1, plan.F32), strength)
	at := func(dx, dy int) plan.Float { return strengths.Offset(dx, dy, plan.I(0), plan.Zero).Float() }

	across, down := x.Abs(), y.Abs()
	sideways, upright := down.Less(across.Times(tanEighth)), down.Sub(across.Add(across)).Greater(across.Times(tanEighth))
	falling := x.Less(plan.F(0)).Xor(y.Less(plan.F(0))).Not()
	along := func(sign int) plan.Float {
		return plan.Select(sideways, at(sign, 0), plan.Select(upright, at(0, sign), plan.Select(falling, at(sign, sign), at(-sign, sign))))
	}
	// Of two equal neighbours in a row or a column, the first is the edge.
	here, before, after := at(0, 0), along(-1), along(1)
	peaks := here.Greater(before.Max(plan.F(low))).And(here.Greater(after).Or(here.Equal(after).And(sideways.Or(upright))))
	return in.connectedTo(peaks, here.Greater(plan.F(high)), 8), nil
}

// smoothed returns the colour channels after a Gaussian blur in floats. A sigma of zero leaves them as they are.
func (in frame) smoothed(sigma float64, border Border) frame {
	if sigma > 0 {
		in = in.averaged(Gaussian{Sigma: sigma, Border: border}.blur)
	}
	return in.withoutAlpha()
}

// sobelImages returns the two Sobel responses of every channel.
func (in frame) sobelImages(border Border) (x, y frame) {
	dx, dy := Gradient{Operator: "sobel", Border: border}.components(in)
	return in.mapped(plan.F32, dx), in.mapped(plan.F32, dy)
}

// steepestGradient returns the Sobel gradient of the first channel in which it is longest.
func (in frame) steepestGradient() (x, y plan.Float) {
	xs, ys := in.sobelImages(Replicate)
	if in.C == 1 {
		return xs.channel(0), ys.channel(0)
	}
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
