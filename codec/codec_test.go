package codec

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

func encode(tb testing.TB, m *pix.Image, o Options) []byte {
	tb.Helper()
	data, err := Encode(tb.Context(), m, o)
	if err != nil {
		tb.Fatalf("%+v on %s: %v", o, m.Format(), err)
	}
	return data
}

func roundTrip(tb testing.TB, m *pix.Image, o Options) (back *pix.Image, size int) {
	tb.Helper()
	o.Engine = optest.Engine()
	data := encode(tb, m, o)
	back, err := Decode(tb.Context(), data, DecodeOptions{Engine: o.Engine})
	if err != nil || back.Format() != m.Format() {
		tb.Fatalf("%+v on %s does not decode to that format: %v", o, m.Format(), err)
	}
	return back, len(data)
}

// awkwardImages have every kind of content in every kind of format.
func awkwardImages(tb testing.TB) (images []*pix.Image) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, f := range []pix.Format{
		{Width: 1, Height: 1, Type: pix.U8}, {Width: 1, Height: 1, Channels: 3, Type: pix.U16},
		{Width: 1, Height: 37, Channels: 2, Alpha: true, Type: pix.U8}, {Width: 41, Height: 1, Type: pix.U16},
		{Width: 2, Height: 3, Channels: 19, Type: pix.U8}, {Width: 37, Height: 22, Channels: 3, Type: pix.U8},
		{Width: 19, Height: 35, Channels: 4, Alpha: true, Type: pix.U16}, {Width: 5, Height: 4, Channels: 4, Space: pix.CMYK, Type: pix.U8},
	} {
		white := f.Type.White()
		for _, content := range []func(x, y, c int) float64{
			func(_, _, _ int) float64 { return 0 },
			func(_, _, _ int) float64 { return white },
			func(_, _, _ int) float64 { return random.Float64() * white },
			func(x, y, c int) float64 { return float64((x+y+c)%2) * white },
			func(x, y, _ int) float64 { return float64(x*y%5*40 + random.IntN(2)*7) },
		} {
			images = append(images, optest.Make(tb, f, content))
		}
	}
	return append(images, optest.Crop(tb, optest.Photo(tb, "coffee"), 300, 100, 45, 31))
}

func TestLosslessMethodsGiveBackEverySample(t *testing.T) {
	all := []Options{{Method: Wavelet, Wavelet: "cdf53"}, {Method: DPCM, Quality: 100}, {Method: BitPlane}, {Method: Symbol, Hamming: true}}
	for i, method := range []Method{Huffman, Golomb, Arithmetic, LZW, RLE} {
		all = append(all, Options{Method: method}, Options{Method: method, Predictor: predictors[len(predictors)-1-i]})
	}
	for _, predictor := range predictors {
		all = append(all, Options{Predictor: predictor})
	}
	for _, m := range awkwardImages(t) {
		for _, o := range all {
			if back, _ := roundTrip(t, m, o); !back.Equal(m) {
				t.Errorf("%+v changes a %s image", o, m.Format())
			}
		}
	}
}

var skewed = [][]float64{{1, 1, 1}, {1, 0.5, -1}, {-1, 3, -1}}

func everyTransform(quality int) []Options {
	all := []Options{{Method: Block, Quality: quality, Matrix: skewed}, {Method: Block, Quality: quality, BlockSize: 5, Coding: "zonal"}}
	for _, basis := range bases {
		all = append(all, Options{Method: Block, Quality: quality, Basis: basis})
	}
	for _, wavelet := range wavelets {
		all = append(all, Options{Method: Wavelet, Quality: quality, Wavelet: wavelet})
	}
	return all
}

// largestErrors returns those of colour and of alpha.
func largestErrors(a, b *pix.Image) (color, alpha float64) {
	f, others := a.Format(), optest.Samples(b)
	for i, v := range optest.Samples(a) {
		if i%f.Channels < f.ColorChannels() {
			color = max(color, math.Abs(v-others[i]))
		} else {
			alpha = max(alpha, math.Abs(v-others[i]))
		}
	}
	return color, alpha
}

