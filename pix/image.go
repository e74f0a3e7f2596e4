// Package pix holds the image type that twinpix works on.
//
// Samples are stored row by row from the top, with the channels of a pixel side
// by side, in the machine's byte order. x is the column and y the row.
package pix

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// Sample is the Go type of a sample: one for each [Type].
type Sample interface {
	uint8 | uint16 | uint32 | float32 | complex64
}

// An Image is a rectangle of samples. Its format never changes. Any number of
// goroutines may read it at once.
type Image struct {
	format Format
	data   []byte
	stride int
}

// New returns an image of zeros. On Linux it fails if the memory at hand cannot hold the image.
func New(format Format) (*Image, error) {
	format, err := format.Resolve()
	if err != nil {
		return nil, err
	}
	data, err := memory.TryAlloc(format.rowBytes() * format.Height)
	if err != nil {
		return nil, fmt.Errorf("a %s image is %w", format, err)
	}
	return &Image{format, data, format.rowBytes()}, nil
}

// Wrap returns an image that shares samples with the caller. Rows start stride
// samples apart; 0 means with no gap. format.Type may be left empty.
func Wrap[T Sample](format Format, samples []T, stride int) (*Image, error) {
	if format.Type == "" {
		format.Type = typeOf[T]()
	}
	if format.Type != typeOf[T]() {
		return nil, fmt.Errorf("the format says %s but the samples are %s", format.Type, typeOf[T]())
	}
	format, err := format.Resolve()
	if err != nil {
		return nil, err
	}
	row := format.Width * format.Channels
	if stride == 0 {
		stride = row
	}
	if stride < row {
		return nil, fmt.Errorf("a stride of %d is shorter than a row of %d samples", stride, row)
	}
	if len(samples) < row || (len(samples)-row)/stride < format.Height-1 {
		return nil, fmt.Errorf("%d samples are too few for a %s image with a stride of %d", len(samples), format, stride)
	}
	used := samples[:(format.Height-1)*stride+row]
	return &Image{format, memory.View[byte](used), stride * format.Type.Size()}, nil
}

func typeOf[T Sample]() Type {
	switch any(T(0)).(type) {
	case uint8:
		return U8
	case uint16:
		return U16
	case uint32:
		return U32
	case float32:
		return F32
	}
	return C64
}

// Format returns the image's format, with no field left to its default.
func (m *Image) Format() Format { return m.format }

// Bytes returns the memory of the samples, not a copy, and the bytes from one row to the next.
func (m *Image) Bytes() (data []byte, stride int) { return m.data, m.stride }

// Row returns the Width*Channels samples of row y, not a copy. Like indexing a
// slice, it panics if y is out of range, or if T is not the image's sample type.
func Row[T Sample](m *Image, y int) []T {
	if typeOf[T]() != m.format.Type {
		panic(fmt.Sprintf("pix: a row of %s asked of a %s image", typeOf[T](), m.format.Type))
	}
	return memory.View[T](m.row(y))
}

func (m *Image) row(y int) []byte { return m.data[y*m.stride:][:m.format.rowBytes()] }

// At returns one sample, or its real part. It panics if an index is out of range.
func (m *Image) At(x, y, channel int) float64 {
	if channel < 0 || channel >= m.format.Channels {
		panic(fmt.Sprintf("pix: channel %d asked of a %s image", channel, m.format))
	}
	i, row := x*m.format.Channels+channel, m.row(y)
	switch m.format.Type {
	case U8:
		return float64(row[i])
	case U16:
		return float64(memory.View[uint16](row)[i])
	case U32:
		if m.format.Signed() {
			return float64(memory.View[int32](row)[i])
		}
		return float64(memory.View[uint32](row)[i])
	case F32:
		return float64(memory.View[float32](row)[i])
	default:
		return float64(real(memory.View[complex64](row)[i]))
	}
}

// Sub returns the part of m inside r, sharing its samples. The top left of r becomes (0, 0).
func (m *Image) Sub(r image.Rectangle) (*Image, error) {
	if r.Empty() || !r.In(image.Rect(0, 0, m.format.Width, m.format.Height)) {
		return nil, fmt.Errorf("%v is not a part of a %s image", r, m.format)
	}
	format := m.format
	format.Width, format.Height = r.Dx(), r.Dy()
	data := m.data[r.Min.Y*m.stride+r.Min.X*format.pixelBytes():]
	end := (format.Height-1)*m.stride + format.rowBytes()
	return &Image{format, data[:end:end], m.stride}, nil
}

// Clone returns a copy with samples of its own.
func (m *Image) Clone() *Image {
	clone := &Image{m.format, memory.Alloc(m.format.rowBytes() * m.format.Height), m.format.rowBytes()}
	for y := range m.format.Height {
		copy(clone.row(y), m.row(y))
	}
	return clone
}

// Equal reports whether two images have the same size, channel count and sample type, and the same bits.
func (m *Image) Equal(other *Image) bool {
	if !m.format.sameLayout(other.format) {
		return false
	}
	for y := range m.format.Height {
		if !bytes.Equal(m.row(y), other.row(y)) {
			return false
		}
	}
	return true
}

// Hash returns, in hexadecimal, the SHA-256 of the line "WxHxC type\n" followed
// by the samples. Images have the same hash if they are [Image.Equal].
func (m *Image) Hash() string {
	f, hash := m.format, sha256.New()
	hash.Write(fmt.Appendf(nil, "%dx%dx%d %s\n", f.Width, f.Height, f.Channels, f.Type))
	for y := range f.Height {
		hash.Write(m.row(y))
	}
	return hex.EncodeToString(hash.Sum(nil))
}
