// Package entropy turns symbols into bits: Huffman and Golomb codes, LZW, run
// lengths, and an arithmetic coder with its adaptive models. docs/tpx.md defines
// each stream, and stored files depend on every constant here.
//
// Each Encode function takes a plane of symbols from 0 to top. Its Decode fills a
// plane of that size, or returns bitio.ErrDamaged.
package entropy

// histogram counts each of the symbols from 0 to top.
func histogram(symbols []int32, top int32) []int {
	counts := make([]int, top+1)
	for _, s := range symbols {
		counts[s]++
	}
	return counts
}

// Fold maps 0, -1, 1, -2 ... to 0, 1, 2, 3 ...
func Fold(v int32) int32 { return v<<1 ^ v>>31 }

// Unfold undoes Fold.
func Unfold(v int32) int32 { return v>>1 ^ -(v & 1) }
