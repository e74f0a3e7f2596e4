package plan

import (
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
)

// Axis is a direction in an image.
type Axis uint8

// The axes.
const (
	AlongRows Axis = iota
	AlongColumns
)

// FFT transforms each block of Length complex samples along an axis, by the
// steps that package fourier lays down, and multiplies by Scale. The inverse is
// the forward transform with the real and imaginary parts swapped before and after.
//
// A Real transform runs along whole rows, between real samples and the first
// Length/2+1 frequencies. It takes rows 2j and 2j+1 as the parts of one complex row.
type FFT struct {
	*fourier.Transform
	Axis          Axis
	Inverse, Real bool
	Scale         float32
}

func (p *FFT) String() string {
	name := "FFT"
	if p.Real {
		name = "real " + name
	}
	if p.Inverse {
		name = "inverse " + name
	}
	lines := "rows"
	if p.Axis == AlongColumns {
		lines = "columns"
	}
	return fmt.Sprintf("%s along %s, %s", name, lines, p.Transform)
}

// Whole widens a region of the result to the transforms that it touches.
func (p *FFT) Whole(n *Node, r image.Rectangle) image.Rectangle {
	switch {
	case p.Real: // whole pairs of rows
		return image.Rect(0, r.Min.Y&^1, n.W, min(memory.RoundUp(r.Max.Y, 2), n.H))
	case p.Axis == AlongRows:
		r.Min.X = r.Min.X / p.Length * p.Length
		r.Max.X = memory.RoundUp(r.Max.X, p.Length)
	default:
		r.Min.Y = r.Min.Y / p.Length * p.Length
		r.Max.Y = memory.RoundUp(r.Max.Y, p.Length)
	}
	return r
}

func (p *FFT) cost(n *Node) int { return 12 * n.C * len(p.Stages) }

// Needs implements Primitive.
func (p *FFT) Needs(n *Node, _ int, out image.Rectangle) []Need {
	return []Need{{Region: p.Whole(n.In[0], out)}}
}

// NewFFT transforms a complex node in blocks of length, which must divide the axis.
func NewFFT(in *Node, axis Axis, length int, inverse bool, scale float64) *Node {
	side := in.W
	if axis == AlongColumns {
		side = in.H
	}
	require(in.Type == F32 && in.C%2 == 0 && side%length == 0, "FFT takes whole blocks of complex samples")
	t := fourier.New(length)
	require(t.Chirp == nil || side == length, "blocks must have a fast length")
	return newNode(in.Shape, &FFT{Transform: t, Axis: axis, Inverse: inverse, Scale: float32(scale)}, in)
}

// FFT2 returns the two-dimensional transform of a complex node, scaled as by NumPy.
func FFT2(in *Node, inverse bool) *Node {
	if inverse {
		columns := NewFFT(in, AlongColumns, in.H, true, 1/float64(in.H))
		return NewFFT(columns, AlongRows, in.W, true, 1/float64(in.W))
	}
	rows := NewFFT(in, AlongRows, in.W, false, 1)
	return NewFFT(rows, AlongColumns, in.H, false, 1)
}

// RealFFT returns the frequencies 0 to W/2 of each row of a real node.
func RealFFT(in *Node) *Node {
	// Telling the two rows of a pair apart doubles them.
	p := &FFT{Transform: fourier.New(in.W), Axis: AlongRows, Real: true, Scale: 0.5}
	return newNode(Shape{W: in.W/2 + 1, H: in.H, C: 2 * in.C, Type: F32}, p, Convert(in, F32))
}

// InverseRealFFT undoes RealFFT for rows of the given width.
func InverseRealFFT(in *Node, width int) *Node {
	require(in.W == width/2+1, "a half spectrum must match its width")
	p := &FFT{Transform: fourier.New(width), Axis: AlongRows, Inverse: true, Real: true, Scale: float32(1 / float64(width))}
	return newNode(Shape{W: width, H: in.H, C: in.C / 2, Type: F32}, p, in)
}

// RealFFT2 returns the left half of the spectrum of a real node.
func RealFFT2(in *Node) *Node { return NewFFT(RealFFT(in), AlongColumns, in.H, false, 1) }

// InverseRealFFT2 undoes RealFFT2 for an image of the given width.
func InverseRealFFT2(half *Node, width int) *Node {
	return InverseRealFFT(NewFFT(half, AlongColumns, half.H, true, 1/float64(half.H)), width)
}

// Unfold completes the left half of a real image's spectrum: F(u, v) is the conjugate of F(-u, -v).
type Unfold struct{ whole }

func (Unfold) String() string { return "unfold a half spectrum" }

// NewUnfold returns the whole spectrum, of the given width, from the result of RealFFT2.
func NewUnfold(half *Node, width int) *Node {
	return newNode(half.Sized(width, half.H), Unfold{}, half)
}
