package ops

import "github.com/twinpix/twinpix/internal/plan"

// Harris measures how much each pixel is like a corner.
type Harris struct {
	Sigma  float64  `default:"1" range:"(0,5000]" help:"the standard deviation of the Gaussian window, in pixels"`
	K      *float64 `default:"0.05" range:"[0,0.25]" help:"how much edges are held down, for harris"`
	Method string   `default:"harris" choices:"harris,shi-tomasi,noble" help:"the response, in the order of the choices: det - k trace², the smaller eigenvalue, or 2 det / trace"`
	Radius int      `range:"[1,15000]" help:"where the window ends; by default 3 sigma, rounded up"`
	Border Border   `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Harris](about{
	name: "harris", family: familyEdges, takes: realSamples, examples: []string{"harris sigma=1.5"},
	treats:  detecting,
	summary: "Measure how much each pixel is like a corner",
	details: `The response is a function of the structure tensor: the products of the Sobel gradients, summed over the colour
		channels and averaged in the window. Samples are divided by white first, so that the response does not depend on their type.
		The result is one channel of f32 with a white of 1. For harris it is positive at corners, and negative along edges.`,
})

func (o Harris) lower(in frame) (frame, error) {
	// In units of bytes the products stay where the GPU's fast shaders can take them.
	const unit = 255.0
	color := in.withoutAlpha()
	xs, ys := color.sobelImages(o.Border)
	mean := func(a, b frame) plan.Float {
		product := func(c plan.Int) plan.Float {
			return a.sample(c).Times(unit / in.white).Mul(b.sample(c).Times(unit / in.white))
		}
		sum := plan.Fold(color.C-1, product(plan.I(0)), func(c plan.Int, sum plan.Float) plan.Float { return sum.Add(product(c.Plus(1))) })
		return Gaussian{o.Sigma, o.Radius, o.Border}.blur(plan.NewMap(in.With(1, plan.F32), sum)).Here(plan.I(0)).Float()
	}
	xx := mean(xs, xs)
	xy := mean(xs, ys)
	yy := mean(ys, ys)
	// The products of products of floats could overflow or vanish where the response does not. A power of two rounds nothing.
	scale, unscale := plan.F(1), plan.F(1)
	if in.Type == plan.F32 {
		size := xx.Add(yy)
		huge, tiny := size.Greater(plan.F(0x1p60)), size.Less(plan.F(0x1p-50)).And(size.Greater(plan.F(0)))
		scale = plan.Select(huge, plan.F(0x1p-70), plan.Select(tiny, plan.F(0x1p70), scale))
		unscale = plan.Select(huge, plan.F(0x1p70), plan.Select(tiny, plan.F(0x1p-70), unscale))
	}
	xx = xx.Mul(scale)
	xy = xy.Mul(scale)
	yy = yy.Mul(scale)
	det, trace := xx.Mul(yy).Sub(xy.Square()), xx.Add(yy)
	var response plan.Float
	switch o.Method {
	case "harris":
		response = det.Sub(trace.Square().Times(*o.K)).Times(1 / (unit * unit * unit * unit)).Mul(unscale)
	case "noble":
		response = det.DivOr(trace, plan.F(0)).Times(2 / (unit * unit))
	default:
		response = trace.Sub(xx.Sub(yy).Square().Add(xy.Square().Times(4)).Sqrt()).Times(0.5 / (unit * unit))
	}
	response = response.Mul(unscale)
	out := in.bands(plan.NewMap(in.With(1, plan.F32), response))
	out.white = 1
	return out, nil
}
