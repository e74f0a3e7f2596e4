package codec

import (
	"cmp"
	"fmt"
	"reflect"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/text/option"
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

// A file has the index of its method, its predictor, its basis and its wavelet, so their choices may only grow at the end.
var (
	parameters = describeOptions()
	predictors = parameters.Named("predictor").Choices
	bases      = parameters.Named("basis").Choices
	wavelets   = parameters.Named("wavelet").Choices
)

func describeOptions() option.Parameters {
	all := option.Of(reflect.TypeFor[Options]())
	method := all.Named("method")
	for _, m := range Methods() {
		method.Choices = append(method.Choices, string(m))
	}
	return all
}

// The most that a file may hold is the most that Options allow.
var (
	maxBlock  = int(parameters.Named("block-size").Bounds.High)
	maxLevels = int(parameters.Named("levels").Bounds.High)
)

// Options say how to compress. A field that is left zero takes its default. One that the method has no use for must be left zero.
type Options struct {
	Method  Method `help:"the way to compress; by default predictive"`
	Quality int    `range:"[1,100]" help:"for a lossy method, the quality; by default 75, or 100 with the wavelet cdf53"`
	// Predictor is by default adaptive for Predictive and DPCM, median for Golomb,
	// and none for Huffman, Arithmetic, LZW and RLE. The other methods have none.
	Predictor string `choices:"none,left,up,average,planar,median,optimal,adaptive" help:"the predictor; the default depends on the method"`

	Basis string `choices:"dct,dst,hartley,hadamard,walsh,slant,haar" help:"for block, the transform; by default dct"`
	// Matrix stands in for Basis and BlockSize. Its rows are the analysis vectors, the smoothest first. It need only have an inverse.
	Matrix [][]float64
	// Some bases need a BlockSize that is a power of two.
	BlockSize int `range:"[2,64]" help:"for block, the side of a block; by default 8"`
	// Coding by threshold keeps the coefficients that are large in each block.
	// Zonal coding keeps the same ones in all blocks: those of most variance.
	Coding string `choices:"threshold,zonal" help:"for block, whether each block keeps its own coefficients, the default, or all the same"`
	Keep   int    `range:"[1,]" help:"for block, the most coefficients that a block keeps; by default the quality alone decides"`

	Wavelet string `choices:"cdf97,cdf53,bior6.8,haar,db4,sym4" help:"for wavelet, the filters; by default cdf97; cdf53 can be lossless"`
	Levels  int    `range:"[1,8]" help:"for wavelet, the most levels; by default 6"`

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

// resolve returns the options with their defaults, or what is wrong with them.
func (o Options) resolve() (Options, error) {
	o.Method = cmp.Or(o.Method, Predictive)
	if err := parameters.Resolve(reflect.ValueOf(&o).Elem(), option.Plain{}); err != nil {
		return o, err
	}
	if err := o.checkUse(); err != nil {
		return o, err
	}
	o.fillDefaults()
	if err := parameters.Named("block-size").Bounds.Check(float64(o.BlockSize)); err != nil {
		return o, fmt.Errorf("the matrix sets the block size, which %w", err)
	}
	if all := o.BlockSize * o.BlockSize; o.Keep > all {
		return o, fmt.Errorf("keep must be 1 to %d, the coefficients of a block, not %d", all, o.Keep)
	}
	if o.Method != Block {
		return o, nil
	}
	_, err := newBlocks(o, 1)
	return o, err
}

// fillDefaults sets the fields that are zero. Their defaults depend on one another, which no tag can say.
func (o *Options) fillDefaults() {
	o.Basis = cmp.Or(o.Basis, "dct")
	o.Coding = cmp.Or(o.Coding, "threshold")
	o.BlockSize = cmp.Or(o.BlockSize, 8)
	if o.Matrix != nil {
		o.BlockSize = len(o.Matrix)
	}
	o.Keep = cmp.Or(o.Keep, o.BlockSize*o.BlockSize)
	o.Wavelet = cmp.Or(o.Wavelet, "cdf97")
	o.Levels = cmp.Or(o.Levels, 6)

	switch o.Method {
	case Predictive, DPCM:
		o.Predictor = cmp.Or(o.Predictor, "adaptive")
	case Golomb:
		o.Predictor = cmp.Or(o.Predictor, "median")
	default:
		o.Predictor = cmp.Or(o.Predictor, "none")
	}
	switch {
	case o.Wavelet == "cdf53":
		o.Quality = cmp.Or(o.Quality, 100)
	case o.Method.Lossy():
		o.Quality = cmp.Or(o.Quality, 75)
	}
}

// checkUse refuses what would otherwise be ignored.
func (o Options) checkUse() error {
	for _, field := range []struct {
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
		if field.given && !field.used {
			return fmt.Errorf("the method %s takes no %s", o.Method, field.name)
		}
	}
	if o.Matrix != nil && (o.Basis != "" || o.BlockSize != 0 && o.BlockSize != len(o.Matrix)) {
		return fmt.Errorf("a matrix is a basis for blocks of %d, so it goes with no other basis or block size", len(o.Matrix))
	}
	return nil
}
