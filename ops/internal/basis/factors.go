// Package basis builds the plans of separable matrix transforms: DCT, Hadamard and their kin.
package basis

import (
	"math"
	"math/bits"
	"slices"

	"github.com/twinpix/twinpix/internal/numeric/exact"
)

// A Basis is a family of orthonormal matrices.
type Basis string

// The bases.
const (
	DCT      Basis = "dct" // type II
	DST      Basis = "dst" // type I
	Hartley  Basis = "hartley"
	Hadamard Basis = "hadamard" // in natural order
	Walsh    Basis = "walsh"    // in order of sign changes, as is Slant
	Slant    Basis = "slant"
	Haar     Basis = "haar"
)

// isDyadic reports whether b has matrices only for powers of two.
func (b Basis) isDyadic() bool { return b != DCT && b != DST && b != Hartley }

// Length returns the least length from n up for which b has a matrix.
func (b Basis) Length(n int) int {
	if !b.isDyadic() {
		return n
	}
	return 1 << bits.Len(uint(n-1))
}

type term struct {
	index  int
	weight float64
}

// A factor is a sparse matrix. If ofSpectrum is set, it applies to the first half
// of its input's Fourier transform: the real part of frequency k is at 2k, and the imaginary at 2k+1.
type factor struct {
	rows       [][]term
	ofSpectrum bool
}

func newFactor(n int, row func(i int) []term) factor {
	f := factor{rows: make([][]term, n)}
	for i := range f.rows {
		f.rows[i] = row(i)
	}
	return f
}

// factors returns O(log n) matrices which, applied in turn, transform n samples.
func (b Basis) factors(n int, inverse bool) []factor {
	switch {
	case n == 1:
		return nil
	case b == Hartley:
		return []factor{fromSpectrum(n, n, func(k int) (int, float64, float64) { return k, 1 / root(n), -1 / root(n) })}
	case b == DST:
		return sineFactors(n)
	case b == DCT && inverse:
		return inverseCosineFactors(n)
	case b == DCT:
		return cosineFactors(n)
	}
	var factors []factor
	for span := 2; span <= n; span *= 2 {
		factors = append(factors, b.butterflies(n, span))
		if b == Slant && span > 2 {
			factors = append(factors, slantRotations(n, span))
		}
	}
	if inverse {
		slices.Reverse(factors)
		for i, f := range factors {
			factors[i] = f.transposed()
		}
	}
	return merged(factors)
}

func root(n int) float64 { return math.Sqrt(float64(n)) }

// fromSpectrum returns the factor whose outputs each mix the two parts of one frequency of a transform of the given length.
func fromSpectrum(outputs, length int, mix func(i int) (frequency int, re, im float64)) factor {
	f := newFactor(outputs, func(i int) []term {
		k, re, im := mix(i)
		if 2*k > length {
			k, im = length-k, -im
		}
		return []term{{2 * k, re}, {2*k + 1, im}}
	})
	f.ofSpectrum = true
	return f
}

// sineFactors extends the samples to an odd sequence.
func sineFactors(n int) []factor {
	length := 2 * (n + 1)
	extend := newFactor(length, func(i int) []term {
		switch {
		case i%(n+1) == 0:
			return nil
		case i <= n:
			return []term{{i - 1, 1}}
		}
		return []term{{length - i - 1, -1}}
	})
	return []factor{extend, fromSpectrum(n, length, func(k int) (int, float64, float64) { return k + 1, 0, -1 / root(length) })}
}

// cosineTwiddle returns the scale of coefficient k times the sine and cosine of its phase.
func cosineTwiddle(k, n int) (sin, cos float64) {
	if k == 0 {
		return 0, 1 / root(n)
	}
	sin, cos = exact.SinCos(float64(k) / float64(4*n))
	return float64(sin * (math.Sqrt2 / root(n))), float64(cos * (math.Sqrt2 / root(n)))
}

// cosineFactors is Makhoul's method: transform the even samples followed by the odd ones backwards, and turn each frequency.
func cosineFactors(n int) []factor {
	reorder := newFactor(n, func(i int) []term { return []term{{min(2*i, 2*(n-i)-1), 1}} })
	return []factor{reorder, fromSpectrum(n, n, func(k int) (int, float64, float64) {
		sin, cos := cosineTwiddle(k, n)
		return k, cos, sin
	})}
}

