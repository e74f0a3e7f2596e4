package ops_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// checkGain fails the test unless a pipeline brings a damaged image so many decibels closer to the original.
func checkGain(t *testing.T, original, damaged *pix.Image, pipeline string, least float64, with ...*pix.Image) {
	t.Helper()
	before := optest.PSNR(damaged, original)
	gain := optest.PSNR(optest.Run(t, pipeline, damaged, with...), original) - before
	if t.Logf("%5.1f dB %+5.1f  %s", before, gain, pipeline); !(gain >= least) {
		t.Errorf("%s gains %.2f dB, want %g", pipeline, gain, least)
	}
}

// The photograph is cropped after it is blurred, so that its edges hold light from outside, as a camera's do.
func TestDeconvolutionGains(t *testing.T) {
	photo := optest.Photo(t, "camera")
	middle := func(m *pix.Image) *pix.Image { return optest.Crop(t, m, 32, 32, 448, 448) }
	methods := []string{"inverse", "wiener", "wiener noise=1 signal=a.png", "least-squares", "geometric-restore", "richardson-lucy", "wiener pad=symmetric"}
	power := optest.Run(t, "fft | power", middle(photo))
	for _, c := range []struct {
		blur, psf string
		least     []float64
	}{
		{"motion:15:30", "motion:15:30", []float64{3.5, 5, 4.2, 4.3, 4.8, 3.9, 4}},
		{"defocus:4", "defocus:4", []float64{2.3, 3.4, 4.3, 3.5, 2.8, 2.6, 3.3}},
		{"gaussian:2", "gaussian:2", []float64{2.2, 2.8, 3, 2.5, 2.5, 2.2, 2.7}},
		// k counts cycles per image, so it grows as the image is cropped.
		{"turbulence:0.001", "turbulence:0.00125", []float64{2.7, 3.3, 3.5, 2.9, 2.8, 2.7, 3.3}},
	} {
		blurred := middle(optest.Run(t, "convert f32 scale=false | degrade "+c.blur+" | noise sigma=1 | convert u8", photo))
		for i, least := range c.least {
			checkGain(t, middle(photo), blurred, methods[i]+" psf="+c.psf, least, power)
		}
	}
}

func TestInverseUndoesACircularBlur(t *testing.T) {
	for _, size := range [][2]int{{37, 24}, {2, 3}, {1, 1}} {
		original := optest.Run(t, "convert f32", optest.Crop(t, optest.Photo(t, "astronaut"), 200, 100, size[0], size[1]))
		for _, psf := range []string{"gaussian:0.6", "turbulence:0.01", "0.1,0,0,0.05;0,0.1,0.7,0.05"} {
			for _, method := range []string{"inverse threshold=0", "wiener k=0", "least-squares gamma=0", "geometric-restore alpha=1"} {
				pipeline := fmt.Sprintf("degrade %s pad=none | %s psf=%s pad=none", psf, method, psf)
				optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, original)), optest.Samples(original), 2e-5)
			}
		}
	}
}

func TestSmoothPaddingFadesOneEdgeIntoTheOther(t *testing.T) {
	// Padded to eight, the row 0 0 0 10 goes on 8 6 4 2. A filter that keeps only frequency zero gives the mean.
	row := optest.FromRows(t, pix.F32, [][]float64{{0, 0, 0, 10}})
	optest.Near(t, "the mean", optest.Samples(optest.Run(t, "lowpass 0.01 shape=ideal pad=smooth", row)), []float64{3.75, 3.75, 3.75, 3.75}, 1e-5)
}

func TestPSFsHaveTheMomentsOfTheirShapes(t *testing.T) {
	point := optest.Make(t, pix.Format{Width: 41, Height: 41, Type: pix.F32}, func(x, y, _ int) float64 {
		return max(1-math.Hypot(float64(x-20), float64(y-20)), 0)
	})
	const pixel = 1.0 / 12 // the variance that a pixel's own width adds
	for psf, want := range map[string][]float64{
		"motion:24:30":  {36 + pixel, 12 + pixel, 12 * math.Sqrt(3)},
		"motion:24:-90": {0, 48 + pixel, 0},
		"motion:0.2:10": {0, 0, 0},
		"defocus:7.3":   {7.3*7.3/4 + pixel, 7.3*7.3/4 + pixel, 0},
		"defocus:1e-9":  {0, 0, 0},
	} {
		moments := make([]float64, 6)
		for i, w := range optest.Samples(optest.Run(t, "degrade "+psf, point)) {
			x, y := float64(i%41-20), float64(20-i/41)
			for j, term := range []float64{1, x, y, x * x, y * y, x * y} {
				moments[j] += w * term
			}
		}
		optest.Near(t, psf+": sum and centre", moments[:3], []float64{1, 0, 0}, 1e-5)
		optest.Near(t, psf+": covariance", moments[3:], want, 0.1)
	}
}

func TestRestorationParametersSurviveAsText(t *testing.T) {
	for text, op := range map[string]ops.Op{
		"degrade psf=motion:7.5:-30":   ops.Degrade{PSF: ops.MotionPSF(7.5, -30)},
		"degrade psf=turbulence:0.001": ops.Degrade{PSF: ops.TurbulencePSF(0.001)},
		"degrade psf=defocus:3":        ops.Degrade{PSF: ops.DefocusPSF(3)},
		"degrade psf=gaussian:2":       ops.Degrade{PSF: ops.GaussianPSF(2)},
		"degrade psf=1,2;3,4":          ops.Degrade{PSF: ops.MatrixPSF(ops.Matrix{{1, 2}, {3, 4}})},
		"radon angles=0,22.5":          ops.Radon{Angles: ops.Angles{Degrees: []float64{0, 22.5}}},
		"radon angles=7":               ops.Radon{Angles: ops.Angles{Count: 7}},
	} {
		parsed, err := ops.Parse(text)
		optest.Check(t, err)
		if ops.Text(op) != text || ops.Text(parsed) != text {
			t.Errorf("%s is written %s, and once read %s", text, ops.Text(op), ops.Text(parsed))
		}
	}
}

func TestRestorationNamesWhatIsWrong(t *testing.T) {
	photo := optest.Photo(t, "camera")
	for pipeline, want := range map[string]string{
		"wiener":                                 "needs psf=",
		"wiener moton:5":                         "motion",
		"wiener defocus:3:4":                     "is not a PSF",
		"wiener gaussian:0":                      "above 0",
		"wiener 0,0":                             "all zeros",
		"wiener gaussian:1 noise=1":              "together",
		"wiener gaussian:1 noise=1 signal=a.png": "9x9",
		"least-squares 1 gamma=1 variance=1":     "not both",
		"richardson-lucy 2,-1":                   "negative",
		"transfer a.png":                         "same size",
		"rank 3 index=9":                         "from -9 to 8",
		"alpha-trim 3 trim=3":                    "even",
		"adaptive-median 4":                      "odd",
		"noise periodic at=1":                    "columns",
		"radon 0":                                "from 1 to",
		"radon 22.5":                             "two or more",
		"radon beam=fan distance=100":            "too close",
		"radon 20000 detectors=30000":            "too long",
		"backproject angles=0,90":                "512 columns",
		"backproject method=fourier beam=fan":    "parallel rays",
	} {
		_, err := optest.Try(t, pipeline, optest.Crop(t, photo, 0, 0, 512, 100), optest.Crop(t, photo, 0, 0, 9, 9))
		if !errors.Is(err, ops.ErrInvalid) && !errors.Is(err, ops.ErrUnsuitable) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: the error is %v, want one that says %q", pipeline, err, want)
		}
	}
}
