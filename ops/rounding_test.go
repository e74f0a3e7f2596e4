package ops_test

// The tests here are for results that saturation, rounding or an absolute floor would spoil.
// internal/verify has the properties that every operation must have.

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

func flatImage(t *testing.T, w, h int, sampleType pix.Type, level float64) *pix.Image {
	t.Helper()
	return optest.Make(t, pix.Format{Width: w, Height: h, Type: sampleType}, func(_, _, _ int) float64 { return level })
}

// expectLevel fails the test unless every sample of the result is within tolerance of one level.
func expectLevel(t *testing.T, pipeline string, in *pix.Image, level, tolerance float64) {
	t.Helper()
	got := optest.Samples(optest.Run(t, pipeline, in))
	optest.Near(t, fmt.Sprint(pipeline, " of ", in.Format()), got, slices.Repeat([]float64{level}, len(got)), tolerance)
}

func TestNothingSaturatesWithinAnOpening(t *testing.T) {
	const heights = " heights=0,5,0;5,9,5;0,5,0"
	for _, sampleType := range []pix.Type{pix.U8, pix.U16} {
		for _, iterations := range []string{"", " iterations=3"} {
			expectLevel(t, "open"+heights+iterations, flatImage(t, 5, 3, sampleType, 2), 2, 0)
			bright := sampleType.White() - 2
			expectLevel(t, "close"+heights+iterations, flatImage(t, 5, 3, sampleType, bright), bright, 0)
		}
	}
	dark := optest.FromRows(t, pix.U8, [][]float64{{0, 0, 0, 0, 0}, {0, 3, 3, 3, 0}, {0, 0, 0, 0, 0}})
	optest.Near(t, "a dark ridge", optest.Samples(optest.Run(t, "open"+heights, dark)), optest.Samples(dark), 0)
}

func TestRestorationKeepsAFlatImage(t *testing.T) {
	for _, method := range []string{
		"wiener", "wiener k=0.2", "geometric-restore", "inverse", "least-squares", "least-squares pad=mirror", "richardson-lucy",
	} {
		for _, psf := range []string{"gaussian:2", "motion:9:30"} {
			expectLevel(t, method+" psf="+psf, flatImage(t, 64, 64, pix.U8, 200), 200, 0)
			expectLevel(t, method+" psf="+psf, flatImage(t, 50, 37, pix.U16, 60000), 60000, 0)
		}
	}
}

func TestRichardsonLucyKeepsTheFlux(t *testing.T) {
	fluxes := []float64{1e-10, 1, 1e10} // one for each channel
	stars := optest.Make(t, pix.Format{Width: 48, Height: 48, Channels: 3, Type: pix.F32}, func(x, y, c int) float64 {
		if x%16 == 0 && x == y && x > 0 {
			return fluxes[c]
		}
		return 0
	})
	for c, flux := range fluxes {
		pipeline := fmt.Sprintf("degrade gaussian:1.5 | richardson-lucy gaussian:1.5 | channel %d", c)
		got := optest.Samples(optest.Run(t, pipeline, stars))
		optest.Near(t, "the flux", []float64{floats.Sum(got)}, []float64{2 * flux}, 1e-5*flux)
		optest.Near(t, "the sky", got[:48], make([]float64, 48), 0)
	}
}

func TestCurvesAreAccurateNearZero(t *testing.T) {
	var shares []float64
	for share := 1e-12; share < 1; share *= 1.1 {
		shares = append(shares, share)
	}
	in := optest.FromRows(t, pix.F32, [][]float64{shares})
	for pipeline, curve := range map[string]func(v float64) float64{
		"log 10":  func(v float64) float64 { return math.Log1p(10*v) / math.Log(11) },
		"log 0.1": func(v float64) float64 { return math.Log1p(0.1*v) / math.Log(1.1) },
		"exp 10":  func(v float64) float64 { return math.Expm1(v*math.Log(11)) / 10 },
		"exp 0.1": func(v float64) float64 { return math.Expm1(v*math.Log(1.1)) / 0.1 },
	} {
		ratios := optest.Samples(optest.Run(t, pipeline, in))
		for i, v := range optest.Samples(in) {
			ratios[i] /= curve(v)
		}
		optest.Near(t, pipeline, ratios, slices.Repeat([]float64{1}, len(ratios)), 1e-6)
	}
}

// Where the logarithm is a straight line, these operations are linear.
func TestFaintImagesSurviveALogarithm(t *testing.T) {
	photo := optest.Crop(t, optest.Photo(t, "astronaut"), 200, 100, 24, 16)
	faint := optest.Run(t, "expr v*1e-17 type=f32", photo)
	for pipeline, linear := range map[string]string{
		"homomorphic low=1 high=1":        "copy",
		"gray | homomorphic low=1 high=1": "gray",
		"gray | spectrum":                 "gray | fft | magnitude | fftshift | normalize",
	} {
		want := optest.Samples(optest.Run(t, linear, faint))
		optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, faint)), want, 1e-5*slices.Max(want))
	}
}

