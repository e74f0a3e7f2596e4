package ops

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/formula"
	"github.com/twinpix/twinpix/pix"
)

// Copy leaves an image as it is.
type Copy struct{}

var _ = declare[Copy](about{
	name: "copy", family: familyBasic, takes: anySamples, examples: []string{"copy"},
	summary: "Leave the image as it is, to change only its file format",
})

func (Copy) lower(in frame) (frame, error) { return in, nil }

// Convert changes the sample type.
type Convert struct {
	Type  pix.Type `required:"true" choices:"u8,u16,u32,f32,c64" help:"the new sample type"`
	Scale *bool    `default:"true" help:"map white to white, which is 1 for floats; if false, keep the numbers"`
}

var _ = declare[Convert](about{
	name: "convert", family: familyBasic, takes: anySamples, examples: []string{"convert type=f32", "convert u8 scale=false"},
	summary: "Change the sample type",
})

func (o Convert) lower(in frame) (frame, error) {
	t, white := lowering.SampleType(o.Type), in.white
	if *o.Scale {
		white = o.Type.White()
	}
	switch {
	case in.complex && o.Type != pix.C64:
		return in, unsuitable("the image is complex: take its real part or its magnitude first")
	case t == in.Type && white == in.white:
	case t != plan.F32 && t > in.Type:
		in = in.holding(plan.NewMap(in.As(t), in.Here(plan.Channel()).Int().Times(int(white/in.white))))
	default:
		v := rescaled(in.value(), in.white, white)
		in.white = white
		in = in.mapped(t, v)
	}
	if o.Type == pix.C64 {
		in = in.asComplex()
	}
	return in, nil
}

// Expr computes a formula at each pixel.
type Expr struct {
	Formula string   `required:"true" help:"the formula for every channel; or one for each channel of the result, separated by commas"`
	With    Operands `help:"further images of the same size: w or w1, then w2 and so on"`
	Type    pix.Type `choices:"u8,u16,u32,f32" help:"the sample type of the result, if not the input's; the numbers are not scaled"`
}

var _ = declare[Expr](about{
	name: "expr", family: familyBasic, takes: realSamples,
	summary: "Compute a formula at each pixel",
	details: `The names are v (the sample), c (its channel), x, y, width, height, white, pi, e, nan and inf.
		v[2] is channel 2, and r, g, b and a are the channels of an RGB image. The operators are
		+ - * / % ^ < <= > >= == != && || ! and test ? yes : no. The functions are min, max, clamp, abs, floor, ceil,
		round, mod, sqrt, hypot, exp, log, pow, sin, cos, atan2 (in radians), isnan and if(test, yes, no).
		All is computed in float32. Alpha passes through.`,
	examples: []string{
		`expr "v > white/2 ? white : v*2"`,
		`expr "white * pow(v/white, 0.6) * exp(-hypot(x - width/2, y - height/2) / width)"`,
		`expr "log(1 + abs(v - w)) + sin(x/3) * cos(v) + atan2(y - 8, w)" with=other.png type=f32`,
		`expr "b, sqrt(g*r), floor(r/16) % 4"`,
	},
})

func (o Expr) check() error {
	if _, err := formula.Parse(o.Formula); err != nil {
		return fmt.Errorf("formula: %w", err)
	}
	return nil
}

func (o Expr) lower(in frame) (frame, error) {
	images := map[string]frame{"v": in}
	for i, operand := range o.With {
		other, err := in.openAligned(operand)
		if err != nil {
			return in, err
		}
		images[fmt.Sprint("w", i+1)] = other
		images["w"] = images["w1"]
	}
	formulas, _ := formula.Parse(o.Formula) // checked above
	out := in.withoutAlpha()
	shape, values := out.Shape, make([]plan.Float, len(formulas))
	if o.Type != "" {
		shape.Type = lowering.SampleType(o.Type)
	}
	for c, f := range formulas {
		channel := plan.Channel()
		if len(formulas) > 1 {
			channel, shape.C = plan.I(c), len(formulas)
		}
		var err error
		if values[c], err = f.Build(in.variables(images, channel, shape.C)); err != nil {
			return in, unsuitable("formula: %w", err)
		}
	}
	if shape.C != out.C {
		return out.bands(plan.NewMap(shape, values...)).withAlphaOf(in), nil
	}
	return out.holding(plan.NewMap(shape, values...)).withAlphaOf(in), nil
}

