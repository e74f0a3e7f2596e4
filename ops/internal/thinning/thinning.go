package thinning

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// UntilStable is more rounds than any mask takes.
const UntilStable = math.MaxInt32

// Apply returns a mask of one channel, whose samples are 0 or 255, after so many rounds of the rules.
func (r *Rules) Apply(mask *plan.Node, rounds int) *plan.Node {
	if rounds == 1 {
		return r.round(mask)
	}
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return r.peel(ctx, in[0], in[1], out, rounds)
	}
	peeling := &plan.Peeling{Passes: r.passes, Rounds: rounds, Removes: r.removes, OutsideSet: r.outsideSet}
	return plan.NewPeeling(mask, peeling, sequential, plan.NewMap(mask.Shape, r.neighborsIn(mask)))
}

func (r *Rules) neighborsIn(mask *plan.Node) plan.Int {
	border, n := plan.Zero, plan.I(0)
	if r.outsideSet {
		border = plan.Ones
	}
	for i, d := range offsets {
		n = n.Or(mask.Offset(d.X, d.Y, plan.I(0), border).Int().And(plan.I(1 << i)))
	}
	return n
}

func (r *Rules) round(mask *plan.Node) *plan.Node {
	table := plan.NewTable(plan.Shape{W: len(r.removes), H: 1, C: 1, Type: plan.U8}, r.removes[:])
	for pass := range r.passes {
		stays := table.Entry(r.neighborsIn(mask), 0).Int().And(plan.I(1 << pass)).Equal(plan.I(0))
		mask = plan.NewMap(mask.Shape, plan.Select(stays, mask.Here(plan.I(0)).Int(), plan.I(0)))
	}
	return mask
}
