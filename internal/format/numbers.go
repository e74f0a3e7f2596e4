package format

import (
	"encoding/binary"
	"fmt"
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

// A Number is a type of sample in a file. A complex sample is two numbers.
type Number struct {
	Kind      Kind
	Size      int // bytes
	BigEndian bool
}

var fileTypes = map[pix.FileType]Number{
	pix.Int8:   {Kind: Signed, Size: 1},
	pix.Int16:  {Kind: Signed, Size: 2},
	pix.Int32:  {Kind: Signed, Size: 4},
	pix.Int64:  {Kind: Signed, Size: 8},
	pix.Uint64: {Kind: Unsigned, Size: 8},
}

// NumberOfFileType returns the number that t names, or the zero Number.
func NumberOfFileType(t pix.FileType) Number { return fileTypes[t] }

// NumberOf returns the number that stores the samples of an image as they lie in memory.
func NumberOf(f pix.Format) Number {
	switch {
	case f.Signed():
		return Number{Kind: Signed, Size: 4}
	case f.Type.IsInteger():
		return Number{Kind: Unsigned, Size: f.Type.Size()}
	}
	return Number{Kind: Float, Size: 4}
}

// String returns a name such as i16.
func (n Number) String() string { return fmt.Sprintf("%c%d", n.Kind, 8*n.Size) }

// FileType returns the name of integers that no pix.Type matches, and nothing for other numbers.
func (n Number) FileType() pix.FileType {
	if n.Kind == Signed || n.Kind == Unsigned && n.Size == 8 {
		return pix.FileType(n.String())
	}
	return ""
}

// Type returns the sample type that holds such numbers, as long as they need no more than the 24 bits of a float.
func (n Number) Type() pix.Type {
	switch {
	case n.Kind != Unsigned || n.Size == 8:
		return pix.F32
	case n.Size == 1:
		return pix.U8
	case n.Size == 2:
		return pix.U16
	}
	return pix.U32
}

// Range returns the least and the greatest value of an integer. For 64 bits, it is what a float32 can come to.
func (n Number) Range() (low, high float64) {
	span := math.Ldexp(1, 8*n.Size)
	if n.Kind == Signed {
		span /= 2
		low = -span
	}
	if n.Size == 8 {
		return low, float64(math.Nextafter32(float32(span), 0))
	}
	return low, span - 1
}

// LossyWarning is what to tell users when Decode reports a loss.
const LossyWarning = "some samples do not fit a 32-bit float, and were rounded"

// Decode converts the numbers in src to samples of type t in dst. The type is n.Type, or C64, or U32 for wide integers.
// It reports whether a whole number had to be rounded or cut, or a float overflowed.
func (n Number) Decode(dst, src []byte, t pix.Type) (lossy bool) {
	switch {
	case t.IsInteger() && n.Size == t.Size() || n.Kind == Float && n.Size == 4:
		copy(dst, src)
		if n.BigEndian {
			Swap(dst[:len(src)], n.Size)
		}
		return false
	case t == pix.U32:
		return n.decodeWords(memory.View[uint32](dst), src)
	case n == Number{Kind: Signed, Size: 2}: // the commonest, from scanners and elevation models
		out := memory.View[float32](dst)[:len(src)/2]
		for i := range out {
			out[i] = float32(int16(binary.LittleEndian.Uint16(src[2*i:])))
		}
		return false
	}
	out := memory.View[float32](dst)
	for i := range len(src) / n.Size {
		v := n.Value(src[i*n.Size:][:n.Size])
		out[i] = float32(v)
		rounded := n.Kind != Float && float64(out[i]) != v
		overflowed := math.IsInf(float64(out[i]), 0) && !math.IsInf(v, 0)
		lossy = lossy || rounded || overflowed
	}
	return lossy
}

// decodeWords keeps the low halves of 64-bit integers, and reports whether any needs its high half.
func (n Number) decodeWords(dst []uint32, src []byte) (lossy bool) {
	for i := range len(src) / 8 {
		bits := n.bits(src[8*i:][:8])
		dst[i] = uint32(bits)
		kept := uint64(dst[i])
		if n.Kind == Signed {
			kept = uint64(int32(dst[i]))
		}
		lossy = lossy || kept != bits
	}
	return lossy
}

func (n Number) bits(stored []byte) uint64 {
	var padded [8]byte
	copy(padded[:], stored)
	if n.BigEndian {
		slices.Reverse(padded[:n.Size])
	}
	return binary.LittleEndian.Uint64(padded[:])
}

// Value returns one number.
func (n Number) Value(stored []byte) float64 {
	bits := n.bits(stored)
	switch {
	case n.Kind == Unsigned:
		return float64(bits)
	case n.Kind == Signed:
		spare := 64 - 8*n.Size
		return float64(int64(bits<<spare) >> spare)
	case n.Size == 2:
		return halfFloat.value(bits)
	case n.Size == 3:
		return threeByteFloat.value(bits)
	case n.Size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// appendValue appends, little-endian, a value that the number can hold. A short float is rounded to the nearest.
func (n Number) appendValue(dst []byte, v float64) []byte {
	var bits uint64
	switch {
	case n.Kind == Unsigned:
		bits = uint64(v)
	case n.Kind == Signed:
		bits = uint64(int64(v))
	case n.Size == 2:
		bits = halfFloat.bits(v)
	case n.Size == 3:
		bits = threeByteFloat.bits(v)
	case n.Size == 4:
		bits = uint64(math.Float32bits(float32(v)))
	default:
		bits = math.Float64bits(v)
	}
	return binary.LittleEndian.AppendUint64(dst, bits)[:len(dst)+n.Size]
}

// Nearest returns the value of a float type that is nearest to v. Beyond the type's range, that is infinity.
func (n Number) Nearest(v float64) float64 {
	var stored [8]byte
	return n.Value(n.appendValue(stored[:0], v))
}

// StoredRow returns row y as the page's Stored numbers. If those are not its own, it converts them in spare.
func (p Page) StoredRow(y int, spare []byte) []byte {
	f := p.Format()
	if p.Stored == NumberOf(f) {
		return Row(p.Image, y)
	}
	words := RowWords(p.Image, y)
	spare = spare[:0]
	for i := range f.Width * f.Channels {
		spare = p.Stored.appendValue(spare, words.Value(i))
	}
	return spare
}

// StoredSampleBytes returns the size of a sample in the file.
func (p Page) StoredSampleBytes() int {
	if p.Format().Type == pix.C64 {
		return 2 * p.Stored.Size
	}
	return p.Stored.Size
}

// StoredRowBytes returns the length of what StoredRow returns.
func (p Page) StoredRowBytes() int {
	return p.Format().Width * p.Format().Channels * p.StoredSampleBytes()
}

// A shortFloat is a float of fewer than 32 bits, laid out by the rules of IEEE 754.
type shortFloat struct{ exponentBits, mantissaBits int }

var (
	halfFloat      = shortFloat{exponentBits: 5, mantissaBits: 10}
	threeByteFloat = shortFloat{exponentBits: 7, mantissaBits: 16}
)

// topExponent marks infinity and NaN. Half of it, rounded down, stands for the exponent zero.
func (s shortFloat) topExponent() int { return 1<<s.exponentBits - 1 }

func (s shortFloat) value(bits uint64) float64 {
	exponent := int(bits>>s.mantissaBits) & s.topExponent()
	mantissa := bits & (1<<s.mantissaBits - 1)
	sign := 1 - 2*float64(bits>>(s.exponentBits+s.mantissaBits))
	switch {
	case exponent == s.topExponent() && mantissa != 0:
		return math.NaN()
	case exponent == s.topExponent():
		return math.Inf(int(sign))
	case exponent > 0:
		mantissa += 1 << s.mantissaBits
	}
	return sign * math.Ldexp(float64(mantissa), max(exponent, 1)-s.topExponent()/2-s.mantissaBits)
}

func (s shortFloat) bits(v float64) uint64 {
	infinity := uint64(s.topExponent()) << s.mantissaBits
	sign := math.Float64bits(v) >> 63 << (s.exponentBits + s.mantissaBits)
	switch {
	case math.IsNaN(v):
		return infinity | 1<<(s.mantissaBits-1)
	case math.IsInf(v, 0):
		return sign | infinity
	case v == 0:
		return sign
	}
	bias := s.topExponent() / 2
	exponent := max(math.Ilogb(v)+bias, 1)
	mantissa := uint64(math.RoundToEven(math.Ldexp(math.Abs(v), s.mantissaBits+bias-exponent)))
	// The mantissa has its leading one, which adds to the exponent, as does a carry from the rounding.
	return sign | min(uint64(exponent-1)<<s.mantissaBits+mantissa, infinity)
}
