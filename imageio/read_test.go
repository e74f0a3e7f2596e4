package imageio_test

import (
	"bytes"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

var update = flag.Bool("update", false, "rewrite testdata/samples.txt")

func jpegLibraries(t *testing.T) []string {
	t.Helper()
	if err := (imageio.Options{JPEG: "turbo"}).Check(); err != nil {
		enginetest.Missing(t, "libjpeg-turbo", err)
		return []string{"go"}
	}
	return []string{"go", "turbo"}
}

// TestFilesOfOtherTools reads what testdata/oracles/formats.py had other tools write.
func TestFilesOfOtherTools(t *testing.T) {
	archive := optest.Oracles(t, "formats")
	for _, library := range jpegLibraries(t) {
		for _, name := range archive.Glob("files/*") {
			doc, err := imageio.Decode(t.Context(), archive.Bytes(name), imageio.Options{JPEG: library})
			pages := archive.Glob("pages/" + path.Base(name) + ".*")
			if err != nil || len(doc.Pages) != len(pages) {
				t.Errorf("%s, of %d pages, with %s: %v", name, len(pages), library, err)
				continue
			}
			for i, page := range doc.Pages {
				want := archive.Image(pages[i])
				// Go's decoder does not interpolate chroma.
				if doc.Decoder == "go" && page.Format().Width == want.Format().Width && optest.PSNR(page, want) > 30 {
					continue
				}
				if !page.Equal(want) {
					t.Errorf("page %d of %s is %s, want %s, with %s", i, name, page.Format(), want.Format(), library)
					optest.Near(t, name, optest.Samples(page), optest.Samples(want), 0)
				}
			}
		}
	}
}

// TestSamples holds the public suites in the folder TWINPIX_SAMPLES to the pixels that tifffile, Pillow, ImageMagick and OpenCV give.
func TestSamples(t *testing.T) {
	folder := os.Getenv("TWINPIX_SAMPLES")
	if folder == "" || len(jpegLibraries(t)) < 2 {
		t.Skip("it needs TWINPIX_SAMPLES and libjpeg-turbo")
	}
	stored, err := os.ReadFile(optest.Path("samples.txt"))
	var lines []byte
	optest.Check(t, errors.Join(err, fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.Contains(name, "LICENSE") || strings.Contains(name, "README") {
			return err
		}
		line := name
		if doc, err := imageio.Read(t.Context(), filepath.Join(folder, name), imageio.Options{}); err == nil {
			for _, page := range doc.Pages {
				line += " " + page.Hash()[:12]
			}
		} else if !strings.Contains(err.Error(), "LogLuv") {
			return err
		}
		if lines = fmt.Appendln(lines, line); !*update && !bytes.Contains(stored, []byte(line+"\n")) {
			t.Errorf("the pixels are not the stored ones: %s", line)
		}
		return nil
	})))
	if *update {
		optest.Check(t, os.WriteFile(optest.Path("samples.txt"), lines, 0o644))
	}
}

func TestTruncatedFilesAreRefused(t *testing.T) {
	archive := optest.Oracles(t, "formats")
	for _, name := range archive.Glob("files/*") {
		data := archive.Bytes(name)
		for _, length := range []int{1, 9, len(data) / 3, len(data) * 2 / 3} {
			// Half of a file with two images is a whole file with one.
			if _, err := imageio.Decode(t.Context(), data[:length], imageio.Options{}); err == nil && name != "files/two.pgm" {
				t.Errorf("the first %d bytes of %s are accepted", length, name)
			}
		}
	}
}

