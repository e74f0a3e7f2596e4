package ops_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// inHole is a block that touches an edge, and a scatter of single pixels.
func inHole(x, y int) bool { return x >= 24 && x < 33 && y < 9 || (7*x+13*y)%41 == 0 }

// terrain has whole levels from 20 to 219, with no two neighbours alike.
func terrain(x, y, c int) float64 { return float64(20 + (x*x*7+y*31+x*y*3+c*53)%120 + 80*(x/18%2)) }

// holed returns an image of 72x32 pixels whose holes hold its no-data value.
func holed(t *testing.T, f pix.Format, value func(x, y, c int) float64) *pix.Image {
	t.Helper()
	f.Width, f.Height = 72, 32
	mark, _ := f.NoData.Value()
	return optest.Make(t, f, func(x, y, c int) float64 {
		if inHole(x, y) && (!f.Alpha || c < f.Channels-1) {
			return mark
		}
		return value(x, y, c)
	})
}

// validSamples lists the samples, with NaN for the missing ones.
func validSamples(m *pix.Image) []float64 {
	samples := optest.Samples(m)
	for i, v := range samples {
		if f := m.Format(); f.NoData.Matches(v) && i%f.Channels < f.ColorChannels() {
			samples[i] = math.NaN()
		}
	}
	return samples
}

// listen runs a pipeline in which every file is the image second, and returns its warnings too.
func listen(t *testing.T, pipeline string, in, second *pix.Image) (*pix.Image, []dispatch.Warning, error) {
	t.Helper()
	op, err := ops.Files{Image: func(string) (*pix.Image, error) { return second, nil }}.Parse(pipeline)
	optest.Check(t, err)
	var warnings []dispatch.Warning
	ctx := dispatch.WithWarnings(t.Context(), func(w dispatch.Warning) { warnings = append(warnings, w) })
	out, err := optest.Engine().Run(ctx, op, in)
	return out, warnings, err
}

func hasCause(warnings []dispatch.Warning, cause string) bool {
	return slices.ContainsFunc(warnings, func(w dispatch.Warning) bool { return w.Cause == cause })
}

// everyUse lists the examples of all operations, and the first one again with each choice.
func everyUse() []string {
	var pipelines []string
	for _, info := range ops.List() {
		pipelines = append(pipelines, info.Examples...)
		for _, p := range info.Parameters {
			if p.Name != "mode" && p.Name != "method" && p.Name != "output" && p.Name != "kind" && p.Name != "interpolation" {
				continue
			}
			words := slices.DeleteFunc(strings.Fields(info.Examples[0]), func(w string) bool { return strings.HasPrefix(w, p.Name+"=") })
			for _, choice := range p.Choices {
				varied := fmt.Sprintf("%s %s=%s", strings.Join(words, " "), p.Name, choice)
				if _, err := ops.Parse(varied); err == nil {
					pipelines = append(pipelines, varied)
				}
			}
		}
	}
	return pipelines
}

func TestTheNoDataValueChangesNoResult(t *testing.T) {
	for _, c := range []struct {
		format pix.Format
		marks  [2]float64
		// A valid integer that lands on the no-data value moves by one level.
		tolerance float64
	}{
		{format: pix.Format{Type: pix.F32, White: 255}, marks: [2]float64{-9999, math.NaN()}},
		{format: pix.Format{Type: pix.U16, White: 255, Channels: 4, Alpha: true}, marks: [2]float64{5000, 65535}, tolerance: 1},
	} {
		for _, pipeline := range append(everyUse(), "region-grow at=25,1 tolerance=9000") { // the seed is in a hole
			if strings.HasPrefix(pipeline, "and ") || strings.HasPrefix(pipeline, "or ") || strings.HasPrefix(pipeline, "xor ") {
				pipeline += " | threshold 100" // their valid results fill the type
			}
			var results [2][]float64
			for i, mark := range c.marks {
				c.format.NoData = pix.Missing(mark)
				in := holed(t, c.format, terrain)
				out, warnings, err := listen(t, pipeline, in, in)
				if errors.Is(err, ops.ErrUnsuitable) {
					break
				}
				optest.Check(t, err)
				results[i] = validSamples(out)
				if !slices.ContainsFunc(results[i], math.IsNaN) && !hasCause(warnings, "filled") && !losesHoles(pipeline) {
					t.Errorf("%s on %s: the holes are gone, and no warning says so", pipeline, in.Format())
				}
			}
			if results[0] != nil {
				optest.Near(t, fmt.Sprint(pipeline, " on ", c.format.Channels, c.format.Type), results[0], results[1], c.tolerance)
			}
		}
	}
}

