package optest

import (
	"archive/zip"
	"encoding/json"
	"io/fs"
	"testing"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/npy"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// An Archive holds the answers of outside implementations. testdata/oracles/NAME.py makes NAME.npz.
type Archive struct {
	tb    testing.TB
	files fs.FS
}

// Oracles opens an archive.
func Oracles(tb testing.TB, name string) Archive {
	tb.Helper()
	reader, err := zip.OpenReader(Path("oracles/" + name + ".npz"))
	Check(tb, err)
	tb.Cleanup(func() { Check(tb, reader.Close()) })
	return Archive{tb, reader}
}

// Glob lists the names that match a pattern.
func (a Archive) Glob(pattern string) []string {
	names, err := fs.Glob(a.files, pattern)
	Check(a.tb, err)
	return names
}

// Bytes returns a file as it is.
func (a Archive) Bytes(name string) []byte {
	a.tb.Helper()
	data, err := fs.ReadFile(a.files, name)
	Check(a.tb, err)
	return data
}

// Image returns the array NAME.npy.
func (a Archive) Image(name string) *pix.Image {
	a.tb.Helper()
	file, err := npy.Decode(a.tb.Context(), a.Bytes(name), &format.Request{Budget: format.Budget{MaxPixels: 1 << 24}})
	Check(a.tb, err)
	return file.Pages[0].Image
}

// Matrix returns the array NAME.npy at full precision.
func (a Archive) Matrix(name string) [][]float64 {
	a.tb.Helper()
	rows, err := npy.Matrix(a.Bytes(name))
	Check(a.tb, err)
	return rows
}

// CheckAll runs each case of the archive, and compares its size, type and samples with the stored answer.
func (a Archive) CheckAll(t *testing.T) {
	t.Helper()
	var cases []struct {
		Pipeline, Input, Answer string
		Tolerance               float64
	}
	Check(t, json.Unmarshal(a.Bytes("cases.json"), &cases))
	files := ops.Files{
		Image:  func(name string) (*pix.Image, error) { return a.Image(name), nil },
		Matrix: func(name string) ([][]float64, error) { return a.Matrix(name), nil },
	}
	for _, c := range cases {
		op, err := files.Parse(c.Pipeline)
		Check(t, err)
		in, want := a.Image(c.Input), a.Image(c.Answer)
		got, err := Engine().Run(t.Context(), op, in)
		what := c.Pipeline + " on " + in.Format().String()
		if err != nil {
			t.Errorf("%s: %v", what, err)
			continue
		}
		if g, w := got.Format(), want.Format(); g.Width != w.Width || g.Height != w.Height || g.Channels != w.Channels || g.Type != w.Type {
			t.Errorf("%s: the result is %s, want %s", what, g, w)
			continue
		}
		Near(t, what, Samples(got), Samples(want), c.Tolerance)
	}
}