// inverseCosineFactors forms the Hartley transform of the reordered samples, which is its own inverse.
func inverseCosineFactors(n int) []factor {
	mix := newFactor(n, func(k int) []term {
		opposite := (n - k) % n
		sin, cos := cosineTwiddle(k, n)
		oppositeSin, oppositeCos := cosineTwiddle(opposite, n)
		return []term{{k, (cos - sin) / 2}, {opposite, (oppositeCos + oppositeSin) / 2}}
	})
	return []factor{mix, fromSpectrum(n, n, func(i int) (int, float64, float64) {
		if i%2 == 1 {
			return n - 1 - i/2, 1, -1
		}
		return i / 2, 1, -1
	})}
}

// butterflies joins pairs of transforms into ones of span samples. For Haar, it splits what is left of the approximation.
func (b Basis) butterflies(n, span int) factor {
	const weight = math.Sqrt2 / 2
	signs, half := [2]float64{weight, -weight}, span/2
	return newFactor(n, func(i int) []term {
		first, k := i-i%span, i%span
		switch pairs := n / span; {
		case b == Haar && i >= 2*pairs:
			return []term{{i, 1}}
		case b == Haar:
			return []term{{i % pairs * 2, weight}, {i%pairs*2 + 1, signs[i/pairs]}}
		case b == Hadamard:
			return []term{{first + k%half, weight}, {first + k%half + half, signs[k/half]}}
		}
		return []term{{first + k/2, weight}, {first + k/2 + half, signs[(k+k/2)%2]}}
	})
}

// slantRotations turns the step and the sawtooth, which butterflies leaves in rows 1 and 3, into a ramp and its complement.
func slantRotations(n, span int) factor {
	squared := float64(float64(span) * float64(span))
	a, b := math.Sqrt(3*squared/(squared-1))/2, math.Sqrt((squared-4)/(squared-1))/2
	return newFactor(n, func(i int) []term {
		switch i % span {
		case 1:
			return []term{{i, a}, {i + 2, b}}
		case 3:
			return []term{{i - 2, -b}, {i, a}}
		}
		return []term{{i, 1}}
	})
}

func (f factor) transposed() factor {
	rows := make([][]term, len(f.rows))
	for i, row := range f.rows {
		for _, t := range row {
			rows[t.index] = append(rows[t.index], term{i, t.weight})
		}
	}
	return factor{rows: rows}
}

// terms returns the length of the longest row.
func (f factor) terms() int {
	most := 1
	for _, row := range f.rows {
		most = max(most, len(row))
	}
	return most
}

// after returns the product that applies first and then f.
func (f factor) after(first factor) factor {
	return newFactor(len(f.rows), func(i int) []term {
		var row []term
		for _, outer := range f.rows[i] {
			for _, inner := range first.rows[outer.index] {
				at := slices.IndexFunc(row, func(t term) bool { return t.index == inner.index })
				if at < 0 {
					at, row = len(row), append(row, term{index: inner.index})
				}
				row[at].weight = exact.MulAdd(outer.weight, inner.weight, row[at].weight)
			}
		}
		return row
	})
}

// maxTerms is how many samples an output may read: more would cost more than the pass over memory that they save.
const maxTerms = 4

// merged multiplies neighbouring factors as long as they stay sparse.
func merged(factors []factor) []factor {
	fewer := []factor{factors[0]}
	for _, f := range factors[1:] {
		if product := f.after(fewer[len(fewer)-1]); product.terms() <= maxTerms {
			fewer[len(fewer)-1] = product
		} else {
			fewer = append(fewer, f)
		}
	}
	return fewer
}

// matrix returns the product of the factors.
func (b Basis) matrix(n int, inverse bool) [][]float64 {
	product := newFactor(n, func(i int) []term { return []term{{i, 1}} })
	for _, f := range b.factors(n, inverse) {
		if f.ofSpectrum {
			product = fourierMatrix(len(product.rows)).after(product)
		}
		product = f.after(product)
	}
	matrix := make([][]float64, n)
	for i, row := range product.rows {
		matrix[i] = make([]float64, n)
		for _, t := range row {
			if math.Abs(t.weight) > 1e-12 { // the rest is what rounding left of a zero
				matrix[i][t.index] = t.weight
			}
		}
	}
	return matrix
}

func fourierMatrix(n int) factor {
	return newFactor(n/2*2+2, func(i int) []term {
		row := make([]term, n)
		for j := range row {
			sin, cos := exact.SinCos(float64(i/2*j%n) / float64(n))
			row[j] = term{j, [2]float64{cos, -sin}[i%2]}
		}
		return row
	})
}
