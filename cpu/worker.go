package cpu

import (
	"context"
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A sweepWorker holds one goroutine's rings and runners. Each slice has an entry for each stage.
type sweepWorker struct {
	stages  []*stage
	runners []runner
	rows    []rows
	inputs  [][]*rows // the rows behind each of the stage's links
	rings   []scratch
	regions []image.Rectangle // what the stage computes for the current tile
}

func (s *sweep) newWorker() *sweepWorker {
	n := len(s.stages)
	w := &sweepWorker{
		stages:  s.stages,
		runners: make([]runner, n),
		rows:    make([]rows, n),
		inputs:  make([][]*rows, n),
		rings:   make([]scratch, n),
		regions: make([]image.Rectangle, n),
	}
	for i, st := range s.stages {
		if !st.isStored() {
			w.runners[i] = st.newRunner()
		}
		for _, in := range st.inputs {
			w.inputs[i] = append(w.inputs[i], &w.rows[in.from.index])
		}
	}
	return w
}

func (w *sweepWorker) sweepTile(ctx context.Context, tile image.Rectangle, in []plan.Buffer, out plan.Buffer) {
	w.findRegions(tile)
	// The stages that run ahead start while the last one is still above the tile.
	top := tile.Min.Y
	for i, st := range w.stages {
		switch {
		case st.isStored():
			w.rows[i] = wholeRows(in[st.source])
		case i == len(w.stages)-1:
			w.rows[i] = wholeRows(out)
		default:
			w.rows[i] = st.ring(w.regions[i], &w.rings[i])
			top = min(top, w.regions[i].Min.Y-st.lead)
		}
	}
	top = tile.Min.Y - memory.RoundUp(tile.Min.Y-top, chunkRows)
	for y := top; y < tile.Max.Y && ctx.Err() == nil; y += chunkRows {
		w.advance(y)
	}
}

// advance has each stage compute its next chunk, while the last stage is at row y.
func (w *sweepWorker) advance(y int) {
	for i, st := range w.stages {
		chunk := w.regions[i]
		chunk.Min.Y = max(chunk.Min.Y, y+st.lead)
		chunk.Max.Y = min(chunk.Max.Y, y+st.lead+chunkRows)
		if !st.isStored() && !chunk.Empty() {
			fresh := chunk.Min.Y == w.regions[i].Min.Y
			w.runners[i].run(&w.rows[i], w.inputs[i], chunk, fresh)
		}
	}
}

// findRegions works out what each stage has to compute for a tile of the last.
func (w *sweepWorker) findRegions(tile image.Rectangle) {
	clear(w.regions)
	w.regions[len(w.regions)-1] = tile
	for i, st := range slices.Backward(w.stages) {
		for _, in := range st.inputs {
			if !in.from.isStored() {
				region := &w.regions[in.from.index]
				*region = region.Union(st.regionRead(in, w.regions[i]))
			}
		}
	}
}
