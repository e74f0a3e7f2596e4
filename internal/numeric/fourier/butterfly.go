package fourier

import "math"

// Arithmetic is float32 arithmetic on some representation of a number: a value,
// a vector register, or a name in a shader. One butterfly then serves them all.
type Arithmetic[T any] interface {
	Add(a, b T) T
	Sub(a, b T) T
	Mul(a, b T) T
	Constant(k float32) T
}

// Complex is a pair of numbers.
type Complex[T any] struct{ Re, Im T }

// Multiply returns a * b.
func Multiply[T any, A Arithmetic[T]](m A, a, b Complex[T]) Complex[T] {
	return Complex[T]{m.Sub(m.Mul(a.Re, b.Re), m.Mul(a.Im, b.Im)), m.Add(m.Mul(a.Re, b.Im), m.Mul(a.Im, b.Re))}
}

// Butterfly replaces x, whose length is one of Radices, by its transform.
func Butterfly[T any, A Arithmetic[T]](m A, x []Complex[T]) {
	b := butterfly[T, A]{m}
	switch len(x) {
	case 2:
		x[0], x[1] = b.sumAndDifference(x[0], x[1])
	case 4:
		x[0], x[1], x[2], x[3] = b.four(x[0], x[1], x[2], x[3])
	case 8:
		b.eight(x)
	default:
		b.odd(x)
	}
}

type butterfly[T any, A Arithmetic[T]] struct{ m A }

func (b butterfly[T, A]) add(p, q Complex[T]) Complex[T] {
	return Complex[T]{b.m.Add(p.Re, q.Re), b.m.Add(p.Im, q.Im)}
}

func (b butterfly[T, A]) scale(p Complex[T], k float32) Complex[T] {
	return Complex[T]{b.m.Mul(p.Re, b.m.Constant(k)), b.m.Mul(p.Im, b.m.Constant(k))}
}

func (b butterfly[T, A]) sumAndDifference(p, q Complex[T]) (sum, difference Complex[T]) {
	return b.add(p, q), Complex[T]{b.m.Sub(p.Re, q.Re), b.m.Sub(p.Im, q.Im)}
}

// turned returns p - iq and p + iq.
func (b butterfly[T, A]) turned(p, q Complex[T]) (minus, plus Complex[T]) {
	return Complex[T]{b.m.Add(p.Re, q.Im), b.m.Sub(p.Im, q.Re)}, Complex[T]{b.m.Sub(p.Re, q.Im), b.m.Add(p.Im, q.Re)}
}

func (b butterfly[T, A]) four(x0, x1, x2, x3 Complex[T]) (y0, y1, y2, y3 Complex[T]) {
	evenSum, evenDifference := b.sumAndDifference(x0, x2)
	oddSum, oddDifference := b.sumAndDifference(x1, x3)
	y0, y2 = b.sumAndDifference(evenSum, oddSum)
	y1, y3 = b.turned(evenDifference, oddDifference)
	return y0, y1, y2, y3
}

func (b butterfly[T, A]) eight(x []Complex[T]) {
	eighthTurn := func(p Complex[T]) Complex[T] {
		return b.scale(Complex[T]{b.m.Add(p.Re, p.Im), b.m.Sub(p.Im, p.Re)}, math.Sqrt2/2)
	}
	e0, e1, e2, e3 := b.four(x[0], x[2], x[4], x[6])
	o0, o1, o2, o3 := b.four(x[1], x[3], x[5], x[7])
	x[0], x[4] = b.sumAndDifference(e0, o0)
	x[1], x[5] = b.sumAndDifference(e1, eighthTurn(o1))
	x[2], x[6] = b.turned(e2, o2)
	x[3], x[7] = b.turned(e3, eighthTurn(o3))
}

var oddRoots = func() (roots [MaxRadix + 1][MaxRadix]complex64) {
	for n := 3; n <= MaxRadix; n += 2 {
		for k := range n {
			roots[n][k] = complex64(root(k, n))
		}
	}
	return roots
}()

// odd pairs each sample with its opposite: their sum meets the cosines, their difference the sines.
func (b butterfly[T, A]) odd(x []Complex[T]) {
	n, first := len(x), x[0]
	var sums, differences [MaxRadix/2 + 1]Complex[T]
	for j := 1; j <= n/2; j++ {
		sums[j], differences[j] = b.sumAndDifference(x[j], x[n-j])
		x[0] = b.add(x[0], sums[j])
	}
	for k := 1; k <= n/2; k++ {
		w := oddRoots[n][k]
		even, odd := b.add(first, b.scale(sums[1], real(w))), b.scale(differences[1], -imag(w))
		for j := 2; j <= n/2; j++ {
			w = oddRoots[n][j*k%n]
			even, odd = b.add(even, b.scale(sums[j], real(w))), b.add(odd, b.scale(differences[j], -imag(w)))
		}
		x[k], x[n-k] = b.turned(even, odd)
	}
}

// Float32 is the Arithmetic of plain values.
type Float32 struct{}

// Add returns a + b.
func (Float32) Add(a, b float32) float32 { return a + b }

// Sub returns a - b.
func (Float32) Sub(a, b float32) float32 { return a - b }

// Mul returns a * b, rounded, so that it is never fused with a sum.
func (Float32) Mul(a, b float32) float32 { return float32(a * b) }

// Constant returns k.
func (Float32) Constant(k float32) float32 { return k }