// losesHoles reports whether a pipeline rightly ends without a missing sample.
func losesHoles(pipeline string) bool {
	return strings.Contains(pipeline, "hough") || strings.HasPrefix(pipeline, "crop 1 ") ||
		strings.Contains(pipeline, "output=matrix") || strings.Contains(pipeline, "output=basis")
}

func TestHolesStayWhereTheyWere(t *testing.T) {
	in := holed(t, pix.Format{Type: pix.U8, NoData: pix.Missing(255)}, terrain)
	for _, info := range ops.List() {
		out, warnings, err := listen(t, info.Examples[0], in, in)
		if errors.Is(err, ops.ErrUnsuitable) || info.Family == "Geometry" || info.Name == "fftshift" || info.Name == "hough" {
			continue
		}
		optest.Check(t, err)
		f := out.Format()
		if f.NoData == (pix.NoData{}) && hasCause(warnings, "filled") {
			continue
		}
		for i := range f.Width * f.Height {
			if x, y := i%f.Width, i/f.Width; f.NoData.Matches(out.At(x, y, 0)) != inHole(x, y) {
				t.Errorf("%s gives %g at %d,%d, with the no-data value %s", info.Examples[0], out.At(x, y, 0), x, y, f.NoData)
				break
			}
		}
	}
}

func TestDeclaringNoDataAloneChangesLittle(t *testing.T) {
	plain := optest.Make(t, pix.Format{Width: 72, Height: 32, Type: pix.F32, White: 255}, terrain)
	f := plain.Format()
	f.NoData = pix.Missing(-9999)
	declared, err := plain.As(f)
	optest.Check(t, err)
	for _, info := range ops.List() {
		pipeline := info.Examples[0]
		if slices.Contains([]string{"rotate", "translate", "shear", "affine", "register"}, info.Name) {
			pipeline += " border=zero"
		}
		if info.Name == "local-threshold" {
			pipeline = "local-threshold 15 offset=8.001" // whole offsets make ties, which rounding decides
		}
		want, _, err := listen(t, pipeline, plain, plain)
		if errors.Is(err, ops.ErrUnsuitable) {
			continue
		}
		got, warnings, err := listen(t, pipeline, declared, plain)
		optest.Check(t, err)
		if optest.Near(t, pipeline, optest.Samples(got), optest.Samples(want), 0.01); hasCause(warnings, "filled") {
			t.Errorf("%s warns of holes that are not there", pipeline)
		}
	}
}

func TestFlatTerrainStaysFlatAroundHoles(t *testing.T) {
	flat := func(int, int, int) float64 { return 100 }
	for _, f := range []pix.Format{{Type: pix.F32, NoData: pix.Missing(-9999)}, {Type: pix.U8, NoData: pix.Missing(0)}} {
		in := holed(t, f, flat)
		for _, pipeline := range []string{
			"gaussian 1", "box 9", "local-mean 5", "mean geometric", "mean harmonic", "unsharp 2", "sharpen", "median 5", "rank 7 index=2",
			"midpoint", "alpha-trim", "adaptive-median", "adaptive-denoise", "bilateral", "erode disk:2", "close disk:3", "flatten",
			"flatten size=8", "fill-holes mode=gray", "open-reconstruct", "close-reconstruct", "lowpass 5", "wavelet-denoise",
			"correlate 0.25,0.5,0.25", "local-contrast", "resize scale=2", "resize scale=0.4 interpolation=lanczos", "rotate 30",
			"translate 2.5,1", "shear 0.3 interpolation=bicubic", "gradient | add 100", "local-std | add 100", "tophat | add 100",
			"degrade motion:5", "degrade turbulence:0.01", "open heights=0,5,0;5,9,5;0,5,0", "dilate heights=0,0,0",
		} {
			valid := slices.DeleteFunc(validSamples(optest.Run(t, pipeline, in)), math.IsNaN)
			optest.Near(t, fmt.Sprint(pipeline, " on ", f.Type), valid, slices.Repeat([]float64{100}, len(valid)), 1e-3)
		}
	}
}

