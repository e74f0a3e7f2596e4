package tiff

import (
	"encoding/binary"
	"fmt"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
)

// wholeNumbers undoes a row's predictor, and widens its samples to whole bytes.
func (b *blockReader) wholeNumbers(row []byte) ([]byte, format.Number, error) {
	number, count := b.number, b.block.X*b.perPixel()
	predictor, packed := b.Int(tagPredictor, 1), b.bits != 8*number.Size
	if !compressions[b.compression].predicts {
		predictor = 1
	}
	if predictor == 1 && !packed {
		return row, number, nil
	}
	whole := grown(&b.whole, count*number.Size)
	switch number.BigEndian = false; {
	case predictor == 1:
		b.unpack(whole, row)
	case predictor == 2 && !packed && number.Size != 3:
		if copy(whole, row); b.bigEndian {
			format.Swap(whole, number.Size)
		}
		addUp(whole, number.Size, b.perPixel())
	case predictor == 3 && !packed:
		// The row holds the highest bytes of all its numbers, then the next, as differences.
		addUp(row, 1, b.perPixel())
		for part := range number.Size {
			for i, v := range row[part*count:][:count] {
				whole[i*number.Size+number.Size-1-part] = v
			}
		}
	default:
		return nil, number, fmt.Errorf("predictor %d is not supported for samples of %d bits", predictor, b.bits)
	}
	return whole, number, nil
}

func (b *blockReader) unpack(whole, row []byte) {
	if b.bits == 24 && !b.bigEndian {
		row = append(b.samples[:0], row...)
		format.Swap(row, 3)
	}
	switch b.number.Size {
	case 1:
		unpack(whole, row, b.bits, b.number.Kind)
	case 2:
		unpack(memory.View[uint16](whole), row, b.bits, b.number.Kind)
	default:
		unpack(memory.View[uint32](whole), row, b.bits, b.number.Kind)
	}
}

func unpack[T uint8 | uint16 | uint32](dst []T, row []byte, bits int, kind format.Kind) {
	format.Unpack(dst, row, bits)
	for i, sign := 0, T(1)<<(bits-1); kind == format.Signed && i < len(dst); i++ {
		dst[i] = dst[i] ^ sign - sign
	}
}

// addUp adds to each little-endian number the one that lies step before it.
func addUp(row []byte, size, step int) {
	switch size {
	case 1:
		format.AddUp(row, step)
	case 2:
		accumulate(memory.View[uint16](row), step)
	case 4:
		accumulate(memory.View[uint32](row), step)
	default:
		for i := 8 * step; i < len(row); i += 8 {
			binary.LittleEndian.PutUint64(row[i:], binary.LittleEndian.Uint64(row[i:])+binary.LittleEndian.Uint64(row[i-8*step:]))
		}
	}
}

func accumulate[T uint16 | uint32](numbers []T, step int) {
	for i := step; i < len(numbers); i++ {
		numbers[i] += numbers[i-step]
	}
}
