package ops_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

func TestPhantomSurvivesTheRoundTrip(t *testing.T) {
	archive := optest.Oracles(t, "restoration")
	phantom := archive.Image("phantom.npy")
	for _, peer := range archive.Matrix("phantom-errors.npy") {
		parallel := optest.Run(t, fmt.Sprintf("radon %g circle=true", peer[0]), phantom)
		// A full turn of a fan sees each ray twice, so it takes twice the angles.
		fan := optest.Run(t, fmt.Sprintf("radon %g circle=true beam=fan", 2*peer[0]), phantom)
		for _, c := range []struct {
			options  string
			sinogram *pix.Image
			slack    float64
		}{{"", parallel, 1.001}, {"method=fourier", parallel, 1}, {"beam=fan", fan, 1}} {
			rms := math.Pow(10, -optest.PSNR(optest.Run(t, "backproject circle=true "+c.options, c.sinogram), phantom)/20)
			t.Logf("%d angles %s: RMS error %.4f; scikit-image %.4f", c.sinogram.Format().Width, c.options, rms, peer[1])
			if !(rms <= c.slack*peer[1]) {
				t.Errorf("%g angles %s: the error is %g, and scikit-image's %g", peer[0], c.options, rms, peer[1])
			}
		}
	}
}

// offCenterBlob is a Gaussian of sigma 4 at x = 9 and y = 5 from the middle. Each channel has another height.
func offCenterBlob(t *testing.T, w, h, channels int) *pix.Image {
	t.Helper()
	return optest.Make(t, pix.Format{Width: w, Height: h, Channels: channels, Type: pix.F32}, func(x, y, c int) float64 {
		dx, dy := float64(x-w/2-9), float64(h/2-y-5)
		return math.Exp(-(dx*dx+dy*dy)/32) / float64(c+1)
	})
}

func TestFanRaysMatchTheirIntegrals(t *testing.T) {
	want := optest.Make(t, pix.Format{Width: 7, Height: 61, Type: pix.F32}, func(angle, detector, _ int) float64 {
		ray := float64(detector-30) / 50
		sin, cos := math.Sincos((20+float64(angle)*360/7)*math.Pi/180 + ray)
		miss := 50*math.Sin(ray) - 9*cos - 5*sin
		return 4 * math.Sqrt(2*math.Pi) * math.Exp(-miss*miss/32)
	})
	got := optest.Run(t, "radon 7 start=20 beam=fan distance=50 detectors=61", offCenterBlob(t, 64, 51, 1))
	optest.Near(t, "fan projections", optest.Samples(got), optest.Samples(want), 0.08)
}

func TestEveryGeometryInverts(t *testing.T) {
	for _, c := range [][2]string{
		{"", ""}, {"start=33", "method=fourier"}, {"start=-100 circle=true", "method=fourier"}, {"arc=360", ""},
		{"beam=fan", ""}, {"beam=fan distance=60 start=10", ""}, {"beam=fan arc=240", ""}, {"beam=fan arc=300 circle=true", ""},
	} {
		for _, side := range []int{56, 61} {
			blob, pipeline := offCenterBlob(t, side, side, 3), fmt.Sprintf("radon 120 %s | backproject %s %s", c[0], c[0], c[1])
			optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, blob)), optest.Samples(blob), 0.03)
		}
	}
	blob := offCenterBlob(t, 64, 45, 1)
	optest.Near(t, "an oblong", optest.Samples(optest.Run(t, "radon | backproject size=64x45", blob)), optest.Samples(blob), 0.03)
	optest.Near(t, "listed angles", optest.Samples(optest.Run(t, "radon 90,0,45,135 | backproject angles=90,0,45,135", blob)),
		optest.Samples(optest.Run(t, "radon 4 | backproject", blob)), 1e-5)
}

func TestWorkedProjections(t *testing.T) {
	// With three detectors, a 2x2 image falls on the first two at angle 0, and on the last two at 90.
	for _, id := range []string{"radon-2x2-backproject", "fourier-slice-2x2"} {
		e := optest.Worked(t, id)
		e.Check("projection_0", optest.Samples(optest.Run(t, "radon 1", e.Image("image", pix.F32)))[:2])
		e.Check("projection_90", optest.Samples(optest.Run(t, "expr v-3 | radon 1 start=90", e.Image("image", pix.F32)))[1:])
	}
	e := optest.Worked(t, "radon-2x2-backproject")
	first, second := e.Want("projection_0"), e.Want("projection_90")
	sinogram := optest.FromRows(t, pix.F32, [][]float64{{first[0], 0}, {first[1], second[0]}, {0, second[1]}})
	e.Check("backprojection", optest.Samples(optest.Run(t, "backproject none", sinogram)))

	e = optest.Worked(t, "fourier-slice-2x2")
	upright := e.Matrix("image")
	slices.Reverse(upright)
	spectrum := optest.Samples(optest.Run(t, "fft | real", optest.FromRows(t, pix.F32, upright)))
	e.Check("spectrum", slices.Concat(spectrum[2:], spectrum[:2]))

	e = optest.Worked(t, "fourier-slice-sine-90")
	projection := optest.Run(t, "radon 1 detectors=8", e.Image("image", pix.F32))
	e.Check("projection", optest.Samples(projection))
	optest.Near(t, "the slice", optest.Samples(optest.Run(t, "fft", projection)), optest.Samples(optest.Run(t, "fft", e.Image("image", pix.F32)))[:16], 1e-5)
	optest.Near(t, "its imaginary part", optest.Samples(optest.Run(t, "fft | imag", projection)), []float64{0, -32, 0, 0, 0, 0, 0, 32}, 1e-5)
}

// These examples sample a spectrum coarsely and filter circularly, so they are reached through fft and transfer.
func TestWorkedSliceAndRamp(t *testing.T) {
	e := optest.Worked(t, "fourier-slice-cosine-45")
	spectrum := optest.Samples(optest.Run(t, "fft | fftshift | real", e.Image("image", pix.F32)))
	slice, ramp := make([]float64, 13), make([]float64, 13)
	for i := range slice {
		r := float64((i+6)%13 - 6)
		tent := func(at int) float64 { return max(1-math.Abs(4+r/math.Sqrt2-float64(at)), 0) }
		for j, v := range spectrum {
			slice[i] += v * tent(j%8) * tent(j/8)
		}
		ramp[i] = math.Abs(r)
	}
	e.Check("slice", slice)
	row := func(values []float64) *pix.Image { return optest.FromRows(t, pix.F32, [][]float64{values}) }
	e.Check("projection", optest.Samples(optest.Run(t, "ifft | real | fftshift", row(slice))))

	e = optest.Worked(t, "ramp-filter-projection")
	const filter = "ifft | real | transfer a.png origin=corner"
	e.Check("filtered_slice", optest.Samples(optest.Run(t, filter+" | fft | real", e.Image("slice", pix.F32), row(ramp))))
	e.Check("filtered_projection", optest.Samples(optest.Run(t, fmt.Sprintf("%s | fftshift | expr v*%g", filter, e.Given("scale")[0]), e.Image("slice", pix.F32), row(ramp))))
}

func TestRadonTakesAProjectionEachDegreeByDefault(t *testing.T) {
	for pipeline, want := range map[string]int{"radon": 180, "radon beam=fan": 360} {
		if got := optest.Run(t, pipeline, offCenterBlob(t, 8, 8, 1)).Format().Width; got != want {
			t.Errorf("%s gives %d projections, not %d", pipeline, got, want)
		}
	}
}
