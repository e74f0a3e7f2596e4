package entropy

import (
	"cmp"
	"slices"

	"github.com/twinpix/twinpix/codec/internal/bitio"
	"github.com/twinpix/twinpix/codec/internal/raster"
)

const (
	// maxCodeLength is more than an optimal code for 2^24 symbols can need, so lengths are never limited.
	maxCodeLength = 40
	// quickBits is the longest word that one look-up decodes.
	quickBits = 10
)

// A codeWord is a symbol's place in a prefix code. The only word of a code has no bits.
type codeWord struct {
	symbol int32
	length int
	bits   uint64
}

// optimalCode returns a word for each symbol that occurs, by ascending symbol, with only its length set.
func optimalCode(counts []int) []codeWord {
	var words []codeWord
	var leaves []int
	for symbol, n := range counts {
		if n > 0 {
			words, leaves = append(words, codeWord{symbol: int32(symbol)}), append(leaves, len(words))
		}
	}
	slices.SortStableFunc(leaves, func(a, b int) int { return cmp.Compare(counts[words[a].symbol], counts[words[b].symbol]) })
	// The nodes are the sorted leaves, then the sums. Those arise in order too, so two queues do for a heap.
	n := len(leaves)
	weight, parent := make([]int, 2*n-1), make([]int, 2*n-1)
	for i, leaf := range leaves {
		weight[i] = counts[words[leaf].symbol]
	}
	for leaf, sum, node := 0, n, n; node < len(weight); node++ {
		for range 2 {
			lightest := &sum
			if leaf < n && (sum == node || weight[leaf] <= weight[sum]) {
				lightest = &leaf
			}
			weight[node], parent[*lightest] = weight[node]+weight[*lightest], node
			*lightest++
		}
	}
	depth := make([]int, len(weight))
	for node := len(weight) - 2; node >= 0; node-- {
		depth[node] = depth[parent[node]] + 1
	}
	for i, leaf := range leaves {
		words[leaf].length = depth[i]
	}
	return words
}

// assignBits sorts words into canonical order and numbers them. It reports whether they make a complete code.
func assignBits(words []codeWord) bool {
	slices.SortStableFunc(words, func(a, b codeWord) int { return cmp.Compare(a.length, b.length) })
	var used uint64
	for i, word := range words {
		words[i].bits = used >> (maxCodeLength - word.length)
		used += 1 << (maxCodeLength - word.length)
	}
	return used == 1<<maxCodeLength
}

// A huffmanEncoder holds the word of each symbol.
type huffmanEncoder []codeWord

// writeHuffmanTable writes the optimal code for a histogram that is not empty.
func writeHuffmanTable(w *bitio.Writer, counts []int) huffmanEncoder {
	words, last := optimalCode(counts), codeWord{symbol: -1}
	w.WriteNumber(len(words) - 1)
	for _, word := range words {
		w.WriteNumber(int(word.symbol - last.symbol - 1))
		w.WriteNumber(int(Fold(int32(word.length - last.length))))
		last = word
	}
	assignBits(words)
	code := make(huffmanEncoder, last.symbol+1)
	for _, word := range words {
		code[word.symbol] = word
	}
	return code
}

func (code huffmanEncoder) write(w *bitio.Writer, symbol int32) {
	w.Write(code[symbol].bits, code[symbol].length)
}

type huffmanDecoder struct {
	words []codeWord
	// first holds, for each quickBits that can come next, the first word that starts so or is a start of them.
	first [1<<quickBits + 1]int32
}

func readHuffmanTable(r *bitio.Reader, top int32) (*huffmanDecoder, error) {
	code, last := &huffmanDecoder{}, codeWord{symbol: -1}
	for range r.ReadNumber() + 1 {
		last.symbol += int32(r.ReadNumber()) + 1
		last.length += int(Unfold(int32(r.ReadNumber())))
		if r.Failed() || last.symbol > top || last.length < 0 || last.length > maxCodeLength {
			return nil, bitio.ErrDamaged
		}
		code.words = append(code.words, last)
	}
	if !assignBits(code.words) {
		return nil, bitio.ErrDamaged
	}
	for i := range code.first {
		code.first[i] = int32(wordAt(code.words, uint64(i)<<(maxCodeLength-quickBits)))
	}
	return code, nil
}

// wordAt returns the index of the word with which the next maxCodeLength bits start.
func wordAt(words []codeWord, next uint64) int {
	i, found := slices.BinarySearchFunc(words, next, func(word codeWord, next uint64) int {
		return cmp.Compare(word.bits<<(maxCodeLength-word.length), next)
	})
	if found {
		return i
	}
	return i - 1
}

func (code *huffmanDecoder) read(r *bitio.Reader) int32 {
	next := r.Peek(maxCodeLength)
	start := next >> (maxCodeLength - quickBits)
	word := &code.words[code.first[start]]
	if word.length > quickBits {
		longer := code.words[code.first[start] : code.first[start+1]+1]
		word = &longer[wordAt(longer, next)]
	}
	r.Skip(word.length)
	return word.symbol
}

// EncodeHuffman writes an optimal canonical Huffman code, and then the symbols in it.
func EncodeHuffman(symbols raster.Ints, top int32) []byte {
	var w bitio.Writer
	code := writeHuffmanTable(&w, histogram(symbols.Data, top))
	for _, s := range symbols.Data {
		code.write(&w, s)
	}
	return w.Finish()
}

// DecodeHuffman undoes EncodeHuffman.
func DecodeHuffman(data []byte, symbols raster.Ints, top int32) error {
	r := bitio.NewReader(data)
	code, err := readHuffmanTable(r, top)
	if err != nil {
		return err
	}
	for i := range symbols.Data {
		symbols.Data[i] = code.read(r)
	}
	return r.Finish()
}
