package ops_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

// overWindows applies f to each sample of a grey image and its w by h window, with the edges replicated.
func overWindows(m *pix.Image, w, h int, f func(v float64, window []float64) float64) []float64 {
	width, height, samples := m.Format().Width, m.Format().Height, optest.Samples(m)
	results, window := make([]float64, len(samples)), make([]float64, w*h)
	for i, v := range samples {
		for j := range window {
			x, y := i%width+j%w-w/2, i/width+j/w-h/2
			window[j] = samples[min(max(y, 0), height-1)*width+min(max(x, 0), width-1)]
		}
		results[i] = f(v, window)
	}
	return results
}

func TestLocalStdKeepsItsAccuracy(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, kind := range []pix.Type{pix.U8, pix.U16, pix.F32} {
		step := map[bool]float64{true: 1, false: 1e-4}[kind.IsInteger()]
		for name, value := range map[string]func(x, y, c int) float64{
			"extremes": func(int, int, int) float64 { return kind.White() * float64(random.IntN(2)) },
			"ripple":   func(int, int, int) float64 { return kind.White() - step*float64(random.IntN(3)) },
		} {
			in := optest.Make(t, pix.Format{Width: 9, Height: 7, Type: kind}, value)
			for _, size := range [][2]int{{1, 1}, {3, 3}, {4, 5}, {181, 181}, {401, 351}} {
				want := overWindows(in, size[0], size[1], func(_ float64, window []float64) float64 { return math.Sqrt(stat.Moment(2, window, nil)) })
				got := optest.Run(t, fmt.Sprintf("local-std %dx%d", size[0], size[1]), in)
				tolerance := 1e-5 * slices.Max(want)
				if kind == pix.F32 || size[0] > 181 { // the means of rows are floats
					tolerance += 0x1p-23 * kind.White()
				}
				optest.Near(t, fmt.Sprint(kind, " ", name, size), optest.Samples(got), want, tolerance)
			}
		}
	}
}
