package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

// printed runs a command line, whose words are split at spaces, and demands an exit status. It returns standard output and standard error.
func printed(t *testing.T, status int, stdin, line string, more ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	root := newRoot()
	root.SetArgs(append(strings.Fields(line), more...))
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(&errs)
	if got := cli.Execute(t.Context(), root); got != status {
		t.Fatalf("%s: the status is %d, want %d: %s", line, got, status, &errs)
	}
	return out.String(), errs.String()
}

func printedJSON[T any](t *testing.T, line string, more ...string) (value T) {
	t.Helper()
	out, _ := printed(t, 0, "", line, more...)
	optest.Check(t, json.Unmarshal([]byte(out), &value))
	return value
}

// columnsOf reads CSV by the names of its columns.
func columnsOf(t *testing.T, text string) map[string][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	optest.Check(t, err)
	columns := map[string][]string{}
	for _, row := range rows[1:] {
		for i, cell := range row {
			columns[rows[0][i]] = append(columns[rows[0][i]], cell)
		}
	}
	return columns
}

// saveRectangle writes a page for each width, with a rectangle of 200 on 20.
func saveRectangle(t *testing.T, path string, height int, widths ...int) {
	t.Helper()
	var doc imageio.Document
	for _, width := range widths {
		doc.Pages = append(doc.Pages, optest.Make(t, pix.Format{Width: 40, Height: 30, Type: pix.U8}, func(x, y, _ int) float64 {
			return map[bool]float64{true: 200, false: 20}[x >= 4 && x < 4+width && y >= 2 && y < 2+height]
		}))
	}
	_, err := imageio.Write(t.Context(), path, &doc, imageio.Options{})
	optest.Check(t, err)
}

func TestEveryMeasurementPrintsJSONAndCSVAndHelp(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRectangle(t, "a.png", 9, 12)
	for _, m := range measurements() {
		printedJSON[json.RawMessage](t, "measure "+m.name+" a.png")
		if out, _ := printed(t, 0, "", "measure "+m.name+" a.png --csv"); !slices.Contains(columnsOf(t, out)["file"], "a.png") {
			t.Errorf("the table of %s is %s", m.name, out)
		}
		if out, _ := printed(t, 0, "", "measure "+m.name+" --help"); !strings.Contains(out, m.parameters().Parameters[0].Usage()) {
			t.Errorf("the help of %s is %s", m.name, out)
		}
	}
}

func TestMeasurePrintsOneResultAsItIs(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRectangle(t, "a.png", 3, 5)
	regions := printedJSON[[]struct {
		Area      int
		Centroid  [2]float64
		Intensity struct{ Mean float64 }
	}](t, "measure regions a.png intensity=input --pipeline auto-threshold")
	if fmt.Sprint(regions) != "[{15 [6 3] {200}}]" {
		t.Errorf("the regions are %v", regions)
	}
	if s := printedJSON[struct{ Min, Max, Mean, Std, Entropy float64 }](t, "measure stats a.png box=3,2,2,1"); fmt.Sprint(s) != "{20 200 110 90 1}" {
		t.Errorf("the statistics are %v", s)
	}
	if out, _ := printed(t, 0, "", "measure regions a.png --pipeline", "threshold 250"); out != "[]\n" {
		t.Errorf("no regions are printed as %q", out)
	}
}

func TestMeasureWarnsOfAPhotographTakenForLabels(t *testing.T) {
	for options, want := range map[string]bool{
		"--csv": true, "input=labels": false, "--pipeline=auto-threshold": false, "--pipeline=slic count=100 | convert u8 scale=false": false,
	} {
		if _, errs := printed(t, 0, "", "measure regions", optest.Path("coins.png"), options); strings.Contains(errs, "photograph") != want {
			t.Errorf("with %s, standard error has %q", options, errs)
		}
	}
}

