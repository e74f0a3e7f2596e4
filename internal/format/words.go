package format

import (
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// Words are the samples of one row, of any real type, each taken as the bits of a 32-bit word.
// They serve the rare paths, where one loop for all types matters more than speed.
type Words struct {
	row        []byte
	sampleType pix.Type
	signed     bool
}

// RowWords returns the samples of row y, not a copy.
func RowWords(m *pix.Image, y int) Words {
	f := m.Format()
	return Words{row: Row(m, y), sampleType: f.Type, signed: f.Signed()}
}

// At returns the bits of sample i.
func (w Words) At(i int) uint32 {
	switch w.sampleType {
	case pix.U8:
		return uint32(w.row[i])
	case pix.U16:
		return uint32(memory.View[uint16](w.row)[i])
	}
	return memory.View[uint32](w.row)[i]
}

// Set stores the bits of sample i.
func (w Words) Set(i int, word uint32) {
	switch w.sampleType {
	case pix.U8:
		w.row[i] = uint8(word)
	case pix.U16:
		memory.View[uint16](w.row)[i] = uint16(word)
	default:
		memory.View[uint32](w.row)[i] = word
	}
}

// Value returns the number that sample i stands for.
func (w Words) Value(i int) float64 {
	switch {
	case w.sampleType == pix.F32:
		return float64(math.Float32frombits(w.At(i)))
	case w.signed:
		return float64(int32(w.At(i)))
	}
	return float64(w.At(i))
}

// SetValue stores a number that the type can hold.
func (w Words) SetValue(i int, v float64) {
	if w.sampleType == pix.F32 {
		w.Set(i, math.Float32bits(float32(v)))
	} else {
		w.Set(i, uint32(int64(v)))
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
