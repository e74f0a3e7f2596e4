// Package bilateral has the bilateral filter as an expression, which defines it, and as
// a loop that keeps its sums in registers, which gives the CPU the same bits sooner.
package bilateral

import (
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// A Filter weights the pixels of a disk by their distance, and by their difference from its centre.
type Filter struct {
	Sigma, Range float64 // the standard deviations of the two
	Radius       int
	Cityblock    bool // differences add up over the channels, rather than their squares
	Border       plan.Border
}

// maxJoint is the most channels that share their weights. More are filtered one by one.
const maxJoint = 4

// Apply returns the filtered image, in its own type. alpha, which may be nil, is a further weight for each pixel.
func (f Filter) Apply(in, alpha *plan.Node) *plan.Node {
	if alpha != nil || in.C != 1 && in.C != 3 || in.Type == plan.U32 {
		return f.graph(in, alpha)
	}
	return plan.NewShortcut("bilateral filter", in.Shape, f.run, func(in []*plan.Node) *plan.Node { return f.graph(in[0], nil) }, in)
}

// A weight is 2**x. This polynomial is within 3e-6 of that for |x| ≤ 1/2, and below lowestExponent it is 0.
var powerOfTwo = [...]float64{0.999999261, 0.693121814, 0.240247448, 0.0559178632, 0.00957010206}

const lowestExponent = -31

// exponentPerSquare returns the factor that takes the square of a distance to the binary logarithm of its Gaussian.
func exponentPerSquare(sigma float64) float64 { return -math.Log2E / (2 * sigma * sigma) }

// quadrant returns a quarter of the disk, without its centre, and the exponent for each pixel's distance.
func (f Filter) quadrant() (offsets []image.Point, exponents []float32) {
	for _, p := range plan.Offsets(image.Rect(1, 0, f.Radius+1, f.Radius+1)) {
		if squared := p.X*p.X + p.Y*p.Y; squared <= f.Radius*f.Radius {
			offsets, exponents = append(offsets, p), append(exponents, float32(float64(squared)*exponentPerSquare(f.Sigma)))
		}
	}
	return offsets, exponents
}

// graph takes a pixel of the quadrant, and its three quarter turns, in each step of its loop.
func (f Filter) graph(in, alpha *plan.Node) *plan.Node {
	// A plane for each channel saves converting and splitting a pixel once for each window that holds it.
	planes := []*plan.Node{plan.Convert(in, plan.F32)}
	if in.C > 1 && in.C <= maxJoint {
		planes = make([]*plan.Node, in.C)
		for c := range planes {
			planes[c] = plan.NewMap(in.With(1, plan.F32), in.Here(plan.I(c)).Float())
		}
	}
	reach, zero, last := plan.Centered(2*f.Radius+1, 2*f.Radius+1), plan.I(0), len(planes)
	read := func(n *plan.Node, dx, dy plan.Int) plan.Float {
		if n.C > 1 {
			return n.Near(dx, dy, plan.Channel(), reach, f.Border).Float()
		}
		return n.Near(dx, dy, zero, reach, f.Border).Float()
	}
	// The sums are of each plane's weighted differences from the centre, and then of the weights.
	sums := append(slices.Repeat([]plan.Float{plan.F(0)}, last), plan.F(1))
	if alpha != nil {
		sums[last] = read(alpha, zero, zero)
	}
	table := f.table()
	sums = plan.Loop(table.W, sums, func(step plan.Int, sums []plan.Float) []plan.Float {
		sums, differences := slices.Clone(sums), make([]plan.Float, last)
		x, y := table.Entry(step, 0).Float().Int(), table.Entry(step, 1).Float().Int()
		for _, d := range [4][2]plan.Int{{x, y}, {zero.Sub(y), x}, {zero.Sub(x), zero.Sub(y)}, {y, zero.Sub(x)}} {
			for c, n := range planes {
				differences[c] = read(n, d[0], d[1]).Sub(read(n, zero, zero))
			}
			weight := weightOf(f.squaredLength(differences).Times(exponentPerSquare(f.Range)).Add(table.Entry(step, 2).Float()))
			if alpha != nil {
				weight = weight.Mul(read(alpha, d[0], d[1]))
			}
			for c, difference := range differences {
				sums[c] = sums[c].Add(weight.Mul(difference))
			}
			sums[last] = sums[last].Add(weight)
		}
		return sums
	})
	for c, n := range planes {
		sums[c] = sums[c].DivOr(sums[last], plan.F(0)).Add(read(n, zero, zero))
	}
	return plan.NewMap(in.Shape, sums[:last]...)
}

func (f Filter) table() *plan.Node {
	offsets, exponents := f.quadrant()
	values := make([]float32, 0, 3*len(offsets))
	for i, p := range offsets {
		values = append(values, float32(p.X), float32(p.Y), exponents[i])
	}
	return plan.NewTable(plan.Shape{W: len(offsets), H: 1, C: 3, Type: plan.F32}, values)
}

func (f Filter) squaredLength(differences []plan.Float) plan.Float {
	sum := plan.F(0)
	if f.Cityblock && len(differences) > 1 {
		for _, d := range differences {
			sum = sum.Add(d.Abs())
		}
		return sum.Square()
	}
	for _, d := range differences {
		sum = sum.Add(d.Square())
	}
	return sum
}

func weightOf(exponent plan.Float) plan.Float {
	whole := exponent.Round()
	bits := plan.Int(exponent.Sub(whole).Polynomial(powerOfTwo[:]...)).Add(whole.Int().ShiftLeft(plan.I(23)))
	return bits.And(plan.Int(plan.F(lowestExponent).Less(exponent))).FromBits()
}
