package ops_test

import (
	"math"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

func TestIntensityKeepsHueAndSaturation(t *testing.T) {
	in := speckled(t, pix.Format{Width: 30, Height: 20, Channels: 3, Type: pix.F32}, 1)
	before := optest.Samples(optest.Run(t, "color hsi", in))
	for _, branch := range []string{"gamma 0.5", "gaussian 2", "equalize | multiply 0.9"} {
		out := optest.Run(t, "intensity ("+branch+")", in)
		rgb, after := optest.Samples(out), optest.Samples(optest.Run(t, "color hsi", out))
		intensities := optest.Samples(optest.Run(t, "color-matrix 1/3,1/3,1/3 | "+branch, in))
		for i, intensity := range intensities {
			was, is, top := before[3*i:], after[3*i:], slices.Max(rgb[3*i:][:3])
			fitted := top > 1-1e-6 && is[1] < was[1]
			if math.Abs(math.Remainder(is[0]-was[0], 1)) > 1e-4 || math.Abs(is[1]-was[1]) > 1e-5 && !fitted || math.Abs(is[2]-intensity) > 1e-6 || top > 1+1e-6 {
				t.Fatalf("%s: HSI %v became %v, and the intensity should be %g", branch, was[:3], is[:3], intensity)
			}
		}
	}
}

func TestOperationsOnIntensity(t *testing.T) {
	photo := optest.Run(t, "merge (channel 1)", optest.Crop(t, optest.Photo(t, "astronaut"), 100, 300, 90, 70))
	for pipeline, same := range map[string]string{
		"intensity (copy)":                    "copy",
		"intensity (convert u16)":             "copy",
		"equalize":                            "intensity (equalize)",
		"clahe separate=true | channel 2":     "channel 2 | clahe",
		"clahe | channel 3":                   "channel 3",
		"color hsv | intensity (gamma 2)":     `color hsv | expr "v[0], v[1], v[2]*v[2]"`,
		"color lab | intensity (negate)":      `color lab | expr "100 - v[0], v[1], v[2]"`,
		"complement hue | complement hue":     "copy",
		"color cmy | complement | convert u8": "copy",
	} {
		optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, photo)), optest.Samples(optest.Run(t, same, photo)), 0)
	}
}

func TestIntensityDoesNotColorTheNoiseInShadows(t *testing.T) {
	expectRow(t, "merge 0,0 | intensity 80", pix.U8, []float64{3, 30}, []float64{100, 70, 70, 240, 0, 0})
}
