package main

import (
	"os"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
)

// invokeOnFaults runs a command whose words are separated by bars, and in which @ leads to the folder of misread files.
func invokeOnFaults(t *testing.T, line string) (status int, said string) {
	t.Helper()
	status, output, messages := invoke(t, "", strings.Split(strings.ReplaceAll(line, "@", optest.Path("faults")+"/"), "|")...)
	return status, output + messages
}

func TestFlagsForFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	// Some lines read what earlier ones have written.
	for _, c := range []struct {
		line   string
		status int
		says   string
	}{
		{"info|@dem_nodata.tif", 0, "gray f32, counts, read from i16, no-data value -9999, hash"},
		{"info|@dem_nodata.tif|--nodata|none|--samples|labels", 0, "gray f32, labels, read from i16, hash"},
		{"info|@twelve_bit.png|--white|4095|--nodata|-1", 0, "gray u16, white 4095, hash"},
		{"info|@xmp_iptc.jpg", 0, "XMP, IPTC"},
		{"info|@stack_zyx.npy|--axes|ZYX", 0, "5 pages"},
		{"info|@landcover.tif|--palette|color", 0, "rgb u8"},
		{"run|median 3|@ct_i16.tif|-o|ct.npy|--sample-type|input", 0, ""},
		{"info|ct.npy", 0, "read from i16"},
		{"run|copy|@film.tif|-o|film.npy|--sample-type|i32", 0, "film-0001.npy"},
		{"info|film-0003.npy", 0, "read from i32"},
		{"run|convert u8|@twelve_bit.png|-o|a.png|--white|4095", 0, ""},
		{"run|copy|@twelve_bit.png|-o|b.bmp|--white|4095", 0, ""},
		{"compare|a.png|b.bmp", 0, "equal"},
		{"compress|@bits12.tif|-o|c.tpx", 0, "white 4095"},
		{"decompress|c.tpx|-o|c.tif|--white|4095|--sample-type|i16", 0, ""},
		{"info|c.tif", 0, "read from i16, white 4095"},
		{"measure|regions|@palette_labels.png|--csv", 0, ",3,16,"},
		{"measure|regions|@palette_labels.png|--csv|--pipeline|clear-border", 0, ",3,16,"},
		{"measure|regions|@palette_labels.png|--csv|--palette|color", 0, ",1,40,"},
		{"measure|regions|@palette_labels.png|--csv|--pipeline|gray", 0, ",38,12,"},
		{"info|@disk.png|--white|0", 2, "positive"},
		{"info|@disk.png|--nodata|some", 2, "a number, nan or none"},
		{"measure|stats|@disk.png|--palette|rgb", 2, "index or color"},
		{"run|copy|@disk.png|-o|d.tif|--axes|QYX", 2, "T, Z and C"},
		{"run|copy|@disk.png|-o|d.tif|--sample-type|f64", 2, "input, i16 or i32"},
	} {
		if status, said := invokeOnFaults(t, c.line); status != c.status || !strings.Contains(said, c.says) {
			t.Errorf("%s: status %d, %s", c.line, status, said)
		}
	}
}

func TestAnOutputIsCurrentOnlyUnderTheSameFlagsForFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	flags := []string{"", "|--white|4095", "|--nodata|none", "|--samples|counts", "|--palette|color", "|--axes|YX", "|--sample-type|i32"}
	for _, flag := range flags {
		for _, want := range []string{`"done"`, `"skipped"`} {
			if _, said := invokeOnFaults(t, "run|copy|@light_u16.tif|-o|o.tif|--resume|--report|-"+flag); !strings.Contains(said, want) {
				t.Errorf("with %q, it is not %s: %s", flag, want, said)
			}
		}
	}
}

func TestAWarningOfSavingAppearsOnceInABatch(t *testing.T) {
	t.Chdir(t.TempDir())
	optest.Check(t, os.Mkdir("in", 0o777))
	optest.Check(t, os.WriteFile("in/a.pgm", []byte("P2 2 1 65535 0 1000"), 0o666))
	optest.Check(t, os.WriteFile("in/b.pgm", []byte("P2 2 1 65535 0 3000"), 0o666))
	if _, said := invokeOnFaults(t, "run|copy|in|-o|out|--format|bmp"); strings.Count(said, "nearly black") != 1 {
		t.Error(said)
	}
}
