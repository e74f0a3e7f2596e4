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

// A sweep moves several stages down a tile together, so that each holds only a few rows.
type sweep struct {
	device  *processor
	stages  []*stage     // each after its inputs
	sources []*plan.Node // the stored images that it reads
	// streamed marks the nodes that the sweep computes, and made has the stage that holds each node.
	streamed map[*plan.Node]bool
	made     map[*plan.Node]*stage

	work  float64 // in plan's steps
	tiles []image.Rectangle
	idle  cache[sweepWorker]
}

// compileSweep returns the sweep that computes the nodes, each listed after its inputs, and stores only the last.
func (d *processor) compileSweep(nodes []*plan.Node) *sweep {
	s := &sweep{device: d, streamed: map[*plan.Node]bool{}, made: map[*plan.Node]*stage{}}
	for _, n := range nodes {
		s.streamed[n] = true
		pixels := float64(n.Domain().W * n.Domain().H)
		const stepsPerMove = 8 // to load and store a sample
		s.work += float64(pixels * float64(n.Cost()+stepsPerMove*n.C))
	}
	s.stageOf(nodes[len(nodes)-1])
	s.schedule()
	s.cutTiles()
	return s
}

func (s *sweep) add(st *stage) *stage {
	st.index = len(s.stages)
	s.stages = append(s.stages, st)
	return st
}

// addLocal adds a stage that reads one other at the offsets of reach.
func (s *sweep) addLocal(shape plan.Shape, from *stage, reach image.Rectangle, newRunner func() runner) *stage {
	return s.add(&stage{shape: shape, inputs: []link{{from: from, reach: reach}}, newRunner: newRunner})
}

func (s *sweep) last() *stage { return s.stages[len(s.stages)-1] }

// stageOf returns the stage that holds n, adding it and its inputs if need be.
func (s *sweep) stageOf(n *plan.Node) *stage {
	if s.made[n] != nil {
		return s.made[n]
	}
	switch {
	case !s.streamed[n]:
		s.made[n] = s.add(&stage{shape: n.Shape, source: len(s.sources)})
		s.sources = append(s.sources, n)
	case n.Code() != nil:
		s.made[n] = s.addCode(n)
	default:
		s.made[n] = s.addWindow(n)
	}
	return s.made[n]
}

// schedule works out how far ahead each stage runs, and how many rows it has to keep. It goes from readers to inputs.
func (s *sweep) schedule() {
	// oldest is the first row that any reader of a stage still needs, counted like the stage's lead.
	oldest := make([]int, len(s.stages))
	for i, st := range s.stages[:s.last().index] {
		st.lead = math.MinInt
		oldest[i] = math.MaxInt
	}
	for i, st := range slices.Backward(s.stages) {
		st.period = st.lead - oldest[i] + chunkRows
		if st.extent != unbounded {
			st.period = min(st.period, st.shape.H)
		}
		for _, in := range st.inputs {
			up, down := st.rowsRead(in)
			from := in.from
			from.lead = max(from.lead, st.lead+down)
			oldest[from.index] = min(oldest[from.index], st.lead+up)
			from.halo = max(from.halo, st.halo+in.reach.Dx()-1)
		}
	}
}

// A footprint is what the rings of a sweep cost.
type footprint struct {
	columnBytes int // for each column of a tile
	// The columns and rows around a tile that its neighbours compute as well.
	haloX, haloY int
}

func (s *sweep) footprint() footprint {
	f := footprint{columnBytes: 1}
	for _, st := range s.stages[:s.last().index] {
		if !st.isStored() {
			f.columnBytes += st.period * st.shape.PixelBytes()
			f.haloX = max(f.haloX, st.halo)
			f.haloY = max(f.haloY, st.period-chunkRows, st.lead)
		}
	}
	return f
}

// tileCounts makes tiles as wide as the cache allows, and enough of them to share out evenly.
func (s *sweep) tileCounts() (across, down int) {
	w, h := s.last().shape.W, s.last().shape.H
	f := s.footprint()
	widest := max(ringBudget/f.columnBytes, 4*f.haloX, 256)
	across = memory.CeilDiv(w, widest)
	threads := s.device.threadsFor(s.work)
	if threads == 1 {
		return across, 1
	}
	// Several tiles for each thread even out the load, as long as their halos stay a small part of them.
	leastHeight := max(16*f.haloY, 2*chunkRows)
	down = max(1, min(memory.CeilDiv(8*threads, across), h/leastHeight))
	// If the tiles are few, their number must divide by the threads. Each further cut goes the way that repeats less work.
	for across*down%threads != 0 && across*down < 4*threads {
		verticalCutCost := h / down * (f.haloX + 16)
		horizontalCutCost := w / across * (f.haloY + 1)
		if verticalCutCost > horizontalCutCost {
			down++
		} else {
			across++
		}
	}
	return across, down
}

// cutTiles makes tiles as wide as the cache allows, and enough of them to share out evenly.
func (s *sweep) cutTiles() {
	shape := s.last().shape
	across, down := s.tileCounts()
	width := memory.RoundUp(memory.CeilDiv(shape.W, across), memory.Line)
	height := memory.CeilDiv(shape.H, down)
	for y := 0; y < shape.H; y += height {
		for x := 0; x < shape.W; x += width {
			s.tiles = append(s.tiles, image.Rect(x, y, x+width, y+height).Intersect(shape.Bounds()))
		}
	}
}

func (s *sweep) run(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	var merging sync.Mutex
	cleared := false
	workers.DrawShares(ctx, s.device.threadsFor(s.work), len(s.tiles), func(draw func(func(int) bool)) {
		w := s.idle.get(s.newWorker)
		votes, isTally := w.runners[s.last().index].(collector)
		if isTally {
			votes.reset()
		}
		for tile := range draw {
			w.sweepTile(ctx, s.tiles[tile], in, out)
		}
		if isTally {
			merging.Lock()
			if !cleared {
				clear(out.Row(0))
				cleared = true
			}
			votes.mergeInto(out)
			merging.Unlock()
		}
		clear(w.rows) // do not keep the caller's images alive
		s.idle.put(w)
	})
	return nil
}
