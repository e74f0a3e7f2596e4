package ops_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/lowering/bind"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// takeMasks are the operations that have examples without a threshold, though they take a mask.
var takeMasks = []string{"label", "distance", "thin", "thicken", "skeleton", "hit-or-miss", "hough", "clear-border", "area-filter"}

func TestOrdinaryPhotographsGiveNoWarning(t *testing.T) {
	for _, name := range []string{"camera", "astronaut", "coffee", "coins"} {
		photo := optest.Run(t, "resize width=96", optest.Photo(t, name))
		other := optest.Run(t, "flip both", photo)
		for _, info := range ops.List() {
			for _, example := range info.Examples {
				_, warnings, err := listen(t, example, photo, other)
				if errors.Is(err, ops.ErrUnsuitable) {
					continue
				}
				optest.Check(t, err)
				if slices.Contains(takeMasks, strings.Fields(example)[0]) {
					if len(warnings) != 1 || warnings[0].Cause != "not-a-mask" {
						t.Errorf("%s takes %s for a mask, and warns %v", example, name, warnings)
					}
				} else if warnings != nil {
					t.Errorf("%s on %s warns %v", example, name, warnings)
				}
			}
		}
	}
}

func TestOrdinaryPipelinesGiveNoWarning(t *testing.T) {
	for _, name := range []string{"camera", "astronaut", "coffee", "coins"} {
		bytes := optest.Run(t, "resize width=128", optest.Photo(t, name))
		for _, photo := range []*pix.Image{bytes, optest.Run(t, "convert u16", bytes), optest.Run(t, "convert f32", bytes)} {
			for _, pipeline := range []string{
				"gaussian 2 | canny", "gradient | convert u8", "laplacian | convert u8", "unsharp 2 amount=3 | convert u8",
				"noise | convert u8", "fft | ifft | real | convert u8", "subtract with=(gaussian 5) | convert u8", "subtract a.png",
				"absdiff a.png | convert u8", "multiply with=(canny)", "multiply 0.1 | convert u8", "gamma 2.2 | sigmoid | quantize 4",
				"color lab | color rgb | convert u8", "auto-threshold | close | fill-holes | label | convert u16",
				"auto-threshold | resize scale=2 | label", "spectrum | convert u8", "harris | normalize | convert u8",
				"add with=(convert f32)", "blend with=(convert u8)", "auto-threshold | distance | pseudocolor",
			} {
				if _, warnings, err := listen(t, pipeline, photo, photo); err != nil || warnings != nil {
					t.Errorf("%s on %s as %s gives %v, and warns %v", pipeline, name, photo.Format().Type, err, warnings)
				}
			}
		}
	}
}

// spot returns an image of 40x30 pixels with a disk on a background.
func spot(t *testing.T, sample pix.Type, background, disk float64) *pix.Image {
	t.Helper()
	return optest.Make(t, pix.Format{Width: 40, Height: 30, Type: sample}, func(x, y, _ int) float64 {
		if math.Hypot(float64(x-20), float64(y-15)) < 7 {
			return disk
		}
		return background
	})
}

