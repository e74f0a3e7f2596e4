package tiff

import (
	"encoding/binary"
	"fmt"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
)

// The values of the predictor tag.
const (
	noPredictor = 1
	// leftPredictor stores each number as its difference from the same band's in the pixel before.
	leftPredictor = 2
	// floatPredictor stores the highest bytes of all numbers in a row, then the next, and so on, as differences of bytes.
	floatPredictor = 3
)

// wholeNumbers undoes a row's predictor, and widens its samples to whole bytes. It returns them, and how they are stored.
func (b *blockReader) wholeNumbers(row []byte) ([]byte, format.Number, error) {
	number := b.number
	predictor := b.predictor
	if !b.coding.takesPredictor {
		predictor = noPredictor
	}
	packed := b.bits != 8*number.Size
	if predictor == noPredictor && !packed {
		return row, number, nil
	}

	count := b.block.X * b.numbersPerPixel()
	whole := b.whole.sized(count * number.Size)
	number.BigEndian = false
	switch {
	case predictor == noPredictor:
		b.unpack(whole, row)
	case predictor == leftPredictor && !packed && number.Size != 3:
		copy(whole, row)
		if b.number.BigEndian {
			format.Swap(whole, number.Size)
		}
		addUp(whole, number.Size, b.numbersPerPixel())
	case predictor == floatPredictor && !packed:
		format.AddUp(row, b.numbersPerPixel())
		for rank := range number.Size {
			place := number.Size - 1 - rank
			for i, v := range row[rank*count:][:count] {
				whole[i*number.Size+place] = v
			}
		}
	default:
		return nil, number, fmt.Errorf("predictor %d is not supported for samples of %d bits", predictor, b.bits)
	}
	return whole, number, nil
}

func (b *blockReader) unpack(whole, row []byte) {
	// Packed samples start with their highest bit, but those of three whole bytes follow the file's byte order.
	if b.bits == 24 && !b.number.BigEndian {
		swapped := b.samples.sized(len(row))
		copy(swapped, row)
		format.Swap(swapped, 3)
		row = swapped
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
	if kind != format.Signed {
		return
	}
	sign := T(1) << (bits - 1)
	for i, v := range dst {
		dst[i] = (v ^ sign) - sign // this spreads the sign over the higher bits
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
			before := binary.LittleEndian.Uint64(row[i-8*step:])
			binary.LittleEndian.PutUint64(row[i:], binary.LittleEndian.Uint64(row[i:])+before)
		}
	}
}

func accumulate[T uint16 | uint32](numbers []T, step int) {
	for i := step; i < len(numbers); i++ {
		numbers[i] += numbers[i-step]
	}
}
