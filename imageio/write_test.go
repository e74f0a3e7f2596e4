package imageio_test

import (
	"bytes"
	"fmt"
	"image"
	_ "image/jpeg"
	_ "image/png"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	_ "golang.org/x/image/bmp"
	_ "golang.org/x/image/tiff"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func single(m *pix.Image) *imageio.Document { return &imageio.Document{Pages: []*pix.Image{m}} }

func madeUp(w, h, channels int, t pix.Type) *pix.Image {
	return verify.Input{Width: w, Height: h, Channels: channels, Type: t, Content: verify.Photo}.Image(1)
}

// roundTrip returns what is read back, the file, and the warnings of writing it.
func roundTrip(t *testing.T, extension string, doc *imageio.Document, options imageio.Options) (*imageio.Document, []byte, string) {
	t.Helper()
	var file bytes.Buffer
	warnings, err := imageio.Encode(t.Context(), &file, extension, doc, options)
	optest.Check(t, err)
	back, err := imageio.Decode(t.Context(), file.Bytes(), options)
	optest.Check(t, err)
	return back, file.Bytes(), strings.Join(warnings, "\n")
}

func TestLosslessFormatsKeepEveryBit(t *testing.T) {
	all := []pix.Type{pix.U8, pix.U16, pix.U32, pix.F32, pix.C64}
	for extension, holds := range map[string]struct {
		types    []pix.Type
		channels []int
	}{
		"tif": {all, []int{1, 2, 3, 4, 7}}, "npy": {all, []int{1, 3, 4, 7}}, "png": {all[:2], []int{1, 3, 4}},
		"bmp": {all[:1], []int{1, 3, 4}},
		"pnm": {all[:2], []int{1, 3, 4, 5}}, "pam": {all[:2], []int{1}}, "pfm": {all[3:4], []int{1, 3}},
	} {
		for _, sample := range holds.types {
			for _, channels := range holds.channels {
				for _, m := range []*pix.Image{optest.Crop(t, madeUp(40, 30, channels, sample), 1, 2, 37, 23),
					madeUp(1, 3, channels, sample)} {
					back, _, warnings := roundTrip(t, extension, single(m), imageio.Options{})
					if !back.Pages[0].Equal(m) || back.Pages[0].Format().Alpha != m.Format().Alpha || warnings != "" {
						t.Errorf("%s comes back from %s as %s: %s", m.Format(), extension, back.Pages[0].Format(), warnings)
					}
				}
			}
		}
	}
}

// TestOtherDecodersAgree takes images of many bands, both grainy and flat.
func TestOtherDecodersAgree(t *testing.T) {
	photo, err := verify.Resized(optest.Photo(t, "coffee"), image.Pt(1500, 1100))
	optest.Check(t, err)
	for _, m := range []*pix.Image{photo, optest.Run(t, "gray | threshold 99", photo), madeUp(700, 500, 1, pix.U16),
		madeUp(300, 200, 4, pix.U8)} {
		for _, extension := range []string{"png", "tif"} {
			_, file, _ := roundTrip(t, extension, single(m), imageio.Options{})
			picture, _, err := image.Decode(bytes.NewReader(file))
			if optest.Check(t, err); !pix.FromImage(picture).Equal(m) {
				t.Errorf("Go reads our %s of %s differently", extension, m.Format())
			}
		}
	}
}

func TestJPEGQuality(t *testing.T) {
	photo := optest.Photo(t, "coffee")
	for _, library := range jpegLibraries(t) {
		coarse, small, _ := roundTrip(t, "jpg", single(photo), imageio.Options{Quality: 30, JPEG: library})
		fine, large, _ := roundTrip(t, "JPEG", single(photo), imageio.Options{JPEG: library})
		a, b := optest.PSNR(photo, coarse.Pages[0]), optest.PSNR(photo, fine.Pages[0])
		if a < 27 || b < a+4 || 2*len(small) > len(large) || fine.Decoder != library {
			t.Errorf("%s gives %.1f dB in %d bytes and %.1f dB in %d", fine.Decoder, a, len(small), b, len(large))
		}
	}
}

func TestWhatDoesNotFitIsSaid(t *testing.T) {
	row := func(f pix.Format, values ...float64) *pix.Image { return rowOf(t, f, values...) }
	for _, c := range []struct {
		extension string
		image     *pix.Image
		want      []float64
		warning   string
	}{
		{"png", row(pix.Format{Type: pix.F32}, 0, 0.5, 1), []float64{0, 32768, 65535}, ""},
		{"png", row(pix.Format{Type: pix.F32, White: 255}, -9, 7, 255, 300), []float64{0, 7, 255, 255},
			"50% of the samples lie outside 0 to 255 and were clipped: end the pipeline with normalize"},
		{"png", row(pix.Format{Type: pix.U32}, 0, 300), []float64{0, 300}, "look black"},
		{"bmp", row(pix.Format{Type: pix.U16}, 257, 65535), []float64{1, 255}, "8 bits"},
		{"ppm", row(pix.Format{Type: pix.U8, Channels: 2, Alpha: true}, 0, 0, 0, 255), []float64{255, 255, 255, 0, 0, 0}, "put on white"},
		{"png", row(pix.Format{Type: pix.U8, Channels: 4, Space: pix.CMYK}, 255, 0, 0, 55), []float64{0, 200, 200}, "CMYK"},
		{"tif", row(pix.Format{Type: pix.F32, Channels: 3, Space: pix.HSV}, 1, 2, 3), []float64{1, 2, 3}, ""},
		{"png", row(pix.Format{Type: pix.U8, Channels: 3, Space: pix.HSV}, 1, 2, 3), []float64{1, 2, 3}, "from=hsv"},
		{"pbm", row(pix.Format{Type: pix.U8}, 0, 255), []float64{0, 255}, ""},
	} {
		back, _, warnings := roundTrip(t, c.extension, single(c.image), imageio.Options{})
		optest.Near(t, fmt.Sprint(c.image.Format(), " as ", c.extension), optest.Samples(back.Pages[0]), c.want, 0)
		if !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s as %s warns %q", c.image.Format(), c.extension, warnings)
		}
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	for name, doc := range map[string]*imageio.Document{
		"complex.png": single(madeUp(3, 3, 1, pix.C64)), "bands.jpg": single(madeUp(3, 3, 5, pix.U8)),
		"gray.pbm": single(madeUp(9, 9, 1, pix.U8)), "picture.webp": single(madeUp(3, 3, 1, pix.U8)),
		"labels.png": single(optest.FromRows(t, pix.U32, [][]float64{{70000}})),
		"pages.bmp":  {Pages: []*pix.Image{madeUp(3, 3, 1, pix.U8), madeUp(3, 3, 1, pix.U8)}}, "nothing.png": {},
	} {
		path := filepath.Join(t.TempDir(), name)
		optest.Check(t, os.WriteFile(path, []byte("old"), 0o644))
		_, err := imageio.Write(t.Context(), path, doc, imageio.Options{})
		left, _ := os.ReadDir(filepath.Dir(path))
		if data, _ := os.ReadFile(path); err == nil || string(data) != "old" || len(left) != 1 {
			t.Errorf("%s gives %v, and leaves %v", name, err, left)
		}
	}
}

func TestMetadataIsCarriedWhereItHolds(t *testing.T) {
	const maker, exposure, width, scale = 271, 33434, 40962, 33550
	camera := ifd.Field{Type: ifd.ASCII, Data: []byte("Pinhole\x00")}
	exif := ifd.Directory{maker: camera, ifd.ExifDirectory: {Sub: ifd.Directory{exposure: ifd.Ratio(0.25), width: ifd.Ints(ifd.Short, 40)}}}
	doc := single(madeUp(40, 30, 3, pix.U8))
	doc.Metadata = imageio.Metadata{
		ICC: bytes.Repeat([]byte("profile"), 20000), EXIF: exif.Block(), DPI: [2]float64{254, 127},
		GeoTIFF: ifd.Directory{scale: ifd.Ints(ifd.Long8, 1, 2, 3)}.Block(),
	}
	for _, extension := range []string{"tif", "png", "jpg"} {
		back, _, warnings := roundTrip(t, extension, doc, imageio.Options{})
		want := doc.Metadata
		if extension != "tif" {
			want.GeoTIFF = nil
		}
		if !reflect.DeepEqual(back.Metadata, want) || strings.Contains(warnings, "GeoTIFF") == (extension == "tif") {
			t.Errorf("%s keeps a resolution of %v and %d bytes of profile, and warns %q", extension, back.Metadata.DPI,
				len(back.Metadata.ICC), warnings)
		}
	}
	same := doc.Derive(ops.Chain(ops.Gaussian{}, ops.WaveletDenoise{}), doc.Pages...)
	if !reflect.DeepEqual(same.Metadata, doc.Metadata) || same.Warnings != nil {
		t.Errorf("an unchanged image warns %q", same.Warnings)
	}
	if flipped := doc.Derive(ops.Flip{}, doc.Pages...); flipped.Metadata.GeoTIFF != nil || len(flipped.Warnings) != 1 {
		t.Errorf("a flipped image warns %q", flipped.Warnings)
	}
	cut := doc.Derive(ops.Crop{Size: ops.Size{W: 20}}, madeUp(20, 20, 3, pix.U8))
	if cut.Metadata.DPI != doc.Metadata.DPI || cut.Metadata.GeoTIFF != nil {
		t.Errorf("a cropped image warns %q", cut.Warnings)
	}
	small := doc.Derive(ops.Resize{Scale: 0.5}, madeUp(20, 15, 1, pix.U8))
	m := small.Metadata
	if m.ICC != nil || m.DPI != [2]float64{127, 63.5} || len(small.Warnings) != 2 ||
		ifd.Parse(m.EXIF)[ifd.ExifDirectory].Sub.Int(width, 0) != 20 {
		t.Errorf("a small grey image warns %q", small.Warnings)
	}
}

func TestPagesSurvive(t *testing.T) {
	doc := &imageio.Document{Pages: []*pix.Image{madeUp(9, 7, 4, pix.U8), optest.Run(t, "erode", madeUp(9, 7, 4, pix.U8))}}
	doc.Metadata.Delays = []time.Duration{40 * time.Millisecond, time.Second}
	for _, extension := range []string{"tif", "png"} {
		back, _, warnings := roundTrip(t, extension, doc, imageio.Options{})
		if !slices.EqualFunc(back.Pages, doc.Pages, (*pix.Image).Equal) ||
			slices.Equal(back.Metadata.Delays, doc.Metadata.Delays) == strings.Contains(warnings, "timing") {
			t.Errorf("%s keeps %d pages and the delays %v, and warns %q", extension, len(back.Pages), back.Metadata.Delays, warnings)
		}
	}
}
