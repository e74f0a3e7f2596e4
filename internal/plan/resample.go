package plan

import (
	"fmt"
	"image"
	"slices"
)

// Bands is a banded matrix. Output i is, from zero and in this order, the float32
// sum of Weights[i*Taps+t] times input Starts[i]+t.
type Bands struct {
	Starts  []int32
	Taps    int
	Weights []float32
}

// NewBands returns the matrix whose row i is row(i), less the zeros at its ends.
// Short rows are then filled up with zeros.
func NewBands(outputs int, row func(i int) (start int, weights []float64)) *Bands {
	b := &Bands{Starts: make([]int32, outputs), Taps: 1}
	rows := make([][]float64, outputs)
	for i := range rows {
		start, weights := row(i)
		for len(weights) > 1 && weights[0] == 0 {
			start++
			weights = weights[1:]
		}
		for len(weights) > 1 && weights[len(weights)-1] == 0 {
			weights = weights[:len(weights)-1]
		}
		rows[i] = weights
		b.Starts[i] = int32(start)
		b.Taps = max(b.Taps, len(weights))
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
	lo = int(b.Starts[first])
	hi = lo
	for _, start := range b.Starts[first:end] {
		lo = min(lo, int(start))
		hi = max(hi, int(start))
	}
	return lo, hi + b.Taps
}

// Halves reports whether output i is the mean of inputs 2i and 2i+1, for every i.
func (b *Bands) Halves() bool {
	for i, start := range b.Starts {
		if int(start) != 2*i || !slices.Equal(b.Row(i), []float32{0.5, 0.5}) {
			return false
		}
	}
	return true
}

// Resample applies one banded matrix along the rows and another down the columns.
// It serves resizing, wavelets and block transforms. Only the last sum is rounded to the node's type.
type Resample struct {
	Along  [2]*Bands // by Axis
	First  Axis
	Border Border
}

func (p *Resample) String() string {
	across, down := p.Along[AlongRows], p.Along[AlongColumns]
	return fmt.Sprintf("resample with %dx%d taps, border %s", across.Taps, down.Taps, p.Border)
}

// Needs implements Primitive.
func (p *Resample) Needs(_ *Node, _ int, out image.Rectangle) []Need {
	x0, x1 := p.Along[AlongRows].Span(out.Min.X, out.Max.X)
	y0, y1 := p.Along[AlongColumns].Span(out.Min.Y, out.Max.Y)
	return []Need{{Region: image.Rect(x0, y0, x1, y1), Border: p.Border}}
}

func (p *Resample) cost(n *Node) int {
	return 2 * n.C * (p.Along[AlongRows].Taps + p.Along[AlongColumns].Taps)
}

// NewResample returns in through two matrices, as type t.
func NewResample(in *Node, alongRows, alongColumns *Bands, border Border, t Type) *Node {
	// The pass along rows is the dearer one, so it runs on the input or the output, whichever has fewer rows.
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
	shape := Shape{W: len(alongRows.Starts), H: len(alongColumns.Starts), C: in.C, Type: t}
	if t == U32 {
		shape.Type = F32
	}
	p := &Resample{Along: [2]*Bands{alongRows, alongColumns}, First: first, Border: border}
	return Convert(newNode(shape, p, in), t)
}
