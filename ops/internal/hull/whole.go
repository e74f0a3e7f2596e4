package hull

import (
	"bytes"
	"context"

	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/numeric/convex"
	"github.com/twinpix/twinpix/internal/plan"
)

// FillWhole returns the mask of the one convex hull of all set pixels of a u8 mask.
// The host sees only a table with the two ends of each row.
func FillWhole(mask *plan.Node) *plan.Node {
	ends := rowEnds(mask)
	spans := plan.NewHost("convex hull of the rows' ends", ends.Shape, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		var hull convex.Hull
		reaches := plan.RowOf[int32](in[0], 0)
		for y := range mask.H {
			if end := reaches[2*y+1]; end > 0 {
				hull.Add(int32(y), int32(mask.W)-reaches[2*y], end)
			}
		}
		inside := plan.RowOf[int32](out, 0)
		clear(inside)
		hull.EachRow(func(y, start, end int32) { inside[2*y], inside[2*y+1] = start, end })
		return nil
	}, ends)
	start := spans.Entry(plan.Y().Times(2), 0).Int()
	end := spans.Entry(plan.Y().Times(2).Plus(1), 0).Int()
	inside := plan.X().Less(end).And(plan.X().Less(start).Not())
	return plan.NewMap(mask.Shape, plan.Select(inside, plan.I(255), plan.I(0)))
}

// rowEnds returns two entries for each row: how far its set pixels reach from the right edge, and from the left.
// Both are 0 if it has none.
func rowEnds(mask *plan.Node) *plan.Node {
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		reaches := plan.RowOf[uint32](out, 0)
		return raster.Cut(ctx, mask.Shape).EachRow(ctx, func(y int) {
			reaches[2*y] = uint32(len(bytes.TrimLeft(in[0].Row(y), "\x00")))
			reaches[2*y+1] = uint32(len(bytes.TrimRight(in[0].Row(y), "\x00")))
		})
	}
	parallel := func(in []*plan.Node) *plan.Node {
		isUnset := func(dx int) plan.Bool { return in[0].Offset(dx, 0, plan.I(0), plan.Zero).Int().Equal(plan.I(0)) }
		// Only the ends of a run vote, which spares most of the atomics.
		ifRunEnds := func(dx int, reach plan.Int) plan.Int {
			return plan.Select(isUnset(dx).And(isUnset(0).Not()), reach, plan.I(0))
		}
		return plan.NewTally(mask.Shape, plan.Max, 2*mask.H,
			plan.Vote{Bin: plan.Y().Times(2), Value: ifRunEnds(-1, plan.I(mask.W).Sub(plan.X()))},
			plan.Vote{Bin: plan.Y().Times(2).Plus(1), Value: ifRunEnds(1, plan.X().Plus(1))})
	}
	return plan.NewShortcut("ends of the rows", plan.Shape{W: 2 * mask.H, H: 1, C: 1, Type: plan.U32}, sequential, parallel, mask)
}
