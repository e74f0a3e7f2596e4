package ops_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestFFTAgainstGonum(t *testing.T) {
	random, sizes := rand.New(rand.NewPCG(1, 1)), [][2]int{{1013, 3}, {2, 1009}, {1920, 5}, {4096, 2}, {343, 25}}
	for n := 1; n <= 130; n++ {
		sizes = append(sizes, [2]int{n, 1 + n%4}, [2]int{1 + n%3, n})
	}
	for i, size := range sizes {
		w, h := size[0], size[1]
		in := optest.Make(t, pix.Format{Width: w, Height: h, Type: []pix.Type{pix.C64, pix.F32, pix.C64}[i%3]}, func(_, _, _ int) float64 { return random.NormFloat64() })
		asComplex := optest.Run(t, "convert c64", in)
		rows := make([][]complex128, h)
		for y := range rows {
			for _, v := range pix.Row[complex64](asComplex, y) {
				rows[y] = append(rows[y], complex128(v))
			}
			rows[y] = fourier.NewCmplxFFT(w).Coefficients(nil, rows[y])
		}
		got, column, down := optest.Run(t, "fft", in), make([]complex128, h), fourier.NewCmplxFFT(h)
		var wrong, total float64
		for x := range w {
			for y := range column {
				column[y] = rows[y][x]
			}
			for y, want := range down.Coefficients(nil, column) {
				wrong, total = math.Hypot(wrong, cmplx.Abs(complex128(pix.Row[complex64](got, y)[x])-want)), math.Hypot(total, cmplx.Abs(want))
			}
		}
		if !(wrong <= 1e-6*total) {
			t.Errorf("the FFT of %s is off by %.2g", in.Format(), wrong/total)
		}
		optest.Near(t, "the inverse for "+in.Format().String(), optest.Samples(optest.Run(t, "ifft", got)), optest.Samples(asComplex), 1e-5)
	}
}

func TestFunctionsAgainstFloat64(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	spread := func(octaves float64) *pix.Image {
		return optest.Make(t, pix.Format{Width: 20000, Height: 1, Type: pix.F32}, func(_, _, _ int) float64 { return random.NormFloat64() * math.Exp2(octaves*(2*random.Float64()-1)) })
	}
	for formula, c := range map[string]struct {
		octaves float64
		f       func(v, w float64) float64
		floor   float64 // below this magnitude, the error counts as absolute
	}{
		"exp(v)": {4, func(v, _ float64) float64 { return math.Exp(v) }, 0}, "log(v)": {120, func(v, _ float64) float64 { return math.Log(v) }, 0},
		"sin(v)": {60, func(v, _ float64) float64 { return math.Sin(v) }, 0.1}, "cos(v)": {20, func(v, _ float64) float64 { return math.Cos(v) }, 0.1},
		"pow(v, w)": {1.5, math.Pow, 0}, "atan2(v, w)": {20, math.Atan2, 0}, "hypot(v, w)": {110, math.Hypot, 0},
	} {
		a, b := spread(c.octaves), spread(c.octaves)
		for x, got := range optest.Samples(optest.Run(t, fmt.Sprintf("expr %q with=a.png", formula), a, b)) {
			want := c.f(a.At(x, 0, 0), b.At(x, 0, 0))
			if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-6*max(math.Abs(want), c.floor) {
				t.Fatalf("%s of %g and %g is %g, want %g", formula, a.At(x, 0, 0), b.At(x, 0, 0), got, want)
			}
		}
	}
}

func TestFormulaGrammar(t *testing.T) {
	in := optest.Make(t, pix.Format{Width: 1, Height: 1, Channels: 3, Type: pix.F32}, func(_, _, c int) float64 { return float64(c + 2) })
	for formula, want := range map[string]float64{
		"1 + r * g ^ 2": 19, "-r ^ 2": -4, "2 ^ 3 ^ 2": 512, "b - g - r": -1, "-7 % 4": 1, "r < g && !(b == 4) || 0": 0, "r > g ? 1 : g > b ? 2 : 3": 3,
		"clamp(v[2], 0, 3.5) + min(r, g) + ceil(0.2) + round(2.5)": 8.5, "isnan(0 / 0) + width + x": 2, "1 / -0": math.Inf(1), "max(nan, 1)": 1,
	} {
		optest.Near(t, formula, optest.Samples(optest.Run(t, fmt.Sprintf("expr %q", formula), in))[:1], []float64{want}, 1e-4)
	}
}

