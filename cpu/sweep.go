package cpu

import (
	"context"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

const (
	// chunkRows is how far a sweep advances at a time.
	chunkRows = 8
	// ringBudget is what a worker's rings may hold, in bytes: most of an L2 cache.
	ringBudget = 640 << 10
)

// A stage makes rows from nearby rows of other stages.
type stage struct {
	shape  plan.Shape
	inputs []link
	// start returns the stage's loop, with scratch space of its own. It is nil for a stored image.
	start  func() runner
	source int // which stored image
	// beyond is set if the stage has a value outside the image. Its columns there
	// are computed. So are its rows if it is virtual; otherwise they fold.
	beyond, virtual bool
	border          plan.Border

	index int
	// lead is how many rows the stage runs ahead of the last one, and period how many it keeps.
	lead, period int
	halo         int // columns
}

// A link says which offsets of another stage a stage reads.
type link struct {
	from  *stage
	reach image.Rectangle
}

var samePixel = image.Rect(0, 0, 1, 1)

// A runner computes the region r of a stage. Unless fresh is set, r lies just below the region before.
type runner interface {
	run(out *rows, in []*rows, r image.Rectangle, fresh bool)
}

// A finisher is a runner that collects results, and merges them into out once a worker is done.
type finisher interface {
	finish(out plan.Buffer)
	reset()
}

// A sweep moves a chain of stages down a tile together, so that each holds only a few rows.
type sweep struct {
	device   *processor
	stages   []*stage // inputs first
	sources  []*plan.Node
	streamed map[*plan.Node]bool
	made     map[*plan.Node]*stage
	work     float64
	tiles    []image.Rectangle
	idle     cache[worker]
}

func (d *processor) compileSweep(nodes []*plan.Node) *sweep {
	s := &sweep{device: d, streamed: map[*plan.Node]bool{}, made: map[*plan.Node]*stage{}}
	for _, n := range nodes {
		s.streamed[n] = true
		s.work += float64(float64(n.Domain().W*n.Domain().H) * float64(n.Cost()+8*n.C))
	}
	s.stageOf(nodes[len(nodes)-1])
	s.schedule()
	s.cutTiles()
	return s
}

func (s *sweep) add(st *stage) *stage {
	st.index, s.stages = len(s.stages), append(s.stages, st)
	return st
}

// stageOf returns the stage that holds n, adding it and its inputs if need be.
func (s *sweep) stageOf(n *plan.Node) *stage {
	switch {
	case s.made[n] != nil:
	case !s.streamed[n]:
		s.made[n], s.sources = s.add(&stage{shape: n.Shape, source: len(s.sources)}), append(s.sources, n)
	case n.Code() != nil:
		s.made[n] = s.addCode(n)
	default:
		s.made[n] = s.addWindow(n)
	}
	return s.made[n]
}

// schedule works out how far ahead each stage runs, and how many rows it has to keep.
func (s *sweep) schedule() {
	lag := make([]int, len(s.stages))
	for i, st := range s.stages[:len(s.stages)-1] {
		st.lead, lag[i] = math.MinInt, math.MaxInt
	}
	for i, st := range slices.Backward(s.stages) {
		st.period = st.lead - lag[i] + chunkRows
		if !st.virtual {
			st.period = min(st.period, st.shape.H)
		}
		for _, in := range st.inputs {
			up, down := in.reach.Min.Y, in.reach.Max.Y-1
			if from := in.from; from.beyond && !from.virtual && (up < 0 || st.shape.H+down > from.shape.H) {
				// A folded row lies no farther away than the row it stands for, but on either side.
				down = max(-up, down)
				up = -down
			}
			in.from.lead, lag[in.from.index] = max(in.from.lead, st.lead+down), min(lag[in.from.index], st.lead+up)
			in.from.halo = max(in.from.halo, st.halo+in.reach.Dx()-1)
		}
	}
}

// cutTiles makes tiles as wide as the cache allows, and enough of them to share out evenly.
func (s *sweep) cutTiles() {
	root := s.stages[len(s.stages)-1]
	columnBytes, haloX, haloY := 1, 0, 0
	for _, st := range s.stages[:root.index] {
		if st.start != nil {
			columnBytes += st.period * st.shape.PixelBytes()
			haloX, haloY = max(haloX, st.halo), max(haloY, st.period-chunkRows, st.lead)
		}
	}
	w, h, threads := root.shape.W, root.shape.H, s.device.threadsFor(s.work)
	across := memory.CeilDiv(w, max(ringBudget/columnBytes, 4*haloX, 256))
	down := 1
	if threads > 1 {
		down = max(1, min(memory.CeilDiv(8*threads, across), h/max(16*haloY, 2*chunkRows)))
		for across*down%threads != 0 && across*down < 4*threads {
			if h/down*(haloX+16) > w/across*(haloY+1) {
				down++
			} else {
				across++
			}
		}
	}
	width, height := memory.RoundUp(memory.CeilDiv(w, across), 64), memory.CeilDiv(h, down)
	for y := 0; y < h; y += height {
		for x := 0; x < w; x += width {
			s.tiles = append(s.tiles, image.Rect(x, y, min(x+width, w), min(y+height, h)))
		}
	}
}

func (s *sweep) run(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	var merging sync.Mutex
	merged := false
	workers.DrawShares(ctx, s.device.threadsFor(s.work), len(s.tiles), func(draw func(func(int) bool)) {
		w := s.idle.get(s.newWorker)
		collector, collects := w.runners[len(w.runners)-1].(finisher)
		if collects {
			collector.reset()
		}
		for tile := range draw {
			w.sweepTile(ctx, s.tiles[tile], in, out)
		}
		if collects {
			merging.Lock()
			if !merged {
				clear(out.Row(0))
			}
			collector.finish(out)
			merged = true
			merging.Unlock()
		}
		clear(w.rows) // do not keep the caller's images alive
		s.idle.put(w)
	})
	return nil
}

// A worker holds one goroutine's rings and scratch space.
type worker struct {
	stages  []*stage
	runners []runner
	rows    []rows
	inputs  [][]*rows
	rings   []scratch
	regions []image.Rectangle
}

func (s *sweep) newWorker() *worker {
	n := len(s.stages)
	w := &worker{s.stages, make([]runner, n), make([]rows, n), make([][]*rows, n), make([]scratch, n), make([]image.Rectangle, n)}
	for i, st := range s.stages {
		if st.start != nil {
			w.runners[i] = st.start()
		}
		for _, in := range st.inputs {
			w.inputs[i] = append(w.inputs[i], &w.rows[in.from.index])
		}
	}
	return w
}

func (w *worker) sweepTile(ctx context.Context, tile image.Rectangle, in []plan.Buffer, out plan.Buffer) {
	w.findRegions(tile)
	top := tile.Min.Y
	for i, st := range w.stages {
		switch {
		case st.start == nil:
			w.rows[i] = wholeRows(in[st.source])
		case i == len(w.stages)-1:
			w.rows[i] = wholeRows(out)
		default:
			w.rows[i] = st.ring(w.regions[i], &w.rings[i])
			top = min(top, w.regions[i].Min.Y-st.lead)
		}
	}
	for y := tile.Min.Y - memory.RoundUp(tile.Min.Y-top, chunkRows); y < tile.Max.Y && ctx.Err() == nil; y += chunkRows {
		for i, st := range w.stages {
			r := w.regions[i]
			r.Min.Y, r.Max.Y = max(r.Min.Y, y+st.lead), min(r.Max.Y, y+st.lead+chunkRows)
			if st.start != nil && !r.Empty() {
				w.runners[i].run(&w.rows[i], w.inputs[i], r, r.Min.Y == w.regions[i].Min.Y)
			}
		}
	}
}

// findRegions works out what each stage has to compute for a tile of the last.
func (w *worker) findRegions(tile image.Rectangle) {
	clear(w.regions)
	w.regions[len(w.regions)-1] = tile
	for i, st := range slices.Backward(w.stages) {
		for _, in := range st.inputs {
			need, from := plan.Grow(w.regions[i], in.reach), in.from
			if from.start == nil {
				continue
			}
			if !from.beyond {
				need.Min.X, need.Max.X = st.border.Span(need.Min.X, need.Max.X, from.shape.W)
				need.Min.X &^= memory.Line/from.shape.Type.Size() - 1 // a few more columns cost less than stores that straddle lines
			}
			if !from.virtual {
				need.Min.Y, need.Max.Y = from.border.Span(need.Min.Y, need.Max.Y, from.shape.H)
			}
			w.regions[from.index] = w.regions[from.index].Union(need)
		}
	}
}

func (st *stage) ring(region image.Rectangle, space *scratch) rows {
	r := rows{pixel: st.shape.PixelBytes(), origin: region.Min, period: min(st.period, region.Dy()), folds: st.beyond && !st.virtual, border: st.border}
	// Column 0 of the image falls on a cache line, so that walks down columns are aligned.
	r.origin.X &^= memory.Line - 1
	r.Shape, r.Stride = st.shape, ringStride((region.Max.X-r.origin.X)*r.pixel)
	r.Data = space.bytes((r.period + 1) * r.Stride)
	if r.folds && st.border >= plan.Zero {
		fillBytes(r.Data[r.period*r.Stride:], st.border)
	}
	return r
}
