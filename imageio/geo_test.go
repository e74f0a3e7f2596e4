package imageio_test

import (
	"testing"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/format/ifd"
)

const (
	tagScale       = 33550
	tagTiePoints   = 33922
	tagMatrix      = 34264
	tagKeys        = 34735
	tagPolynomials = 50844
)

// The expected numbers are worked out by hand, for an image of 4x2 pixels of 10 by 20 metres.
func TestGeoreferencingFollowsThePixels(t *testing.T) {
	scaled := ifd.Directory{tagScale: ifd.Doubles(10, 20, 0), tagTiePoints: ifd.Doubles(0, 0, 0, 500, 900, 0)}
	tiedInside := ifd.Directory{tagScale: scaled[tagScale], tagTiePoints: ifd.Doubles(2, 1, 0, 520, 880, 0)}
	atCenters := ifd.Directory{tagScale: scaled[tagScale], tagTiePoints: scaled[tagTiePoints], tagKeys: short(1, 1, 0, 1, 1025, 0, 1, 2)}
	turned := ifd.Directory{tagMatrix: ifd.Doubles(6, 8, 0, 500, 8, -6, 0, 900, 0, 0, 0, 0, 0, 0, 0, 1)}
	controlled := ifd.Directory{tagTiePoints: ifd.Doubles(0, 0, 0, 500, 900, 0, 4, 2, 0, 541, 859, 7)}
	polynomials := make([]float64, 92)
	copy(polynomials, []float64{0, 0, 0.5, 1.5, 48, 11, 0, 1, 2})
	satellite := ifd.Directory{tagPolynomials: ifd.Doubles(polynomials...)}

	type numbers = map[ifd.Tag][]float64
	for _, c := range []struct {
		tags     ifd.Directory
		pipeline string
		want     numbers
	}{
		{scaled, "crop size=2x1 at=1,1", numbers{tagScale: {10, 20, 0}, tagTiePoints: {0, 0, 0, 510, 880, 0}}},
		{tiedInside, "crop size=2x1 at=1,1", numbers{tagScale: {10, 20, 0}, tagTiePoints: {0, 0, 0, 510, 880, 0}}},
		{scaled, "pad 3,1,0,0", numbers{tagScale: {10, 20, 0}, tagTiePoints: {0, 0, 0, 470, 920, 0}}},
		{scaled, "resize size=12x1", numbers{tagScale: {10.0 / 3, 40, 0}, tagTiePoints: {0, 0, 0, 500, 900, 0}}},
		{scaled, "pad 1 | resize scale=2 | crop at=1,3", numbers{tagScale: {5, 10, 0}, tagTiePoints: {0, 0, 0, 495, 890, 0}}},
		{scaled, "flip | flip", numbers{tagScale: {10, 20, 0}, tagTiePoints: {0, 0, 0, 500, 900, 0}}},
		{scaled, "flip", numbers{tagMatrix: {-10, 0, 0, 540, 0, -20, 0, 900}}},
		{scaled, "rotate 90 expand=true", numbers{tagMatrix: {0, -10, 0, 540, -20, 0, 0, 900}}},
		{atCenters, "crop at=1,1", numbers{tagScale: {10, 20, 0}, tagTiePoints: {0, 0, 0, 510, 880, 0}}},
		{atCenters, "resize scale=2", numbers{tagScale: {5, 10, 0}, tagTiePoints: {0, 0, 0, 497.5, 905, 0}}},
		{turned, "crop at=1,1 | resize scale=2", numbers{tagMatrix: {3, 4, 0, 514, 4, -3, 0, 902}}},
		{controlled, "crop at=1,0 | resize scale=2", numbers{tagTiePoints: {-2, 0, 0, 500, 900, 0, 6, 4, 0, 541, 859, 7}}},
		{satellite, "crop at=1,0 | resize scale=2", numbers{tagPolynomials: {0, 0, 1.5, 1.5, 48, 11, 0, 2, 4}}},
		{satellite, "flip", nil},
		{scaled, "affine 1,0,0;0,1,0;0.01,0,1", nil},
	} {
		in := decode(t, tiffOf(eightLevels, c.tags), imageio.Options{})
		file, warnings := encode(t, "tif", through(t, c.pipeline, in), imageio.Options{})
		if c.want == nil {
			checkWarnings(t, c.pipeline, warnings, "GeoTIFF")
		} else {
			checkWarnings(t, c.pipeline, warnings)
		}
		written := directoriesOf(t, file)[0]
		for _, tag := range []ifd.Tag{tagScale, tagTiePoints, tagMatrix, tagPolynomials} {
			got, want := written[tag].Floats(), c.want[tag]
			if len(got) < len(want) || written.Has(tag) != (want != nil) {
				t.Errorf("after %s, tag %d is %v, want %v", c.pipeline, tag, got, want)
			} else if want != nil {
				optest.Near(t, c.pipeline, got[:len(want)], want, 1e-12)
			}
		}
	}
}