func TestLossyMethodsComeCloseAndKeepAlpha(t *testing.T) {
	for _, m := range awkwardImages(t) {
		for _, o := range append(everyTransform(99), Options{Method: DPCM, Quality: 99}) {
			back, _ := roundTrip(t, m, o)
			if color, alpha := largestErrors(m, back); color > 4*stepFor(99, m) || alpha > 0 {
				t.Errorf("%+v on %s: colour is off by %g, and alpha by %g", o, m.Format(), color, alpha)
			}
		}
	}
}

func TestDPCMIsOffByHalfAStepAtMost(t *testing.T) {
	photo := optest.Crop(t, optest.Photo(t, "astronaut"), 150, 50, 90, 70)
	for quality, want := range map[int]float64{99: 1, 75: 3, 50: 6} {
		back, _ := roundTrip(t, photo, Options{Method: DPCM, Quality: quality})
		if worst, _ := largestErrors(photo, back); worst != want {
			t.Errorf("at quality %d the largest error is %g, want %g", quality, worst, want)
		}
	}
}

func TestQualityBuysFidelityWithSize(t *testing.T) {
	photo := optest.Crop(t, optest.Photo(t, "astronaut"), 150, 50, 128, 128)
	for _, method := range []Method{DPCM, Block, Wavelet} {
		lastPSNR, lastSize := 0.0, 0
		for _, quality := range []int{1, 20, 49, 60, 80, 95, 100} {
			back, size := roundTrip(t, photo, Options{Method: method, Quality: quality})
			psnr := optest.PSNR(photo, back)
			if psnr <= lastPSNR || size <= lastSize {
				t.Errorf("%s at %d: %.2f dB in %d bytes, after %.2f in %d", method, quality, psnr, size, lastPSNR, lastSize)
			}
			lastPSNR, lastSize = psnr, size
		}
	}
}

func TestKeptCoefficients(t *testing.T) {
	// Each block has a strong wave down it and a weak one across, except the first, in which they change places.
	m := optest.Make(t, pix.Format{Width: 16, Height: 2, Type: pix.U8}, func(x, y, _ int) float64 {
		across, down := float64(x%2*2-1), float64(y*2-1)
		if x < 2 {
			across, down = down, across
		}
		return 100 + 40*down + 10*across
	})
	for coding, want := range map[string][]float64{"threshold": {60, 140, 60, 60}, "zonal": {90, 90, 60, 60}} {
		back, _ := roundTrip(t, m, Options{Method: Block, Quality: 100, BlockSize: 2, Coding: coding, Keep: 2})
		optest.Near(t, coding, optest.Samples(back)[:4], want, 0)
	}
}

func TestFilesOfSeveralStripsAreTheSameOnAnyThreads(t *testing.T) {
	camera := optest.Photo(t, "camera")
	m := optest.Make(t, pix.Format{Width: 1030, Height: 1021, Type: pix.U8}, func(x, y, _ int) float64 { return camera.At(x/3, y/3, 0) })
	for _, o := range []Options{{Method: Golomb}, {Method: Block, Quality: 90}, {Method: Wavelet, Wavelet: "cdf53"}} {
		data := encode(t, m, o)
		alone, err := Encode(workers.Limit(t.Context(), 1), m, o)
		optest.Check(t, err)
		file, _, err := open(data)
		optest.Check(t, err)
		back, err := Decode(t.Context(), data, DecodeOptions{})
		optest.Check(t, err)
		if file.Strips() != 2 || !bytes.Equal(data, alone) || !back.Equal(m) && (o.Method != Block || optest.PSNR(m, back) < 44) {
			t.Errorf("%s: %d strips, %d and %d bytes, %.1f dB", o.Method, file.Strips(), len(data), len(alone), optest.PSNR(m, back))
		}
	}
}

