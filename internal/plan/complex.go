package plan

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
	return Complex{
		Re: a.Re.Mul(b.Re).Sub(a.Im.Mul(b.Im)),
		Im: a.Re.Mul(b.Im).Add(a.Im.Mul(b.Re)),
	}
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
	return NewMap(Shape{W: w, H: h, C: 2 * channels, Type: F32}, out...)
}