// overValid returns f of the sorted valid samples in each window of the holed terrain, with a replicated border.
func overValid(w, h int, f func(sorted []float64) float64) []float64 {
	var results []float64
	for i := range 72 * 32 {
		x, y := i%72, i/72
		var window []float64
		for k := range w * h {
			u, v := min(max(x+k%w-w/2, 0), 71), min(max(y+k/w-h/2, 0), 31)
			if !inHole(u, v) {
				window = append(window, terrain(u, v, 0))
			}
		}
		slices.Sort(window)
		if inHole(x, y) {
			results = append(results, math.NaN())
		} else {
			results = append(results, f(window))
		}
	}
	return results
}

func meanOf(values []float64) (mean float64) {
	for _, v := range values {
		mean += v / float64(len(values))
	}
	return mean
}

func TestWindowsUseTheValidSamples(t *testing.T) {
	middle := func(s []float64) float64 { return s[len(s)/2] }
	deviation := func(s []float64) float64 {
		mean, squares := meanOf(s), 0.0
		for _, v := range s {
			squares += (v - mean) * (v - mean)
		}
		return math.Sqrt(squares / float64(len(s)))
	}
	trimmed := func(s []float64) float64 {
		dropped := min(int(float64(len(s))*2.5/9), (len(s)-1)/2)
		return meanOf(s[dropped : len(s)-dropped])
	}
	for _, c := range []struct {
		pipeline string
		want     []float64
		rounds   bool
	}{
		{pipeline: "box 5x3", want: overValid(5, 3, meanOf), rounds: true},
		{pipeline: "local-mean 7", want: overValid(7, 7, meanOf)},
		{pipeline: "local-std 4x5", want: overValid(4, 5, deviation)},
		{pipeline: "median 3", want: overValid(3, 3, middle)},
		{pipeline: "median 5", want: overValid(5, 5, middle)},
		{pipeline: "median 7x1", want: overValid(7, 1, middle)},
		{pipeline: "median 9x7", want: overValid(9, 7, middle)},
		{pipeline: "rank 5 index=-1", want: overValid(5, 5, slices.Max)},
		{pipeline: "erode square:5", want: overValid(5, 5, slices.Min)},
		{pipeline: "alpha-trim 3 trim=4", want: overValid(3, 3, trimmed), rounds: true},
	} {
		for _, f := range []pix.Format{
			{Type: pix.F32, NoData: pix.Missing(-9999)}, {Type: pix.U8, NoData: pix.Missing(0)}, {Type: pix.U32, NoData: pix.Missing(7)},
		} {
			tolerance := 1e-3
			if c.rounds && f.Type != pix.F32 {
				tolerance = 0.501
			}
			got := validSamples(optest.Run(t, c.pipeline, holed(t, f, terrain)))
			optest.Near(t, fmt.Sprint(c.pipeline, " on ", f.Type), got, c.want, tolerance)
		}
	}
}

func TestLevelsComeFromTheValidSamples(t *testing.T) {
	// The same samples, once in a row of their own, and once with as many missing ones after them.
	for _, f := range []pix.Format{{Type: pix.U8, NoData: pix.Missing(255)}, {Type: pix.F32, White: 255, NoData: pix.Missing(-9999)}} {
		mark, _ := f.NoData.Value()
		f.Width, f.Height = 400, 1
		in := optest.Make(t, f, func(x, _, _ int) float64 {
			if x >= 200 {
				return mark
			}
			return terrain(x, 0, 0)
		})
		f.Width, f.NoData = 200, pix.NoData{}
		alone := optest.Make(t, f, terrain)
		for _, pipeline := range []string{
			"auto-threshold", "auto-threshold percentile", "auto-threshold multi-otsu", "normalize", "stretch 10", "equalize", "kmeans 3",
			"clahe tiles=1", "pca", "local-threshold 1 global=true", "match-histogram with=(gamma 2)",
			"local-threshold method=tiles tiles=1",
		} {
			got := optest.Samples(optest.Run(t, pipeline, in))[:200]
			tolerance := 0.0
			if !strings.Contains(pipeline, "threshold") && f.Type == pix.U8 {
				tolerance = 1 // 255 is taken
			}
			optest.Near(t, fmt.Sprint(pipeline, " on ", f.Type), got, optest.Samples(optest.Run(t, pipeline, alone)), tolerance)
		}
	}
}

