package format

import "encoding/binary"

// The functions here treat a word as eight bytes, with no carry from one to the next.
// They set aside the top bit of each byte, so that nothing can carry out of it, and work that bit out by itself.
const topBits = 0x8080808080808080

// Load returns the first eight bytes of b as a word.
func Load(b []byte) uint64 { return binary.LittleEndian.Uint64(b) }

// Store puts a word in the first eight bytes of b.
func Store(b []byte, word uint64) { binary.LittleEndian.PutUint64(b, word) }

// AddBytes returns a + b.
func AddBytes(a, b uint64) uint64 {
	low := (a &^ topBits) + (b &^ topBits)
	return low ^ ((a ^ b) & topBits)
}

// SubtractBytes returns a - b.
func SubtractBytes(a, b uint64) uint64 {
	low := (a | topBits) - (b &^ topBits)
	return low ^ (^(a ^ b) & topBits)
}

// AverageBytes returns (a + b) / 2, rounded down: the bits that both have, and half of those that only one has.
func AverageBytes(a, b uint64) uint64 {
	return (a & b) + (((a ^ b) >> 1) &^ topBits)
}

// Subtract stores a - b, byte by byte.
func Subtract(dst, a, b []byte) {
	a, b = a[:len(dst)], b[:len(dst)]
	i := 0
	for ; i+8 <= len(dst); i += 8 {
		Store(dst[i:], SubtractBytes(Load(a[i:]), Load(b[i:])))
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] - b[i]
	}
}

// AddUp adds to each byte the one that lies step before it, from the left.
func AddUp(row []byte, step int) {
	if step == 3 {
		addUpRGB(row)
		return
	}
	for first := range step {
		var sum byte
		for i := first; i < len(row); i += step {
			sum += row[i]
			row[i] = sum
		}
	}
}

// addUpRGB is the commonest case, with its sums kept in registers.
func addUpRGB(row []byte) {
	var r, g, b byte
	for ; len(row) >= 3; row = row[3:] {
		r += row[0]
		g += row[1]
		b += row[2]
		row[0] = r
		row[1] = g
		row[2] = b
	}
}
