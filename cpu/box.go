package cpu

import (
	"image"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// boxSum sums a rectangle of integers, whose order does not matter. It keeps a running sum down
// each column, and adds those along the row in pieces that stay in L1.
type boxSum struct {
	set    *kernel.Set
	reach  image.Rectangle
	pieces []plan.Piece

	columns scratch // the running sums
	zeros   scratch // a row to subtract while the window is filling
	runs    scratch // the memory of the levels
	levels  []*byte // levels[j] holds the sums of 4^j columns
	src     []*byte
}

// boxBytes is the length of a piece of a row.
const boxBytes = 4096

// isBoxSum reports whether running sums compute n, and pay.
func isBoxSum(n *plan.Node) bool {
	p, isSlide := n.Primitive.(*plan.Slide)
	return isSlide && p.Combine == plan.Sum && n.Type != plan.F32 && p.Border != plan.Ones && p.Reach.Dy() > 2
}

func (s *sweep) addBoxSum(padded *stage, t plan.Type, reach image.Rectangle) *stage {
	needed := reach
	needed.Min.Y-- // the row above the window is the one that leaves it
	return s.addLocal(padded.shape.As(t), padded, needed, func() runner {
		return &boxSum{set: s.device.set, reach: reach, pieces: plan.Pieces(reach.Dx(), plan.Sum)}
	})
}

func (b *boxSum) run(out *rows, in []*rows, r image.Rectangle, fresh bool) {
	n := r.Dx() * out.C
	margin := (b.reach.Dx() - 1) * out.C
	size := out.Type.Size()
	columns := b.columns.bytes((n + margin) * size)
	row := func(y int) *byte { return in[0].at(r.Min.X+b.reach.Min.X, y) }
	exchange := func(entering, leaving *byte) {
		b.exchange(in[0].Type, out.Type, entering, leaving, n+margin)
	}
	if fresh { // start with the window of the row above
		clear(columns)
		for y := b.reach.Min.Y - 1; y < b.reach.Max.Y-1; y++ {
			exchange(row(r.Min.Y+y), &b.zeros.bytes(len(columns))[0])
		}
	}
	longest := max(boxBytes/size, memory.RoundUp(4*margin, kernel.MinCount))
	levelStride := ringStride((min(longest, n) + margin) * size)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		exchange(row(y+b.reach.Max.Y-1), row(y+b.reach.Min.Y-1))
		dst := out.from(r.Min.X, y)
		for done := 0; done < n; {
			count := nextRun(n-done, longest)
			b.across(&dst[done*size], &columns[done*size], out, count, levelStride)
			done += count
		}
	}
}

// exchange adds n samples of one row to the running sums, and subtracts those of another.
// The sums change in place, so a vector cannot be moved back to cover the end, and plain Go does that.
func (b *boxSum) exchange(from, to plan.Type, entering, leaving *byte, n int) {
	whole := n &^ (kernel.MinCount - 1)
	b.set.Exchange[from][to](&b.columns[0], entering, leaving, whole)
	if whole < n {
		entering = kernel.Add(entering, whole*from.Size())
		leaving = kernel.Add(leaving, whole*from.Size())
		kernel.Portable.Exchange[from][to](&b.columns[whole*to.Size()], entering, leaving, n-whole)
	}
}

// across gives n sums along a row of running sums.
func (b *boxSum) across(dst, columns *byte, out *rows, n, levelStride int) {
	add := b.set.For(n).Combine[plan.Sum][out.Type]
	top := b.pieces[0].Level
	space := b.runs.bytes(top * levelStride)
	b.levels = append(b.levels[:0], columns)
	for level := range top {
		step := plan.Piece{Level: level}.Length()
		b.src = b.src[:0]
		for quarter := range 4 {
			b.src = append(b.src, kernel.Add(b.levels[level], quarter*step*out.pixel))
		}
		next := &space[level*levelStride]
		add(next, b.src, 0, n+(b.reach.Dx()-4*step)*out.C)
		b.levels = append(b.levels, next)
	}
	b.src = b.src[:0]
	for _, piece := range b.pieces {
		b.src = append(b.src, kernel.Add(b.levels[piece.Level], piece.Start*out.pixel))
	}
	add(dst, b.src, 0, n)
}
