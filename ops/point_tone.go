package ops

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// throughCurves takes the colour samples through curves, giving type t. One curve serves every channel, and a
// grey image gains a channel for each. If pixels far outnumber levels, each level is computed once, to the same bits.
func (in frame) throughCurves(t plan.Type, curves int, f func(v plan.Float, curve plan.Int) plan.Float) frame {
	color, curve, source := in.withoutAlpha(), plan.Channel(), plan.Channel()
	if curves == 1 {
		curve = plan.I(0)
	}
	if color.C == 1 {
		source = plan.I(0)
	}
	shape, v := color.With(max(color.C, curves), t), color.Here(source)
	var out *plan.Node
	switch levels := int64(in.Type.Max()) + 1; {
	case in.Type == plan.F32:
		out = plan.NewMap(shape, plan.Select(v.Float().IsNaN(), v.Float(), f(v.Float(), curve)))
	case in.Type == plan.U32 || int64(in.W)*int64(in.H) < 4*levels:
		out = plan.NewMap(shape, f(v.Float(), curve))
	default:
		table := plan.NewMap(plan.Shape{W: int(levels), H: 1, C: curves, Type: t}, f(plan.X().Float(), curve))
		out = plan.NewMap(shape, table.At(v.Int(), plan.I(0), curve, plan.Replicate).Raw())
	}
	if out.C != color.C {
		return color.bands(out).withAlphaOf(in)
	}
	return color.holding(out).withAlphaOf(in)
}

// toned takes every colour sample through one curve, and keeps the type.
func (in frame) toned(f func(v plan.Float) plan.Float) frame {
	return in.throughCurves(in.Type, 1, func(v plan.Float, _ plan.Int) plan.Float { return f(v) })
}

// tonedFromZero is toned for a curve of v/white that takes 0 to 0. f sees only positive values: negative ones mirror them.
func (in frame) tonedFromZero(f func(share plan.Float) plan.Float) frame {
	return in.toned(func(v plan.Float) plan.Float {
		zero := v.Equal(plan.F(0))
		size := f(plan.Select(zero, plan.F(1), rescaled(v.Abs(), in.white, 1))).Times(in.white)
		return plan.Select(zero, v, plan.Select(v.Less(plan.F(0)), size.Neg(), size))
	})
}

// givenOr returns a number that was given, or else the fallback.
func givenOr(given *float64, fallback float64) float64 {
	if given != nil {
		return *given
	}
	return fallback
}

// Negate gives the photographic negative.
type Negate struct{}

var _ = declare[Negate](about{
	name: "negate", family: familyPoint, takes: realSamples, examples: []string{"negate"},
	treats:  toning.byWhiteEvenIfDark(),
	summary: "Give the negative, white - v",
	details: "On masks, and on integers whose white is the largest number of their type, this flips every bit.",
})

func (Negate) lower(in frame) (frame, error) {
	if in.Type == plan.F32 || in.white != float64(in.Type.Max()) {
		return in.pointwise(in.Type, plan.F(in.white).Sub), nil
	}
	color := in.withoutAlpha()
	return color.holding(plan.NewMap(color.Shape, color.Here(plan.Channel()).Int().Xor(plan.Word(in.Type.Max())))).withAlphaOf(in), nil
}

// Log spreads the dark levels and compresses the bright ones.
type Log struct {
	Gain float64 `default:"255" range:"[0.1,1e12]" help:"how strongly the curve bends"`
}

// Exp spreads the bright levels and compresses the dark ones. It undoes Log.
type Exp Log

var (
	_ = declare[Log](about{
		name: "log", family: familyPoint, takes: realSamples, examples: []string{"log", "log gain=10"},
		treats:  toning.byWhiteEvenIfDark().flattening(),
		summary: "Spread the dark levels with a logarithm",
		details: `The result is white log(1 + gain v/white) / log(1 + gain), which for u8 is by default the usual c log(1 + v).
			Negative samples mirror the positive ones.`,
	})
	_ = declare[Exp](about{
		name: "exp", family: familyPoint, takes: realSamples, examples: []string{"exp gain=10"},
		treats:  toning.byWhite().flattening(),
		summary: "Spread the bright levels with an exponential",
		details: "The result is white ((1 + gain)^(v/white) - 1) / gain, which undoes log. Negative samples mirror the positive ones.",
	})
)

func (o Log) lower(in frame) (frame, error) {
	return in.tonedFromZero(func(v plan.Float) plan.Float { return v.Times(o.Gain).Log1p().Times(1 / exact.Log(1+o.Gain)) }), nil
}

func (o Exp) lower(in frame) (frame, error) {
	return in.tonedFromZero(func(v plan.Float) plan.Float { return v.Times(exact.Log(1 + o.Gain)).Expm1().Times(1 / o.Gain) }), nil
}

// Gamma raises the samples to a power.
type Gamma struct {
	Gamma float64 `required:"true" range:"(0,1000]" help:"the power: below 1 brightens, and above 1 darkens"`
}

var _ = declare[Gamma](about{
	name: "gamma", family: familyPoint, takes: realSamples, examples: []string{"gamma gamma=0.6", "gamma 2"},
	treats:  toning.byWhiteEvenIfDark().flattening(),
	summary: "Apply the power law white (v/white)^gamma",
	details: "Negative samples mirror the positive ones.",
})

