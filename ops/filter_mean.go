package ops

import (
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// Mean replaces each sample by some kind of mean around it, at a cost that does not depend on the size.
type Mean struct {
	Kind   string   `default:"arithmetic" choices:"arithmetic,geometric,harmonic,contraharmonic" help:"which mean"`
	Size   Size     `default:"3" range:"[1,30001]" help:"the window"`
	Q      *float64 `default:"1.5" range:"[-10,10]" help:"the order, for contraharmonic: positive removes pepper, and negative salt"`
	Border Border   `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Mean](about{
	name: "mean", family: familyFilter, takes: realSamples, examples: []string{"mean kind=geometric size=3", "mean contraharmonic size=5x3 q=-1.5"},
	treats:  blurring,
	summary: "Take the arithmetic, geometric, harmonic or contraharmonic mean of a window",
	details: `contraharmonic is Σv^(q+1) / Σv^q, whose powers must fit a float32; harmonic is q = -1, and arithmetic q = 0. In
		all but arithmetic, negative samples and NaN count as 0. A single 0 in the window makes the geometric mean 0, and also every
		mean of negative order.`,
})

func (o Mean) lower(in frame) (frame, error) {
	q := *o.Q
	if o.Kind == "harmonic" {
		q = -1
	}
	if o.Kind == "arithmetic" || o.Kind == "contraharmonic" && q == 0 {
		return Box{o.Size, o.Border}.lower(in)
	}
	// In this unit, high powers of bright and dark samples stay in range.
	unit := map[plan.Type]float64{plan.U8: 16, plan.U16: 256, plan.U32: 256, plan.F32: in.white}[in.Type]
	// average returns the mean of f over the positive samples, with 0 for the others.
	average := func(f func(v plan.Float) plan.Float) frame {
		terms := in.pointwise(plan.F32, func(v plan.Float) plan.Float {
			positive := v.Greater(plan.F(0))
			return plan.Select(positive, f(plan.Select(positive, v.Times(1/unit), plan.F(1))), plan.F(0))
		})
		if in.hasMissing() {
			terms = terms.marked(in.holes(), unusedValue(plan.F32))
		}
		return terms.averaged(func(n *plan.Node) *plan.Node { return boxMean(n, o.Size.window(), o.Border.plan()) })
	}
	var means frame
	finish := plan.Float.Exp
	if o.Kind == "geometric" {
		means = average(plan.Float.Log)
	} else {
		weights := average(func(v plan.Float) plan.Float { return signedPower(v, q) }).withoutAlpha()
		means = average(func(v plan.Float) plan.Float { return signedPower(v, q).Mul(v) })
		finish = func(sum plan.Float) plan.Float { return sum.DivOr(weights.value(), plan.F(0)) }
	}
	return means.pointwise(in.Type, func(v plan.Float) plan.Float {
		if v = finish(v).Times(unit); o.Kind == "geometric" || q < 0 {
			return plan.Select(o.allPositive(in), v, plan.F(0))
		}
		return v
	}), nil
}

// signedPower returns v**q for a positive v, by roots and products where q is a multiple of a half.
func signedPower(v plan.Float, q float64) plan.Float {
	whole, fraction := math.Modf(q)
	switch {
	case q < 0:
		return plan.F(1).Div(signedPower(v, -q))
	case fraction == 0.5:
		return v.Sqrt().Mul(v.Pow(plan.F(whole)))
	}
	return v.Pow(plan.F(q))
}

// allPositive reports whether every visible sample of the window is above 0.
func (o Mean) allPositive(in frame) plan.Bool {
	color := in.withoutAlpha()
	positive := color.value().Greater(plan.F(0))
	positive = plan.Select(color.lacks(color.Here(plan.Channel())), everywhere, positive)
	if in.alpha {
		positive = positive.Or(in.channel(in.C - 1).LessEq(plan.F(0)))
	}
	all := plan.NewSlide(color.mask(positive).Node, plan.Min, o.Size.window(), o.Border.plan())
	return plan.I(0).Less(all.Here(plan.Channel()).Int())
}
