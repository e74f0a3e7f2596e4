package format

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// Kind is how the bytes of a stored number are read.
type Kind byte

// The kinds, by NumPy's letters.
const (
	Unsigned Kind = 'u'
	Signed   Kind = 'i'
	Float    Kind = 'f'
)

// A Number is a type of sample in a file.
type Number struct {
	Kind      Kind
	Size      int // bytes
	BigEndian bool
}

// Type returns the sample type that holds such numbers.
func (n Number) Type() pix.Type {
	if t, ok := map[int]pix.Type{1: pix.U8, 2: pix.U16, 4: pix.U32}[n.Size]; ok && n.Kind == Unsigned {
		return t
	}
	return pix.F32
}

// Decode converts the numbers in src to samples of n.Type in dst. It reports whether a whole number had to be rounded, or a float overflowed.
func (n Number) Decode(dst, src []byte) (lossy bool) {
	if n.Type().Size() == n.Size && n.Kind != Signed {
		if copy(dst, src); n.BigEndian {
			Swap(dst[:len(src)], n.Size)
		}
		return false
	}
	out := memory.View[float32](dst)
	for i := range len(src) / n.Size {
		v := n.Value(src[i*n.Size:][:n.Size])
		out[i] = float32(v)
		lossy = lossy || n.Kind != Float && float64(out[i]) != v || math.IsInf(float64(out[i]), 0) && !math.IsInf(v, 0)
	}
	return lossy
}

// LossyWarning is what to tell users when Decode reports a loss.
const LossyWarning = "some samples do not fit a 32-bit float, and were rounded"

// Value returns one number.
func (n Number) Value(stored []byte) float64 {
	var padded [8]byte
	if copy(padded[:], stored); n.BigEndian {
		slices.Reverse(padded[:n.Size])
	}
	bits, spare := binary.LittleEndian.Uint64(padded[:]), 64-8*n.Size
	switch {
	case n.Kind == Unsigned:
		return float64(bits)
	case n.Kind == Signed:
		return float64(int64(bits<<spare) >> spare)
	case n.Size == 2:
		return shortFloat(bits, 5, 10)
	case n.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case n.Size == 3:
		return shortFloat(bits, 7, 16)
	}
	return math.Float64frombits(bits)
}

func shortFloat(bits uint64, exponentBits, mantissaBits int) float64 {
	top := 1<<exponentBits - 1
	exponent, mantissa := int(bits>>mantissaBits)&top, float64(bits&(1<<mantissaBits-1))
	sign := 1 - 2*float64(bits>>(exponentBits+mantissaBits))
	switch {
	case exponent == top && mantissa != 0:
		return math.NaN()
	case exponent == top:
		return math.Inf(int(sign))
	case exponent > 0:
		mantissa += math.Ldexp(1, mantissaBits)
	}
	return sign * math.Ldexp(mantissa, max(exponent, 1)-top/2-mantissaBits)
}

// Swap reverses the bytes of each number of the given size. Samples are little-endian on every machine that twinpix runs on.
func Swap(b []byte, size int) {
	if size == 2 {
		for ; len(b) >= 8; b = b[8:] {
			const even = 0x00ff00ff00ff00ff
			v := binary.LittleEndian.Uint64(b)
			binary.LittleEndian.PutUint64(b, v&even<<8|v>>8&even)
		}
	}
	for ; size > 1 && len(b) >= size; b = b[size:] {
		slices.Reverse(b[:size])
	}
}

// Word returns the bits of the sample of type t that is nearest to v. NaN becomes the integer 0.
func Word(v float64, t pix.Type) uint32 {
	switch {
	case !t.IsInteger():
		return math.Float32bits(float32(v))
	case v > 0:
		return uint32(math.RoundToEven(min(v, t.White())))
	}
	return 0
}
