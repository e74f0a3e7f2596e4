package plan

import (
	"bytes"
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// A Buffer holds a node's samples in host memory.
type Buffer struct {
	Shape
	Data   []byte
	Stride int // in bytes
}

// NewBuffer returns a buffer of zeros.
func NewBuffer(shape Shape) Buffer { return BufferOver(shape, memory.Alloc(shape.Bytes())) }

// BufferOver lays shape over data, with no gap between rows.
func BufferOver(shape Shape, data []byte) Buffer {
	return Buffer{Shape: shape, Data: data[:shape.Bytes()], Stride: shape.RowBytes()}
}

// Row returns the bytes of row y.
func (b Buffer) Row(y int) []byte { return b.Data[y*b.Stride:][:b.RowBytes()] }

// RowOf returns the samples of row y.
func RowOf[T memory.Number](b Buffer, y int) []T { return memory.View[T](b.Row(y)) }

// Sub returns the part of b inside r, sharing its samples.
func (b Buffer) Sub(r image.Rectangle) Buffer {
	corner := r.Min.Y*b.Stride + r.Min.X*b.PixelBytes()
	return Buffer{Shape: b.Sized(r.Dx(), r.Dy()), Data: b.Data[corner:], Stride: b.Stride}
}

// CopyFrom copies the samples of src, which has b's shape.
func (b Buffer) CopyFrom(src Buffer) {
	for y := range b.H {
		copy(b.Row(y), src.Row(y))
	}
}

// Equal reports whether b has the bytes of other, which has its shape.
func (b Buffer) Equal(other Buffer) bool {
	for y := range b.H {
		if !bytes.Equal(b.Row(y), other.Row(y)) {
			return false
		}
	}
	return true
}

// Word returns one sample: an integer, or the bits of a float.
func (b Buffer) Word(x, y, c int) uint32 {
	i := x*b.C + c
	switch b.Type {
	case U8:
		return uint32(b.Row(y)[i])
	case U16:
		return uint32(RowOf[uint16](b, y)[i])
	default:
		return RowOf[uint32](b, y)[i]
	}
}

// Value returns one sample as a number.
func (b Buffer) Value(x, y, c int) float64 {
	if b.Type == F32 {
		return float64(RowOf[float32](b, y)[x*b.C+c])
	}
	return float64(b.Word(x, y, c))
}

// WordAt is Word for any coordinates. The channel is clamped.
func (b Buffer) WordAt(x, y, c int, border Border) uint32 {
	x, y = border.Index(x, b.W), border.Index(y, b.H)
	if x == Outside || y == Outside {
		return border.Fill(b.Type)
	}
	return b.Word(x, y, min(max(c, 0), b.C-1))
}

// SetWord stores the low bits of word as one sample.
func (b Buffer) SetWord(x, y, c int, word uint32) {
	i := x*b.C + c
	switch b.Type {
	case U8:
		b.Row(y)[i] = uint8(word)
	case U16:
		RowOf[uint16](b, y)[i] = uint16(word)
	default:
		RowOf[uint32](b, y)[i] = word
	}
}
