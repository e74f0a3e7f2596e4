package selftest

import (
	"fmt"
	"math"
	"math/rand/v2"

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

// arithmetic returns the check of a map that computes each probe, as a channel, on the pairs that fill makes up.
func arithmetic(fill func(plan.Buffer, *rand.Rand)) check {
	shape := plan.Shape{W: 64, H: 16, C: 2, Type: plan.F32}
	operands := plan.NewInput(0, shape)
	results := make([]plan.Float, len(probes))
	for i, p := range probes {
		results[i] = p.shader(operands.Here(plan.I(0)).Float(), operands.Here(plan.I(1)).Float())
	}
	return check{plan: plan.NewMap(shape.With(len(probes), plan.F32), results...), fill: fill, judge: judgeProbes}
}

const signAndMantissa = 0x807fffff

// fillOrdinary makes floats that the fast shaders take. Rows with short mantissas make ties.
func fillOrdinary(in plan.Buffer, random *rand.Rand) {
	for y := range in.H {
		row := plan.RowOf[uint32](in, y)
		for i := range row {
			row[i] = random.Uint32()&signAndMantissa>>y<<y | (120+random.Uint32N(24))<<23
		}
	}
}

// fillExtraordinary makes denormals, infinities, NaN, and floats whose results are such.
// A device gets them right only if its fast shader notices them and its careful shader works.
func fillExtraordinary(in plan.Buffer, random *rand.Rand) {
	exponents := []uint32{0, 0, 1, 2, 60, 64, 126, 127, 190, 253, 254, 255}
	for y := range in.H {
		row := plan.RowOf[uint32](in, y)
		for i := range row {
			dropped := min(2*y, 23) // the last rows have no mantissa, which makes zeros and infinities
			row[i] = random.Uint32()&signAndMantissa>>dropped<<dropped | exponents[random.IntN(len(exponents))]<<23
			if row[i]<<1 == 0 {
				row[i] = 0 // Go would tell -0 from +0, and twinpix does not
			}
		}
	}
}

func judgeProbes(in, out plan.Buffer) error {
	for c, p := range probes {
		for y := range in.H {
			for x := range in.W {
				a, b := float32(in.Value(x, y, 0)), float32(in.Value(x, y, 1))
				got, want := out.Value(x, y, c), float64(p.right(a, b))
				if got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
					return fmt.Errorf("for a = %g and b = %g it computes %s as %g, not %g", a, b, p.name, float32(got), float32(want))
				}
			}
		}
	}
	return nil
}
