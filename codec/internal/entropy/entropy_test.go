package entropy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/codec/internal/bitio"
	"github.com/twinpix/twinpix/codec/internal/raster"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

func payloadBits(counts []int) (total int) {
	for _, word := range optimalCode(counts) {
		total += counts[word.symbol] * word.length
	}
	return total
}

func entropyOf(counts []int) float64 {
	total, sum := 0.0, 0.0
	for _, n := range counts {
		if n > 0 {
			total, sum = total+float64(n), sum+float64(n)*math.Log2(float64(n))
		}
	}
	return math.Log2(total) - sum/total
}

func countsOf(values []float64, offset int) []int {
	counts := make([]int, 256)
	for _, v := range values {
		counts[int(v)+offset]++
	}
	return counts
}

func TestHuffmanExamples(t *testing.T) {
	percent := []int{40, 30, 10, 10, 6, 4}
	optest.Near(t, "mean length and entropy", []float64{float64(payloadBits(percent)) / 100, entropyOf(percent)}, []float64{2.2, 2.1435}, 5e-5)

	example := optest.Worked(t, "huffman-lengths")
	counts := countsOf(example.Given("image"), 0)
	var symbols, found, lengths []float64
	for _, word := range optimalCode(counts) {
		symbols, found, lengths = append(symbols, float64(word.symbol)), append(found, float64(counts[word.symbol])), append(lengths, float64(word.length))
	}
	example.Check("symbols", symbols)
	example.Check("counts", found)
	example.Check("code_lengths", lengths)
	example.Check("total_bits", []float64{float64(payloadBits(counts))})

	example = optest.Worked(t, "huffman-total-bits")
	example.Check("total_bits", []float64{float64(payloadBits(countsOf(example.Given("sequence"), 128)))})
}

// Fibonacci counts give the longest words that a strip can have.
func TestHuffmanWordsOfEveryLength(t *testing.T) {
	counts := []int{1, 1}
	for len(counts) < 34 {
		counts = append(counts, counts[len(counts)-1]+counts[len(counts)-2])
	}
	var w bitio.Writer
	encoder := writeHuffmanTable(&w, counts)
	for s := range counts {
		encoder.write(&w, int32(s))
	}
	r := bitio.NewReader(w.Finish())
	decoder, err := readHuffmanTable(r, 255)
	optest.Check(t, err)
	for s := range counts {
		if got := decoder.read(r); got != int32(s) {
			t.Fatalf("read %d, want %d", got, s)
		}
	}
	if encoder[0].length != 33 {
		t.Errorf("the longest word has %d bits, want 33", encoder[0].length)
	}
}

func TestGolombExamples(t *testing.T) {
	for _, c := range []struct {
		m, n uint32
		want string
	}{
		{4, 0, "100"}, {4, 3, "111"}, {4, 4, "0100"}, {4, 9, "00101"}, {4, 15, "000111"},
		{1, 2, "001"}, {3, 0, "10"}, {3, 1, "110"}, {3, 5, "0111"},
	} {
		var w bitio.Writer
		writeGolomb(&w, c.n, c.m)
		length, data := w.Len(), w.Finish()
		if got := fmt.Sprintf("%0*b", length, bitio.NewReader(data).Read(length)); got != c.want || readGolomb(bitio.NewReader(data), c.m) != c.n {
			t.Errorf("%d with m = %d is %s, want %s, or does not come back", c.n, c.m, got, c.want)
		}
	}
}

func TestArithmeticExample(t *testing.T) {
	model, message, c := newFrequencies([]uint32{2, 2, 4, 2}), []int{0, 1, 2, 2, 3}, NewEncoder()
	for _, s := range message {
		model.code(c, s)
	}
	start, scale := 0.0, 1.0
	for _, b := range c.data {
		scale /= 256
		start += float64(b) * scale
	}
	scale /= 1 << intervalBits
	start += float64(c.low) * scale
	optest.Near(t, "interval", []float64{start, start + float64(c.width)*scale}, []float64{.06752, .0688}, 1e-12)
	d := NewDecoder(c.Bytes())
	for _, s := range message {
		if got := model.code(d, 0); got != s {
			t.Fatalf("decoded %d, want %d", got, s)
		}
	}
	optest.Check(t, d.Finish())
}

func TestLZWExample(t *testing.T) {
	image := raster.Ints{W: 4, H: 4, Data: slices.Repeat([]int32{39, 39, 126, 126}, 4)}
	r := bitio.NewReader(EncodeLZW(image, 255))
	for i, want := range []uint64{39, 39, 126, 126, 256, 258, 260, 259, 257, 126} {
		if got := r.Read(9); got != want {
			t.Errorf("code %d is %d, want %d", i, got, want)
		}
	}
	optest.Check(t, r.Finish())
}

func TestRunsExample(t *testing.T) {
	var got []int
	for _, length := range runs([]int32{1, 0, 0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0, 1}, 0) {
		got = append(got, length)
	}
	if want := []int{0, 1, 5, 3, 5, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// Shannon's bound holds from below, and each coder comes as near to it as it should. The source is long enough to fill LZW's dictionary.
func TestSizesOnAGeometricSource(t *testing.T) {
	random, symbols := rand.New(rand.NewPCG(1, 2)), raster.New[int32](500, 500)
	for i := range symbols.Data {
		symbols.Data[i] = min(int32(random.ExpFloat64()*9), 255)
	}
	bound := entropyOf(histogram(symbols.Data, 255))
	for _, c := range []struct {
		name   string
		encode func(raster.Ints, int32) []byte
		decode func([]byte, raster.Ints, int32) error
		excess float64
	}{
		{"huffman", EncodeHuffman, DecodeHuffman, 0.04}, {"golomb", EncodeGolomb, DecodeGolomb, 0.06},
		{"arithmetic", EncodeArithmetic, DecodeArithmetic, 0.01}, {"lzw", EncodeLZW, DecodeLZW, 1.2}, {"runs", EncodeRuns, DecodeRuns, 1},
	} {
		data, back := c.encode(symbols, 255), raster.New[int32](500, 500)
		if err := c.decode(data, back, 255); err != nil || !slices.Equal(back.Data, symbols.Data) {
			t.Errorf("%s does not come back: %v", c.name, err)
		}
		if rate := 8 * float64(len(data)) / float64(len(symbols.Data)); rate < bound || rate > bound+c.excess {
			t.Errorf("%s takes %.3f bits, and the entropy is %.3f", c.name, rate, bound)
		}
	}
}

func TestModelsCodeAnyNumberInAnyContext(t *testing.T) {
	pass := func(c *Coder) {
		random := rand.New(rand.NewPCG(3, 4))
		var residuals Residuals
		var numbers Numbers
		for range 50000 {
			want := Unfold(random.Int32N(1<<(MagnitudeBits+1)-1) >> random.IntN(28))
			given := want * Int(!c.Decoding())
			context := Context{random.Int32() >> random.IntN(32), random.IntN(Details), random.IntN(Signs)}
			if a, b := residuals.Code(c, given, context), numbers.Code(c, given); a != want || b != want {
				t.Fatalf("%d in %+v comes back as %d and %d", want, context, a, b)
			}
		}
	}
	encoder := NewEncoder()
	pass(encoder)
	decoder := NewDecoder(encoder.Bytes())
	pass(decoder)
	optest.Check(t, decoder.Finish())
}