func TestMeasureKeepsTheOrderAndGoesOnPastAFailure(t *testing.T) {
	t.Chdir(t.TempDir())
	for i := range 9 {
		saveRectangle(t, fmt.Sprintf("in/%d.png", i), 1, i)
	}
	saveRectangle(t, "in/9.tif", 1, 9, 10)
	optest.Check(t, os.WriteFile("in/3.png", []byte("damaged"), 0o666))
	out, errs := printed(t, 1, "", "measure regions in --csv hu=true --pipeline", "threshold 100")
	if c := columnsOf(t, out); strings.Join(c["area"], " ") != "1 2 4 5 6 7 8 9 10" || c["page"][8] != "2" || len(c["hu_7"]) != 9 || !strings.Contains(errs, "3.png") {
		t.Errorf("got %s and %s", out, errs)
	}
	type page struct {
		File   string
		Page   int
		Result struct{ Max float64 }
	}
	if pages := printedJSON[[]page](t, "measure stats in/9.tif in/0.png"); len(pages) != 3 || pages[0].Result.Max != 20 || pages[2].File != "in/9.tif" || pages[2].Page != 2 {
		t.Errorf("the pages are %v", pages)
	}
	if pages := printedJSON[[]page](t, "measure stats in/1*"); len(pages) != 1 {
		t.Errorf("a glob of one file gives %v", pages)
	}
}

func TestMeasureKeepsFileNamesText(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"1e5", "=1+1.png", "a;=b.png", "channel=1.png"} {
		saveRectangle(t, "new.png", 1, 1)
		optest.Check(t, os.Rename("new.png", name))
	}
	out, _ := printed(t, 0, "", "measure stats --csv 1e5 =1+1.png a;=b.png channel=1.png")
	if !slices.Equal(columnsOf(t, out)["file"], []string{"./1e5", "./=1+1.png", "a;=b.png", "channel=1.png"}) || !strings.Contains(out, `"a;=b.png"`) {
		t.Errorf("got %s", out)
	}
}

func TestMeasurePlotsAndMatches(t *testing.T) {
	photo := optest.Crop(t, optest.Photo(t, "astronaut"), 150, 50, 120, 120)
	t.Chdir(t.TempDir())
	for name, m := range map[string]*pix.Image{"a.png": photo, "b.png": optest.Crop(t, photo, 16, 8, 100, 100)} {
		_, err := imageio.Write(t.Context(), name, &imageio.Document{Pages: []*pix.Image{m}}, imageio.Options{})
		optest.Check(t, err)
	}
	printed(t, 0, "", "measure histogram a.png plot=h.png")
	printed(t, 0, "", "measure histogram a.png plot=h.svg log=true")
	if svg, err := os.ReadFile("h.svg"); err != nil || !bytes.Contains(svg, []byte(">green<")) || printedJSON[measure.Statistics](t, "measure stats h.png").Std == 0 {
		t.Errorf("a plot is missing or blank: %v", err)
	}
	best := printedJSON[[]measure.Match](t, "measure sift a.png with=b.png")[0]
	optest.Near(t, "the shift", []float64{best.From[0] - best.To[0], best.From[1] - best.To[1]}, []float64{16, 8}, 0.01)
}

func TestMeasureRefusesWrongUsage(t *testing.T) {
	t.Chdir(t.TempDir())
	saveRectangle(t, "a.png", 1, 1)
	saveRectangle(t, "b.png", 1, 1)
	for line, want := range map[string]string{
		"region a.png":                       `did you mean "regions"`,
		"regions":                            "no input",
		"regions a.png minarea=3":            `did you mean "min-area"`,
		"regions a.png b.png connectivity=6": "4 or 8",
		"regions a.png --pipeline blur":      "unknown operation",
		"regions a.png --csv out.csv":        "--csv > out.csv",
		"threshold a.png classes=3":          "multi-otsu",
		"histogram a.png plot=a.png":         "replace an input",
		"histogram a.png b.png plot=h.png":   "one image",
		"histogram a.png plot=h.doc":         "is neither",
		"sift a.png ratio=0.5":               "with=",
	} {
		if out, errs := printed(t, 2, "", "measure "+line); out != "" || !strings.Contains(errs, want) {
			t.Errorf("%s: got %q and %q, want %q", line, out, errs, want)
		}
	}
}
