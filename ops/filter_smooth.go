package ops

import (
	"cmp"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// Gaussian blurs with a sampled Gaussian that sums to 1.
type Gaussian struct {
	Sigma  float64 `default:"1" range:"(0,5000]" help:"the standard deviation, in pixels"`
	Radius int     `range:"[1,15000]" help:"where the kernel ends; by default 3 sigma, rounded up"`
	Border Border  `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Gaussian](about{
	name: "gaussian", family: familyFilter, takes: realSamples, examples: []string{"gaussian sigma=2", "gaussian 0.5 radius=1 border=zero"},
	treats:  blurring,
	summary: "Blur with a Gaussian",
})

func (o Gaussian) lower(in frame) (frame, error) {
	return in.stored(in.averaged(func(n *plan.Node) *plan.Node { return plan.NewBlur(n, o.weights(), o.Border.plan()) }).Node), nil
}

// blur returns the blurred samples, in floats.
func (o Gaussian) blur(in *plan.Node) *plan.Node {
	weights := o.weights()
	return separable(in, plan.Centered(len(weights), len(weights)), weights, weights, o.Border.plan())
}

func (o Gaussian) weights() []float64 {
	radius := cmp.Or(o.Radius, int(math.Ceil(3*o.Sigma)))
	k := kernel{weights: make([]float64, 2*radius+1)}
	for i := range k.weights {
		x := float64(i-radius) / o.Sigma
		k.weights[i] = exact.Exp(float64(-x * x / 2))
	}
	return k.scaled(1 / k.sum()).weights
}

// Box blurs with the mean of a rectangle, at a cost that does not depend on its size.
type Box struct {
	Size   Size   `default:"3" range:"[1,30001]" help:"the window"`
	Border Border `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Box](about{
	name: "box", family: familyFilter, takes: realSamples, examples: []string{"box size=15", "box 4x3 border=wrap"},
	treats:  blurring,
	summary: "Blur with the mean of a rectangle",
})

func (o Box) lower(in frame) (frame, error) {
	return in.stored(in.averaged(func(n *plan.Node) *plan.Node { return boxMean(n, o.Size.window(), o.Border.plan()) }).Node), nil
}

// maxDirectBox is the width plus height up to which adding every float beats keeping partial sums.
const maxDirectBox = 14

// boxMean returns the mean over a window, in floats. Integers are summed exactly where 32 bits allow.
func boxMean(in *plan.Node, window image.Rectangle, border plan.Border) *plan.Node {
	area := float64(window.Dx() * window.Dy())
	var sum plan.Float
	switch most := area * float64(in.Type.Max()); {
	case most <= math.MaxUint16:
		sum = plan.NewSlide(plan.Convert(in, plan.U16), plan.Sum, window, border).Here(plan.Channel()).Float()
	case most <= math.MaxInt32:
		sum = plan.NewSlide(plan.Convert(in, plan.U32), plan.Sum, window, border).Here(plan.Channel()).Int().Float()
	case window.Dx()+window.Dy() <= maxDirectBox:
		ones := []float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1}
		sum = separable(in, window, ones[:window.Dx()], ones[:window.Dy()], border).Here(plan.Channel()).Float()
	default:
		sum = plan.NewSlide(plan.Convert(in, plan.F32), plan.Sum, window, border).Here(plan.Channel()).Float()
	}
	return plan.NewMap(in.As(plan.F32), sum.Times(1/area))
}

// Unsharp adds back what a blur takes away.
type Unsharp struct {
	Sigma  float64  `default:"1" range:"(0,5000]" help:"the standard deviation of the blur, in pixels"`
	Amount *float64 `default:"1" help:"how much of the difference is added; above 1, this is high-boost filtering"`
	Border Border   `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Unsharp](about{
	name: "unsharp", family: familyFilter, takes: realSamples, examples: []string{"unsharp sigma=2 amount=1.5"},
	treats:  blurring,
	summary: "Sharpen by f + amount (f - blur)",
})

func (o Unsharp) lower(in frame) (frame, error) {
	blurred := in.averaged(Gaussian{Sigma: o.Sigma, Border: o.Border}.blur).withoutAlpha()
	return in.pointwise(in.Type, func(v plan.Float) plan.Float { return v.Sub(blurred.value()).Times(*o.Amount).Add(v) }), nil
}

// Median replaces each sample by the median around it.
type Median struct {
	Size   Size   `default:"3" range:"[1,2001]" help:"the window, with odd sides"`
	Border Border `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Median](about{
	name: "median", family: familyRank, takes: realSamples, examples: []string{"median size=3", "median 5", "median 9x3"},
	treats:  ordering,
	summary: "Replace each sample by the median around it",
	details: "Missing samples are left out. A NaN that is not declared as missing counts as larger than any number.",
})

func (o Median) check() error { return o.Size.checkOdd("size") }

func (o Median) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	return color.holding(color.ranked(o.Size.window(), o.Size.area()/2, o.Border.plan())).withAlphaOf(in), nil
}
