// Package optest helps to test operations against independent answers. It runs
// them on the CPU; package verify shows that all devices give those same bits.
package optest

import (
	"fmt"
	"image"
	"image/png"
	"math"
	"os"
	"sync"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/checkout"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// Engine returns a CPU engine that all tests share.
var Engine = sync.OnceValue(func() *dispatch.Engine {
	engine, err := dispatch.New(dispatch.Options{Device: dispatch.CPU})
	if err != nil {
		panic(err)
	}
	return engine
})

// Check ends the test if err is not nil.
func Check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Try runs a pipeline. The images with are named a.png, b.png and so on.
func Try(tb testing.TB, pipeline string, in *pix.Image, with ...*pix.Image) (*pix.Image, error) {
	op, err := ops.Files{Image: func(name string) (*pix.Image, error) {
		if i := int(name[0]) - 'a'; name[1:] == ".png" && i >= 0 && i < len(with) {
			return with[i], nil
		}
		return nil, fmt.Errorf("the test gives no image %s", name)
	}}.Parse(pipeline)
	if err != nil {
		return nil, err
	}
	return Engine().Run(tb.Context(), op, in)
}

// Run is Try for a pipeline that has to work.
func Run(tb testing.TB, pipeline string, in *pix.Image, with ...*pix.Image) *pix.Image {
	tb.Helper()
	out, err := Try(tb, pipeline, in, with...)
	if err != nil {
		tb.Fatalf("%s: %v", pipeline, err)
	}
	return out
}

// Path returns the path of a file in the project's testdata.
func Path(name string) string { return checkout.Path("testdata", name) }

// Photo returns astronaut (512x512 RGB), camera (512x512 grey) or coffee (600x400 RGB).
func Photo(tb testing.TB, name string) *pix.Image {
	tb.Helper()
	file, err := os.Open(Path(name + ".png"))
	Check(tb, err)
	defer file.Close()
	photo, err := png.Decode(file)
	Check(tb, err)
	return pix.FromImage(photo)
}

// Crop returns w by h pixels of m from (x, y) on, sharing its samples.
func Crop(tb testing.TB, m *pix.Image, x, y, w, h int) *pix.Image {
	tb.Helper()
	part, err := m.Sub(image.Rect(x, y, x+w, y+h))
	Check(tb, err)
	return part
}

// Make returns the image whose samples are value(x, y, c). In a complex image c counts real and imaginary parts in turn.
func Make(tb testing.TB, f pix.Format, value func(x, y, c int) float64) *pix.Image {
	tb.Helper()
	m, err := pix.New(f)
	Check(tb, err)
	b := lowering.Buffer(m)
	for y := range b.H {
		for i := range b.W * b.C {
			v := value(i/b.C, y, i%b.C)
			word := math.Float32bits(float32(v))
			if f.Type.IsInteger() {
				word = uint32(min(max(math.RoundToEven(v), 0), f.Type.White()))
			}
			b.SetWord(i/b.C, y, i%b.C, word)
		}
	}
	return m
}

// FromRows returns a grey image.
func FromRows(tb testing.TB, t pix.Type, rows [][]float64) *pix.Image {
	tb.Helper()
	return Make(tb, pix.Format{Width: len(rows[0]), Height: len(rows), Type: t}, func(x, y, _ int) float64 { return rows[y][x] })
}

// Samples lists all samples row by row, a complex one as two.
func Samples(m *pix.Image) []float64 {
	b := lowering.Buffer(m)
	values := make([]float64, 0, b.W*b.H*b.C)
	for y := range b.H {
		for i := range b.W * b.C {
			values = append(values, b.Value(0, y, i))
		}
	}
	return values
}

// Near fails the test unless each value is within tolerance of the wanted one. NaN matches only NaN.
func Near(tb testing.TB, what string, got, want []float64, tolerance float64) {
	tb.Helper()
	if len(got) != len(want) || len(want) == 0 {
		tb.Errorf("%s: %d values, want %d", what, len(got), len(want))
		return
	}
	wrong, worst := 0, 0
	for i := range got {
		if math.Abs(got[i]-want[i]) <= tolerance || got[i] == want[i] || math.IsNaN(got[i]) && math.IsNaN(want[i]) {
			continue
		}
		if wrong++; wrong == 1 || math.Abs(got[i]-want[i]) > math.Abs(got[worst]-want[worst]) {
			worst = i
		}
	}
	if wrong > 0 {
		tb.Errorf("%s: %d of %d values are off by more than %g; number %d is %g, want %g", what, wrong, len(got), tolerance, worst, got[worst], want[worst])
	}
}

// PSNR returns the peak signal-to-noise ratio in decibels, each image taken in units of its own white.
func PSNR(a, b *pix.Image) float64 {
	first, second, sum := Samples(a), Samples(b), 0.0
	for i := range first {
		d := first[i]/a.Format().White - second[i]/b.Format().White
		sum += d * d
	}
	return -10 * math.Log10(sum/float64(len(first)))
}
