package ops_test

import (
	"bytes"
	"errors"
	"fmt"
	"image/jpeg"
	"math"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
	"gonum.org/v1/gonum/stat"
)

func TestWatermarksOnOneRow(t *testing.T) {
	image := optest.FromRows(t, pix.U8, [][]float64{{100, 100, 100, 100}})
	opaque := optest.FromRows(t, pix.U16, [][]float64{{65535, 0}})
	faint := optest.Make(t, pix.Format{Width: 2, Height: 1, Channels: 4, Alpha: true, Type: pix.U8}, func(x, _, c int) float64 {
		return [2][4]float64{{200, 200, 200, 51}, {200, 200, 200, 0}}[x][c]
	})
	for pipeline, want := range map[string][]float64{
		"watermark a.png opacity=0.2":        {100, 131, 80, 100},
		"watermark a.png opacity=1 at=-1,0":  {0, 100, 100, 100},
		"watermark a.png at=0,1":             {100, 100, 100, 100},
		"watermark b.png opacity=0.5 at=2,0": {100, 100, 110, 100},
		"watermark with=0 mode=visible":      {70, 70, 70, 70},
		"watermark a.png mode=lsb bits=3":    {103, 96, 103, 96},
		"extract-watermark mode=lsb bits=3":  {146, 146, 146, 146},
		"detect-watermark a.png mode=lsb":    {0.5},
		"watermark b.png mode=lsb bits=4":    {98, 96, 98, 96},
	} {
		optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, image, opaque, faint)), want, 0)
	}
}

func TestLSBWatermarkComesBackAndShowsAnEdit(t *testing.T) {
	photo, mark := optest.Photo(t, "astronaut"), optest.Photo(t, "camera")
	marked := optest.Run(t, "watermark a.png mode=lsb", photo, mark)
	want := optest.Make(t, photo.Format(), func(x, y, _ int) float64 { return math.Floor(mark.At(x, y, 0)/64) * 85 })
	if !optest.Run(t, "extract-watermark", marked).Equal(want) {
		t.Error("the mark's two highest bits do not come back")
	}
	for changed, want := range []float64{1, 1 - 1.0/(512*512*3)} {
		pix.Row[uint8](marked, 7)[9] ^= uint8(changed)
		optest.Near(t, "score", optest.Samples(optest.Run(t, "detect-watermark a.png", marked, mark)), []float64{want}, 1e-7)
	}
}

func afterJPEG(t *testing.T, m *pix.Image) *pix.Image {
	t.Helper()
	picture, err := m.ToImage()
	optest.Check(t, err)
	var file bytes.Buffer
	optest.Check(t, jpeg.Encode(&file, picture, &jpeg.Options{Quality: 75}))
	picture, err = jpeg.Decode(&file)
	optest.Check(t, err)
	return pix.FromImage(picture)
}

func TestDCTWatermarkSurvivesJPEGAndNoise(t *testing.T) {
	logo := optest.Make(t, pix.Format{Width: 32, Height: 32, Type: pix.U8}, func(x, y, _ int) float64 { return float64((x/3+y*y/20)%2) * 255 })
	for _, name := range []string{"astronaut", "camera", "coffee"} {
		photo := optest.Photo(t, name)
		marked := optest.Run(t, "watermark a.png key=secret", photo, logo)
		if psnr := optest.PSNR(photo, marked); psnr < 39 {
			t.Errorf("%s: marking leaves a PSNR of only %.1f dB", name, psnr)
		}
		attacked := optest.Run(t, "noise gaussian sigma=5", afterJPEG(t, marked))
		score := func(parameters string, m *pix.Image) float64 {
			return optest.Run(t, "detect-watermark "+parameters, m, logo).At(0, 0, 0)
		}
		if pilots, all := score("key=secret", attacked), score("a.png key=secret", attacked); pilots < 20 || all < 1.3*pilots {
			t.Errorf("%s: the key scores %.1f, and %.1f with its mark", name, pilots, all)
		}
		if wrong, unmarked := score("key=secreT", attacked), score("key=secret", photo); max(wrong, unmarked) > 4 {
			t.Errorf("%s: a wrong key scores %.1f, and the unmarked image %.1f", name, wrong, unmarked)
		}
		// Between masks, the PSNR is that of the share of pixels that differ.
		if wrong := math.Pow(10, -optest.PSNR(logo, optest.Run(t, "extract-watermark key=secret", attacked))/10); wrong > 0.03 {
			t.Errorf("%s: %.1f%% of the mark is wrong", name, 100*wrong)
		}
	}
}

func TestScoresOfUnmarkedImagesAreStandardNormal(t *testing.T) {
	photo, scores := optest.Crop(t, optest.Photo(t, "camera"), 200, 100, 100, 75), make([]float64, 300)
	for key := range scores {
		scores[key] = optest.Run(t, fmt.Sprint("detect-watermark key=", key), photo).At(0, 0, 0)
	}
	mean, deviation := stat.MeanStdDev(scores, nil)
	optest.Near(t, "mean and deviation", []float64{mean, deviation}, []float64{0, 1}, 0.15)
}

func TestDCTWatermarkIsTheSameAtAnyDepth(t *testing.T) {
	photo := optest.Crop(t, optest.Photo(t, "coffee"), 100, 100, 61, 43)
	want := optest.Samples(optest.Run(t, "watermark key=k", photo))
	for _, depth := range []string{"u16", "f32"} {
		optest.Near(t, depth, optest.Samples(optest.Run(t, "convert "+depth+" | watermark key=k | convert u8", photo)), want, 1)
	}
}

// If this fails, marks that earlier releases made may no longer be found.
func TestDCTWatermarkKeepsItsPattern(t *testing.T) {
	flat := optest.Make(t, pix.Format{Width: 32, Height: 24, Type: pix.U8}, func(_, _, _ int) float64 { return 128 })
	logo := optest.FromRows(t, pix.U8, [][]float64{{255, 0, 0}, {0, 255, 255}})
	if got := optest.Run(t, "watermark a.png key=secret size=3x2", flat, logo).Hash(); got != "0da321d68f2278b192ec58d45fc2d639ff18b7d3406041c1abea177d43347af2" {
		t.Errorf("the hash is now %s", got)
	}
}

func TestWatermarkRefusals(t *testing.T) {
	for pipeline, want := range map[string]error{
		"watermark": ops.ErrInvalid, "watermark 0 mode=dct": ops.ErrInvalid, "watermark 0 mode=lsb key=k": ops.ErrInvalid,
		"watermark 0 bits=1": ops.ErrInvalid, "watermark key=k opacity=1": ops.ErrInvalid, "watermark 0 at=1": ops.ErrInvalid,
		"detect-watermark": ops.ErrInvalid, "extract-watermark dct": ops.ErrInvalid, "watermark (fft)": ops.ErrUnsuitable,
		"convert f32 | extract-watermark": ops.ErrUnsuitable, "color to=hsv | watermark key=k": ops.ErrUnsuitable,
	} {
		if _, err := optest.Try(t, pipeline, optest.Crop(t, optest.Photo(t, "coffee"), 0, 0, 4, 4)); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", pipeline, err, want)
		}
	}
}
