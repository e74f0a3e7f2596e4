package entropy

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/bitio"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

// maxRunBits is the number of bits in the longest run, of 2^24 symbols.
const maxRunBits = 25

// runs yields each run's symbol and length. The first run is of the symbol first, so it may be empty.
func runs(symbols []int32, first int32) iter.Seq2[int32, int] {
	return func(yield func(int32, int) bool) {
		current, start := first, 0
		for i, s := range symbols {
			if s != current {
				if !yield(current, i-start) {
					return
				}
				current, start = s, i
			}
		}
		yield(current, len(symbols)-start)
	}
}

// A run's length is its number of bits in a Huffman code, and then those bits but the first.
func writeRun(w *bitio.Writer, code huffmanEncoder, length int) {
	size := bits.Len(uint(length))
	code.write(w, int32(size))
	if size > 1 {
		w.Write(uint64(length)&^(1<<(size-1)), size-1)
	}
}

func readRun(r *bitio.Reader, code *huffmanDecoder) int {
	size := int(code.read(r))
	if size == 0 {
		return 0
	}
	return int(1<<(size-1) | r.Read(size-1))
}

// EncodeRuns writes each run's symbol and length in Huffman codes. Runs go on from row to row. If there
// are just two symbols they take turns, as in a fax: only lengths are written, in a code for each.
func EncodeRuns(symbols raster.Ints, top int32) []byte {
	low, high := slices.Min(symbols.Data), slices.Max(symbols.Data)
	if low == high || slices.ContainsFunc(symbols.Data, func(s int32) bool { return s != low && s != high }) {
		return encodeAnyRuns(symbols.Data, top)
	}
	var w bitio.Writer
	w.Write(1<<32|uint64(low)<<16|uint64(high), 33)
	var sizes [2][maxRunBits + 1]int
	for s, length := range runs(symbols.Data, low) {
		sizes[min(s-low, 1)][bits.Len(uint(length))]++
	}
	codes := [2]huffmanEncoder{writeHuffmanTable(&w, sizes[0][:]), writeHuffmanTable(&w, sizes[1][:])}
	for s, length := range runs(symbols.Data, low) {
		writeRun(&w, codes[min(s-low, 1)], length)
	}
	return w.Finish()
}

func encodeAnyRuns(symbols []int32, top int32) []byte {
	var w bitio.Writer
	w.Write(0, 1)
	values, sizes := make([]int, top+1), make([]int, maxRunBits+1)
	for s, length := range runs(symbols, symbols[0]) {
		values[s]++
		sizes[bits.Len(uint(length))]++
	}
	valueCode, sizeCode := writeHuffmanTable(&w, values), writeHuffmanTable(&w, sizes)
	for s, length := range runs(symbols, symbols[0]) {
		valueCode.write(&w, s)
		writeRun(&w, sizeCode, length)
	}
	return w.Finish()
}

// DecodeRuns undoes EncodeRuns.
func DecodeRuns(data []byte, symbols raster.Ints, top int32) error {
	r := bitio.NewReader(data)
	inTurns, firstTop := r.Read(1) == 1, top
	var pair [2]int32
	if inTurns {
		pair, firstTop = [2]int32{int32(r.Read(16)), int32(r.Read(16))}, maxRunBits
	}
	var codes [2]*huffmanDecoder
	for i, most := range [...]int32{firstTop, maxRunBits} {
		var err error
		if codes[i], err = readHuffmanTable(r, most); err != nil {
			return err
		}
	}
	for n, rest := 0, symbols.Data; len(rest) > 0; n++ {
		s, code := pair[n%2], codes[n%2]
		if !inTurns {
			s, code = codes[0].read(r), codes[1]
		}
		length := readRun(r, code)
		if s > top || length > len(rest) || length == 0 && n > 0 {
			return bitio.ErrDamaged
		}
		for i := range length {
			rest[i] = s
		}
		rest = rest[length:]
	}
	return r.Finish()
}