func TestFilesAreTheSameOnTheReferenceDevice(t *testing.T) {
	photo, reference := optest.Crop(t, optest.Photo(t, "coffee"), 300, 100, 45, 31), enginetest.New(t, dispatch.Options{Device: dispatch.Reference})
	for _, o := range everyTransform(80) {
		want := encode(t, photo, o)
		if o.Engine = reference; !bytes.Equal(encode(t, photo, o), want) {
			t.Errorf("%+v differs", o)
		}
	}
}

func TestUnusedLevelsAndBitsCostNothing(t *testing.T) {
	photo := optest.Crop(t, optest.Photo(t, "camera"), 150, 50, 128, 128)
	_, plain := roundTrip(t, photo, Options{})
	if _, stretched := roundTrip(t, optest.Run(t, "convert u16", photo), Options{}); stretched > plain*102/100 {
		t.Errorf("%d bytes as u16, and %d as u8", stretched, plain)
	}
	back, _ := roundTrip(t, optest.Run(t, "convert u16 scale=false", photo), Options{Method: Wavelet})
	if psnr := optest.PSNR(photo, optest.Run(t, "convert u8 scale=false", back)); psnr < 37 {
		t.Errorf("8 bits in a u16 image come back at %.1f dB", psnr)
	}
}

func TestWrongOptionsAreNamed(t *testing.T) {
	for want, o := range map[string]Options{
		`not "zip"`: {Method: "zip"}, "takes no quality": {Quality: 50}, "must be 1 to 100": {Method: Wavelet, Quality: 101},
		"takes no predictor": {Method: Block, Predictor: "left"}, `not "right"`: {Predictor: "right"}, "takes no basis": {Matrix: skewed},
		"power of two": {Method: Block, Basis: "haar", BlockSize: 6}, "must be 2 to 64": {Method: Block, BlockSize: -8},
		"must be 1 to 64": {Method: Block, Keep: 65}, "must be 1 to 8": {Method: Wavelet, Levels: 9},
		"square": {Method: Block, Matrix: [][]float64{{1, 2}, {3}}}, "inverse": {Method: Block, Matrix: [][]float64{{1, 2}, {2, 4}}},
		"finite": {Method: Block, Matrix: [][]float64{{1, math.NaN()}, {2, 4}}}, "too near": {Method: Block, Matrix: [][]float64{{1, 1}, {1, 1.001}}},
		"no other basis": {Method: Block, Matrix: skewed, Basis: "dct"}, "not 0": {Method: Block, Matrix: [][]float64{}},
	} {
		if err := o.Check(); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%+v: got %v, want %q", o, err, want)
		}
	}
	for _, m := range []*pix.Image{nil, optest.FromRows(t, pix.F32, [][]float64{{1}})} {
		if _, err := Encode(t.Context(), m, Options{}); err == nil {
			t.Error("an image that is nil or of floats was encoded")
		}
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := optest.FromRows(t, pix.U8, [][]float64{{1, 2}})
	for _, method := range Methods() {
		_, encoding := Encode(ctx, m, Options{Method: method})
		_, decoding := Decode(ctx, encode(t, m, Options{Method: method}), DecodeOptions{})
		if !errors.Is(encoding, context.Canceled) || !errors.Is(decoding, context.Canceled) {
			t.Errorf("%s: got %v and %v", method, encoding, decoding)
		}
	}
}

// The example's quantiser rounds towards zero, so it stands here between the transforms that Wavelet uses.
func TestHaarWorkedExample(t *testing.T) {
	example := optest.Worked(t, "haar-lossy-roundtrip")
	coefficients := optest.Run(t, `expr "v - 128" | dwt haar`, example.Image("image", pix.F32))
	largest := 0.0
	for _, v := range optest.Samples(coefficients) {
		largest = max(largest, math.Abs(v))
	}
	most := example.Given("max_index")[0]
	dequantized := optest.Make(t, coefficients.Format(), func(x, y, _ int) float64 {
		return math.Trunc(coefficients.At(x, y, 0)*most/largest) * largest / most
	})
	example.Check("dequantized", optest.Samples(dequantized))
	example.Check("reconstructed", optest.Samples(optest.Run(t, `idwt haar | expr "v + 128"`, dequantized)))
}
