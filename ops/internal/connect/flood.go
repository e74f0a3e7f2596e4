package connect

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

type sample interface{ uint8 | uint16 | uint32 }

type cell[T sample] struct{ level, limit T }

// canRise reports whether a neighbour at the given level would raise c.
func (c cell[T]) canRise(from T) bool { return min(from, c.limit) > c.level }

// A flood is a reconstruction under way, in a frame of cells that cannot rise.
type flood[T sample] struct {
	cells  []cell[T]
	stride int
	// corners has all bits set if diagonal neighbours count, and none otherwise.
	corners T
	offsets []int
}

// reconstruct is Vincent's two raster scans, followed by a flood that goes from the highest level
// down, and so raises no pixel twice. Each worker finishes a band; one more flood starts from the seams.
func reconstruct[T sample](ctx context.Context, marker, limit, out plan.Buffer, c Connectivity) error {
	space := scratch.Open(ctx)
	defer space.Close()
	f := flood[T]{cells: scratch.Take[cell[T]](space, (out.W+2)*(out.H+2)), stride: out.W + 2, corners: -T(c / Eight)}
	for _, d := range c.neighbors() {
		f.offsets = append(f.offsets, d.Y*f.stride+d.X)
	}
	clear(f.row(-1))
	clear(f.row(out.H))
	bands := raster.Bands{Height: out.H, Rows: max(memory.CeilDiv(out.H, workers.Count(ctx)), raster.Cut(ctx, out.Shape).Rows)}
	err := bands.Each(ctx, func(top, end int) {
		waiting, behind := newQueue(space, uint32(^T(0))), f.row(-1)
		for y := top; y < end && ctx.Err() == nil; y++ {
			f.scanForward(f.row(y), behind, plan.RowOf[T](marker, y), plan.RowOf[T](limit, y))
			behind = f.row(y)
		}
		behind = f.row(-1)
		for y := end - 1; y >= top && ctx.Err() == nil; y-- {
			f.scanBackward(y, behind, waiting)
			behind = f.row(y)
		}
		f.spread(ctx, waiting, top, end)
	})
	if err != nil {
		return err
	}
	waiting := newQueue(space, uint32(^T(0)))
	for y := bands.Rows; y < out.H; y += bands.Rows {
		for i, c := range f.cells[y*f.stride:][:2*f.stride] {
			if c.level > 0 {
				waiting.push(uint32(c.level), y*f.stride+i)
			}
		}
	}
	f.spread(ctx, waiting, 0, out.H)
	return bands.EachRow(ctx, func(y int) {
		levels := plan.RowOf[T](out, y)
		for x, c := range f.row(y)[1:][:len(levels)] {
			levels[x] = c.level
		}
	})
}

// row returns row y with its frame.
func (f *flood[T]) row(y int) []cell[T] { return f.cells[(y+1)*f.stride:][:f.stride] }

func (f *flood[T]) scanForward(row, above []cell[T], marker, limit []T) {
	row[0], row[len(row)-1] = cell[T]{}, cell[T]{}
	row, marker = row[1:][:len(limit)], marker[:len(limit)]
	// Whole words let the compiler choose without a branch.
	level, left, middle, corners := uint32(0), uint32(0), uint32(above[1].level), uint32(f.corners)
	for x, next := range above[2:][:len(limit)] {
		right := uint32(next.level)
		level = min(max(uint32(marker[x]), middle, max(left, right)&corners, level), uint32(limit[x]))
		row[x], left, middle = cell[T]{T(level), limit[x]}, middle, right
	}
}

// scanBackward also queues the pixels that could raise one that the scan has passed.
func (f *flood[T]) scanBackward(y int, below []cell[T], waiting *queue) {
	row, corners := f.row(y), uint32(f.corners)
	below = below[:len(row)]
	level := uint32(0)
	for x := len(row) - 2; x > 0; x-- {
		diagonal := max(uint32(below[x-1].level), uint32(below[x+1].level)) & corners
		level = min(max(uint32(row[x].level), uint32(below[x].level), diagonal, level), uint32(row[x].limit))
		v := T(level)
		row[x].level = v
		if row[x+1].canRise(v) || below[x].canRise(v) || below[x-1].canRise(v&f.corners) || below[x+1].canRise(v&f.corners) {
			waiting.push(level, (y+1)*f.stride+x)
		}
	}
}

// spread empties the queue, within the rows from top up to end.
func (f *flood[T]) spread(ctx context.Context, waiting *queue, top, end int) {
	first := (top + 1) * f.stride
	cells := f.cells[first : (end+1)*f.stride]
	for count := 0; count&0xffff != 0 || ctx.Err() == nil; count++ {
		level, pixel, ok := waiting.pop()
		if !ok {
			return
		}
		for _, offset := range f.offsets {
			if at := pixel + offset - first; uint(at) < uint(len(cells)) && cells[at].canRise(T(level)) {
				cells[at].level = min(T(level), cells[at].limit)
				waiting.push(uint32(cells[at].level), at+first)
			}
		}
	}
}
