package measure_test

import (
	"context"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

type function[O, R any] = func(context.Context, *dispatch.Engine, *pix.Image, O) (R, error)

// run makes a measurement that has to work.
func run[O, R any](tb testing.TB, f function[O, R], m *pix.Image, options O) R {
	tb.Helper()
	result, err := f(tb.Context(), optest.Engine(), m, options)
	optest.Check(tb, err)
	return result
}

// drawn returns the mask that is set where inside holds.
func drawn(tb testing.TB, width, height int, inside func(x, y int) bool) *pix.Image {
	return optest.Make(tb, pix.Format{Width: width, Height: height, Type: pix.U8}, func(x, y, _ int) float64 {
		if inside(x, y) {
			return 255
		}
		return 0
	})
}

// sketch returns the mask whose rows are words of # and dots.
func sketch(tb testing.TB, picture string) *pix.Image {
	rows := strings.Fields(picture)
	return drawn(tb, len(rows[0]), len(rows), func(x, y int) bool { return rows[y][x] == '#' })
}

func speckled(tb testing.TB, seed uint64, side int, density float64) *pix.Image {
	random := rand.New(rand.NewPCG(seed, 0))
	return drawn(tb, side, side, func(int, int) bool { return random.Float64() < density })
}

func floats[T int | uint8](values ...T) []float64 {
	converted := make([]float64, len(values))
	for i, v := range values {
		converted[i] = float64(v)
	}
	return converted
}

// nearly compares each value to a share of its own size, or of 1 if that is larger.
func nearly(t *testing.T, what string, got, want []float64, share float64) {
	t.Helper()
	got, want = slices.Clone(got), slices.Clone(want)
	for i := range min(len(got), len(want)) {
		size := max(want[i], -want[i], 1)
		got[i], want[i] = got[i]/size, want[i]/size
	}
	optest.Near(t, what, got, want, share)
}

// A measurement gives its result as JSON, which fails for NaN.
type measurement func(context.Context, *dispatch.Engine, *pix.Image) (string, error)

func with[O, R any](f function[O, R], options O) measurement {
	return func(ctx context.Context, engine *dispatch.Engine, m *pix.Image) (string, error) {
		result, err := f(ctx, engine, m, options)
		if err != nil {
			return "", err
		}
		text, err := json.Marshal(result)
		return string(text), err
	}
}

var measurements = map[string]measurement{
	"stats":        with(measure.Stats, measure.StatsOptions{}),
	"histogram":    with(measure.Histogram, measure.HistogramOptions{}),
	"noise":        with(measure.Noise, measure.NoiseOptions{}),
	"threshold":    with(measure.Threshold, measure.ThresholdOptions{}),
	"regions":      with(measure.Regions, measure.RegionOptions{Hu: true}),
	"boundaries":   with(measure.Boundaries, measure.BoundaryOptions{Holes: true, Grid: 2, Angles: 8, Smooth: true}),
	"moments":      with(measure.Moments, measure.MomentOptions{}),
	"texture":      with(measure.Texture, measure.TextureOptions{Offset: &[2]int{}}),
	"granulometry": with(measure.Granulometry, measure.GranulometryOptions{Radius: 2}),
	"lines":        with(measure.Lines, measure.LineOptions{}),
	"corners":      with(measure.Corners, measure.CornerOptions{}),
	"sift":         with(measure.SIFT, measure.SIFTOptions{}),
}

func madeUp(width, height, channels int, t pix.Type, content verify.Content) *pix.Image {
	return verify.Input{Width: width, Height: height, Channels: channels, Type: t, Content: content}.Image(1)
}

func TestEveryRealImageGivesJSON(t *testing.T) {
	images := []*pix.Image{sketch(t, "."), sketch(t, "#"), sketch(t, "#.##"), speckled(t, 1, 20, 0), speckled(t, 1, 20, 1)}
	for _, kind := range []pix.Type{pix.U8, pix.U16, pix.U32, pix.F32} {
		images = append(images, madeUp(41, 29, 1, kind, verify.Photo), optest.Crop(t, madeUp(41, 29, 4, kind, verify.Photo), 3, 2, 30, 20))
	}
	for _, content := range []verify.Content{verify.Wild, verify.Tiny, verify.Huge, verify.Bits} {
		images = append(images, madeUp(41, 29, 1, pix.F32, content))
	}
	images = append(images, madeUp(41, 29, 1, pix.U32, verify.Bits))
	for name, f := range measurements {
		for i, m := range images {
			if text, err := f(t.Context(), optest.Engine(), m); err != nil || strings.Contains(text, "null") {
				t.Errorf("%s of image %d (%s): error %v in %.200s", name, i, m.Format(), err, text)
			}
		}
	}
}

func TestResultsDoNotDependOnDeviceOrThreads(t *testing.T) {
	engines := []*dispatch.Engine{optest.Engine(), enginetest.GPU(t, dispatch.Options{GPU: gpu.Open})}
	m := madeUp(71, 45, 1, pix.U8, verify.Photo)
	for name, f := range measurements {
		want, err := f(workers.Limit(t.Context(), 1), optest.Engine(), m)
		optest.Check(t, err)
		for i, engine := range slices.DeleteFunc(engines, func(e *dispatch.Engine) bool { return e == nil }) {
			if got, err := f(workers.Limit(t.Context(), 5), engine, m); err != nil || got != want {
				t.Errorf("%s differs on engine %d, error %v", name, i, err)
			}
		}
	}
}

func TestErrorsHaveTheirKind(t *testing.T) {
	m, engine := speckled(t, 1, 20, 0.5), optest.Engine()
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, f := range measurements {
		if _, err := f(cancelled, engine, m); !errors.Is(err, context.Canceled) {
			t.Errorf("%s when cancelled: %v", name, err)
		}
		if _, err := f(t.Context(), engine, optest.Run(t, "fft", m)); !errors.Is(err, ops.ErrUnsuitable) {
			t.Errorf("%s of a spectrum: %v", name, err)
		}
		if _, err := f(t.Context(), engine, nil); err == nil {
			t.Errorf("%s takes a nil image", name)
		}
	}
	for reason, c := range map[string]struct {
		measurement
		kind error
	}{
		"reaches outside":      {with(measure.Stats, measure.StatsOptions{Box: measure.Box{10, 0, 11, 5}}), ops.ErrUnsuitable},
		"width and a height":   {with(measure.Noise, measure.NoiseOptions{Box: measure.Box{1, 1, 0, 5}}), ops.ErrInvalid},
		"no channel 1":         {with(measure.Stats, measure.StatsOptions{Channel: new(1)}), ops.ErrUnsuitable},
		"lower level":          {with(measure.Histogram, measure.HistogramOptions{Range: &[2]float64{3, 3}}), ops.ErrInvalid},
		"levels must be 2 to":  {with(measure.Texture, measure.TextureOptions{Levels: 1}), ops.ErrInvalid},
		"no two samples":       {with(measure.Texture, measure.TextureOptions{Offset: &[2]int{-20, 0}}), ops.ErrUnsuitable},
		"connectivity must be": {with(measure.Regions, measure.RegionOptions{Connectivity: 6}), ops.ErrInvalid},
		"intensities must":     {with(measure.Regions, measure.RegionOptions{Intensity: sketch(t, "#")}), ops.ErrUnsuitable},
		"directions must be":   {with(measure.Boundaries, measure.BoundaryOptions{Directions: 6}), ops.ErrInvalid},
	} {
		if _, err := c.measurement(t.Context(), engine, m); !errors.Is(err, c.kind) || !strings.Contains(err.Error(), reason) {
			t.Errorf("want %q, got %v", reason, err)
		}
	}
}
