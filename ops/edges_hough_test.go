package ops_test

import (
	"errors"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// The example measures its angles from the downward axis, so that they are the four columns in order, and it drops negative distances.
func TestHoughWorkedExample(t *testing.T) {
	e := optest.Worked(t, "hough-lines")
	votes := optest.Run(t, "hough angles=4", e.Image("image", pix.U8))
	e.Check("accumulator", optest.Samples(optest.Crop(t, votes, 0, votes.Format().Height/2, 4, 5)))
}

func TestHoughCountsEveryPixelOnceForEachAngle(t *testing.T) {
	full := optest.Make(t, pix.Format{Width: 301, Height: 250, Channels: 3, Type: pix.U8}, func(x, _, c int) float64 { return float64(x % 3 & (c + 1)) })
	sums := make([]float64, 5)
	for i, v := range optest.Samples(optest.Run(t, "hough angles=5 step=0.7", full)) {
		sums[i%5] += v
	}
	optest.Near(t, "votes", sums, []float64{50000, 50000, 50000, 50000, 50000}, 0)
}

func TestHoughBoundsItsResult(t *testing.T) {
	_, err := ops.Output(ops.Hough{Angles: 3600, Step: 0.1}, pix.Format{Width: 4000, Height: 3000, Type: pix.U8})
	if !errors.Is(err, ops.ErrUnsuitable) {
		t.Errorf("got %v", err)
	}
}
