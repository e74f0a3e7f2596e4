// Package fourier lays down the steps of a discrete Fourier transform of any
// length. Every device takes exactly these steps, in whatever layout suits it.
package fourier

import (
	"fmt"
	"math"
	"strings"

	"github.com/twinpix/twinpix/internal/numeric/exact"
)

// Radices lists the sizes of butterfly, in the order in which stages use them.
var Radices = []int{8, 4, 2, 3, 5, 7, 11, MaxRadix}

// MaxRadix is the largest of Radices.
const MaxRadix = 13

// A Transform computes X[k] = sum of x[n] exp(-2πi nk/Length).
//
// If Length is a product of Radices, sample n moves to Position[n] and the
// Stages run in place (decimation in time). Otherwise Bluestein's method serves:
// multiply by Chirp, pad with zeros to Size, run the stages, multiply by Filter,
// swap the parts, run the stages again, swap back, and multiply by Chirp.
type Transform struct {
	Length        int
	Size          int
	Position      []int32
	Stages        []Stage
	Chirp, Filter []complex64
}

// A Stage merges each Radix neighbouring transforms of Span samples into one.
// Butterfly j of a group takes the samples j + q*Span. Unless Span is 1, it first
// multiplies each sample with q > 0 by Twiddles[j*(Radix-1) + q-1].
type Stage struct {
	Radix, Span int
	Twiddles    []complex64
}

// New returns the transform of a positive length.
func New(length int) *Transform {
	t := &Transform{Length: length, Size: length}
	if factor(length) == nil {
		t.Size = FastLength(2*length - 1)
	}
	t.Position = []int32{0}
	span := 1
	for _, radix := range factor(t.Size) {
		stage := Stage{Radix: radix, Span: span}
		for j := range span {
			for q := 1; q < radix; q++ {
				stage.Twiddles = append(stage.Twiddles, complex64(root(j*q, span*radix)))
			}
		}
		position := make([]int32, span*radix)
		for n := range position {
			position[n] = int32(n%radix*span) + t.Position[n/radix]
		}
		t.Stages, t.Position, span = append(t.Stages, stage), position, span*radix
	}
	if t.Size != length {
		t.makeChirp()
	}
	return t
}

func (t *Transform) String() string {
	radices := make([]string, len(t.Stages))
	for i, stage := range t.Stages {
		radices[i] = fmt.Sprint(stage.Radix)
	}
	if t.Chirp != nil {
		return fmt.Sprintf("length %d by Bluestein's method (%s)", t.Length, strings.Join(radices, "·"))
	}
	return fmt.Sprintf("length %d (%s)", t.Length, strings.Join(radices, "·"))
}

// factor returns the radices of n, or nil if it has another prime factor.
func factor(n int) []int {
	radices := []int{}
	for _, radix := range Radices {
		// 4·4 is less work than 8·2.
		for n%radix == 0 && (radix != 8 || n&-n != 16) {
			radices, n = append(radices, radix), n/radix
		}
	}
	if n != 1 {
		return nil
	}
	return radices
}

// FastLength returns the length from n up whose transform is the least work. It has no factor above 7.
func FastLength(n int) int {
	work := map[int]int{2: 7, 3: 11, 4: 10, 5: 16, 7: 21, 8: 14} // per sample and stage
	best, least := 0, 0
	for length := n; best == 0 || length <= n+n/8; length++ {
		radices := factor(length)
		total := 10 * length
		for _, radix := range radices {
			total += work[radix] * length
		}
		if radices != nil && length%11 != 0 && length%13 != 0 && (best == 0 || total < least) {
			best, least = length, total
		}
	}
	return best
}

// root returns exp(-2πi k/n).
func root(k, n int) complex128 {
	sin, cos := exact.SinCos(float64(k) / float64(n))
	return complex(cos, -sin)
}

func (t *Transform) makeChirp() {
	response := make([]complex128, t.Size)
	for n := range t.Length {
		w := root(int(int64(n)*int64(n)%int64(2*t.Length)), 2*t.Length)
		t.Chirp = append(t.Chirp, complex64(w))
		response[n] = complex(real(w)/float64(t.Size), -imag(w)/float64(t.Size))
		response[(t.Size-n)%t.Size] = response[n]
	}
	for _, v := range t.inFloat64(response) {
		t.Filter = append(t.Filter, complex64(complex(withoutResidue(real(v), t.Size), withoutResidue(imag(v), t.Size))))
	}
}

// withoutResidue makes a zero of what float64's rounding left of one, in a filter whose values are at least about 1/size.
// Products with it would be lost in their sums, but could be denormal, which is slow on a GPU.
func withoutResidue(v float64, size int) float64 {
	if math.Abs(v)*float64(size) < 0x1p-36 {
		return 0
	}
	return v
}

// inFloat64 runs the stages at a precision that leaves no mark on a float32 table.
func (t *Transform) inFloat64(x []complex128) []complex128 {
	roots, data, next := make([]complex128, t.Size), make([]complex128, t.Size), make([]complex128, t.Size)
	for n := range x {
		roots[n], data[t.Position[n]] = root(n, t.Size), x[n]
	}
	for _, stage := range t.Stages {
		group := stage.Span * stage.Radix
		for i := range next {
			first, k := i-i%group+i%stage.Span, i%group
			var re, im float64
			for q := range stage.Radix {
				v, w := data[first+q*stage.Span], roots[q*k%group*(t.Size/group)]
				re += float64(real(v)*real(w)) - float64(imag(v)*imag(w))
				im += float64(real(v)*imag(w)) + float64(imag(v)*real(w))
			}
			next[i] = complex(re, im)
		}
		data, next = next, data
	}
	return data
}
