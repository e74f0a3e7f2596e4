package ops_test

import (
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

// planar returns the samples of a result. Those of a complex one are its real parts, and then its imaginary ones.
func planar(t *testing.T, pipeline string, in *pix.Image) []float64 {
	t.Helper()
	out := optest.Run(t, pipeline, in)
	if out.Format().Type != pix.C64 {
		return optest.Samples(out)
	}
	return slices.Concat(planar(t, "real", out), planar(t, "imag", out))
}

func TestCoreWorkedExamples(t *testing.T) {
	const blur = "gaussian 0.5 radius=1 border="
	for _, c := range [][4]string{
		{"threshold-binary", "image", `threshold 120 | expr "v / 255"`, "output"},
		{"threshold-hard", "image", "threshold 120 mode=hard", "output"},
		{"threshold-soft", "image", "threshold 120 mode=soft", "output"},
		{"convolve-1d-full", "signal", "convolve 1,-2,1 size=full", "output"},
		{"box-3x3-zero", "image", `box 3x1 border=zero | expr "v * 3"`, "row_pass_times_3"},
		{"box-3x3-zero", "image", `box 3 border=zero | expr "v * 9"`, "output_times_9"},
		{"box-3x3-replicate", "image", `box 3 | expr "v * 9"`, "output_times_9"},
		{"gaussian-3x3-zero", "image", blur + "zero", "output"},
		{"gaussian-3x3-periodic", "image", blur + "wrap", "output"},
		{"laplacian-zero", "image", "laplacian border=zero", "output"},
		{"laplacian-replicate", "image", "laplacian", "output"},
		{"sharpen-zero", "image", "sharpen border=zero", "output"},
		{"sharpen-replicate", "image", "sharpen", "output"},
		{"median-3x3-replicate", "image", "median 3", "output"},
		{"dft-1d", "signal", "fft", "spectrum"},
		{"parseval-1d", "signal", "fft", "spectrum"},
		{"parseval-1d", "signal", "fft | power | correlate 1/4,1/4,1/4,1/4 size=valid", "spectrum_energy_over_n"},
		{"dft-2d-impulse", "image", "fft", "spectrum"},
		{"dft-2d-4x4", "image", "fft", "spectrum"},
		{"dft-2d-4x4-b", "image", "fft", "spectrum"},
		{"dft-2d-centred-cosine", "image", "fft | fftshift | real", "spectrum"},
		{"gaussian-filter-spectrum", "image", blur + "wrap | fft", "after_k_and_l"},
		{"binary-erode-asymmetric", "image", "erode 1,1,0;0,1,0;1,0,0", "output"},
		{"grey-dilate", "image", "dilate", "output"},
		{"grey-erode", "image", "erode", "output"},
		{"grey-open", "image", "open", "output"},
		{"grey-close", "image", "close", "output"},
	} {
		e := optest.Worked(t, c[0])
		e.Check(c[3], planar(t, c[2], e.Image(c[1], pix.F32)))
	}
	impulse := func(w, h, at int) *pix.Image {
		return optest.Make(t, pix.Format{Width: w, Height: h, Type: pix.F32}, func(x, y, _ int) float64 { return map[bool]float64{true: 1}[x == at && y == at] })
	}
	optest.Worked(t, "gaussian-kernel-3x3").Check("kernel_2d", planar(t, blur+"zero", impulse(3, 3, 1)))
	optest.Worked(t, "gaussian-transfer-1d").Check("transfer", planar(t, blur+"wrap | fft | real", impulse(4, 1, 0)))
	optest.Worked(t, "sharpen-transfer-8x8").Check("transfer", planar(t, "sharpen border=wrap | fft | real", impulse(8, 8, 0)))
	optest.Worked(t, "ideal-lowpass-mask").Check("mask", planar(t, "lowpass 1.9 shape=ideal pad=none | fft | fftshift | real", impulse(4, 4, 0)))
}

func TestComplexWorkedExamples(t *testing.T) {
	row := func(parts []float64) *pix.Image {
		return optest.Make(t, pix.Format{Width: len(parts) / 2, Height: 1, Type: pix.C64}, func(x, _, c int) float64 { return parts[c*len(parts)/2+x] })
	}
	e := optest.Worked(t, "idft-1d")
	e.Check("signal", planar(t, "ifft | real", row(e.Given("spectrum"))))
	e = optest.Worked(t, "dft-coefficient-to-cosine")
	e.Check("amplitude", planar(t, `magnitude | expr "2 * v / 64"`, row(e.Given("coefficient"))))
	e.Check("phase_degrees", planar(t, "phase", row(e.Given("coefficient"))))
}

func TestSobelWorkedExamples(t *testing.T) {
	centres := func(e optest.Example, output string) (values []float64) {
		for patch := range slices.Chunk(e.Given("patches"), 9) {
			values = append(values, planar(t, "gradient output="+output, optest.FromRows(t, pix.F32, slices.Collect(slices.Chunk(patch, 3))))[4])
		}
		return values
	}
	e := optest.Worked(t, "sobel-patches")
	e.Check("g_row", centres(e, "y"))
	e.Check("g_col", centres(e, "x"))
	e = optest.Worked(t, "sobel-direction")
	angles := centres(e, "direction")
	for i, angle := range angles { // the example measures from straight down, and has no sense of uphill
		angles[i] = 90 - math.Mod(360-angle, 180)
	}
	e.Check("degrees", angles)
}

func TestColorWorkedExamples(t *testing.T) {
	colors := func(values []float64) *pix.Image {
		return optest.Make(t, pix.Format{Width: len(values) / 3, Height: 1, Channels: 3, Type: pix.F32}, func(x, _, c int) float64 { return values[3*x+c] })
	}
	e := optest.Worked(t, "rgb-to-hsi")
	e.Check("hsi", planar(t, "color hsi", colors(e.Given("rgb"))))
	e = optest.Worked(t, "hsi-to-rgb")
	e.Check("rgb", planar(t, "color rgb from=hsi", colors(e.Given("hsi"))))
	e = optest.Worked(t, "ycbcr-range-and-inverse")
	corners := optest.Run(t, `color ycbcr | expr "v * 255"`, colors([]float64{0, 0, 0, 1, 1, 1, 0, 0, 1, 1, 1, 0, 1, 0, 0, 0, 1, 1}))
	e.Check("minimum", planar(t, "erode square:11", corners)[:3])
	e.Check("maximum", planar(t, "dilate square:11", corners)[:3])
	columns := planar(t, `expr "v / 255" | color rgb from=ycbcr`, colors([]float64{17, 128, 128, 16, 129, 128, 16, 128, 129}))
	e.Check("inverse_matrix", []float64{columns[0], columns[3], columns[6], columns[1], columns[4], columns[7], columns[2], columns[5], columns[8]})
}
