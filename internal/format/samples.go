package format

import (
	"encoding/binary"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// Unpack reads samples of up to 32 bits, packed from the highest bit down, into dst.
func Unpack[T uint8 | uint16 | uint32](dst []T, src []byte, bits int) {
	mask := uint64(1)<<bits - 1
	var pending uint64
	pendingBits := 0
	for i := range dst {
		for ; pendingBits < bits; pendingBits += 8 {
			pending = pending<<8 | uint64(src[0])
			src = src[1:]
		}
		pendingBits -= bits
		dst[i] = T((pending >> pendingBits) & mask)
	}
}

// PackedBytes returns the bytes that so many samples take, packed. It does not overflow where the result fits.
func PackedBytes(samples, bits int) int { return samples/8*bits + memory.CeilDiv(samples%8*bits, 8) }

// Stretch scales samples whose white is top to the whole range of their type.
func Stretch[T uint8 | uint16](samples []T, top int) {
	full, old := uint32(^T(0)), uint32(top)
	if old == full {
		return
	}
	for i, v := range samples {
		samples[i] = T((uint32(v)*full + old/2) / old)
	}
}

// Invert turns black into white, and white into black.
func Invert(samples []byte) {
	for i, v := range samples {
		samples[i] = ^v
	}
}

// Swap reverses the bytes of each number of the given size. Samples are little-endian on every machine that twinpix runs on.
func Swap(b []byte, size int) {
	if size == 1 {
		return
	}
	for ; size == 2 && len(b) >= 8; b = b[8:] {
		const evenBytes = 0x00ff00ff00ff00ff
		word := binary.LittleEndian.Uint64(b)
		binary.LittleEndian.PutUint64(b, (word&evenBytes)<<8|(word>>8)&evenBytes)
	}
	for ; len(b) >= size; b = b[size:] {
		slices.Reverse(b[:size])
	}
}

// Wrap returns an image of the samples in data.
func Wrap(data []byte, f pix.Format) (*pix.Image, error) {
	switch f.Type {
	case pix.U8:
		return pix.Wrap(f, data, 0)
	case pix.U16:
		return pix.Wrap(f, memory.View[uint16](data), 0)
	case pix.U32:
		return pix.Wrap(f, memory.View[uint32](data), 0)
	case pix.F32:
		return pix.Wrap(f, memory.View[float32](data), 0)
	default:
		return pix.Wrap(f, memory.View[complex64](data), 0)
	}
}

// FromImage is pix.FromImage with an error.
func FromImage(picture image.Image) (*pix.Image, error) {
	if m := pix.FromImage(picture); m != nil {
		return m, nil
	}
	size := picture.Bounds().Size()
	if err := CheckRoom(pix.Format{Width: size.X, Height: size.Y, Channels: 4, Type: pix.U8}, 1); err != nil {
		return nil, err
	}
	return nil, errors.New("it holds no pixels")
}

// Copy copies the samples of src to an image of the same size and type.
func Copy(dst, src *pix.Image) {
	for y := range src.Format().Height {
		copy(Row(dst, y), Row(src, y))
	}
}

// HasNaN reports whether m is an image of real floats with a NaN among them.
func HasNaN(m *pix.Image) bool {
	f := m.Format()
	if f.Type != pix.F32 {
		return false
	}
	// A sum with a NaN in it is NaN. So is one of both infinities, which is why a row that fails is looked at again.
	for y := range f.Height {
		row := pix.Row[float32](m, y)
		if isNaN(roughSum(row)) && slices.ContainsFunc(row, isNaN) {
			return true
		}
	}
	return false
}

func isNaN(v float32) bool { return math.IsNaN(float64(v)) }

// roughSum adds in whatever order is fastest.
func roughSum(row []float32) float32 {
	var first, second float32
	for ; len(row) >= 8; row = row[8:] {
		first += (row[0] + row[1]) + (row[2] + row[3])
		second += (row[4] + row[5]) + (row[6] + row[7])
	}
	for _, v := range row {
		first += v
	}
	return first + second
}
