package ops_test

import (
	"math"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/lowering/bind"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// effectOn runs a pipeline on an image whose two channels are the x and the y of each pixel's centre.
func effectOn(t *testing.T, pipeline string) (lowering.Effect, *pix.Image) {
	t.Helper()
	f := pix.Format{Width: 41, Height: 30, Channels: 2, Type: pix.F32}
	in := optest.Make(t, f, func(x, y, c int) float64 { return []float64{float64(x), float64(y)}[c] + 0.5 })
	op, err := ops.Parse(pipeline)
	optest.Check(t, err)
	out := optest.Run(t, pipeline, in)
	return bind.Effect(op, in.Format(), out.Format()), out
}

func TestEffectSaysWhereThePixelsComeFrom(t *testing.T) {
	for _, pipeline := range []string{
		"gaussian 1", "crop size=20x16 at=7,3", "crop 15 anchor=center", "pad 1,2,3,0", "pad size=60x33 anchor=center",
		"resize scale=3 interpolation=bilinear", "resize size=41x15 interpolation=area",
		"flip", "flip vertical", "flip both", "flip transpose", "flip transverse",
		"rotate 90 expand=true", "rotate 20", "translate 2.5,-3", "shear x=0.3 expand=true", "affine 0.9,0.2,-1;-0.1,1.1,2",
		"correlate 0,0,0,0;0,0,1,0 size=valid", "correlate 0,0,0,0;0,0,1,0 size=full",
		"convolve 0,0,0,0;0,0,1,0 size=valid", "convolve 0,0,0,0;0,0,1,0 size=full",
		"crop size=30x20 at=5,2 | rotate 90 expand=true | median 3 | resize scale=2 interpolation=bilinear | pad 3",
	} {
		effect, out := effectOn(t, pipeline)
		if !effect.Placed {
			t.Errorf("%s is not placed", pipeline)
			continue
		}
		middleX, middleY := out.Format().Width/2, out.Format().Height/2
		for _, step := range [][2]int{{0, 0}, {3, 0}, {0, -3}} {
			x, y := middleX+step[0], middleY+step[1]
			fromX, fromY := effect.Source.Apply(float64(x)+0.5, float64(y)+0.5)
			if math.Abs(fromX-out.At(x, y, 0)) > 1e-3 || math.Abs(fromY-out.At(x, y, 1)) > 1e-3 {
				t.Errorf("%s: pixel %d,%d shows %g,%g, and is said to show %g,%g",
					pipeline, x, y, out.At(x, y, 0), out.At(x, y, 1), fromX, fromY)
			}
		}
	}
}

func TestEffectKnowsWhatItCannotPlace(t *testing.T) {
	for _, pipeline := range []string{"affine 1,0,0;0,1,0;0.002,0.001,1", "fftshift", "crop 20 | dwt", "fft | magnitude"} {
		if effect, _ := effectOn(t, pipeline); effect.Placed {
			t.Errorf("%s is placed by %v", pipeline, effect.Source)
		}
	}
}

func TestEffectSaysWhatBecomesOfTheSamples(t *testing.T) {
	type keeps struct{ units, bands, labels bool }
	in := pix.Format{Width: 9, Height: 9, Channels: 2, Type: pix.U16, Space: pix.Bands, White: 65535}
	for pipeline, want := range map[string]keeps{
		"crop 4 | median 3":       {units: true, bands: true, labels: true},
		"gaussian 1":              {units: true, bands: true},
		"convert f32 scale=false": {units: true, bands: true},
		"convert f32":             {bands: true},
		"correlate 1,-1":          {bands: true},
		"multiply 2":              {bands: true},
		"threshold 9 | label":     {},
		"channel 1":               {units: true, labels: true},
		"pca":                     {},
	} {
		op, err := ops.Parse(pipeline)
		optest.Check(t, err)
		out, err := ops.Output(op, in)
		optest.Check(t, err)
		effect := bind.Effect(op, in, out)
		if got := (keeps{units: effect.KeepsUnits, bands: effect.KeepsBands, labels: effect.TakesLabels}); got != want {
			t.Errorf("%s keeps %+v, want %+v", pipeline, got, want)
		}
	}
}

func TestEveryOperationHasAnEffect(t *testing.T) {
	in := pix.Format{Width: 64, Height: 64, Channels: 1, Type: pix.U8, Space: pix.Gray, White: 255}
	for _, info := range ops.List() {
		op, err := ops.Parse(info.Examples[0])
		if err != nil {
			continue // it needs files
		}
		if out, err := ops.Output(op, in); err == nil && info.Family == "Linear filters" && !bind.Effect(op, in, out).Placed {
			t.Errorf("%s is not placed", info.Examples[0])
		}
		if bind.Effect(op, in, pix.Format{Width: 1000, Height: 999}).Placed {
			t.Errorf("%s is placed in an image that it did not make", info.Examples[0])
		}
	}
}
