// Package distance is the exact distance transform. It first finds each pixel's gap, the distance to
// the nearest unset pixel of its column, and then for each pixel the best column of its row.
package distance

import (
	"context"
	"image"
	"math"
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
)

// Metric is how a distance is made of its parts along the two axes.
type Metric int

// The metrics.
const (
	SquaredEuclidean Metric = iota
	CityBlock
	Chessboard
)

// Infinite is the distance where no pixel is unset.
const Infinite = math.MaxUint32

// MaxDiagonal is the longest diagonal of an image whose squared distances fit a word.
const MaxDiagonal = math.MaxUint16

// noGap, or anything above it, is the gap in a column that is set throughout.
const noGap = 1 << 29

// Transform returns, as u32, the distance from each pixel of a u8 mask of one channel to the nearest unset one.
func Transform(mask *plan.Node, metric Metric) *plan.Node {
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return transform(ctx, in[0], out, metric)
	}
	return plan.NewShortcut("distances", mask.As(plan.U32), sequential, func(in []*plan.Node) *plan.Node {
		return bisect(gapsOf(in[0]), metric)
	}, mask)
}

func here(n *plan.Node) plan.Int { return n.Here(plan.I(0)).Int() }

func inRow(n *plan.Node, x plan.Int) plan.Int {
	return n.At(x, plan.Y(), plan.I(0), plan.Replicate).Int()
}

func gapsOf(mask *plan.Node) *plan.Node {
	shape := mask.As(plan.U32)
	// position grows in the direction of step, from so high that zero is more than noGap behind.
	behind := func(position plan.Int, step int) plan.Int {
		unset := plan.NewMap(shape, plan.Select(here(mask).Equal(plan.I(0)), position, plan.I(0)))
		return position.Sub(here(plan.Prefix(unset, plan.Max, image.Pt(0, step))))
	}
	return plan.NewMap(shape, behind(plan.Y().Plus(noGap), 1).Min(behind(plan.I(noGap+mask.H).Sub(plan.Y()), -1)))
}

// through returns the distance from column x to the unset pixel that is gap away in another column.
func (m Metric) through(x, column, gap plan.Int) plan.Int {
	across := x.Sub(column).Max(column.Sub(x))
	d := [...]plan.Int{SquaredEuclidean: across.Mul(across).Add(gap.Mul(gap)), CityBlock: across.Add(gap), Chessboard: across.Max(gap)}[m]
	return plan.Select(gap.Less(plan.I(noGap)), d, plan.Word(Infinite))
}

// bisect finds the best columns in a logarithmic number of rounds. The leftmost best column never
// moves left as the pixel moves right. So once it is known at both ends of a span of pixels,
// only the columns between those two can serve the span, and each column has one span to bid for.
// A round settles the middle of every span, and halves it.
func bisect(gaps *plan.Node, metric Metric) *plan.Node {
	w, h, x, y := gaps.W, gaps.H, plan.X(), plan.Y()
	flip := func(v plan.Int) plan.Int { return v.Xor(plan.I(-1)) }
	// best holds the answers at the left ends of the spans, and spanOf the span for which each column bids.
	best, spanOf := plan.NewMap(gaps.Sized(1, h), plan.I(0)), plan.NewMap(gaps.Shape, plan.I(0))
	for half := 1 << (bits.Len(uint(w)) - 1); half > 0; half /= 2 {
		spans := best.W
		middle := func(span plan.Int) plan.Int { return span.Times(2 * half).Plus(half - 1).Min(plan.I(w - 1)) }
		bin := func(span plan.Int) plan.Int { return y.Times(spans).Add(span) }

		own := here(spanOf)
		bid := flip(metric.through(middle(own), x, here(gaps)))
		bids := plan.NewTally(gaps.Shape, plan.Max, spans*h, plan.Vote{Bin: bin(own), Value: bid})
		wins := bids.Entry(bin(own), 0).Int().Equal(bid)
		winners := plan.NewTally(gaps.Shape, plan.Max, spans*h, plan.Vote{Bin: bin(own), Value: plan.Select(wins, flip(x), plan.I(0))})

		span := x.ShiftRight(plan.I(1))
		left := inRow(best, span)
		beaten := flip(bids.Entry(bin(span), 0).Int()).Below(metric.through(middle(span), left, inRow(gaps, left)))
		isMiddle := x.And(plan.I(1)).Equal(plan.I(1))
		best = plan.NewMap(gaps.Sized(2*spans, h), plan.Select(isMiddle.And(beaten), flip(winners.Entry(bin(span), 0).Int()), left))
		spanOf = plan.NewMap(gaps.Shape, own.Times(2).Add(inRow(best, own.Times(2).Plus(1)).Less(x).Int()))
	}
	column := inRow(best, x.Plus(1))
	return plan.NewMap(gaps.Shape, metric.through(x, column, inRow(gaps, column)))
}
