package format

import "encoding/binary"

// The functions here treat a word as eight bytes, with no carry from one to the next.
const highBits = 0x8080808080808080

// AddBytes returns a + b.
func AddBytes(a, b uint64) uint64 { return (a&^highBits + b&^highBits) ^ (a^b)&highBits }

// SubtractBytes returns a - b.
func SubtractBytes(a, b uint64) uint64 { return (a | highBits - b&^highBits) ^ ^(a^b)&highBits }

// AverageBytes returns (a + b) / 2, rounded down.
func AverageBytes(a, b uint64) uint64 { return a&b + (a^b)>>1&^highBits }

// Subtract stores a - b, byte by byte.
func Subtract(dst, a, b []byte) {
	a, b = a[:len(dst)], b[:len(dst)]
	i := 0
	for ; i+8 <= len(dst); i += 8 {
		binary.LittleEndian.PutUint64(dst[i:], SubtractBytes(binary.LittleEndian.Uint64(a[i:]), binary.LittleEndian.Uint64(b[i:])))
	}
	for ; i < len(dst); i++ {
		dst[i] = a[i] - b[i]
	}
}

// AddUp adds to each byte the one that lies step before it, from the left.
func AddUp(row []byte, step int) {
	if step == 3 { // the commonest, with its sums kept in registers
		var r, g, b byte
		for ; len(row) >= 3; row = row[3:] {
			r, g, b = r+row[0], g+row[1], b+row[2]
			row[0], row[1], row[2] = r, g, b
		}
		return
	}
	for first := range step {
		for i, sum := first, byte(0); i < len(row); i += step {
			sum += row[i]
			row[i] = sum
		}
	}
}
