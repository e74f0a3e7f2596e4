package ops_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestHaarWorkedExamples(t *testing.T) {
	e := optest.Worked(t, "haar-dwt-2d")
	e.Check("coefficients", optest.Samples(optest.Run(t, "dwt haar", e.Image("image", pix.U8))))
	e = optest.Worked(t, "haar-idwt-2d")
	e.Check("image", optest.Samples(optest.Run(t, "idwt haar", e.Image("coefficients", pix.F32))))

	e = optest.Worked(t, "haar-lossy-roundtrip")
	const quantize = `expr v-128 type=f32 | dwt haar | expr "(v < 0 ? -1 : 1) * floor(abs(v)*63/138.5 + 1e-4) * 138.5/63"`
	quantized := optest.Run(t, quantize, e.Image("image", pix.U8))
	e.Check("dequantized", optest.Samples(quantized))
	e.Check("reconstructed", optest.Samples(optest.Run(t, "idwt haar | expr v+128", quantized)))
}

func TestWaveletRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 2))
	for _, how := range []string{
		"haar", "db2", "db4", "sym4", "bior6.8", "cdf97", "cdf53",
		"bior6.8 mode=mirror", "cdf97 mode=mirror", "cdf53 mode=mirror", "cdf53 mode=reversible",
	} {
		for _, most := range []int{1, 3, 9, 40, 300} {
			f := pix.Format{Width: 1 + random.IntN(most), Height: 1 + random.IntN(most), Channels: 1 + random.IntN(4), Type: pix.U16}
			f.Alpha = f.Channels == 4
			in, tolerance := speckles(t, f), 0.2
			if how == "cdf53 mode=reversible" {
				tolerance = 0
			}
			pipeline := fmt.Sprintf("dwt %s levels=%d | idwt %[1]s levels=%d size=%dx%d", how, 1+random.IntN(7), f.Width, f.Height)
			optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, in)), optest.Samples(in), tolerance)
		}
	}
}

// liftedLine is the reversible transform of JPEG 2000, with the approximation first.
func liftedLine(x []int) []int {
	n := len(x)
	if n == 1 {
		return x
	}
	neighbours := func(i int) int { return x[max(i-1, 1-i)] + x[min(i+1, 2*n-3-i)] }
	var low, high []int
	for i := 1; i < n; i += 2 {
		x[i] -= neighbours(i) >> 1
		high = append(high, x[i])
	}
	for i := 0; i < n; i += 2 {
		low = append(low, x[i]+(neighbours(i)+2)>>2)
	}
	return append(low, high...)
}

func TestReversibleWaveletIsThatOfJPEG2000(t *testing.T) {
	const width, height, levels = 21, 6, 4
	in := speckles(t, pix.Format{Width: width, Height: height, Type: pix.U16})
	want := optest.Samples(in)
	liftLine := func(first, step, n int) {
		line := make([]int, n)
		for i := range line {
			line[i] = int(want[first+i*step])
		}
		for i, v := range liftedLine(line) {
			want[first+i*step] = float64(v)
		}
	}
	for level, w, h := 0, width, height; level < levels; level, w, h = level+1, (w+1)/2, (h+1)/2 {
		for x := range w {
			liftLine(x, width, h)
		}
		for y := range h {
			liftLine(y*width, 1, w)
		}
	}
	optest.Near(t, "lifting", optest.Samples(optest.Run(t, fmt.Sprint("dwt cdf53 mode=reversible levels=", levels), in)), want, 0)
}

func TestWaveletRefusals(t *testing.T) {
	in := speckles(t, pix.Format{Width: 7, Height: 6, Type: pix.U8})
	expectRefusals(t, ops.ErrInvalid, in, map[string]string{
		"dwt db4 mode=mirror": "cdf97", "idwt mode=reversible": "cdf53", "wavelet-denoise level=1 sigma=1": "either",
		"cwt 0": "scales must", "cwt angle=30": "morlet",
	})
	expectRefusals(t, ops.ErrUnsuitable, in, map[string]string{"idwt": "no image has 7x6", "dwt | idwt size=20": "inside"})
}

func TestWaveletDenoiseRestoresAPhotograph(t *testing.T) {
	clean, random := optest.Photo(t, "camera"), rand.New(rand.NewPCG(6, 3))
	samples := optest.Samples(clean)
	noisy := optest.Make(t, clean.Format(), func(x, y, _ int) float64 { return samples[y*512+x] + 20*random.NormFloat64() })
	for pipeline, least := range map[string]float64{"wavelet-denoise": 5, "wavelet-denoise cdf97 sigma=20": 5, "wavelet-denoise level=60 mode=hard": 3.5} {
		if gain := optest.PSNR(optest.Run(t, pipeline, noisy), clean) - optest.PSNR(noisy, clean); gain < least {
			t.Errorf("%s gains %.2f dB, want %g", pipeline, gain, least)
		}
	}
	flat := optest.Make(t, pix.Format{Width: 20, Height: 9, Type: pix.U8}, func(_, _, _ int) float64 { return 77 })
	optest.Near(t, "a flat image", optest.Samples(optest.Run(t, "wavelet-denoise", flat)), optest.Samples(flat), 0)
}
