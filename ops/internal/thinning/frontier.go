package thinning

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// A cell is a pixel's Neighbors, and its state above them. A pixel that is not set has neither flag.
type cell uint16

const (
	idle   cell = 1 << 8 // set, and not on the frontier
	listed cell = 1 << 9 // set, and on the frontier
)

// A band is the rows that one worker thins. It writes to no cell of another.
type band struct {
	first, end int32 // cells
	// frontier lists the pixels that some pass would remove. No other is looked at.
	frontier []int32
	// went is what the last pass removed. wentAtEdge repeats those in the first and last rows, twice
	// over, so that other bands can read one list while the next pass writes the other.
	went       []int32
	wentAtEdge [2][]int32
	_          [memory.Line]byte // keeps workers off each other's cache lines
}

type peeling struct {
	*Rules
	cells  []cell // with a frame of one pixel
	stride int32
	bands  []band
}

// minSharedFrontier is the frontier that pays for waking other workers.
const minSharedFrontier = 1 << 12

// peel visits a pixel only when a neighbour has gone, so its time is in proportion to the pixels, however many rounds it takes.
func (r *Rules) peel(ctx context.Context, mask, neighbors, out plan.Buffer, rounds int) error {
	space := scratch.Open(ctx)
	defer space.Close()
	rows := raster.Cut(ctx, out.Shape)
	p := peeling{r, scratch.Take[cell](space, (out.W+2)*(out.H+2)), int32(out.W + 2), make([]band, rows.Count())}
	lists, edges := scratch.Take[int32](space, 2*out.W*out.H), scratch.Take[int32](space, 4*out.W*len(p.bands))
	for i := range p.bands {
		top, end := rows.Span(i)
		p.bands[i] = band{
			first: int32(top+1) * p.stride, end: int32(end+1) * p.stride,
			frontier: lists[2*top*out.W:][:0], went: lists[(top+end)*out.W:][:0],
			wentAtEdge: [2][]int32{edges[4*i*out.W:][:0], edges[(4*i+2)*out.W:][:0]},
		}
	}
	if err := rows.EachRow(ctx, func(y int) { p.load(&p.bands[y/rows.Rows], y, mask.Row(y), neighbors.Row(y)) }); err != nil {
		return err
	}
	for step := 0; step/r.passes < rounds && ctx.Err() == nil; step++ {
		work := 0
		for i := range p.bands {
			work += len(p.bands[i].frontier) + len(p.bands[i].went)
		}
		if work == 0 {
			break
		}
		workers.Draw(ctx, min(workers.Count(ctx), 1+work/minSharedFrontier), len(p.bands), func(draw func(func(int) bool)) {
			for i := range draw {
				p.tellNeighbors(i, step)
				p.judge(&p.bands[i], step)
			}
		})
	}
	return rows.EachRow(ctx, func(y int) { storeCells(out.Row(y), p.cells[(y+1)*int(p.stride)+1:]) })
}

func storeCells(mask []byte, cells []cell) {
	for x, c := range cells[:len(mask)] {
		mask[x] = -uint8((c/idle | c/listed) & 1)
	}
}

func (p *peeling) load(b *band, y int, mask, neighbors []byte) {
	first := int32(y+1) * p.stride
	row := p.cells[first:][:p.stride]
	row[0], row[len(row)-1] = 0, 0
	row, neighbors = row[1:][:len(mask)], neighbors[:len(mask)]
	for x, set := range mask {
		row[x] = cell(neighbors[x]) | cell(set&1)*idle
		if p.removes[neighbors[x]]&set != 0 {
			row[x] ^= idle | listed
			b.frontier = append(b.frontier, first+1+int32(x))
		}
	}
}

// tellNeighbors brings the cells of a band up to date with the pass before step.
func (p *peeling) tellNeighbors(i, step int) {
	b := &p.bands[i]
	p.tell(b, b.went)
	for _, other := range [2]int{i - 1, i + 1} {
		if other >= 0 && other < len(p.bands) {
			p.tell(b, p.bands[other].wentAtEdge[(step+1)%2])
		}
	}
}

func (p *peeling) tell(b *band, went []int32) {
	cells, frontier := p.cells[b.first:b.end], b.frontier
	var steps [8]int32
	for i, d := range offsets {
		steps[i] = int32(d.Y)*p.stride + int32(d.X) - b.first
	}
	for _, pixel := range went {
		for i := range steps {
			at := pixel + steps[i]
			if uint(at) >= uint(len(cells)) {
				continue
			}
			c := cells[at] &^ (1 << (i ^ 4))
			if p.removes[uint8(c)]&-uint8(c>>8&1) != 0 {
				c, frontier = c^(idle|listed), append(frontier, at+b.first)
			}
			cells[at] = c
		}
	}
	b.frontier = frontier
}

// judge removes what one pass removes, and drops from the frontier what none would.
func (p *peeling) judge(b *band, step int) {
	pass := uint8(1) << (step % p.passes)
	kept, removed, atEdge := b.frontier[:0], b.went[:0], b.wentAtEdge[step%2][:0]
	for _, pixel := range b.frontier {
		switch passes := p.removes[uint8(p.cells[pixel])]; {
		case passes&pass != 0:
			p.cells[pixel], removed = 0, append(removed, pixel)
			if pixel < b.first+p.stride || pixel >= b.end-p.stride {
				atEdge = append(atEdge, pixel)
			}
		case passes != 0:
			kept = append(kept, pixel)
		default:
			p.cells[pixel] ^= idle | listed
		}
	}
	b.frontier, b.went, b.wentAtEdge[step%2] = kept, removed, atEdge
}