func (o Gamma) lower(in frame) (frame, error) {
	return in.tonedFromZero(func(v plan.Float) plan.Float { return v.Pow(plan.F(o.Gamma)) }), nil
}

// Sigmoid raises the contrast around one level.
type Sigmoid struct {
	Gain   float64  `default:"10" range:"(0,1e6]" help:"the steepness; the slope at the centre is a quarter of it"`
	Center *float64 `help:"the level that becomes mid-grey; by default, half of white"`
}

var _ = declare[Sigmoid](about{
	name: "sigmoid", family: familyPoint, takes: realSamples, examples: []string{"sigmoid", "sigmoid gain=20 center=90"},
	treats:  toning.byWhite().flattening(),
	summary: "Raise the contrast around one level",
	details: "The result is white / (1 + exp(gain (center - v) / white)), as scikit-image's adjust_sigmoid.",
})

func (o Sigmoid) lower(in frame) (frame, error) {
	return in.toned(func(v plan.Float) plan.Float {
		const saturated = 30 // the curve is flat from here on, and a GPU is slow with larger powers
		exponent := plan.F(givenOr(o.Center, in.white/2)).Sub(v).Times(o.Gain/in.white).Clamp(-saturated, saturated)
		return plan.F(in.white).Div(exponent.Exp().Plus(1))
	}), nil
}

// Quantize reduces the number of levels.
type Quantize struct {
	Levels int    `required:"true" range:"[2,65536]" help:"how many levels remain"`
	Output string `default:"full" choices:"full,middle,low,index" help:"what stands for each interval"`
}

var _ = declare[Quantize](about{
	name: "quantize", family: familyPoint, takes: realSamples, examples: []string{"quantize levels=4"},
	treats:  toning.byWhite().withZeros(),
	summary: "Reduce the number of levels",
	details: `The range from 0 to white is cut into equal intervals: for u8, the index is floor(v levels / 256). full spreads
		the intervals' levels from 0 to white. middle gives the middle of each interval, low its first level, and index its number
		from 0.`,
})

func (o Quantize) lower(in frame) (frame, error) {
	levels, span := float64(o.Levels), in.white
	if in.Type != plan.F32 {
		span++
	}
	if in.Type != plan.F32 && levels > span {
		return in, unsuitable("levels may be at most %g for a %s image, not %d", span, in.Type, o.Levels)
	}
	return in.toned(func(v plan.Float) plan.Float {
		index := v.Times(levels).Div(plan.F(span)).Floor().Clamp(0, levels-1)
		low := index.Times(span / levels)
		middle := index.Plus(0.5).Times(span / levels)
		if bits := plan.I(8 * in.Type.Size()); in.Type < plan.U32 { // a float would round the products of u16
			whole := v.Int().Times(o.Levels).ShiftRight(bits)
			start := whole.ShiftLeft(bits)
			if in.white != float64(in.Type.Max()) {
				whole = v.Int().Times(o.Levels).Div(plan.I(int(span))).Min(plan.I(o.Levels - 1))
				start = whole.Times(int(span))
			}
			index, low = whole.Float(), start.Plus(o.Levels-1).Div(plan.I(o.Levels)).Float()
			middle = start.Plus(int(span) / 2).Div(plan.I(o.Levels)).Float().Max(low)
		}
		if chosen, ok := map[string]plan.Float{"index": index, "low": low, "middle": middle}[o.Output]; ok {
			return chosen
		}
		return index.Div(plan.F(levels - 1)).Times(in.white)
	}), nil
}

// Slice picks out a range of levels.
type Slice struct {
	Low   float64  `required:"true" help:"the first level of the range"`
	High  float64  `required:"true" help:"its last level"`
	Mode  string   `default:"binary" choices:"binary,highlight,keep" help:"what the result is"`
	Value *float64 `help:"the level to paint with; by default white for highlight, and 0 for keep"`
}

var _ = declare[Slice](about{
	name: "slice", family: familyPoint, takes: realSamples, examples: []string{"slice low=100 high=150 mode=highlight", "slice 0.25 high=0.5"},
	treats:  shifting,
	summary: "Pick out a range of levels",
	details: `binary gives a mask that is set where low <= v <= high. highlight paints those samples and leaves the rest.
		keep leaves them and paints the rest.`,
})

func (o Slice) check() error { return checkOrdered(o.Low, o.High) }

func (o Slice) treatment(_ frame, declared treatment) treatment {
	if o.Mode == "binary" {
		return classifying
	}
	return declared
}

func (o Slice) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	v := color.value()
	switch inside := isWithin(v, plan.F(o.Low), plan.F(o.High)); o.Mode {
	case "highlight":
		color = color.mapped(in.Type, plan.Select(inside, plan.F(givenOr(o.Value, in.white)), v))
	case "keep":
		color = color.mapped(in.Type, plan.Select(inside, v, plan.F(givenOr(o.Value, 0))))
	default:
		color = color.mask(inside)
	}
	return color.withAlphaOf(in), nil
}

func isWithin(v, low, high plan.Float) plan.Bool { return low.LessEq(v).And(v.LessEq(high)) }

func checkOrdered(low, high float64) error {
	if low > high {
		return fmt.Errorf("low must not be above high, but %g is above %g", low, high)
	}
	return nil
}
