package plan

import (
	"fmt"
	"image"
)

// Bands is a banded matrix. Output i is, from zero and in this order, the float32
// sum of Weights[i*Taps+t] times input Starts[i]+t.
type Bands struct {
	Starts  []int32
	Taps    int
	Weights []float32
}

// NewBands returns the matrix whose row i is row(i), less the zeros at its ends. Short rows are then filled up with zeros.
func NewBands(outputs int, row func(i int) (start int, weights []float64)) *Bands {
	b, rows := &Bands{Starts: make([]int32, outputs), Taps: 1}, make([][]float64, outputs)
	for i := range rows {
		start, weights := row(i)
		for len(weights) > 1 && weights[0] == 0 {
			start, weights = start+1, weights[1:]
		}
		for len(weights) > 1 && weights[len(weights)-1] == 0 {
			weights = weights[:len(weights)-1]
		}
		b.Starts[i], rows[i], b.Taps = int32(start), weights, max(b.Taps, len(weights))
	}
	b.Weights = make([]float32, outputs*b.Taps)
	for i, weights := range rows {
		for t, w := range weights {
			b.Weights[i*b.Taps+t] = float32(w)
		}
	}
	return b
}

// Row returns the weights of output i.
func (b *Bands) Row(i int) []float32 { return b.Weights[i*b.Taps:][:b.Taps] }

// Span returns the inputs that the outputs from first to end read.
func (b *Bands) Span(first, end int) (lo, hi int) {
	lo, hi = int(b.Starts[first]), int(b.Starts[first])
	for _, start := range b.Starts[first:end] {
		lo, hi = min(lo, int(start)), max(hi, int(start))
	}
	return lo, hi + b.Taps
}

// Resample applies one banded matrix along the rows and another down the columns.
// It serves resizing, wavelets and block transforms. Only the last sum is rounded to the node's type.
type Resample struct {
	Along  [2]*Bands // by Axis
	First  Axis
	Border Border
}

func (p *Resample) String() string {
	return fmt.Sprintf("resample with %dx%d taps, border %s", p.Along[AlongRows].Taps, p.Along[AlongColumns].Taps, p.Border)
}

// Needs implements Primitive.
func (p *Resample) Needs(_ *Node, _ int, out image.Rectangle) []Need {
	x0, x1 := p.Along[AlongRows].Span(out.Min.X, out.Max.X)
	y0, y1 := p.Along[AlongColumns].Span(out.Min.Y, out.Max.Y)
	return []Need{{image.Rect(x0, y0, x1, y1), p.Border}}
}

// NewResample returns in through two matrices, as type t.
func NewResample(in *Node, alongRows, alongColumns *Bands, border Border, t Type) *Node {
	// Along rows is the dearer pass, so it takes whichever has fewer of them.
	first := AlongRows
	if len(alongColumns.Starts) <= in.H {
		first = AlongColumns
	}
	return NewOrderedResample(in, alongRows, alongColumns, first, border, t)
}

// NewOrderedResample is NewResample for callers that must fix the order of the passes, which shows in the last bit.
func NewOrderedResample(in *Node, alongRows, alongColumns *Bands, first Axis, border Border, t Type) *Node {
	require(border != Ones, "a resampling has no use for the border of a minimum")
	if in.Type == U32 {
		in = Convert(in, F32)
	}
	shape := Shape{len(alongRows.Starts), len(alongColumns.Starts), in.C, t}
	if t == U32 {
		shape.Type = F32
	}
	p := &Resample{[2]*Bands{alongRows, alongColumns}, first, border}
	return Convert(&Node{shape, p, []*Node{in}}, t)
}
