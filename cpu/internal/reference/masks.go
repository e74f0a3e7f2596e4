package reference

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// distances uses that the nearest unset pixel of a column is the same in every metric.
func distances(ctx context.Context, p plan.Distances, mask, out plan.Buffer) {
	const none = -1
	gaps := make([]int, mask.W*mask.H)
	eachPixel(ctx, mask.Shape, func(x, y int) {
		gaps[y*mask.W+x] = none
		for gap := range mask.H {
			if mask.WordAt(x, y-gap, 0, plan.Ones) == 0 || mask.WordAt(x, y+gap, 0, plan.Ones) == 0 {
				gaps[y*mask.W+x] = gap
				break
			}
		}
	})
	fill(ctx, out, func(x, y, _ int) uint32 {
		least := int64(plan.NoDistance)
		for column, gap := range gaps[y*mask.W:][:mask.W] {
			if gap != none {
				least = min(least, p.Metric.Of(x-column, gap))
			}
		}
		return uint32(least)
	})
}

// spread hands each height on to the pixels at a distance of 1, for as long as that raises any.
func spread(ctx context.Context, p plan.Spread, heights, out plan.Buffer) {
	out.CopyFrom(heights)
	steps := neighbors(p.Metric == plan.Chessboard)
	for waiting := plan.Offsets(out.Bounds()); len(waiting) > 0 && ctx.Err() == nil; waiting = waiting[1:] {
		from := waiting[0]
		left := max(out.Word(from.X, from.Y, 0), 1) - 1
		for _, step := range steps {
			to := from.Add(step)
			if left > out.WordAt(to.X, to.Y, 0, plan.Ones) {
				out.SetWord(to.X, to.Y, 0, left)
				waiting = append(waiting, to)
			}
		}
	}
}

func peeling(ctx context.Context, p *plan.Peeling, mask, out plan.Buffer) {
	border := plan.Zero
	if p.OutsideSet {
		border = plan.Ones
	}
	out.CopyFrom(mask)
	before := plan.NewBuffer(mask.Shape)
	changed := true
	for round := 0; round < p.Rounds && changed; round++ {
		changed = false
		for pass := range p.Passes {
			before.CopyFrom(out)
			eachPixel(ctx, out.Shape, func(x, y int) {
				if before.Word(x, y, 0) == 0 {
					return
				}
				var pattern uint32
				for i, d := range plan.Compass {
					pattern |= before.WordAt(x+d.X, y+d.Y, 0, border) & (1 << i)
				}
				if p.Removes[pattern]&(1<<pass) != 0 {
					out.SetWord(x, y, 0, 0)
					changed = true
				}
			})
		}
	}
}

func lineVotes(ctx context.Context, p *plan.LineVotes, set, out plan.Buffer) {
	zero(out)
	eachPixel(ctx, set.Shape, func(x, y int) {
		if set.Word(x, y, 0) == 0 {
			return
		}
		for column, normal := range p.Normals {
			distance := float32(float32(x)*normal[0]) + float32(float32(y)*normal[1])
			row := p.Reach + int(math.RoundToEven(float64(distance)))
			plan.RowOf[uint32](out, row)[column]++
		}
	})
}
