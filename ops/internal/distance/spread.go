package distance

import (
	"context"
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
)

// Spread is the reverse transform, for CityBlock or Chessboard. Each pixel of a u32 image of one channel, whose
// samples are below 2^31, takes the most that is left of any sample after losing 1 for each step of the way.
func Spread(heights *plan.Node, metric Metric) *plan.Node {
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		out.CopyFrom(in[0])
		for y := 0; y < out.H && ctx.Err() == nil; y++ {
			metric.spreadInto(plan.RowOf[int32](out, y), plan.RowOf[int32](out, max(y-1, 0)))
		}
		for y := out.H - 2; y >= 0 && ctx.Err() == nil; y-- {
			metric.spreadInto(plan.RowOf[int32](out, y), plan.RowOf[int32](out, y+1))
		}
		return ctx.Err()
	}
	return plan.NewShortcut("reverse distances", heights.Shape, sequential, func(in []*plan.Node) *plan.Node {
		// Any way is a sum of strides that halve, none of which leaves the image. On a chessboard each may
		// be needed twice, so that the strides of the shorter axis are among those of the longer.
		n := in[0]
		for stride := 1 << (bits.Len(uint(max(n.W, n.H))) - 1); stride > 0; stride /= 2 {
			if n = metric.stride(n, stride); metric == Chessboard {
				n = metric.stride(n, stride)
			}
		}
		return n
	}, heights)
}

func (m Metric) stride(n *plan.Node, length int) *plan.Node {
	v := here(n)
	for _, d := range plan.Offsets(plan.Centered(3, 3)) {
		loss := m.through(plan.I(0), plan.I(length*d.X), plan.I(length*d.Y*d.Y))
		v = v.Max(n.Offset(length*d.X, length*d.Y, plan.I(0), plan.Zero).Int().Sub(loss))
	}
	return plan.NewMap(n.Shape, v)
}

// spreadInto raises a row from the one beside it, and then along itself in both directions.
func (m Metric) spreadInto(row, beside []int32) {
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