func TestColorAgainstDefinitions(t *testing.T) {
	cube := optest.Make(t, pix.Format{Width: 256, Height: 16, Channels: 3, Type: pix.U8}, func(x, y, c int) float64 { return float64([]int{x, y * 17, x * 37 % 256}[c]) })
	want := map[string][]float64{}
	for rgb := optest.Samples(cube); len(rgb) > 0; rgb = rgb[3:] {
		var linear, xyz, f [3]float64
		r, g, b := rgb[0]/255, rgb[1]/255, rgb[2]/255
		for c, v := range []float64{r, g, b} {
			if linear[c] = v / 12.92; v > 0.04045 {
				linear[c] = math.Pow((v+0.055)/1.055, 2.4)
			}
		}
		for c, row := range [][4]float64{{0.4124564, 0.3575761, 0.1804375, 0.95047}, {0.2126729, 0.7151521, 0.0721750, 1}, {0.0193339, 0.1191920, 0.9503041, 1.08883}} {
			xyz[c] = row[0]*linear[0] + row[1]*linear[1] + row[2]*linear[2]
			if f[c] = math.Cbrt(xyz[c] / row[3]); f[c] <= 6.0/29 {
				f[c] = xyz[c]/row[3]*841/108 + 4.0/29
			}
		}
		top, sum := max(r, g, b, 1e-30), xyz[0]+xyz[1]+xyz[2]
		chromaticity := []float64{xyz[0] / sum, xyz[1] / sum, xyz[1]}
		if sum == 0 {
			chromaticity = []float64{0.312727, 0.329023, 0}
		}
		for space, values := range map[string][]float64{
			"linear": linear[:], "xyz": xyz[:], "xyy": chromaticity, "lab": {116*f[1] - 16, 500 * (f[0] - f[1]), 200 * (f[1] - f[2])},
			"cmyk": {(max(r, g, b) - r) / top, (max(r, g, b) - g) / top, (max(r, g, b) - b) / top, 1 - top},
		} {
			want[space] = append(want[space], values...)
		}
	}
	for space, values := range want {
		optest.Near(t, space, optest.Samples(optest.Run(t, "color "+space, cube)), values, max(1e-5, map[string]float64{"lab": 1e-3}[space]))
	}
	info, err := ops.Lookup("color")
	optest.Check(t, err)
	for _, space := range info.Parameters[0].Choices {
		optest.Near(t, "back from "+space, optest.Samples(optest.Run(t, "color "+space+" | color rgb", cube)), optest.Samples(optest.Run(t, "convert f32", cube)), 1e-5)
	}
}

func TestHiddenColorNeverBleeds(t *testing.T) {
	in := optest.Make(t, pix.Format{Width: 8, Height: 1, Channels: 2, Type: pix.U8, Alpha: true}, func(x, _, c int) float64 { return [][]float64{{255, 0}, {40, 255}}[x/4][c] })
	for _, pipeline := range []string{"gaussian 1", "box 3", "correlate 1/4,1/2,1/4"} {
		if out := optest.Run(t, pipeline, in); out.At(3, 0, 0) != 40 || out.At(4, 0, 0) != 40 || out.At(3, 0, 1) == 0 {
			t.Errorf("%s gives %v", pipeline, optest.Samples(out))
		}
	}
	for _, pipeline := range []string{"median 5", "threshold 9", "dilate", "lowpass 2", "color lab | color rgb | convert u8 | gray"} {
		if out := optest.Run(t, pipeline+" | channel 1", in); !out.Equal(optest.Run(t, "channel 1", in)) {
			t.Errorf("%s changes alpha to %v", pipeline, optest.Samples(out))
		}
	}
}