func TestRoundingDecidesNoLocalThreshold(t *testing.T) {
	methods := []string{"", "size=5", "size=201", "deviations=-0.2", "method=both deviations=1", "method=gaussian", "global=true"}
	random := rand.New(rand.NewPCG(5, 6))
	for _, method := range methods {
		pipeline := "local-threshold " + method
		for range 8 {
			expectLevel(t, pipeline, flatImage(t, 40, 40, pix.F32, math.Pow(10, 24*random.Float64()-12)), 0, 0)
			expectLevel(t, pipeline, flatImage(t, 40, 40, pix.U8, float64(random.IntN(256))), 0, 0)
			expectLevel(t, pipeline, flatImage(t, 40, 40, pix.U16, float64(random.IntN(65536))), 0, 0)
		}
		expectLevel(t, pipeline, flatImage(t, 40, 40, pix.F32, 0.1), 0, 0)
	}
	for level := 240.0; level < 256; level++ {
		expectLevel(t, "local-threshold global=true", flatImage(t, 331, 333, pix.U8, level), 0, 0)
		for _, sampleType := range []pix.Type{pix.U8, pix.F32} {
			const afterTheStart = "local-threshold 41 method=moving-average scale=1 | crop 50x2 at=0,1"
			expectLevel(t, afterTheStart, flatImage(t, 50, 3, sampleType, level/7), 0, 0)
		}
	}
	// On an even slope, the mean of a whole window is the pixel itself.
	for _, sampleType := range []pix.Type{pix.U8, pix.F32} {
		slope := optest.Make(t, pix.Format{Width: 60, Height: 40, Type: sampleType}, func(x, y, _ int) float64 { return float64(3*x + y) })
		for _, method := range []string{"mean", "gaussian"} {
			expectLevel(t, "local-threshold 15 method="+method+" | crop 40x20 anchor=center", slope, 0, 0)
		}
	}
	expectLevel(t, "local-std 31", flatImage(t, 40, 40, pix.F32, 0.1), 0, 0)
}

func TestRegisterFindsTheShiftOfSmoothImages(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	noise := optest.Make(t, pix.Format{Width: 400, Height: 400, Type: pix.F32}, func(_, _, _ int) float64 { return random.Float64() })
	for _, sigma := range []int{4, 8, 16} {
		scene := optest.Run(t, fmt.Sprint("gaussian ", sigma), noise)
		// Halving turns whole shifts into halves of a pixel.
		view := func(dx, dy int) *pix.Image {
			return optest.Run(t, "resize scale=0.5", optest.Crop(t, scene, 72+dx, 72+dy, 256, 256))
		}
		for _, shift := range [][2]int{{-6, -10}, {1, 0}, {23, -17}} {
			got := optest.Run(t, "register a.png output=matrix", view(shift[0], shift[1]), view(0, 0))
			want := []float64{1, 0, float64(shift[0]) / 2, 0, 1, float64(shift[1]) / 2, 0, 0, 1}
			optest.Near(t, fmt.Sprint("sigma ", sigma, ", shift ", shift), optest.Samples(got), want, 0.051)
		}
	}
	row := optest.Run(t, "gaussian 3", optest.Crop(t, noise, 0, 0, 400, 1))
	got := optest.Run(t, "register a.png output=matrix", optest.Crop(t, row, 57, 0, 200, 1), optest.Crop(t, row, 50, 0, 200, 1))
	optest.Near(t, "one row", optest.Samples(got), []float64{1, 0, 7, 0, 1, 0, 0, 0, 1}, 0.051)
}

func TestHiddenRedDoesNotTingeWhite(t *testing.T) {
	in := optest.Make(t, pix.Format{Width: 40, Height: 30, Channels: 4, Type: pix.U8, Alpha: true}, func(x, _, c int) float64 {
		if x < 17 || c == 0 {
			return 255
		}
		return 0
	})
	for _, pipeline := range []string{
		"local-mean 7", "degrade defocus:3", "degrade turbulence:0.01", "degrade 0.25,0.5,0.25", "median 5", "erode disk:9", "sharpen",
		"lowpass 3", "midpoint", "alpha-trim", "adaptive-denoise", "wiener gaussian:1", "wavelet-denoise", "flatten",
	} {
		expectLevel(t, pipeline+" | crop 17x30", in, 255, 1e-3)
	}
}

func TestOpaqueAlphaChangesNoBlur(t *testing.T) {
	photo := optest.Crop(t, optest.Photo(t, "astronaut"), 200, 100, 24, 16)
	for _, pipeline := range []string{"local-mean 7 border=zero", "degrade defocus:2 pad=zero", "degrade 0.1,0.2,0.3", "degrade -1,3,-1"} {
		got := optest.Run(t, "convert f32 | merge 1 alpha=true | "+pipeline+" | channel 1", photo)
		optest.Near(t, pipeline, optest.Samples(got), optest.Samples(optest.Run(t, "convert f32 | "+pipeline+" | channel 1", photo)), 1e-6)
	}
}
