// Package ifd reads and writes the tagged directories of TIFF and EXIF.
package ifd

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
)

// A Tag names a field.
type Tag uint16

// The tags that point to further directories.
const (
	ExifDirectory    Tag = 34665
	GPSDirectory     Tag = 34853
	InteropDirectory Tag = 40965
)

// A Type says what the values of a field are.
type Type int

// The types of a field.
const (
	Byte           Type = 1
	ASCII          Type = 2
	Short          Type = 3
	Long           Type = 4
	Rational       Type = 5
	signedByte     Type = 6
	Undefined      Type = 7
	signedShort    Type = 8
	signedLong     Type = 9
	signedRational Type = 10
	float          Type = 11
	Double         Type = 12
	Pointer        Type = 13 // to a directory
	Long8          Type = 16
	signedLong8    Type = 17
	Pointer8       Type = 18
)

// size returns the bytes in one value, or 0 for an unknown type.
func (t Type) size() int {
	switch t {
	case Byte, ASCII, signedByte, Undefined:
		return 1
	case Short, signedShort:
		return 2
	case Long, signedLong, float, Pointer:
		return 4
	case Rational, signedRational, Double, Long8, signedLong8, Pointer8:
		return 8
	}
	return 0
}

// A Field is a list of values of one type. The zero Field, which a Directory gives for a missing tag, has none.
type Field struct {
	Type Type
	// Data is part of the file that it was read from.
	Data      []byte
	BigEndian bool
	// Sub is the directory that the field points to, once that is read.
	Sub Directory
}

// Len returns the number of values.
func (f Field) Len() int { return len(f.Data) / max(f.Type.size(), 1) }

func (f Field) value(i int) []byte { return f.Data[i*f.Type.size():][:f.Type.size()] }

func unsigned(stored []byte, bigEndian bool) uint64 {
	var v uint64
	for i := range stored {
		if !bigEndian {
			i = len(stored) - 1 - i
		}
		v = v<<8 | uint64(stored[i])
	}
	return v
}

// Int returns value i, or the last if there are fewer, or 0 if there is none.
func (f Field) Int(i int) int {
	if f.Len() == 0 {
		return 0
	}
	return format.Size(unsigned(f.value(min(i, f.Len()-1)), f.BigEndian))
}

// Ratio returns value i of a field of rationals, or 0.
func (f Field) Ratio(i int) float64 {
	if f.Type != Rational || i >= f.Len() {
		return 0
	}
	numerator := unsigned(f.value(i)[:4], f.BigEndian)
	denominator := unsigned(f.value(i)[4:], f.BigEndian)
	if denominator == 0 {
		return 0
	}
	return float64(numerator) / float64(denominator)
}

// Floats returns the values of a field of doubles or rationals, and nil for any other.
func (f Field) Floats() []float64 {
	var values []float64
	for i := range f.Len() {
		switch f.Type {
		case Double:
			values = append(values, math.Float64frombits(unsigned(f.value(i), f.BigEndian)))
		case Rational:
			values = append(values, f.Ratio(i))
		}
	}
	return values
}

// Text returns a field of characters without the zeros that end it.
func (f Field) Text() string { return string(bytes.TrimRight(f.Data, "\x00")) }

// Ints returns a field of whole numbers.
func Ints(kind Type, values ...int) Field {
	f := Field{Type: kind}
	for _, v := range values {
		f.Data = appendNumber(f.Data, uint64(v), kind.size())
	}
	return f
}

// Doubles returns a field of floats.
func Doubles(values ...float64) Field {
	f := Field{Type: Double}
	for _, v := range values {
		f.Data = binary.LittleEndian.AppendUint64(f.Data, math.Float64bits(v))
	}
	return f
}

// Text returns a field of characters.
func Text(text string) Field { return Field{Type: ASCII, Data: append([]byte(text), 0)} }

// Ratio returns a field of one rational, whose denominator is a power of ten.
func Ratio(v float64) Field {
	denominator := 1.0
	for denominator < 1e6 && v*denominator < 1e8 && v*denominator != math.Round(v*denominator) {
		denominator *= 10
	}
	numerator := math.Round(min(v*denominator, math.MaxUint32))
	data := appendNumber(nil, uint64(numerator), 4)
	return Field{Type: Rational, Data: appendNumber(data, uint64(denominator), 4)}
}

func appendNumber(b []byte, v uint64, size int) []byte {
	return binary.LittleEndian.AppendUint64(b, v)[:len(b)+size]
}

// inOrder returns the field's data in a byte order.
func (f Field) inOrder(bigEndian bool) []byte {
	if f.BigEndian == bigEndian {
		return f.Data
	}
	size := f.Type.size()
	if f.Type == Rational || f.Type == signedRational {
		size /= 2
	}
	data := slices.Clone(f.Data)
	format.Swap(data, size)
	return data
}

// A Directory is the fields of one image.
type Directory map[Tag]Field

// Has reports whether a field is there, with a value or a directory.
func (d Directory) Has(tag Tag) bool { return d[tag].Len() > 0 || d[tag].Sub != nil }

// Int returns a field's first value, or otherwise if there is none.
func (d Directory) Int(tag Tag, otherwise int) int {
	if d[tag].Len() == 0 {
		return otherwise
	}
	return d[tag].Int(0)
}

// Only returns those of the tags that d has.
func (d Directory) Only(tags []Tag) Directory {
	picked := Directory{}
	for _, tag := range tags {
		if f, ok := d[tag]; ok {
			picked[tag] = f
		}
	}
	return picked
}
