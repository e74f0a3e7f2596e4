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

	columns, zeros, runs scratch
	levels, src          []*byte
}

// boxBytes is the length of a piece of row.
const boxBytes = 4096

func (s *sweep) addBoxSum(padded *stage, t plan.Type, reach image.Rectangle) *stage {
	// The row above the window is the one that leaves it.
	needed := image.Rect(reach.Min.X, reach.Min.Y-1, reach.Max.X, reach.Max.Y)
	return s.add(&stage{shape: padded.shape.As(t), inputs: []link{{padded, needed}}, start: func() runner {
		return &boxSum{set: s.device.set, reach: reach, pieces: plan.Pieces(reach.Dx(), plan.Sum)}
	}})
}

func (b *boxSum) run(out *rows, in []*rows, r image.Rectangle, fresh bool) {
	n, margin, size := r.Dx()*out.C, (b.reach.Dx()-1)*out.C, out.Type.Size()
	whole := (n + margin) &^ (kernel.MinCount - 1)
	columns := b.columns.bytes((n + margin) * size)
	exchange := func(entering, leaving *byte) {
		b.set.Exchange[in[0].Type][out.Type](&columns[0], entering, leaving, whole)
		if rest, skip := n+margin-whole, whole*in[0].Type.Size(); rest > 0 {
			kernel.Portable.Exchange[in[0].Type][out.Type](&columns[whole*size], kernel.Add(entering, skip), kernel.Add(leaving, skip), rest)
		}
	}
	row := func(y int) *byte { return in[0].at(r.Min.X+b.reach.Min.X, y) }
	if fresh {
		clear(columns)
		for y := b.reach.Min.Y - 1; y < b.reach.Max.Y-1; y++ {
			exchange(row(r.Min.Y+y), &b.zeros.bytes(len(columns))[0])
		}
	}
	most := max(boxBytes/size, memory.RoundUp(4*margin, kernel.MinCount))
	for y := r.Min.Y; y < r.Max.Y; y++ {
		exchange(row(y+b.reach.Max.Y-1), row(y+b.reach.Min.Y-1))
		for done, count := 0, 0; done < n; done += count {
			count = nextRun(n-done, most)
			b.across(&out.from(r.Min.X, y)[done*size], &columns[done*size], out, count, ringStride((min(most, n)+margin)*size))
		}
	}
}

// across gives n sums along a row. Level j holds the runs of 4^j columns.
func (b *boxSum) across(dst, columns *byte, out *rows, n, stride int) {
	add, top := b.set.For(n).Combine[plan.Sum][out.Type], b.pieces[0].Level
	space := b.runs.bytes(top * stride)
	b.levels = append(b.levels[:0], columns)
	for level := range top {
		step, from := plan.Piece{Level: level}.Length(), b.levels[level]
		b.src = append(b.src[:0], from, kernel.Add(from, step*out.pixel), kernel.Add(from, 2*step*out.pixel), kernel.Add(from, 3*step*out.pixel))
		b.levels = append(b.levels, &space[level*stride])
		add(b.levels[level+1], b.src, 0, n+(b.reach.Dx()-4*step)*out.C)
	}
	b.src = b.src[:0]
	for _, piece := range b.pieces {
		b.src = append(b.src, kernel.Add(b.levels[piece.Level], piece.Start*out.pixel))
	}
	add(dst, b.src, 0, n)
}
