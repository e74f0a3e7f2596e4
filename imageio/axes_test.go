package imageio_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/format/ifd"
)

// numbered returns an array along some axes, in which the digits of each sample are its T, Z, C, Y and X.
func numbered(axes string, sizes map[rune]int) []byte {
	numbers := []uint16{0}
	var shape []string
	for _, axis := range axes {
		place := map[rune]uint16{'T': 10000, 'Z': 1000, 'C': 100, 'Y': 10, 'X': 1}[axis]
		var longer []uint16
		for _, n := range numbers {
			for i := range uint16(sizes[axis]) {
				longer = append(longer, n+i*place)
			}
		}
		numbers = longer
		shape = append(shape, fmt.Sprint(sizes[axis]))
	}
	return npyOf("<u2", strings.Join(shape, ", "), numbers)
}

func TestArraysAreReadAndWrittenAlongTheirAxes(t *testing.T) {
	sizes := map[rune]int{'T': 2, 'Z': 3, 'C': 4, 'Y': 5, 'X': 6}
	for axes, want := range map[string]struct{ pages, lastSample int }{
		"YX": {1, 45}, "XY": {1, 45}, "YXC": {1, 345}, "CYX": {1, 345}, "ZYX": {3, 2045}, "YXZ": {3, 2045},
		"TZCYX": {6, 12345}, "CZTYX": {6, 12345}, "TYXC": {2, 10345},
	} {
		file := numbered(axes, sizes)
		doc := decode(t, file, imageio.Options{Axes: strings.ToLower(axes)})
		last := doc.Pages[len(doc.Pages)-1]
		f := last.Format()
		hasShape := len(doc.Pages) == want.pages && f.Width == 6 && f.Height == 5 && !f.Alpha
		if !hasShape || last.At(5, 4, f.Channels-1) != float64(want.lastSample) {
			t.Errorf("%s gives %d pages of %s", axes, len(doc.Pages), f)
		}
		if again, warnings := encode(t, "npy", through(t, "copy", doc), imageio.Options{}); !bytes.Equal(again, file) || warnings != "" {
			t.Errorf("%s is written differently: %s", axes, warnings)
		}
	}
}

func TestPlainPagesAreArrangedAlongTheAxes(t *testing.T) {
	shaped := func(shape string) ifd.Field { return ifd.Text(`{"shape": [` + shape + `]}`) }
	// Each page of one pixel starts one sample further on, so it holds its own number.
	var six []ifd.Directory
	for i := range 6 {
		six = append(six, ifd.Directory{256: short(1), 257: short(1), 273: short(8 + i), 270: shaped("2, 3, 1, 1")})
	}
	planar := ifd.Directory{256: short(1), 257: short(1), 262: short(2), 277: short(4), 284: short(2), 273: short(8, 9, 10, 11)}
	planar[279], planar[270] = short(1, 1, 1, 1), shaped("4, 1, 1")
	for _, c := range []struct {
		file       []byte
		axes, want string
	}{
		{tiffOf(eightLevels, six...), "ZYX", "[0][1][2][3][4][5]"},
		{tiffOf(eightLevels, six...), "CYX", "[0 1 2 3 4 5]"},
		{tiffOf(eightLevels, six...), "ZCYX", "[0 1 2][3 4 5]"},
		{tiffOf(eightLevels, six...), "CZYX", "[0 3][1 4][2 5]"},
		{tiffOf(eightLevels, planar), "ZYX", "[0][1][2][3]"},
		{tiffOf(eightLevels, planar), "CYX", "[0 1 2 3]"},
	} {
		got := ""
		for _, page := range decode(t, c.file, imageio.Options{Axes: c.axes}).Pages {
			got += fmt.Sprint(optest.Samples(page))
			if page.Format().Alpha {
				t.Errorf("%s leaves alpha", c.axes)
			}
		}
		if got != c.want {
			t.Errorf("%s gives %s, want %s", c.axes, got, c.want)
		}
	}
	hyperstack := decode(t, faultBytes(t, "hyper.tif"), imageio.Options{Axes: "TZCYX"})
	if len(hyperstack.Pages) != 12 || hyperstack.Pages[0].Format().Channels != 2 {
		t.Errorf("the hyperstack gives %d pages of %s", len(hyperstack.Pages), hyperstack.Pages[0].Format())
	}
}

func TestAxesThatDoNotFitAreRefused(t *testing.T) {
	for _, c := range []struct{ name, axes, cause string }{
		{"stack_zyx.npy", "TZYX", "has 3 dimensions"},
		{"stack_zyx.npy", "ZZYX", "each once"},
		{"stack_zyx.npy", "ZY", "must be Y, X"},
		{"film.tif", "YXZ", "must end in YX"},
		{"fax.tif", "ZCYX", "how its 3 pages divide"},
	} {
		_, err := imageio.Decode(t.Context(), faultBytes(t, c.name), imageio.Options{Axes: c.axes})
		if err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%s as %s gives %v", c.name, c.axes, err)
		}
	}
	// A dark frame is read with the same options as its stack.
	if dark := decode(t, faultBytes(t, "one_nan.npy"), imageio.Options{Axes: "ZYX"}); len(dark.Pages) != 1 {
		t.Errorf("a plain array gives %d pages", len(dark.Pages))
	}
}

func TestADoubtfulGuessAboutAnArrayGetsAWarning(t *testing.T) {
	blank := func(height, width, bands int) []byte {
		return npyOf("|u1", fmt.Sprintf("%d, %d, %d", height, width, bands), bytes.Repeat([]byte{255}, height*width*bands))
	}
	for name, c := range map[string]struct {
		file     []byte
		warnings []string
	}{
		"four bands":        {faultBytes(t, "four_bands.npy"), []string{"alpha", "--axes YXC"}},
		"five slices":       {faultBytes(t, "stack_zyx.npy"), []string{"(5, 32, 32)", "--axes ZYX"}},
		"channels first":    {blank(3, 20, 30), []string{"--axes"}},
		"many slices":       {blank(40, 30, 20), []string{"--axes"}},
		"a cube":            {blank(9, 9, 9), []string{"--axes"}},
		"RGB":               {blank(20, 30, 3), nil},
		"opaque RGBA":       {blank(20, 30, 4), nil},
		"a satellite's six": {blank(20, 30, 6), nil},
		"a spectrum":        {blank(20, 20, 50), nil},
	} {
		checkWarnings(t, name, strings.Join(decode(t, c.file, imageio.Options{}).Warnings, "\n"), c.warnings...)
	}
}
