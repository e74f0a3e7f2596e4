package main

import (
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

// firstPage reads a file as the command does.
func firstPage(t *testing.T, path string) *pix.Image {
	t.Helper()
	doc, err := imageio.Read(t.Context(), path, imageio.Options{})
	optest.Check(t, err)
	return doc.Pages[0]
}

// runToTIFF runs a pipeline on a file and flags, and returns the result and what was printed on standard error.
func runToTIFF(t *testing.T, pipeline, arguments string) (*pix.Image, string) {
	t.Helper()
	output := filepath.Join(t.TempDir(), "out.tif")
	_, errs := printed(t, 0, "", "run -q", slices.Concat([]string{pipeline, "-o", output}, strings.Fields(arguments))...)
	return firstPage(t, output), errs
}

// validLevels returns the different values of the valid samples, to three decimals, and the number of the others.
func validLevels(m *pix.Image) (levels []float64, missing int) {
	seen := map[float64]bool{}
	for _, v := range optest.Samples(m) {
		if m.Format().NoData.Matches(v) {
			missing++
		} else {
			seen[math.Round(1000*v)/1000] = true
		}
	}
	return slices.Sorted(maps.Keys(seen)), missing
}

func TestRealDataGivesTheRightLevels(t *testing.T) {
	t.Chdir(optest.Path("faults"))
	for _, c := range []struct {
		pipeline, arguments string
		want                []float64
	}{
		{"threshold 100 | label | convert u16", "disk.png", []float64{0, 1}},
		{"convert u16 scale=false", "light_f32.tif", []float64{600, 3000}},
		{"convert u8", "light_f32.tif --white 3000", []float64{51, 255}},
		{"subtract with=dark_i16.tif", "light_u16.tif", []float64{500, 2900}},
		{"add with=dark_i16.tif", "light_u16.tif", []float64{700, 3100}},
		{"blend with=dark_i16.tif", "light_u16.tif", []float64{350, 1550}},
		{"average with=dark_i16.tif", "light_u16.tif", []float64{350, 1550}},
		{"subtract with=dark_f32.tif scale=false", "light_u16.tif", []float64{500, 2900}},
		{"average with=dark_f32.tif", "light_u16.tif --samples counts", []float64{350, 1550}},
		{"canny", "twelve_bit.png --white 4095", []float64{0, 255}},
		{"gaussian 1", "dem_nodata.tif", []float64{100}},
		{"auto-threshold", "nodata255.tif", []float64{0, 255}},
		{"resize scale=2", "labels_1_and_9.tif", []float64{0, 1, 9}},
		{"rotate 30", "labels_1_and_9.tif", []float64{0, 1, 9}},
		{"translate 0.5,0.5", "labels_1_and_9.tif", []float64{0, 1, 9}},
	} {
		out, errs := runToTIFF(t, c.pipeline, c.arguments)
		if levels, _ := validLevels(out); !slices.Equal(levels, c.want) || errs != "" {
			t.Errorf("%s on %s gives the levels %v, want %v; it prints %q", c.pipeline, c.arguments, levels, c.want, errs)
		}
	}
}

func TestHolesInFilesStayHoles(t *testing.T) {
	t.Chdir(optest.Path("faults"))
	for pipeline, file := range map[string]string{
		"gaussian 1": "dem_nodata.tif", "add 10": "nodata.tif", "auto-threshold": "nodata255.tif", "wavelet-denoise": "one_nan.npy",
	} {
		out, _ := runToTIFF(t, pipeline, file)
		_, want := validLevels(firstPage(t, file))
		if _, got := validLevels(out); got != want || want == 0 {
			t.Errorf("%s on %s leaves %d samples missing, want %d", pipeline, file, got, want)
		}
	}
	s := printedJSON[measure.Statistics](t, "measure stats nodata.tif")
	if s.Missing != 128 || math.Abs(s.Mean-143.1) > 0.05 {
		t.Errorf("the mean is %g, and %d samples are missing", s.Mean, s.Missing)
	}
}

func TestDoubtfulFilesGetTheirRemedy(t *testing.T) {
	t.Chdir(optest.Path("faults"))
	for _, c := range []struct{ pipeline, file, want string }{
		{"convert u16", "light_f32.tif", "--white, keep the numbers with scale=false"},
		{"subtract with=dark_f32.tif", "light_u16.tif", "scale=false"},
		{"canny", "twelve_bit.png", "only 5% of white: state the level of full intensity, as in --white 4095"},
		{"transform", "one_nan.npy", "filled in"},
		{"radon", "one_nan.npy", "filled in"},
	} {
		if out, errs := runToTIFF(t, c.pipeline, c.file); !strings.Contains(errs, c.want) || math.IsNaN(out.At(0, 0, 0)) {
			t.Errorf("%s on %s prints %q, want %q", c.pipeline, c.file, errs, c.want)
		}
	}
	for _, name := range []string{"sift", "lines"} {
		if _, errs := printed(t, 0, "", "measure "+name+" twelve_bit.png"); !strings.Contains(errs, "--white 4095") {
			t.Errorf("measure %s prints %q", name, errs)
		}
	}
}

func TestLabelFilesGiveTheirObjects(t *testing.T) {
	t.Chdir(optest.Path("faults"))
	for _, c := range []struct {
		arguments []string
		column    string
		want      string
	}{
		{[]string{"palette_labels.png"}, "area", "12 12 16"},
		{[]string{"ij_mask.tif"}, "area", "36 36"},
		{[]string{"ij_green_lut.tif", "--pipeline=auto-threshold", "intensity=input"}, "intensity_mean", "200"},
		{[]string{"cells_i32.tif", "--pipeline=clear-border"}, "page", "1 1"},
		{[]string{"cells_i32.tif", "--pipeline=area-filter 5"}, "page", "1 1 1"},
		{[]string{"labels_big_i32.tif"}, "label", "20000000 20000001"},
		{[]string{"film_labels.tif"}, "label", "7 7 7"},
		{[]string{"film_labels.tif", "intensity=film.tif"}, "intensity_mean", "100 200 300"},
	} {
		out, errs := printed(t, 0, "", "measure regions -q --csv", c.arguments...)
		if got := strings.Join(columnsOf(t, out)[c.column], " "); got != c.want || errs != "" {
			t.Errorf("%v has the %s %s, want %s; it prints %q", c.arguments, c.column, got, c.want, errs)
		}
	}
	classes, _ := runToTIFF(t, "median 3", "landcover.tif")
	if f := classes.Format(); f != firstPage(t, "landcover.tif").Format() || f.Channels != 1 || f.Palette == (pix.Palette{}) {
		t.Errorf("the classes come out as %#v", f)
	}
}
