// Package selftest checks what GLSL leaves open, above all the rounding mode, before a GPU is trusted.
package selftest

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/plan"
)

// A probe is a calculation whose right answer is known.
type probe struct {
	name   string
	shader func(a, b plan.Float) plan.Float
	right  func(a, b float32) float32
}

var probes = []probe{
	{"a + b", plan.Float.Add, func(a, b float32) float32 { return a + b }},
	{"a - b", plan.Float.Sub, func(a, b float32) float32 { return a - b }},
	{"a * b", plan.Float.Mul, func(a, b float32) float32 { return a * b }},
	{"a / b", plan.Float.Div, func(a, b float32) float32 { return a / b }},
	{
		"a * a + b, rounded twice", func(a, b plan.Float) plan.Float { return a.Square().Add(b) },
		func(a, b float32) float32 { return float32(a*a) + b },
	},
	{
		"(a + b) - a, in that order", func(a, b plan.Float) plan.Float { return a.Add(b).Sub(a) },
		func(a, b float32) float32 { return (a + b) - a },
	},
	{
		"sqrt(|a|)", func(a, _ plan.Float) plan.Float { return a.Abs().Sqrt() },
		func(a, _ float32) float32 { return float32(math.Sqrt(math.Abs(float64(a)))) },
	},
	{
		"a to the nearest even integer", func(a, _ plan.Float) plan.Float { return a.Round() },
		func(a, _ float32) float32 { return float32(math.RoundToEven(float64(a))) },
	},
}

const pairs = 1024

var shape = plan.Shape{W: pairs / 16, H: 16, C: 2, Type: plan.F32}

// Plan returns the map that computes each probe, as a channel.
func Plan() *plan.Node {
	operands, results := plan.NewInput(0, shape), make([]plan.Float, len(probes))
	for i, p := range probes {
		results[i] = p.shader(operands.Here(plan.I(0)).Float(), operands.Here(plan.I(1)).Float())
	}
	return plan.NewMap(shape.With(len(probes), plan.F32), results...)
}

// Run returns the first wrong answer of a device, as an error.
func Run(d device.Device) error {
	in, out := plan.NewBuffer(shape), plan.NewBuffer(shape.With(len(probes), plan.F32))
	random := rand.New(rand.NewPCG(1, 2))
	for y := range in.H {
		row := plan.RowOf[uint32](in, y)
		for i := range row {
			// Rows with short mantissas make ties.
			row[i] = random.Uint32()&0x807fffff>>y<<y | (120+random.Uint32N(24))<<23
		}
	}
	if _, err := d.Compile(Plan()).Run(context.Background(), []plan.Buffer{in}, out); err != nil {
		return err
	}
	for c, p := range probes {
		for i := range pairs {
			x, y := i%in.W, i/in.W
			a, b := math.Float32frombits(in.Word(x, y, 0)), math.Float32frombits(in.Word(x, y, 1))
			if got, want := math.Float32frombits(out.Word(x, y, c)), p.right(a, b); got != want {
				return fmt.Errorf("for a = %g and b = %g it computes %s as %g, not %g", a, b, p.name, got, want)
			}
		}
	}
	return nil
}
