package entropy

import (
	"math/bits"

	"github.com/twinpix/twinpix/codec/internal/raster"
)

// MagnitudeBits bounds the numbers that the models here can code: their magnitudes are below 2^26.
const MagnitudeBits = 26

// Numbers is the model of signed numbers of which nothing is known beforehand, such as sizes and distances.
type Numbers struct {
	longer   [MagnitudeBits]Bit
	negative Bit
	// leading holds a tree of the first four bits after the leading one, for each length.
	leading [MagnitudeBits + 1][16]Bit
}

// Code codes v as its length in unary, its bits and its sign.
func (m *Numbers) Code(c *Coder, v int32) int32 {
	magnitude, length := raster.Abs(v), 0
	for length < MagnitudeBits && c.Bit(magnitude>>length != 0, &m.longer[length]) {
		length++
	}
	if length == 0 {
		return 0
	}
	coded, rest := int32(1), length-1
	for ; rest > 0 && coded < 16; rest-- {
		coded = coded<<1 | Int(c.Bit(magnitude>>(rest-1)&1 != 0, &m.leading[length][coded]))
	}
	if coded = coded<<rest | c.Raw(magnitude, rest); c.Bit(v < 0, &m.negative) {
		return -coded
	}
	return coded
}

// Int returns 1 for true and 0 for false.
func Int(bit bool) int32 {
	if bit {
		return 1
	}
	return 0
}

// A Context is what is known of a residual before it is coded.
type Context struct {
	// Expected is about its magnitude, in units of 1/Unit.
	Expected int32
	// Detail, below Details, tells apart residuals of one expected magnitude. Sign, below Signs, hints at the sign.
	Detail, Sign int
}

// The ranges of a Context.
const (
	Unit    = 64
	Details = 48
	Signs   = 81
)

const (
	// unarySteps is how far a magnitude is counted up before it is coded as one of Numbers.
	unarySteps = 14
	// maxExpected keeps the number of classes at 4 for each of 22 octaves, or fewer.
	maxExpected = 1<<22 - 1
	classes     = 4 * 22
)

// magnitudeBits are the decisions that make up a magnitude.
type magnitudeBits struct {
	nonzero, upperHalf Bit
	larger             [unarySteps]Bit
}

// Residuals is the model of prediction errors and transform coefficients: signed numbers that
// are mostly small. The code adapts to the expected magnitude, so a number takes few decisions at any depth.
type Residuals struct {
	broad    [classes]magnitudeBits
	narrow   [classes / 2]*[Details]magnitudeBits
	negative [Signs]Bit
	outliers Numbers
}

// Code codes v.
func (m *Residuals) Code(c *Coder, v int32, context Context) int32 {
	expected := uint32(min(context.Expected, maxExpected))
	octave := max(bits.Len32(expected)-3, 0)
	class := 4*octave + int(expected>>octave)
	if m.narrow[class/2] == nil {
		m.narrow[class/2] = new([Details]magnitudeBits)
	}
	broad, narrow := &m.broad[class], &m.narrow[class/2][context.Detail]
	if !c.Refined(v != 0, &broad.nonzero, &narrow.nonzero) {
		return 0
	}
	shift, rest := bits.Len32(expected/(4*Unit)), raster.Abs(v)-1
	var coded int32
	for coded < unarySteps && c.Refined(rest>>shift > coded, &broad.larger[coded], &narrow.larger[coded]) {
		coded++
	}
	if coded == unarySteps {
		beyond := m.outliers.Code(c, rest>>shift-unarySteps)
		if coded += beyond; beyond < 0 || coded >= 1<<(MagnitudeBits-shift) {
			c.Fail()
			return 0
		}
	}
	if shift > 0 {
		coded = coded<<1 | Int(c.Bit(rest>>(shift-1)&1 != 0, &broad.upperHalf))
	}
	if shift > 1 {
		coded = coded<<(shift-1) | c.Raw(rest, shift-1)
	}
	if c.Bit(v < 0, &m.negative[context.Sign]) {
		return -coded - 1
	}
	return coded + 1
}
