package glsl

import (
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/numeric/fourier"
)

// An FFT's rounding leaves residues that are far smaller than its data, and that are no reason for a careful shader.
// So its shader does not watch for the usual range, but for the widest that its own factors allow.

// extentArithmetic is the fourier.Arithmetic of extents, for inputs that are 0 or at least 1.
// It remembers the exponent of the smallest result that is not zero.
type extentArithmetic struct{ lowest int }

func (m *extentArithmetic) seen(e extent) extent {
	m.lowest = min(m.lowest, e.least)
	return e
}

func (m *extentArithmetic) Add(a, b extent) extent    { return m.seen(a.plus(b)) }
func (m *extentArithmetic) Sub(a, b extent) extent    { return m.seen(a.plus(b.negated())) }
func (m *extentArithmetic) Constant(k float32) extent { return extentOfConstant(math.Float32bits(k)) }

// Mul is only asked for a sum that has been watched anew, times a constant.
func (m *extentArithmetic) Mul(sum, constant extent) extent {
	return m.seen(sum.atLeast(0).times(constant))
}

// product describes an input times any of the factors.
func (m *extentArithmetic) product(factors []complex64) extent {
	// These are the least exponents of any part of a factor, and of the larger part of one.
	smaller, larger := 0, 0
	for _, z := range factors {
		re, im := m.Constant(real(z)).least, m.Constant(imag(z)).least
		smaller = min(smaller, re, im)
		if real(z) != 0 && imag(z) != 0 {
			larger = min(larger, max(re, im))
		}
	}
	// Each part of the product is a sum of two terms, which cancels no further than to half the last place of the larger.
	return m.seen(extent{known: true, least: min(smaller, larger-fractionBits-1), grain: smaller - fractionBits})
}

// leastSafeExponent returns the e for which no step of the part reaches a denormal, if its inputs are 0 or at least 2^e.
func (p *fftPart) leastSafeExponent() int {
	m := &extentArithmetic{lowest: -fractionBits} // as for one sum
	m.seen(m.Constant(p.scale))
	for _, step := range slices.Concat(p.before, p.between, p.after) {
		m.product(step.factors)
	}
	for _, stage := range p.stages {
		x := m.product(stage.Twiddles)
		fourier.Butterfly(m, slices.Repeat([]fourier.Complex[extent]{{Re: x, Im: x}}, stage.Radix))
	}
	return leastNormal - m.lowest
}