func TestHeadersThatClaimTooMuchAllocateNothing(t *testing.T) {
	long := func(v int) ifd.Field { return ifd.Ints(ifd.Long, v) }
	tiff := func(compression int) string {
		return string(ifd.Directory{256: long(30000), 257: long(30000), 258: long(8), 259: long(compression), 273: long(8),
			279: long(20)}.Block())
	}
	for name, data := range map[string]string{
		"png": "\x89PNG\r\n\x1a\n" + pngChunk("IHDR", "\x00\x00\x70\x00\x00\x00\x70\x00\x08\x02\x00\x00\x00") +
			pngChunk("IDAT", "\x78\x9c\x03\x00") + pngChunk("IEND", ""),
		"tiff": tiff(1), "deflated tiff": tiff(8), "pgm": "P5 30000 30000 255 abc", "plain pgm": "P2 30000 30000 255 1 2 3",
		"npy": "\x93NUMPY\x01\x00\x43\x00{'descr': '<f4', 'fortran_order': False, 'shape': (30000, 30000), }abcd",
		"gif": "GIF89a\x00\x70\x00\x70\x80\x00\x00abcdef,\x00\x00\x00\x00\x00\x70\x00\x70\x00\x02\x01\x00\x00;",
		"jpg": "\xff\xd8\xff\xc0\x00\x0b\x08\x70\x00\x70\x00\x01\x01\x11\x00\xff\xda\x00\x08\x01\x01\x00\x00\x3f\x00abc\xff\xd9",
		"bmp": "BM\x00\x00\x00\x00\x00\x00\x00\x00\x36\x00\x00\x00\x28\x00\x00\x00\x00\x40\x00\x00\x00\x40\x00\x00\x01\x00\x18\x00" +
			strings.Repeat("\x00", 40),
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := imageio.Decode(t.Context(), []byte(data), imageio.Options{})
		if runtime.ReadMemStats(&after); err == nil || !strings.Contains(err.Error(), "claims more") ||
			after.TotalAlloc-before.TotalAlloc > 1<<20 {
			t.Errorf("%s takes %d bytes to give %v", name, after.TotalAlloc-before.TotalAlloc, err)
		}
	}
}

