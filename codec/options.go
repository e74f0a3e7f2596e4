package codec

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/text/suggest"
)

// A Method is a way to compress. docs/compression.md compares them.
type Method string

// The lossless methods.
const (
	// Huffman gives each sample, or each error of a predictor, a word of an optimal prefix code.
	Huffman Method = "huffman"
	// Golomb codes the errors of a predictor in Golomb codes that adapt to the neighbourhood.
	Golomb Method = "golomb"
	// Arithmetic codes each sample, or each error of a predictor, by its frequency so far.
	Arithmetic Method = "arithmetic"
	// LZW replaces strings that have occurred before by their numbers.
	LZW Method = "lzw"
	// RLE codes runs of equal samples.
	RLE Method = "rle"
	// BitPlane codes the bit planes of the samples' Gray codes.
	BitPlane Method = "bit-plane"
	// Symbol keeps a dictionary of the marks on a bilevel page. Other images are taken as a page for each bit plane.
	Symbol Method = "symbol"
	// Predictive codes the errors of a predictor by context. It gives the smallest lossless files of photographs.
	Predictive Method = "predictive"
)

// The lossy methods. They keep alpha exactly.
const (
	// DPCM is Predictive with its errors quantised, which bounds the error of every sample.
	DPCM Method = "dpcm"
	// Block quantises the transforms of square blocks.
	Block Method = "block"
	// Wavelet quantises a wavelet transform. With the wavelet cdf53 and quality 100 it is lossless.
	Wavelet Method = "wavelet"
)

// Methods lists all methods, the lossless ones first.
func Methods() []Method {
	return []Method{Huffman, Golomb, Arithmetic, LZW, RLE, BitPlane, Symbol, Predictive, DPCM, Block, Wavelet}
}

// Lossy reports whether the method takes a quality.
func (m Method) Lossy() bool { return m == DPCM || m == Block || m == Wavelet }

// predicts reports whether the method takes a predictor.
func (m Method) predicts() bool { return m != BitPlane && m != Symbol && m != Block && m != Wavelet }

// A file has the index of its method, its predictor, its basis and its wavelet, so these lists may only grow at the end.
var (
	predictors = []string{"none", "left", "up", "average", "planar", "median", "optimal", "adaptive"}
	bases      = []string{"dct", "dst", "hartley", "hadamard", "walsh", "slant", "haar"}
	wavelets   = []string{"cdf97", "cdf53", "bior6.8", "haar", "db4", "sym4"}
)

const (
	maxBlock  = 64
	maxLevels = 8
)

// Options say how to compress. A field that is left zero takes its default. One that the method has no use for must be left zero.
type Options struct {
	// Method is Predictive by default.
	Method Method
	// Quality, from 1 to 100, is for the lossy methods. The default is 75, or 100 with the wavelet cdf53.
	Quality int
	// Predictor is none, left, up, average, planar, median, optimal or adaptive. The default is adaptive for Predictive
	// and DPCM, median for Golomb, and none for Huffman, Arithmetic, LZW and RLE. The other methods have none.
	Predictor string

	// Basis is that of Block: dct (the default), dst, hartley, hadamard, walsh, slant or haar.
	Basis string
	// Matrix stands in for Basis and BlockSize. Its rows are the analysis vectors, the smoothest first. It need only have an inverse.
	Matrix [][]float64
	// BlockSize is from 2 to 64, and 8 by default. Some bases need a power of two.
	BlockSize int
	// Coding says which coefficients Block keeps: by threshold (the default) those that are large in each
	// block, and by zonal the same in all blocks, those of most variance.
	Coding string
	// Keep is the most coefficients that a block keeps. By default the quality alone decides.
	Keep int

	// Wavelet is cdf97 (the default), cdf53, bior6.8, haar, db4 or sym4.
	Wavelet string
	// Levels is the most levels of the wavelet transform, from 1 to 8. The default is 6.
	Levels int

	// Hamming makes the file 7/4 as large, so that one damaged byte in each seven can be repaired.
	Hamming bool
	// Engine runs the transforms. Nil means the CPU. The file is the same on every device.
	Engine *dispatch.Engine
}

// Check says what is wrong with the options, whatever the image.
func (o Options) Check() error {
	_, err := o.resolve()
	return err
}

func (o Options) resolve() (Options, error) {
	o.Method = cmp.Or(o.Method, Predictive)
	if err := oneOf("method", o.Method, Methods()); err != nil {
		return o, err
	}
	if err := o.checkUse(); err != nil {
		return o, err
	}
	o.Basis, o.Coding, o.Wavelet = cmp.Or(o.Basis, bases[0]), cmp.Or(o.Coding, "threshold"), cmp.Or(o.Wavelet, wavelets[0])
	o.BlockSize, o.Levels = cmp.Or(o.BlockSize, 8), cmp.Or(o.Levels, 6)
	if o.Matrix != nil {
		o.BlockSize = len(o.Matrix)
	}
	o.Keep = cmp.Or(o.Keep, o.BlockSize*o.BlockSize)
	o.Predictor = cmp.Or(o.Predictor, map[Method]string{Predictive: "adaptive", DPCM: "adaptive", Golomb: "median"}[o.Method], "none")
	if o.Method.Lossy() {
		o.Quality = cmp.Or(o.Quality, map[string]int{"cdf53": 100}[o.Wavelet], 75)
		if err := within("quality", o.Quality, 1, 100); err != nil {
			return o, err
		}
	}
	err := cmp.Or(
		oneOf("predictor", o.Predictor, predictors), oneOf("basis", o.Basis, bases), oneOf("wavelet", o.Wavelet, wavelets),
		oneOf("coding", o.Coding, []string{"threshold", "zonal"}), within("number of levels", o.Levels, 1, maxLevels),
		within("block size", o.BlockSize, 2, maxBlock), within("number of coefficients to keep", o.Keep, 1, o.BlockSize*o.BlockSize),
	)
	if err == nil && o.Method == Block {
		_, err = newBlocks(o, 1)
	}
	return o, err
}

// checkUse refuses what would otherwise be ignored.
func (o Options) checkUse() error {
	for _, option := range []struct {
		name        string
		given, used bool
	}{
		{"quality", o.Quality != 0, o.Method.Lossy()},
		{"predictor", o.Predictor != "", o.Method.predicts()},
		{"basis", o.Basis != "" || o.Matrix != nil, o.Method == Block},
		{"block size", o.BlockSize != 0, o.Method == Block},
		{"choice of coefficients", o.Coding != "" || o.Keep != 0, o.Method == Block},
		{"wavelet", o.Wavelet != "", o.Method == Wavelet},
		{"levels", o.Levels != 0, o.Method == Wavelet},
	} {
		if option.given && !option.used {
			return fmt.Errorf("the method %s takes no %s", o.Method, option.name)
		}
	}
	if o.Matrix != nil && (o.Basis != "" || o.BlockSize != 0 && o.BlockSize != len(o.Matrix)) {
		return fmt.Errorf("a matrix is a basis for blocks of %d, so it goes with no other basis or block size", len(o.Matrix))
	}
	return nil
}

func oneOf[T ~string](what string, value T, allowed []T) error {
	if slices.Contains(allowed, value) {
		return nil
	}
	names := make([]string, len(allowed))
	for i, name := range allowed {
		names[i] = string(name)
	}
	return fmt.Errorf("the %s must be %s, not %q", what, suggest.Or(names), value)
}

func within(what string, value, low, high int) error {
	if value < low || value > high {
		return fmt.Errorf("the %s must be from %d to %d, not %d", what, low, high, value)
	}
	return nil
}
