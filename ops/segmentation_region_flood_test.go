package ops_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
)

// A point that is given twice grows the same region, but makes region-grow take its pixels one by one.
func TestFloodIsWhatGrowingGives(t *testing.T) {
	photo := optest.Crop(t, optest.Photo(t, "astronaut"), 150, 60, 90, 70)
	for _, c := range []struct {
		before    string
		tolerance float64
	}{
		{"copy", 60},
		{"gray", 30},
		{"convert u16", 15000.5},
		{"gray | convert f32", 30.0 / 255},
		{`gray | convert f32 | expr "v - 2"`, 0.1},
		{`gray | convert f32 | expr "v * 1e-30"`, 1e-31},
	} {
		in := optest.Run(t, c.before, photo)
		for _, rest := range []string{"", "connectivity=4 high=1e9"} {
			grow := func(at string) []float64 {
				return optest.Samples(optest.Run(t, fmt.Sprintf("region-grow %s tolerance=%g %s", at, c.tolerance, rest), in))
			}
			flooded := grow("45,40")
			optest.Near(t, c.before, flooded, grow("45,40;45,40"), 0)
			if !slices.Contains(flooded, 0) || slices.Index(flooded, 255) >= 40*90 {
				t.Errorf("after %q the region is all of the image, or does not leave its row", c.before)
			}
		}
	}
}

func TestFloodWithoutToleranceIsTheMaskOfTheLabels(t *testing.T) {
	in := optest.Crop(t, optest.Photo(t, "camera"), 200, 100, 90, 70)
	for _, seeds := range []string{"5,5;80,60;40,3", `seeds=(expr "(x%16 == 0) * (y%12 == 0)")`} {
		grow := "region-grow " + seeds + " high=120"
		want := optest.Run(t, grow+" output=labels | threshold 0", in)
		optest.Near(t, grow, optest.Samples(optest.Run(t, grow, in)), optest.Samples(want), 0)
	}
}
