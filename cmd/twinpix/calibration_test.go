package main

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

// saveSquare writes a 32x32 image of one channel. The format gives all but its size.
func saveSquare(t *testing.T, name string, f pix.Format, value func(x, y int) float64) {
	t.Helper()
	f.Width, f.Height = 32, 32
	f.Channels = 1
	m := optest.Make(t, f, func(x, y, _ int) float64 { return value(x, y) })
	_, err := imageio.Write(t.Context(), name, &imageio.Document{Pages: []*pix.Image{m}}, imageio.Options{})
	optest.Check(t, err)
}

// saveScene writes scene.tif, whose columns 0 to 7 are missing and whose others are 100 and 200, and mask.tif, which covers the 200s.
func saveScene(t *testing.T) {
	t.Helper()
	saveSquare(t, "scene.tif", pix.Format{Type: pix.U16, NoData: pix.Missing(0)}, func(x, _ int) float64 {
		return []float64{0, 100, 200, 200}[x/8]
	})
	saveSquare(t, "mask.tif", pix.Format{Type: pix.U8}, func(x, _ int) float64 { return float64(255 * (x / 16)) })
}

func TestAnswersStayApartFromTheNoDataValue(t *testing.T) {
	t.Chdir(t.TempDir())
	saveScene(t)
	for pipeline, want := range map[string][]float64{
		`expr "v>150"`:               {0, 1},
		"subtract 100":               {0, 100},
		"absdiff 200":                {0, 100},
		"and 128":                    {0, 128},
		"multiply with=mask.tif":     {0, 200},
		"threshold 150 | divide 255": {0, 1},
		"threshold 150 | and 1":      {0, 1},
		`threshold 150 | expr "v>0"`: {0, 1},
	} {
		out, _ := runToTIFF(t, pipeline, "scene.tif")
		if levels, missing := validLevels(out); !slices.Equal(levels, want) || missing != 8*32 {
			t.Errorf("%s gives the levels %v, want %v, and %d missing samples", pipeline, levels, want, missing)
		}
	}
	if out, _ := runToTIFF(t, "multiply 2", "scene.tif"); out.Format().NoData != pix.Missing(0) {
		t.Errorf("a factor changes the no-data value to %s", out.Format().NoData)
	}
}

func TestAStatedWhiteHoldsForTheDarkFrame(t *testing.T) {
	t.Chdir(optest.Path("faults"))
	for pipeline, want := range map[string][]float64{
		"convert f32 scale=false | subtract with=light_u16.tif": {0},
		"convert f32 | subtract with=dark_i16.tif":              {0.125, 0.725},
		"subtract with=dark_i16.tif":                            {500, 2900},
	} {
		out, errs := runToTIFF(t, pipeline, "light_u16.tif --white 4000")
		if levels, _ := validLevels(out); !slices.Equal(levels, want) || errs != "" {
			t.Errorf("%s gives the levels %v, want %v; it prints %q", pipeline, levels, want, errs)
		}
	}
}

func TestNoisyWordsAreNotLabels(t *testing.T) {
	t.Chdir(t.TempDir())
	noise := func(x, y int) float64 { return float64((37*x + 101*y) % 199) }
	for name, c := range map[string]struct {
		value func(x, y int) float64
		want  pix.Kind
	}{
		"detector.npy": {func(x, y int) float64 { return 1000 + noise(x, y) }, pix.Counts},
		"picture.npy":  {func(x, y int) float64 { return noise(x, y) * (1 << 24) }, pix.Intensities},
		"classes.npy":  {noise, pix.Labels},
		"objects.npy":  {func(x, y int) float64 { return 1000 + noise(x/2, y/2) }, pix.Labels},
		"recorded.tif": {func(x, y int) float64 { return 1000 + noise(x, y) }, pix.Labels},
	} {
		saveSquare(t, name, pix.Format{Type: pix.U32}, c.value)
		if got := firstPage(t, name).Format().Holds(); got != c.want {
			t.Errorf("%s holds %s, want %s", name, got, c.want)
		}
	}
}

func TestDoubtfulNumbersGetTheirRemedy(t *testing.T) {
	floats, integers := optest.Path("faults/light_f32.tif"), optest.Path("faults/light_u16.tif")
	signed := optest.Path("faults/ct_i16.tif")
	t.Chdir(t.TempDir())
	saveScene(t)
	saveSquare(t, "hole.tif", pix.Format{Type: pix.U8}, func(x, _ int) float64 { return []float64{255, 0, 0, 255}[x/8] })
	for _, c := range []struct {
		status    int
		command   string
		arguments []string
		want      string
	}{
		{1, "compare", []string{integers, floats}, "--samples counts"},
		{1, "compare --samples counts", []string{integers, floats}, ""},
		{0, "measure regions hole.tif intensity=scene.tif", nil, "under 1 of 2 objects"},
		{0, "measure regions mask.tif intensity=scene.tif", nil, ""},
		{0, "measure stats scene.tif --nodata -9999", nil, "its own no-data value, 0, stays"},
		{0, "run -q normalize -o out.tif --sample-type input", []string{signed}, "rounded to 0 or 1"},
	} {
		_, errs := printed(t, c.status, "", c.command, c.arguments...)
		if !strings.Contains(errs, c.want) || c.want == "" && errs != "" {
			t.Errorf("%s prints %q, want %q", c.command, errs, c.want)
		}
	}
}

func TestImageJsCalibrationOfValuesIsNamed(t *testing.T) {
	data, err := os.ReadFile(optest.Path("faults/ij_signed.tif"))
	optest.Check(t, err)
	const remedy = "convert f32 scale=false | multiply 1 | add -32768"
	if _, errs := printed(t, 0, string(data), "measure stats -"); !strings.Contains(errs, remedy) {
		t.Errorf("it prints %q", errs)
	}
	out, _ := runToTIFF(t, remedy, optest.Path("faults/ij_signed.tif"))
	if levels, _ := validLevels(out); !slices.Equal(levels, []float64{-1000, 40}) {
		t.Errorf("the remedy gives the levels %v", levels)
	}
}