func TestLimitOnPixels(t *testing.T) {
	archive := optest.Oracles(t, "formats")
	for _, name := range archive.Glob("files/*") {
		_, err := imageio.Decode(t.Context(), archive.Bytes(name), imageio.Options{MaxPixels: 1})
		if !errors.Is(err, imageio.ErrTooLarge) && name != "files/premultiplied.tif" {
			t.Errorf("%s gives %v", name, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	archive := optest.Oracles(f, "formats")
	for _, name := range archive.Glob("files/*") {
		f.Add(archive.Bytes(name))
	}
	faults, err := filepath.Glob(optest.Path("faults/*"))
	optest.Check(f, err)
	for _, name := range faults {
		data, err := os.ReadFile(name)
		optest.Check(f, err)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		options := imageio.Options{MaxPixels: 1 << 16, JPEG: "go"}
		// The other readings may fail, but not panic.
		for _, axes := range []string{"ZYX", "CYX", "TZCYX"} {
			other := options
			other.Axes, other.Palette, other.SampleType = axes, "index", "input"
			if doc, err := imageio.Decode(t.Context(), data, other); err == nil {
				_, _ = imageio.Encode(t.Context(), io.Discard, "npy", doc, other)
			}
		}
		doc, err := imageio.Decode(t.Context(), data, options)
		if err != nil {
			return
		}
		for _, extension := range []string{"png", "jpg"} {
			flipped := doc.Derive(ops.Flip{}, doc.Pages[0])
			_, _ = imageio.Encode(t.Context(), io.Discard, extension, flipped, options)
		}
		var written bytes.Buffer
		_, err = imageio.Encode(t.Context(), &written, "tif", doc.Derive(nil, doc.Pages...), imageio.Options{Compression: "none"})
		optest.Check(t, err)
		again, err := imageio.Decode(t.Context(), written.Bytes(), imageio.Options{})
		if optest.Check(t, err); !again.Pages[0].Equal(doc.Pages[0]) {
			t.Error("it changes on its way through TIFF")
		}
	})
}

func TestReadMatrix(t *testing.T) {
	read := func(text string) string {
		name := filepath.Join(t.TempDir(), "kernel.csv")
		optest.Check(t, os.WriteFile(name, []byte(text), 0o644))
		rows, err := imageio.ReadMatrix(name)
		return fmt.Sprint(rows, err)
	}
	utf16 := func(mark, text string) string { return mark + strings.Join(strings.Split(text, ""), "\x00") + "\x00" }
	for _, text := range []string{
		"1,-0.5\n2,4", "\ufeff1, -0.5\r\n\r\n2, 4\r\n", "1;-0,5\n2;4\n;\n", "sep=;\n1;-0,5;\n2;4;", "# weights\n1\t-0,5\r2\t4",
		" 1  -1/2\n 2  4e0 ", "1 -0,5\n2,0 4", `"1","-0,5"` + "\n2,4",
		"# Gau\xdf, 2x2\n#\n1,-0.5\n# a; b\n2,4", "1,−0.5\n2,4", utf16("\xff\xfe", "1;-0,5\r\n2;4"), utf16("", "1,-0.5\n2,4"),
		"\xfe\xff\x00" + strings.TrimSuffix(utf16("", "1,-0.5\n2,4"), "\x00"),
	} {
		if got := read(text); got != "[[1 -0.5] [2 4]] <nil>" {
			t.Errorf("%q gives %s", text, got)
		}
	}
	for text, cause := range map[string]string{
		"0,25\n0,5\n0,25": "decimal commas", "1,5;2.5": "one decimal mark", "1,000\t2": "thousands",
		"a,2\n1,2": "line 1, column 1", "1,2,3\n4,5,6\n\n7,8": "line 4 has 2", "\n": "empty",
		"#DIV/0!,1\n1,1": "#DIV/0!", "1,1\n#N/A,1": "line 2", "1,1\n\x81,1": "line 2 is not text", "# none": "only comments",
	} {
		if got := read(text); !strings.Contains(got, cause) {
			t.Errorf("%q gives %s", text, got)
		}
	}
}

func TestAHarmlessFaultHidesNoDamage(t *testing.T) {
	var file bytes.Buffer
	_, err := imageio.Encode(t.Context(), &file, "jpg", single(madeUp(64, 64, 3, pix.U8)), imageio.Options{})
	optest.Check(t, err)
	whole := bytes.Replace(file.Bytes(), []byte("\xff\xda"), []byte("abc\xff\xda"), 1)
	cut := append(bytes.Clone(whole[:len(whole)-200]), 0xff, 0xd9)
	for _, library := range jpegLibraries(t) {
		_, errWhole := imageio.Decode(t.Context(), whole, imageio.Options{JPEG: library})
		if _, errCut := imageio.Decode(t.Context(), cut, imageio.Options{JPEG: library}); errWhole != nil || errCut == nil {
			t.Errorf("%s gives %v for the whole file, and %v for a part", library, errWhole, errCut)
		}
	}
}

func TestATileFarWiderThanItsImageIsRefused(t *testing.T) {
	long := func(v int) ifd.Field { return ifd.Ints(ifd.Long, v) }
	sparse := ifd.Directory{256: long(1), 257: long(32), 258: long(8), 322: long(1 << 24), 323: long(32), 324: long(0), 325: long(0)}
	if _, err := imageio.Decode(t.Context(), sparse.Block(), imageio.Options{}); err == nil || !strings.Contains(err.Error(), "wide") {
		t.Errorf("the error is %v", err)
	}
}

// A decoder that looks at its context only before and after its work would ask too seldom to be stopped here.
func TestDecodersHeedCancellation(t *testing.T) {
	// The GIF is sixty tiny frames. Its canvas is made smaller, so that any machine has room for them.
	files := map[string][]byte{"gif": bytes.Replace(faultBytes(t, "frames_under.gif"), []byte("\xa0\x0f"), []byte("\xc8\x00"), 2)}
	photo := single(optest.Photo(t, "coffee"))
	for _, extension := range []string{"png", "jpg", "tif", "bmp", "ppm", "npy"} {
		files[extension], _ = encode(t, extension, photo, imageio.Options{})
	}
	files["webp"] = optest.Oracles(t, "formats").Bytes("files/animated.webp")
	for name, file := range files {
		ctx := optest.CancelAfter(t.Context(), 5)
		if _, err := imageio.Decode(ctx, file, imageio.Options{JPEG: "go"}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s gives %v", name, err)
		}
	}
}
