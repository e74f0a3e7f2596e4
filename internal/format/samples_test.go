package format_test

import (
	"hash/adler32"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

func TestHasNaNFindsOneAnywhere(t *testing.T) {
	const width, height = 19, 2
	for place := -1; place < width*height; place++ {
		samples := make([]float32, width*height)
		samples[2], samples[3] = float32(math.Inf(1)), float32(math.Inf(-1))
		if place >= 0 {
			samples[place] = float32(math.NaN())
		}
		m, err := pix.Wrap(pix.Format{Width: width, Height: height}, samples, 0)
		if err != nil || format.HasNaN(m) != (place >= 0) {
			t.Errorf("it is wrong about a NaN at %d: %v", place, err)
		}
	}
}

func TestHalfFloatsRoundToTheNearestEven(t *testing.T) {
	half := format.Number{Kind: format.Float, Size: 2}
	value := func(bits int) float64 { return half.Value([]byte{byte(bits), byte(bits >> 8)}) }
	const largest = 0x7bff
	for bits := range largest {
		low, high := value(bits), value(bits+1)
		middle, even := (low+high)/2, value((bits+1)&^1)
		if half.Nearest(-low) != -low || half.Nearest(middle) != even || half.Nearest(math.Nextafter(middle, high)) != high {
			t.Fatalf("it rounds wrongly between %g and %g", low, high)
		}
	}
	if value(largest) != 65504 || half.Nearest(65519) != 65504 || !math.IsInf(half.Nearest(65520), 1) {
		t.Error("it is wrong at the end of the range")
	}
}

func TestChecksumsOfPiecesJoin(t *testing.T) {
	data := make([]byte, 1<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it cannot fail
	for _, cut := range []int{0, 1, 9, 65521, len(data)} {
		joined := format.JoinAdler32(format.Adler32(1, data[:cut]), format.Adler32(1, data[cut:]), len(data)-cut)
		if want := adler32.Checksum(data); joined != want {
			t.Errorf("cut at %d, the checksum is %x, want %x", cut, joined, want)
		}
	}
}