// row returns an image of one row.
func row(t *testing.T, f pix.Format, samples ...float64) *pix.Image {
	t.Helper()
	f.Channels = max(f.Channels, 1)
	f.Width, f.Height = len(samples)/f.Channels, 1
	return optest.Make(t, f, func(x, _, c int) float64 { return samples[x*f.Channels+c] })
}

func TestMissingSamplesAreMarkedTruly(t *testing.T) {
	nan := math.NaN()
	heights := row(t, pix.Format{Type: pix.F32, NoData: pix.Missing(-9999)}, 5, -9999, nan, 200)
	bytes := row(t, pix.Format{Type: pix.U8, NoData: pix.Missing(255)}, 5, 255, 250, 200)
	plain := row(t, pix.Format{Type: pix.U8}, 1, 2, 3, 255)
	colors := row(t, pix.Format{Type: pix.U8, Channels: 3, NoData: pix.Missing(0)}, 9, 0, 9, 30, 30, 30)
	for _, c := range []struct {
		pipeline   string
		in, second *pix.Image
		nodata     string
		want       []float64
	}{
		{pipeline: "copy", in: heights, nodata: "-9999", want: []float64{5, -9999, nan, 200}},
		{pipeline: "add 10", in: heights, nodata: "-9999", want: []float64{15, -9999, -9999, 210}},
		{pipeline: "max 10", in: heights, nodata: "-9999", want: []float64{10, -9999, -9999, 200}},
		{pipeline: "threshold 100", in: heights, nodata: "1", want: []float64{0, 1, 1, 255}},
		{pipeline: "threshold 100 | negate", in: heights, nodata: "1", want: []float64{255, 1, 1, 0}},
		{pipeline: "threshold 1 | label | convert u8", in: heights, nodata: "255", want: []float64{1, 255, 255, 2}},
		{pipeline: "convert u16 scale=false", in: heights, nodata: "65535", want: []float64{5, 65535, 65535, 200}},
		{pipeline: `expr "isnan(v) ? 7 : v"`, in: heights, nodata: "nan", want: []float64{5, 7, 7, 200}},
		{pipeline: `expr "v > 100"`, in: heights, nodata: "-9999", want: []float64{0, -9999, -9999, 1}},
		{pipeline: "add 10", in: bytes, nodata: "255", want: []float64{15, 255, 254, 210}},
		{pipeline: "convert u16", in: bytes, nodata: "65535", want: []float64{5 * 257, 65535, 250 * 257, 200 * 257}},
		{pipeline: "convert f32 scale=false", in: bytes, nodata: "nan", want: []float64{5, nan, 250, 200}},
		{pipeline: `expr "isnan(v) ? w : v" with=a.png`, in: bytes, second: plain, nodata: "255", want: []float64{5, 2, 250, 200}},
		{pipeline: "min a.png", in: plain, second: bytes, nodata: "255", want: []float64{1, 255, 3, 200}},
		{pipeline: "merge a.png", in: plain, second: bytes, nodata: "255", want: []float64{1, 5, 2, 255, 3, 250, 254, 200}},
		{pipeline: "translate 1,0", in: bytes, nodata: "255", want: []float64{255, 5, 255, 250}},
		{pipeline: "translate 1,0 border=zero", in: bytes, nodata: "255", want: []float64{0, 5, 255, 250}},
		{pipeline: "add 1", in: colors, nodata: "0", want: []float64{10, 0, 10, 31, 31, 31}},
		{pipeline: "gray", in: colors, nodata: "0", want: []float64{0, 30}},
	} {
		out := optest.Run(t, c.pipeline, c.in, c.second)
		if optest.Near(t, c.pipeline, optest.Samples(out), c.want, 0); out.Format().NoData.String() != c.nodata {
			t.Errorf("%s has the no-data value %s, want %s", c.pipeline, out.Format().NoData, c.nodata)
		}
	}
}
