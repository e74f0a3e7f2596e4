package distance

import (
	"context"

	"github.com/twinpix/twinpix/internal/plan"
)

// Spread is the reverse transform, for CityBlock or Chessboard. Each pixel of a u32 image of one channel, whose
// samples are below 2^31, takes the most that is left of any sample after losing 1 for each step of the way.
func Spread(heights *plan.Node, metric Metric) *plan.Node {
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		out.CopyFrom(in[0])
		for y := 0; y < out.H && ctx.Err() == nil; y++ {
			spreadInto(metric, plan.RowOf[int32](out, y), plan.RowOf[int32](out, max(y-1, 0)))
		}
		for y := out.H - 2; y >= 0 && ctx.Err() == nil; y-- {
			spreadInto(metric, plan.RowOf[int32](out, y), plan.RowOf[int32](out, y+1))
		}
		return ctx.Err()
	}
	return plan.NewSpread(heights, metric, sequential)
}

// spreadInto raises a row from the one beside it, and then along itself in both directions.
func spreadInto(m Metric, row, beside []int32) {
	left, last := int32(0), len(row)-1
	for x := range row {
		from := beside[x]
		if m == Chessboard {
			from = max(from, beside[max(x-1, 0)], beside[min(x+1, last)])
		}
		left = max(row[x], max(left, from)-1)
		row[x] = left
	}
	for x := last - 1; x >= 0; x-- {
		left = max(row[x], left-1)
		row[x] = left
	}
}
