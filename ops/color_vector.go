package ops

import (
	"github.com/twinpix/twinpix/internal/plan"
)

// foldChannels is plan.Loop over so many channels. The few of a colour image are written out, which is faster.
func foldChannels[T plan.Value](channels int, state []T, next func(c plan.Int, state []T) []T) []T {
	if channels > 4 {
		return plan.Loop(channels, state, next)
	}
	for c := range channels {
		state = next(plan.I(c), state)
	}
	return state
}

// ColorSlice keeps the colours near one colour.
type ColorSlice struct {
	Color  Matrix   `required:"true" help:"the colour, as a level for each channel or one for all"`
	Radius *float64 `range:"[0,]" help:"the radius of the sphere, or half the side of the cube; by default a fifth of white"`
	Shape  string   `default:"sphere" choices:"sphere,cube" help:"the region around the colour"`
	Fill   Matrix   `help:"the colour that all others become; by default mid-grey"`
	Output string   `default:"image" choices:"image,mask" help:"what the result is"`
}

var _ = declare[ColorSlice](about{
	name: "color-slice", family: familyColor, takes: realSamples, examples: []string{"color-slice color=210,100,60 radius=70", "color-slice 0.5 shape=cube output=mask"},
	treats:  shifting.acrossChannels().byWhite("Radius"),
	summary: "Keep the colours near one colour, and paint the rest grey",
	details: "Distances are taken in the image's own channels and units, and the region includes its surface.",
})

func (o ColorSlice) treatment(_ frame, declared treatment) treatment {
	if o.Output == "mask" {
		return declared.giving(findings)
	}
	return declared
}

func (o ColorSlice) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	if o.Fill == nil {
		o.Fill = Matrix{{in.white / 2}}
	}
	var tables [2]*plan.Node
	for i, levels := range [][]float64{o.Color.flat(), o.Fill.flat()} {
		if len(levels) != 1 && len(levels) != color.C {
			return in, unsuitable("the image has %d colour channels, so color and fill need that many levels or one, not %d", color.C, len(levels))
		}
		tables[i] = floatTable(len(levels), 1, 1, levels)
	}
	distance := foldChannels(color.C, []plan.Float{plan.F(0)}, func(c plan.Int, sum []plan.Float) []plan.Float {
		d := color.sample(c).Sub(tables[0].Entry(c, 0).Float()).Abs()
		if o.Shape == "cube" {
			return []plan.Float{plan.Select(d.IsNaN().Or(d.Greater(sum[0])), d, sum[0])}
		}
		return []plan.Float{sum[0].Add(d.Square())}
	})[0]
	limit := plan.F(givenOr(o.Radius, in.white/5))
	if o.Shape == "sphere" {
		limit = limit.Square()
	}
	inside := in.bands(plan.NewMap(in.With(1, plan.U8), plan.Select(distance.LessEq(limit), plan.I(255), plan.I(0))))
	if o.Output == "mask" {
		return inside.withAlphaOf(in), nil
	}
	return in.pointwise(in.Type, func(v plan.Float) plan.Float {
		return plan.Select(inside.isSet(), v, tables[1].Entry(plan.Channel(), 0).Float())
	}), nil
}

// Complement replaces each colour by the one opposite on the colour circle.
type Complement struct {
	Mode string `default:"negative" choices:"negative,hue" help:"negative reverses the intensity and the hue, and hue only the hue"`
}

var _ = declare[Complement](about{
	name: "complement", family: familyColor, takes: realSamples, examples: []string{"complement"},
	treats:  toning.acrossChannels(),
	summary: "Replace each colour by its opposite on the colour circle",
	details: `negative is white - v in RGB. hue turns the hue by half a circle, and keeps the largest and the smallest channel.
		An image in another colour space goes to RGB and back, and comes out as f32.`,
})

func (o Complement) lower(in frame) (frame, error) {
	if in.colors() == 1 && o.Mode == "hue" {
		return in, nil
	}
	if in.colors() == 1 {
		return in.apply(Negate{})
	}
	rgb, err := in.asRGB()
	switch {
	case err != nil:
	case o.Mode == "negative":
		rgb, err = rgb.apply(Negate{})
	default:
		r, g, b := rgb.channel(0), rgb.channel(1), rgb.channel(2)
		rgb = rgb.pointwise(rgb.Type, r.Max(g).Max(b).Add(r.Min(g).Min(b)).Sub)
	}
	if err != nil || rgb.space == in.space {
		return rgb, err
	}
	return rgb.apply(Color{To: in.space})
}

// ColorGradient measures how fast the colour changes, taken as a vector.
type ColorGradient struct {
	Operator string `default:"sobel" choices:"sobel,prewitt,scharr" help:"the pair of kernels, which are not normalised"`
	Output   string `default:"magnitude" choices:"magnitude,direction" help:"what the result is"`
	Border   Border `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[ColorGradient](about{
	name: "color-gradient", family: familyEdges, takes: realSamples, examples: []string{"color-gradient"},
	treats:  responding,
	summary: "Measure how fast the colour changes, by Di Zenzo's method",
	details: `The result is one channel of f32: the fastest rate at which the vector of all colour channels changes, or the
		direction of that, in degrees from -90 to 90, counter-clockwise from the right. It finds edges between colours of one
		intensity. For a grey image the magnitude is that of gradient.`,
})

func (o ColorGradient) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	x, y := Gradient{Operator: o.Operator, Border: o.Border}.components(color)
	across, down := color.mapped(plan.F32, x), color.mapped(plan.F32, y)
	tensor := foldChannels(color.C, []plan.Float{plan.F(0), plan.F(0), plan.F(0)}, func(c plan.Int, sums []plan.Float) []plan.Float {
		x, y := across.sample(c), down.sample(c)
		return []plan.Float{sums[0].Add(x.Square()), sums[1].Add(y.Square()), sums[2].Add(x.Mul(y))}
	})
	cos, sin := tensor[0].Sub(tensor[1]), tensor[2].Times(-2) // of twice the direction, with y upwards
	v := tensor[0].Add(tensor[1]).Add(plan.Hypot(cos, sin)).Times(0.5).Sqrt()
	if o.Output == "direction" {
		v = degrees(plan.Atan2(sin, cos)).Times(0.5)
	}
	return in.bands(plan.NewMap(in.With(1, plan.F32), v)).withAlphaOf(in), nil
}
