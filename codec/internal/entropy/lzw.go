package entropy

import (
	"iter"
	"math/bits"

	"github.com/twinpix/twinpix/codec/internal/bitio"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

// lzwRound is the number of codes after which the dictionary of 2^16 strings is full, and starts afresh.
const lzwRound = 1<<16 - 256

// lzwWidth returns the bits of code number n: 9 at first, and 16 at most.
func lzwWidth(n int) int { return bits.Len(uint(256 + n%lzwRound)) }

// lzwCodes yields the codes for a text that is not empty. There is no code for clearing or for the end.
func lzwCodes(text []byte) iter.Seq[uint32] {
	return func(yield func(uint32) bool) {
		// An open hash table, at most half full, from a string's code and the next byte to the longer string's code.
		type entry struct{ key, code uint32 }
		size := bits.Len(uint(min(len(text), lzwRound))) + 1
		table, known, current := make([]entry, 1<<size), uint32(256), uint32(text[0])
		for _, next := range text[1:] {
			key := current<<8 | uint32(next)
			slot := key * 0x9e3779b1 >> (32 - size)
			for table[slot].code != 0 && table[slot].key != key {
				slot = (slot + 1) & (1<<size - 1)
			}
			if table[slot].code != 0 {
				current = table[slot].code
				continue
			}
			if !yield(current) {
				return
			}
			table[slot], current = entry{key, known}, uint32(next)
			if known++; known == 256+lzwRound {
				clear(table)
				known = 256
			}
		}
		yield(current)
	}
}

func bytesPerSymbol(top int32) int { return 1 + int(min(top>>8, 1)) }

// EncodeLZW codes the symbols as bytes, or as pairs of bytes if top needs that.
func EncodeLZW(symbols raster.Ints, top int32) []byte {
	size := bytesPerSymbol(top)
	text := make([]byte, 0, size*len(symbols.Data))
	for _, s := range symbols.Data {
		if size == 2 {
			text = append(text, byte(s>>8))
		}
		text = append(text, byte(s))
	}
	var w bitio.Writer
	n := 0
	for code := range lzwCodes(text) {
		w.Write(uint64(code), lzwWidth(n))
		n++
	}
	return w.Finish()
}

// DecodeLZW undoes EncodeLZW. top is 255 or 65535.
func DecodeLZW(data []byte, symbols raster.Ints, top int32) error {
	r, size := bitio.NewReader(data), bytesPerSymbol(top)
	text := make([]byte, 0, size*len(symbols.Data))
	// String 256+i is the text of code i of this round and one byte more, so it is enough to know where each began.
	var starts []int
	for len(text) < cap(text) {
		if len(starts) == lzwRound {
			starts = starts[:0]
		}
		code := int(r.Read(lzwWidth(len(starts))))
		starts = append(starts, len(text))
		switch i := code - 256; {
		case i < 0:
			text = append(text, byte(code))
		case i+1 >= len(starts) || starts[i+1]-starts[i] >= cap(text)-len(text):
			return bitio.ErrDamaged
		default:
			text = append(text, text[starts[i]:starts[i+1]]...)
			text = append(text, text[starts[i+1]])
		}
		if r.Failed() {
			return bitio.ErrDamaged
		}
	}
	for i := range symbols.Data {
		if symbols.Data[i] = int32(text[i*size]); size == 2 {
			symbols.Data[i] = symbols.Data[i]<<8 | int32(text[2*i+1])
		}
	}
	return r.Finish()
}
