package connect

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// Reconstruct dilates marker under limit until nothing changes. Both have one channel
// of the same integer type. Where marker is above limit, it is first cut down to it.
func Reconstruct(marker, limit *plan.Node, c Connectivity) *plan.Node {
	flood := [...]func(ctx context.Context, marker, limit, out plan.Buffer, c Connectivity) error{
		plan.U8: reconstruct[uint8], plan.U16: reconstruct[uint16], plan.U32: reconstruct[uint32],
	}[limit.Type]
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return flood(ctx, in[0], in[1], out, c)
	}
	return plan.NewShortcut("reconstruction", limit.Shape, sequential, func(in []*plan.Node) *plan.Node {
		return widestPaths(in[0], in[1], c)
	}, marker, limit)
}

func lesser(a, b plan.Int) plan.Int { return plan.Select(a.Below(b), a, b) }

// widestPaths reconstructs by Borůvka's algorithm. Let neighbours be joined by an edge as wide
// as the lower of their limits, and each pixel to the root 0 by one as wide as its marker.
// The answer at a pixel is the narrowest point of its widest path to that root.
//
// No path out of a tree is wider than its widest edge, and some best path takes that edge. So in a round each
// tree lowers its pixels to that width and hooks on across it. The trees at least halve, however the paths wind.
func widestPaths(marker, limit *plan.Node, c Connectivity) *plan.Node {
	single, pair := limit.As(plan.U32), limit.With(2, plan.U32)
	// The state is each pixel's root, and its level so far.
	final := plan.Iterate(plan.NewMap(pair, ownID(pair), word(limit, 0)), math.MaxInt32, func(state *plan.Node) *plan.Node {
		root, level := word(state, 0), word(state, 1)
		exits := widestExits(state, marker, limit, c)
		width := perTree(state, plan.Max, word(exits, 0)).Entry(root, 0).Int()
		// Ties go to the lowest id, so that the only cycles are pairs. The lower of a pair stays a root.
		targets := perTree(state, plan.Max, plan.Select(word(exits, 0).Equal(width), complement(word(exits, 1)), plan.I(0)))
		target := complement(targets.Entry(root, 0).Int())
		stays := complement(targets.Entry(target, 0).Int()).Equal(root).And(root.Less(target))
		roots := flattened(plan.NewMap(single, plan.Select(stays.Or(isZero(root)), root, target)))
		return plan.NewMap(pair, word(roots, 0), plan.Select(isZero(root), level, lesser(level, width)))
	})
	return plan.NewMap(limit.Shape, word(final, 1))
}

// widestExits returns for each pixel the width of its widest edge to another tree, and the root of that tree.
func widestExits(state, marker, limit *plan.Node, c Connectivity) *plan.Node {
	width, target := lesser(word(marker, 0), word(limit, 0)), plan.I(0)
	for _, d := range c.neighbors() {
		edge, other := lesser(word(limit, 0), wordBeside(limit, d, 0)), wordBeside(state, d, 0)
		better := width.Below(edge).Or(width.Equal(edge).And(other.Less(target))).And(other.Equal(word(state, 0)).Not())
		width, target = plan.Select(better, edge, width), plan.Select(better, other, target)
	}
	return plan.NewMap(state.Shape, width, target)
}
