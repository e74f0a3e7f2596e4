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
	return fmt.Sprintf("%s along %s, %s", name, [...]string{"rows", "columns"}[p.Axis], p.Transform)
}

// Whole widens a region of the result to the transforms that it touches.
func (p *FFT) Whole(n *Node, r image.Rectangle) image.Rectangle {
	switch {
	case p.Real:
		return image.Rect(0, r.Min.Y&^1, n.W, min(memory.RoundUp(r.Max.Y, 2), n.H))
	case p.Axis == AlongRows:
		r.Min.X, r.Max.X = r.Min.X/p.Length*p.Length, memory.RoundUp(r.Max.X, p.Length)
	default:
		r.Min.Y, r.Max.Y = r.Min.Y/p.Length*p.Length, memory.RoundUp(r.Max.Y, p.Length)
	}
	return r
}

// Needs implements Primitive.
func (p *FFT) Needs(n *Node, _ int, out image.Rectangle) []Need {
	return []Need{{Region: p.Whole(n.In[0], out)}}
}

// NewFFT transforms a complex node in blocks of length, which must divide the axis.
func NewFFT(in *Node, axis Axis, length int, inverse bool, scale float64) *Node {
	require(in.Type == F32 && in.C%2 == 0 && [...]int{in.W, in.H}[axis]%length == 0, "FFT takes whole blocks of complex samples")
	t := fourier.New(length)
	require(t.Chirp == nil || [...]int{in.W, in.H}[axis] == length, "blocks must have a fast length")
	return &Node{in.Shape, &FFT{t, axis, inverse, false, float32(scale)}, []*Node{in}}
}

// FFT2 returns the two-dimensional transform of a complex node, scaled as by NumPy.
func FFT2(in *Node, inverse bool) *Node {
	if inverse {
		return NewFFT(NewFFT(in, AlongColumns, in.H, true, 1/float64(in.H)), AlongRows, in.W, true, 1/float64(in.W))
	}
	return NewFFT(NewFFT(in, AlongRows, in.W, false, 1), AlongColumns, in.H, false, 1)
}

// RealFFT returns the frequencies 0 to W/2 of each row of a real node.
func RealFFT(in *Node) *Node {
	// Telling the two rows of a pair apart doubles them.
	return &Node{Shape{in.W/2 + 1, in.H, 2 * in.C, F32}, &FFT{fourier.New(in.W), AlongRows, false, true, 0.5}, []*Node{Convert(in, F32)}}
}

// InverseRealFFT undoes RealFFT for rows of the given width.
func InverseRealFFT(in *Node, width int) *Node {
	require(in.W == width/2+1, "a half spectrum must match its width")
	return &Node{Shape{width, in.H, in.C / 2, F32}, &FFT{fourier.New(width), AlongRows, true, true, float32(1 / float64(width))}, []*Node{in}}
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
	return &Node{half.Sized(width, half.H), Unfold{}, []*Node{half}}
}

// Complex is a complex number at each pixel.
type Complex struct{ Re, Im Float }

// Complex reads complex channel c at the map's own pixel.
func (n *Node) Complex(c int) Complex {
	return Complex{n.Here(I(2 * c)).Float(), n.Here(I(2*c + 1)).Float()}
}

// ComplexAt reads complex channel c anywhere.
func (n *Node) ComplexAt(x, y Int, c int, border Border) Complex {
	return Complex{n.At(x, y, I(2*c), border).Float(), n.At(x, y, I(2*c+1), border).Float()}
}

// Mul returns a * b.
func (a Complex) Mul(b Complex) Complex {
	return Complex{a.Re.Mul(b.Re).Sub(a.Im.Mul(b.Im)), a.Re.Mul(b.Im).Add(a.Im.Mul(b.Re))}
}

// Scale returns a * k.
func (a Complex) Scale(k Float) Complex { return Complex{a.Re.Mul(k), a.Im.Mul(k)} }

// Conj returns the conjugate.
func (a Complex) Conj() Complex { return Complex{a.Re, a.Im.Neg()} }

// Power returns the squared magnitude.
func (a Complex) Power() Float { return a.Re.Square().Add(a.Im.Square()) }

// NewComplexMap returns a node of w by h pixels with the complex channels value(0) to value(channels-1).
func NewComplexMap(w, h, channels int, value func(c int) Complex) *Node {
	out := make([]Float, 0, 2*channels)
	for c := range channels {
		z := value(c)
		out = append(out, z.Re, z.Im)
	}
	return NewMap(Shape{w, h, 2 * channels, F32}, out...)
}
