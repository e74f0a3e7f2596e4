package ops

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/plan"
)

// Gradient measures how fast each channel changes.
type Gradient struct {
	Operator string `default:"sobel" choices:"sobel,prewitt,roberts,scharr" help:"the pair of kernels, which are not normalised"`
	Output   string `default:"magnitude" choices:"magnitude,l1,x,y,direction" help:"what the result is"`
	Border   Border `default:"replicate" help:"what lies outside the image"`
}

var _ = declare[Gradient](about{
	name: "gradient", family: familyEdges, takes: realSamples, examples: []string{"gradient", "gradient scharr output=direction"},
	treats:  responding,
	summary: "Measure how fast each channel changes",
	details: `The result is f32. x is right minus left, and y is below minus above; for roberts they are the diagonals
		f(x+1,y+1) - f(x,y) and f(x,y+1) - f(x+1,y). magnitude is their L2 norm. direction points uphill, in degrees
		from -180 to 180, counter-clockwise from the right.`,
})

func (o Gradient) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	x, y := o.components(color)
	v := map[string]plan.Float{"magnitude": in.hypot(x, y), "l1": x.Abs().Add(y.Abs()), "x": x, "y": y}[o.Output]
	if o.Output == "direction" {
		if o.Operator == "roberts" {
			x, y = x.Sub(y), x.Add(y)
		}
		v = degrees(plan.Atan2(y.Neg(), x))
	}
	return color.mapped(plan.F32, v).withAlphaOf(in), nil
}

// components returns the two responses for the channel that a flat map is computing.
func (o Gradient) components(in frame) (x, y plan.Float) {
	at := func(dx, dy int) plan.Float { return in.Offset(dx, dy, plan.Channel(), o.Border.plan()).Float() }
	if o.Operator == "roberts" {
		return at(1, 1).Sub(at(0, 0)), at(0, 1).Sub(at(1, 0))
	}
	weights := map[string][2]float64{"sobel": {1, 2}, "prewitt": {1, 1}, "scharr": {3, 10}}[o.Operator]
	falling, rising := at(1, 1).Sub(at(-1, -1)), at(1, -1).Sub(at(-1, 1))
	x = at(1, 0).Sub(at(-1, 0)).Times(weights[1]).Add(falling.Add(rising).Times(weights[0]))
	y = at(0, 1).Sub(at(0, -1)).Times(weights[1]).Add(falling.Sub(rising).Times(weights[0]))
	return x, y
}

// Laplacian sums the second derivatives.
type Laplacian struct {
	Neighbors int    `default:"4" help:"4 or 8; the centre weighs minus as much"`
	Border    Border `default:"replicate" help:"what lies outside the image"`
}

// Sharpen subtracts the Laplacian.
type Sharpen Laplacian

var (
	_ = declare[Laplacian](about{
		name: "laplacian", family: familyEdges, takes: realSamples, examples: []string{"laplacian", "laplacian neighbors=8"},
		treats:  responding,
		summary: "Sum the second derivatives, as f32",
	})
	_ = declare[Sharpen](about{
		name: "sharpen", family: familyFilter, takes: realSamples, examples: []string{"sharpen", "sharpen neighbors=8"},
		treats:  restoring,
		summary: "Subtract the Laplacian",
	})
)

func (o Laplacian) check() error { return checkFourOrEight("neighbors", o.Neighbors) }
func (o Sharpen) check() error   { return Laplacian(o).check() }

func checkFourOrEight(name string, n int) error {
	if n != 4 && n != 8 {
		return fmt.Errorf("%s must be 4 or 8, not %d", name, n)
	}
	return nil
}

func (o Laplacian) kernel() kernel {
	corner := float64(o.Neighbors/4 - 1)
	return kernel{plan.Centered(3, 3), []float64{corner, 1, corner, 1, -float64(o.Neighbors), 1, corner, 1, corner}}
}

func (o Laplacian) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	return color.holding(o.kernel().correlate(color.Node, o.Border.plan())).withAlphaOf(in), nil
}

func (o Sharpen) lower(in frame) (frame, error) {
	color, k := in.withoutAlpha(), Laplacian(o).kernel().scaled(-1)
	k.weights[4]++
	return color.stored(k.correlate(color.Node, o.Border.plan())).withAlphaOf(in), nil
}
