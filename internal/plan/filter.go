package plan

import (
	"image"
	"math"
)

// A Kernel is a weighted sum in float32. Starting from zero, it adds
// weight * (a + b) for each of the first Pairs weights, which take two offsets
// each, and then weight * a for each of the rest.
type Kernel struct {
	Weights []float32
	Offsets []image.Point
	Pairs   int
}

// Taps returns the offsets that weight i applies to.
func (k *Kernel) Taps(i int) []image.Point {
	if i < k.Pairs {
		return k.Offsets[2*i:][:2]
	}
	return k.Offsets[k.Pairs+i:][:1]
}

// NewKernel returns the kernel with the given weights at the offsets of reach,
// row by row. It drops zeros, and pairs opposite weights if all are equal.
func NewKernel(reach image.Rectangle, weights []float64) Kernel {
	offsets := Offsets(reach)
	last := len(weights) - 1
	symmetric := true
	for i, w := range weights {
		symmetric = symmetric && float32(w) == float32(weights[last-i])
	}
	var k Kernel
	for i, w := range weights {
		opposite := last - i
		if float32(w) == 0 || symmetric && i > opposite {
			continue
		}
		k.Weights = append(k.Weights, float32(w))
		k.Offsets = append(k.Offsets, offsets[i])
		if symmetric && i < opposite {
			k.Offsets = append(k.Offsets, offsets[opposite])
			k.Pairs++
		}
	}
	if len(k.Weights) == 0 {
		return Kernel{Weights: []float32{0}, Offsets: []image.Point{{}}}
	}
	return k
}

// Filter correlates an input of any type but U32 with Kernel, and gives F32. If
// Row is set, Kernel is one column, and applies to the result of Row.
type Filter struct {
	Window
	Row    *Kernel
	Kernel Kernel
	// Fixed takes bytes to bytes in 16-bit arithmetic. Samples gain FixedBits bits of fraction,
	// which are rounded away at the end, and the weights are whole numbers for FixedProduct.
	Fixed bool
}

// FixedBits leaves room in a signed 16-bit word for the sum of two samples.
const FixedBits = 6

// FixedProduct returns v * weight / 32768, rounded.
func FixedProduct(v, weight uint32) uint32 { return (v*weight + 1<<14) >> 15 }

func (p *Filter) String() string {
	if p.Fixed {
		return p.describe("separable filter in fixed point")
	}
	if p.Row != nil {
		return p.describe("separable filter")
	}
	return p.describe("stencil")
}

func (p *Filter) cost(n *Node) int {
	taps := len(p.Kernel.Offsets)
	if p.Row != nil {
		taps += len(p.Row.Offsets)
	}
	return 2 * n.C * taps
}

// NewStencil correlates in with a kernel.
func NewStencil(in *Node, kernel Kernel, border Border) *Node {
	window := Window{Reach: Hull(kernel.Offsets), Border: border}
	return newFilter(in, &Filter{Window: window, Kernel: kernel})
}

// NewSeparable correlates in with a kernel of one row, and then with a kernel of one column.
func NewSeparable(in *Node, row, column Kernel, border Border) *Node {
	return newFilter(in, separable(row, column, border))
}

func separable(row, column Kernel, border Border) *Filter {
	window := Window{Reach: Grow(Hull(row.Offsets), Hull(column.Offsets)), Border: border}
	return &Filter{Window: window, Row: &row, Kernel: column}
}

// maxFixedRadius keeps the rounding errors of both passes below half a level, at worst.
const maxFixedRadius = 16

// NewBlur applies an odd number of symmetric, non-negative weights that sum to 1
// along both axes, and keeps the sample type. Bytes go through fixed point where it is accurate enough.
func NewBlur(in *Node, weights []float64, border Border) *Node {
	alongBothAxes := func(weights []float64) *Filter {
		row := NewKernel(Centered(len(weights), 1), weights)
		column := NewKernel(Centered(1, len(weights)), weights)
		return separable(row, column, border)
	}
	radius := len(weights) / 2
	whole := fixedWeights(weights)
	if in.Type == U8 && in.C <= 4 && radius <= maxFixedRadius && whole[radius] < fixedOne {
		p := alongBothAxes(whole)
		p.Fixed = true
		return newNode(in.Shape, p, in)
	}
	return Convert(newFilter(in, alongBothAxes(weights)), in.Type)
}

// fixedOne is a weight of 1 for FixedProduct.
const fixedOne = 1 << 15

// fixedWeights rounds weights to whole numbers that sum to fixedOne. The middle one takes what is left over.
func fixedWeights(weights []float64) []float64 {
	whole := make([]float64, len(weights))
	rest := float64(fixedOne)
	for i, w := range weights {
		whole[i] = math.Round(w * fixedOne)
		rest -= whole[i]
	}
	whole[len(whole)/2] += rest
	return whole
}

func newFilter(in *Node, p *Filter) *Node {
	if in.Type == U32 {
		in = Convert(in, F32)
	}
	return newNode(in.As(F32), p, in)
}