// variables returns the names of a formula for one of so many channels.
func (in frame) variables(images map[string]frame, channel plan.Int, channels int) map[string]formula.Variable {
	values := map[string]plan.Float{
		"x": plan.X().Float(), "y": plan.Y().Float(), "c": channel.Float(),
		"width": plan.F(float64(in.W)), "height": plan.F(float64(in.H)), "white": plan.F(in.white),
	}
	if in.colors() == 3 {
		values["r"], values["g"], values["b"] = in.channel(0), in.channel(1), in.channel(2)
	}
	if in.alpha {
		values["a"] = in.channel(in.C - 1)
	}
	variables := map[string]formula.Variable{}
	for name, v := range values {
		variables[name] = formula.Constant(v)
	}
	for name, image := range images {
		color := image.withoutAlpha()
		variables[name] = func(index int) (plan.Float, error) {
			switch {
			case index >= image.C:
				return plan.Float{}, fmt.Errorf("%s has no channel %d, only 0 to %d", name, index, image.C-1)
			case index >= 0:
				return image.channel(index), nil
			case color.C != 1 && color.C != channels:
				return plan.Float{}, fmt.Errorf("%s has %d channels and the result has %d: say which, as in %[1]s[0]", name, color.C, channels)
			}
			return color.sample(channel), nil
		}
	}
	return variables
}

// Threshold compares each sample with a level.
type Threshold struct {
	Level float64 `required:"true" help:"the level, in the image's units"`
	Mode  string  `default:"binary" choices:"binary,hard,soft,semi" help:"what the result is"`
}

var _ = declare[Threshold](about{
	name: "threshold", family: familyBasic, takes: realSamples, examples: []string{"threshold level=40", "threshold 0.25 mode=soft"},
	summary: "Compare each sample with a level",
	details: `binary gives a mask that is set where v > level. semi keeps those samples and zeroes the rest. hard keeps
		the samples with |v| > level, and soft also moves them towards zero by the level.`,
})

func (o Threshold) lower(in frame) (frame, error) {
	level, zero := plan.F(o.Level), plan.F(0)
	if color := in.withoutAlpha(); o.Mode == "binary" {
		return color.mask(color.value().Greater(level)).withAlphaOf(in), nil
	}
	return in.pointwise(in.Type, func(v plan.Float) plan.Float {
		switch o.Mode {
		case "semi":
			return plan.Select(v.LessEq(level), zero, v)
		case "hard":
			return plan.Select(v.Abs().LessEq(level), zero, v)
		}
		return plan.Select(v.Abs().LessEq(level), zero, plan.Select(v.Less(zero), v.Add(level), v.Sub(level)))
	}), nil
}

// Normalize stretches the samples to fill the range from 0 to white.
type Normalize struct{}

var _ = declare[Normalize](about{
	name: "normalize", family: familyBasic, takes: realSamples, examples: []string{"normalize"},
	summary: "Stretch the smallest sample to 0 and the largest to white",
	details: "All channels share one scale. NaN and infinities are left out of it. A flat image becomes 0.",
})

func (Normalize) lower(in frame) (frame, error) {
	low, high := in.withoutAlpha().extremes()
	return in.pointwise(in.Type, func(v plan.Float) plan.Float {
		if in.Type == plan.F32 { // the range of huge values may overflow
			k := plan.Select(high.Sub(low).IsFinite(), plan.F(1), plan.F(0.5))
			v, low, high = v.Mul(k), low.Mul(k), high.Mul(k)
		}
		return v.Sub(low).Div(plan.Select(high.Equal(low), plan.F(1), high.Sub(low))).Times(in.white)
	}), nil
}
