package ops

import (
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/hough"
)

// Hough lets each set pixel vote for the straight lines through it.
type Hough struct {
	Angles int     `default:"180" range:"[1,3600]" help:"the number of angles, spread over half a turn"`
	Step   float64 `default:"1" range:"[0.1,1000]" help:"the distance between one row and the next, in pixels"`
}

var _ = declare[Hough](about{
	name: "hough", family: familyEdges, takes: realSamples,
	treats:   shaping.acrossChannels().displacing(),
	examples: []string{"gray | gradient | threshold level=200 | hough angles=90", "hough angles=7 step=2.5"},
	summary:  "Count the set pixels on each straight line",
	details: `A line is x cos(angle) - y sin(angle) = distance, so the angle is that of its normal, counter-clockwise as displayed.
		Column i of the result is the angle -90 + 180 i / angles. The middle row is the distance 0, and each row below it is one
		step more. A pixel votes for the nearest distance, and counts as set if any of its colour channels is. The votes are f32,
		and white is the length of the image's diagonal times the step. To list the peaks, use twinpix measure lines.`,
})

const maxHoughCells = 1 << 24

func (o Hough) lower(in frame) (frame, error) {
	space := hough.NewSpace(in.W, in.H, o.Angles, o.Step)
	if space.Rows() > maxHoughCells/o.Angles {
		return in, unsuitable("%d angles by %d distances are more than %d cells: take fewer angles or a larger step", o.Angles, space.Rows(), maxHoughCells)
	}
	counts := space.Votes(plan.NewMap(in.With(1, plan.U8), in.anySet().Int()))
	out := in.bands(plan.Convert(counts, plan.F32))
	out.white = max(float64(space.Reach)*o.Step*o.Step, 1)
	return out, nil
}
