package ops

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/probe"
	"github.com/twinpix/twinpix/ops/internal/formula"
	"github.com/twinpix/twinpix/pix"
)

// Copy leaves an image as it is.
type Copy struct{}

var _ = declare[Copy](about{
	name: "copy", family: familyBasic, takes: anySamples, examples: []string{"copy"},
	treats:  moving,
	summary: "Leave the image as it is, to change only its file format",
})

func (Copy) lower(in frame) (frame, error) { return in, nil }

// Expr computes a formula at each pixel.
type Expr struct {
	Formula string   `required:"true" help:"the formula for every channel; or one for each channel of the result, separated by commas"`
	With    Operands `help:"further images of the same size: w or w1, then w2 and so on"`
	Type    pix.Type `choices:"u8,u16,u32,f32" help:"the sample type of the result, if not the input's; the numbers are not scaled"`
}

var _ = declare[Expr](about{
	name: "expr", family: familyBasic, takes: realSamples,
	treats:  recoding.flattening().withZeros(),
	summary: "Compute a formula at each pixel",
	details: `The names are v (the sample), c (its channel), x, y, width, height, white, pi, e, nan and inf.
		v[2] is channel 2, and r, g, b and a are the channels of an RGB image. The operators are
		+ - * / % ^ < <= > >= == != && || ! and test ? yes : no. The functions are min, max, clamp, abs, floor, ceil,
		round, mod, sqrt, hypot, exp, log, pow, sin, cos, atan2 (in radians), isnan and if(test, yes, no).
		All is computed in float32. Alpha passes through. Missing samples stay missing, unless the formula uses isnan:
		then they are NaN to it, and only a result of NaN is missing.`,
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

// What a formula may hold that changes its treatment.
var (
	readsOtherChannel = regexp.MustCompile(`\b[rgb]\b|\[`)
	makesChoice       = regexp.MustCompile(`[<>=!?%]|\b(if|mod|min|max|clamp)\b`)
)

// fillsHoles reports whether the formula decides by itself what becomes of missing samples.
func (o Expr) fillsHoles() bool { return strings.Contains(o.Formula, "isnan") }

func (o Expr) treatment(_ frame, declared treatment) treatment {
	declared.joinsChannels = readsOtherChannel.MatchString(o.Formula)
	declared.mayFlatten = !makesChoice.MatchString(o.Formula)
	if o.fillsHoles() {
		declared.missing, declared.joinsChannels = carried, false
	}
	return declared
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
	result := out.holding(plan.NewMap(shape, values...))
	if shape.C != out.C {
		result = out.bands(result.Node)
	}
	if o.fillsHoles() {
		result = result.missingWhereNaN(values, in)
	}
	return result.withAlphaOf(in), nil
}

// missingWhereNaN marks the samples whose formula gives NaN, if the input or a second image declares missing ones.
func (in frame) missingWhereNaN(values []plan.Float, input frame) frame {
	in.missing = pix.NoData{}
	if !input.hasMissing() && !slices.ContainsFunc(in.step.seconds, frame.hasMissing) {
		return in
	}
	holes := make([]plan.Int, len(values))
	for c, v := range values {
		holes[c] = v.IsNaN().Int()
	}
	// The input's own value would not do, since it is what holes are often filled with.
	return in.marked(plan.NewMap(in.As(plan.U8), holes...), unusedValue(in.Type))
}

// variables returns the names of a formula for one of so many channels.
func (in frame) variables(images map[string]frame, channel plan.Int, channels int) map[string]formula.Variable {
	values := map[string]plan.Float{
		"x": plan.X().Float(), "y": plan.Y().Float(), "c": channel.Float(),
		"width": plan.F(float64(in.W)), "height": plan.F(float64(in.H)), "white": plan.F(in.white),
	}
	if in.colors() == 3 {
		values["r"], values["g"], values["b"] = in.valueOrNaN(plan.I(0)), in.valueOrNaN(plan.I(1)), in.valueOrNaN(plan.I(2))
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
			case index >= color.C:
				return image.channel(index), nil
			case index >= 0:
				return image.valueOrNaN(plan.I(index)), nil
			case color.C != 1 && color.C != channels:
				return plan.Float{}, fmt.Errorf("%s has %d channels and the result has %d: say which, as in %[1]s[0]", name, color.C, channels)
			}
			return color.valueOrNaN(channel), nil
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
	treats:  shifting,
	summary: "Compare each sample with a level",
	details: `binary gives a mask that is set where v > level. semi keeps those samples and zeroes the rest. hard keeps
		the samples with |v| > level, and soft also moves them towards zero by the level.`,
})

func (o Threshold) treatment(_ frame, declared treatment) treatment {
	if o.Mode == "binary" {
		return classifying
	}
	return declared
}

func (o Threshold) lower(in frame) (frame, error) {
	if m, ok := in.probed(); ok && in.Type == plan.F32 && o.Level > 2*in.white {
		in.check(probe.OutOfReach(in.step.name, m, o.Level))
	}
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
	treats:  equalizing,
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
