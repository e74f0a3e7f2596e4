package segment

import (
	"context"

	"github.com/twinpix/twinpix/internal/plan"
)

// A cell is 0 where no water may go, dry plus its level until water reaches it, and then the number of its
// source. Keeping all that in one word makes a neighbour cost one cache miss. Only lines need settled.
const (
	dry     = 1 << 31
	settled = 1 << 30
)

// Watershed floods a relief from markers, lowest pixel first. Of equal pixels, the one reached first goes first.
type Watershed struct {
	Connectivity int
	// Lines zeroes the pixels that touch another basin when their turn comes.
	Lines bool
}

// flood has a first-in, first-out queue for each level. A pixel enters only that of
// its own level, and only once, so all the queues fit side by side in slots.
type flood struct {
	grid
	cells, slots []uint32
	queues       []struct{ head, tail uint32 }
	occupied     levelSet
	labels       []uint32 // by source
}

// Run fills out with the basins of relief, which has one integer channel.
// mask, unless it is the zero Buffer, is U8, and keeps the water to its set pixels.
func (w Watershed) Run(ctx context.Context, relief, markers, mask, out plan.Buffer) error {
	g := newGrid(relief.W, relief.H)
	f := flood{grid: g, cells: words(g.size()), slots: words(g.w * g.h), labels: []uint32{0}}
	counts, err := rankLevels(ctx, g, relief, f.cells)
	if err != nil {
		return err
	}
	f.queues, f.occupied = make([]struct{ head, tail uint32 }, len(counts)), newLevelSet(len(counts))
	start := uint32(0)
	for level, count := range counts {
		f.queues[level].head, f.queues[level].tail, start = start, start, start+count
	}
	f.plant(markers, mask, w.Lines)
	if err := f.rise(ctx, g.neighbors(w.Connectivity), w.Lines); err != nil {
		return err
	}
	for y := range g.h {
		row := plan.RowOf[uint32](out, y)
		for x, cell := range g.row(f.cells, y) {
			if cell >= dry {
				cell = 0
			}
			row[x] = f.labels[cell&^settled]
		}
	}
	return nil
}

// plant queues the marked pixels in raster order, and leaves the others dry.
func (f *flood) plant(markers, mask plan.Buffer, lines bool) {
	for y := range f.h {
		row := f.row(f.cells, y)
		var allowed []byte
		if mask.Data != nil {
			allowed = mask.Row(y)
		}
		for x, label := range plan.RowOf[uint32](markers, y) {
			switch {
			case allowed != nil && allowed[x] == 0:
				row[x] = 0
			case label == 0:
				row[x] |= dry
			default:
				if label != f.labels[len(f.labels)-1] {
					f.labels = append(f.labels, label)
				}
				f.push(row[x], f.index(x, y))
				if row[x] = uint32(len(f.labels) - 1); lines {
					row[x] |= settled
				}
			}
		}
	}
}

func (f *flood) push(level uint32, p int) {
	q := &f.queues[level]
	if q.head == q.tail {
		f.occupied.add(level)
	}
	f.slots[q.tail] = uint32(p)
	q.tail++
}

func (f *flood) rise(ctx context.Context, neighbors []int, lines bool) error {
	cells := f.cells
	for step := 0; ; step++ {
		level, ok := f.occupied.least()
		if !ok || step%stepsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		q := &f.queues[level]
		p := int(f.slots[q.head])
		if q.head++; q.head == q.tail {
			f.occupied.remove(level)
		}
		source := cells[p] &^ settled
		for _, offset := range neighbors {
			if cell := cells[p+offset]; cell >= dry {
				cells[p+offset] = source
				f.push(cell-dry, p+offset)
			}
		}
		if lines && cells[p] < settled {
			f.settle(p, neighbors)
		}
	}
}

// settle gives p to its basin for good, unless another has settled beside it.
func (f *flood) settle(p int, neighbors []int) {
	label := f.labels[f.cells[p]]
	for _, offset := range neighbors {
		if cell := f.cells[p+offset]; cell >= settled && f.labels[cell-settled] != label {
			f.cells[p] = 0
			return
		}
	}
	f.cells[p] |= settled
}
