package verify

import (
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

// The CPU grows pixel by pixel from a queue, and the other devices everywhere at once.
func TestSweepGrowingAlongLinks(t *testing.T) {
	enginetest.Sweep(t)
	devices := openTwins(t, 0)
	photo := optest.Crop(t, optest.Photo(t, "astronaut"), 150, 60, 70, 50)
	for _, c := range []struct{ before, rest string }{
		{"copy", "tolerance=14"},
		{"gray", "tolerance=5.5 connectivity=4 low=60"},
		{"convert u16", "tolerance=3500"},
	} {
		in := optest.Run(t, c.before, photo)
		pipeline := "region-grow 60,45;5,5 reference=neighbor " + c.rest
		devices.compare(t, pipeline, c.before, in)
		grown := optest.Samples(optest.Run(t, pipeline, in))
		if outside := len(slices.DeleteFunc(grown, func(v float64) bool { return v != 0 })); outside < 50 || outside > 70*50-50 {
			t.Errorf("%q leaves %d pixels out, and so shows little", pipeline, outside)
		}
	}
}
