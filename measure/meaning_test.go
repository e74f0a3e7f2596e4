package measure_test

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

// A textMeasurement gives its result, at its defaults, as JSON.
type textMeasurement func(context.Context, *pix.Image) (string, error)

func asText[O, R any](f function[O, R], options O) textMeasurement {
	return func(ctx context.Context, m *pix.Image) (string, error) {
		result, err := f(ctx, optest.Engine(), m, options)
		if err != nil {
			return "", err
		}
		text, err := json.Marshal(result)
		return string(text), err
	}
}

var everyMeasurement = map[string]textMeasurement{
	"stats":        asText(measure.Stats, measure.StatsOptions{}),
	"histogram":    asText(measure.Histogram, measure.HistogramOptions{}),
	"noise":        asText(measure.Noise, measure.NoiseOptions{}),
	"threshold":    asText(measure.Threshold, measure.ThresholdOptions{}),
	"regions":      asText(measure.Regions, measure.RegionOptions{}),
	"boundaries":   asText(measure.Boundaries, measure.BoundaryOptions{Input: "mask"}),
	"moments":      asText(measure.Moments, measure.MomentOptions{}),
	"texture":      asText(measure.Texture, measure.TextureOptions{}),
	"granulometry": asText(measure.Granulometry, measure.GranulometryOptions{Radius: 3}),
	"lines":        asText(measure.Lines, measure.LineOptions{}),
	"corners":      asText(measure.Corners, measure.CornerOptions{}),
	"sift":         asText(measure.SIFT, measure.SIFTOptions{}),
}

// heard makes a measurement, and returns its warnings too.
func heard(t *testing.T, name string, m *pix.Image) (result string, warnings []dispatch.Warning) {
	t.Helper()
	ctx := dispatch.WithWarnings(t.Context(), func(w dispatch.Warning) { warnings = append(warnings, w) })
	result, err := everyMeasurement[name](ctx, m)
	optest.Check(t, err)
	return result, warnings
}

func smallPhoto(t *testing.T) *pix.Image {
	return optest.Run(t, "resize 96x96", optest.Photo(t, "camera"))
}

// withMargin returns the photograph with a margin of missing samples on its right.
func withMargin(t *testing.T, photo *pix.Image, sample pix.Type, mark float64) *pix.Image {
	f := pix.Format{Width: 120, Height: 96, Type: sample, White: 255, WhiteKnown: true, NoData: pix.Missing(mark)}
	return optest.Make(t, f, func(x, y, _ int) float64 {
		if x >= 96 {
			return mark
		}
		return photo.At(x, y, 0)
	})
}

func TestMissingSamplesChangeNoMeasurement(t *testing.T) {
	photo := smallPhoto(t)
	for sample, marks := range map[pix.Type][2]float64{pix.F32: {-9999, math.NaN()}, pix.U16: {300, 65535}} {
		first, second := withMargin(t, photo, sample, marks[0]), withMargin(t, photo, sample, marks[1])
		alone := optest.Make(t, pix.Format{Width: 96, Height: 96, Type: sample, White: 255}, photo.At)
		for name := range everyMeasurement {
			got, _ := heard(t, name, first)
			if other, _ := heard(t, name, second); got != other || got == "[]" {
				t.Errorf("%s of %s is empty, or depends on the no-data value", name, sample)
			}
			if slices.Contains([]string{"lines", "corners", "sift"}, name) { // these blur, and a hole is not quite a border
				continue
			}
			want, _ := heard(t, name, alone)
			if want = strings.Replace(want, `"missing":0`, `"missing":2304`, 1); got != want {
				t.Errorf("%s of %s is %.200s, want %.200s", name, sample, got, want)
			}
		}
	}
}

func TestMeasurementsWarnOnlyOfDoubtfulImages(t *testing.T) {
	photo := smallPhoto(t)
	twelveBits := optest.Run(t, "convert u16 scale=false | multiply 16", photo)
	f := twelveBits.Format()
	f.White = 4095
	stated, err := twelveBits.As(f)
	optest.Check(t, err)
	causes := map[string]string{"regions": "not-a-mask", "texture": "far-from-white", "lines": "far-from-white", "sift": "far-from-white"}
	for name := range everyMeasurement {
		for _, m := range []*pix.Image{photo, twelveBits, stated} {
			var want, got []string
			if cause, ok := causes[name]; ok && (m == twelveBits || name == "regions") {
				want = []string{cause}
			}
			result, warnings := heard(t, name, m)
			for _, w := range warnings {
				got = append(got, w.Cause)
			}
			if !slices.Equal(got, want) || want == nil && result == "[]" {
				t.Errorf("%s of a %s image with white %g finds %.20s, and warns %v", name, m.Format(), m.Format().White, result, warnings)
			}
		}
	}
}

func TestSignedWordsAreMeasuredExactly(t *testing.T) {
	const big = 1 << 24
	m, err := pix.Wrap(pix.Format{Width: 5, Height: 1, FileType: pix.Int32}, []uint32{math.MaxUint32, math.MaxUint32, 0, big, big + 1}, 0)
	optest.Check(t, err)
	if s := run(t, measure.Stats, m, measure.StatsOptions{}); s.Min != -1 || s.Max != big+1 || s.Median != 0 {
		t.Errorf("the statistics are %+v", s)
	}
	if r := run(t, measure.Regions, m, measure.RegionOptions{}); len(r) != 2 || r[0].Label != big || r[1].Label != big+1 {
		t.Errorf("the regions are %+v", r)
	}
	if _, warnings := heard(t, "regions", m); len(warnings) != 1 || !strings.Contains(warnings[0].Message, "negative") {
		t.Errorf("the warnings are %v", warnings)
	}
}

func TestOneValueIsALabelOrAMask(t *testing.T) {
	for _, c := range []struct {
		kind    pix.Kind
		samples []uint16
		want    []uint32
	}{
		{samples: []uint16{7, 7, 0}, want: []uint32{7}},
		{samples: []uint16{7, 0, 7}, want: []uint32{1, 2}},
		{samples: []uint16{255, 255, 0}, want: []uint32{1}},
		{kind: pix.Labels, samples: []uint16{7, 0, 7}, want: []uint32{7}},
		{kind: pix.Labels, samples: []uint16{1, 0, 1}, want: []uint32{1, 2}},
	} {
		m, err := pix.Wrap(pix.Format{Width: 3, Height: 1, Kind: c.kind}, c.samples, 0)
		optest.Check(t, err)
		var got []uint32
		for _, r := range run(t, measure.Regions, m, measure.RegionOptions{}) {
			got = append(got, r.Label)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%v of kind %q has the labels %v, want %v", c.samples, c.kind, got, c.want)
		}
	}
}
