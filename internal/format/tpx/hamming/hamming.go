// Package hamming protects bytes with the Hamming (7,4) code.
//
// Four bytes become seven, and bit i of those seven is one code word. So any
// damage to one byte of each seven is corrected, not just a single bit.
package hamming

import "math/bits"

// ProtectedSize returns the length of what Protect makes of so many bytes.
func ProtectedSize(n int) int { return (n + 3) / 4 * 7 }

// Protect returns the code words for data, which is filled up with zeros to a multiple of four bytes.
func Protect(data []byte) []byte {
	words := make([]byte, 0, ProtectedSize(len(data)))
	for len(data) > 0 {
		var d [4]byte
		data = data[copy(d[:], data):]
		words = append(words, d[0]^d[1]^d[3], d[0]^d[2]^d[3], d[0], d[1]^d[2]^d[3], d[1], d[2], d[3])
	}
	return words
}

// Recover returns the data in each whole group of seven bytes, and the number of bits that it corrected.
func Recover(words []byte) (data []byte, corrected int) {
	data = make([]byte, 0, len(words)/7*4)
	for ; len(words) >= 7; words = words[7:] {
		h := [7]byte(words)
		// The three checks spell the position of the wrong bit, counted from 1.
		c1 := h[0] ^ h[2] ^ h[4] ^ h[6]
		c2 := h[1] ^ h[2] ^ h[5] ^ h[6]
		c4 := h[3] ^ h[4] ^ h[5] ^ h[6]
		// The data stands at positions 3, 5, 6 and 7.
		data = append(data, h[2]^(c1&c2&^c4), h[4]^(c1&c4&^c2), h[5]^(c2&c4&^c1), h[6]^(c1&c2&c4))
		corrected += bits.OnesCount8(c1 | c2 | c4)
	}
	return data, corrected
}