func TestDoubtfulRunsWarn(t *testing.T) {
	light, lightFloats := spot(t, pix.U16, 600, 3000), spot(t, pix.F32, 600, 3000)
	photo := optest.Run(t, "resize width=64", optest.Photo(t, "camera"))
	oneNaN := optest.Run(t, `convert f32 | expr "x == 9 && y == 7 ? nan : v"`, photo)
	specks := optest.Run(t, `expr "x % 2 == 0 && y % 2 == 0"`, photo)
	cells := optest.Run(t, `expr "floor(x / 16)"`, photo)
	for _, c := range []struct {
		pipeline         string
		in, second       *pix.Image
		cause, operation string
		remedy           string
	}{
		{"convert u16", lightFloats, nil, "clipped", "convert", "--white, keep the numbers with scale=false"},
		{"convert u16", spot(t, pix.F32, 0, 3000), nil, "clipped", "convert", "--white"},
		{"median 5 | convert u8 | gaussian 2", lightFloats, nil, "clipped", "convert", "--white"},
		{"convert u8 scale=false", light, nil, "clipped", "convert", "type that holds them"},
		{"convert u16", row(t, int16Counts, -1000, 40, 50, 60, 900), nil, "clipped", "convert", "shift them"},
		{"fft | power | convert u8", photo, nil, "clipped", "convert", "normalize"},
		{"subtract 5000", light, nil, "clipped", "subtract", "convert f32"},
		{"convert f32 | threshold 128", photo, nil, "clipped", "threshold", "own units"},
		{"label | blend a.png", specks, specks, "labels", "blend", "--samples counts"},
		{"divide 1000", photo, nil, "clipped", "divide", "convert f32"},
		{"curve 0,0;255,200", light, nil, "clipped", "curve", "own units"},
		{"subtract a.png", light, spot(t, pix.F32, 100, 100), "other-scale", "subtract", "scale=false"},
		{"average a.png", lightFloats, light, "other-scale", "average", "--samples counts"},
		{"canny", light, nil, "far-from-white", "canny", "5% of white: state the level of full intensity, as in --white 4095"},
		{"gaussian 1 | subtract 100 | bilateral", light, nil, "far-from-white", "bilateral", "give range"},
		{"convert u8", light, nil, "far-from-white", "convert", "--white 4095"},
		{"negate", lightFloats, nil, "far-from-white", "negate", "--white 4095"},
		{"gamma 0.5", lightFloats, nil, "far-from-white", "gamma", "--white 4095"},
		{"log", lightFloats, nil, "far-from-white", "log", "--white 4095"},
		{"pseudocolor", lightFloats, nil, "far-from-white", "pseudocolor", "--white 4095"},
		{"gaussian 2 | label", photo, nil, "not-a-mask", "label", "threshold"},
		{"equalize | fill-holes", photo, nil, "not-a-mask", "fill-holes", "threshold"},
		{"watershed mask=a.png", photo, photo, "not-a-mask", "watershed", "threshold"},
		{"clear-border", cells, nil, "not-a-mask", "clear-border", "--samples labels"},
		{"label | convert u8", specks, nil, "labels", "convert", "wider type"},
		{"wavelet-denoise", oneNaN, nil, "nan", "wavelet-denoise", "--nodata nan"},
		{"transform", oneNaN, nil, "nan", "transform", "--nodata nan"},
		{"fft", oneNaN, nil, "nan", "fft", "--nodata nan"},
		{"lowpass 9 | convert u8", oneNaN, nil, "nan", "lowpass", "--nodata nan"},
		{`expr "sqrt(-1 - v)" type=f32`, photo, nil, "nan", "expr", "isnan"},
	} {
		_, warnings, err := listen(t, c.pipeline, c.in, c.second)
		optest.Check(t, err)
		if len(warnings) != 1 || warnings[0].Cause != c.cause || warnings[0].Operation != c.operation ||
			!strings.Contains(warnings[0].Message, c.remedy) {
			t.Errorf("%s warns %q, want %s of %s with %q", c.pipeline, warnings, c.cause, c.operation, c.remedy)
		}
	}
}

func TestTheRemediesSilenceTheWarnings(t *testing.T) {
	light := spot(t, pix.U16, 600, 3000)
	f := light.Format()
	f.White = 4095
	stated, err := light.As(f)
	optest.Check(t, err)
	for pipeline, in := range map[string]*pix.Image{
		"canny": stated, "convert u8": stated, "canny high=500": light, "subtract a.png scale=false": light,
		"convert u16 scale=false": spot(t, pix.F32, 600, 3000), "normalize | convert u8": light,
	} {
		out, warnings, err := listen(t, pipeline, in, spot(t, pix.F32, 100, 100))
		optest.Check(t, err)
		if samples := optest.Samples(out); warnings != nil || slices.Min(samples) == slices.Max(samples) {
			t.Errorf("%s is flat, or warns %v", pipeline, warnings)
		}
	}
}

func TestAReportHoldsTheWarningsOfEveryDevice(t *testing.T) {
	reference, err := dispatch.New(dispatch.Options{Device: dispatch.Reference})
	optest.Check(t, err)
	t.Cleanup(func() { optest.Check(t, reference.Close()) })
	op, err := ops.Parse("convert u16 | sharpen")
	optest.Check(t, err)
	in := holed(t, pix.Format{Type: pix.F32, NoData: pix.Missing(-9999)}, terrain)
	out, heard, err := listen(t, "convert u16 | sharpen", in, nil)
	optest.Check(t, err)
	report, err := reference.RunInto(t.Context(), op, in, out)
	if err != nil || len(heard) != 2 || !slices.Equal(report.Warnings(), heard) {
		t.Errorf("the report has %v, and the listener heard %v: %v", report.Warnings(), heard, err)
	}
}

// BenchmarkChecks times the checks alone, on a photograph that gives no warning.
func BenchmarkChecks(b *testing.B) {
	for _, c := range []struct{ prepare, pipeline string }{
		{"copy", "gaussian 2"}, {"copy", "add 40"}, {"convert f32", "gaussian 2"}, {"convert f32", "convert u8"},
		{"convert u16", "canny"}, {"auto-threshold", "label"}, {"copy", "gamma 2 | multiply 1.2 | subtract 10"},
	} {
		in := optest.Run(b, c.prepare, optest.Photo(b, "coffee"))
		out := lowering.Buffer(optest.Run(b, c.pipeline, in))
		op, err := ops.Parse(c.pipeline)
		optest.Check(b, err)
		pipeline, err := bind.Pipeline(op)
		optest.Check(b, err)
		lowered, err := pipeline.Plan(in.Format())
		optest.Check(b, err)
		inputs := []plan.Buffer{lowering.Buffer(in)}
		b.Run(string(in.Format().Type)+" "+c.pipeline, func(b *testing.B) {
			for b.Loop() {
				_, err := lowered.Review.During(b.Context(), inputs, out, func(context.Context) error { return nil })
				optest.Check(b, err)
			}
		})
	}
}
