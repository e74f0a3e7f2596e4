package cpu

import (
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/memory"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/workers"
)

// A resampler takes strips of columns down the image. Along rows it turns Lanes
// of them on their side, so that every weight applies to a whole vector.
type resampler struct {
	*plan.Resample
	set      *kernel.Set
	channels int
	padding  pad
	strips   []resampleStrip
}

// A resampleStrip is the output columns from first to end, which read the input's from lo to hi.
type resampleStrip struct {
	first, end, lo, hi  int
	load, store, starts []int32
	weights             []float32
}

// stripSamples keeps a strip's rows, turned on their side, near the L1 cache.
const stripSamples = 512

func (d *processor) compileResample(n *plan.Node, p *plan.Resample) passFunc {
	r := &resampler{Resample: p, set: d.set, channels: n.C, padding: pad{d.set, n.In[0].Type, plan.F32, p.Border}}
	width := max(stripSamples*n.W/max(n.W, n.In[0].W)/n.C&^15, 64)
	for x := 0; x < n.W; x += width {
		r.strips = append(r.strips, r.newStrip(x, min(x+width, n.W)))
	}
	threads := d.threadsFor(float64(max(n.Bytes(), n.In[0].Bytes())) * 16)
	// Short tiles keep the strips of one band of the image in cache together.
	height := memory.RoundUp(max(128, 4*p.Along[plan.AlongColumns].Taps*n.H/n.In[0].H), d.set.Lanes)
	idle := &cache[resampleWorker]{}
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		workers.Draw(ctx, threads, len(r.strips)*memory.CeilDiv(n.H, height), func(draw func(func(int) bool)) {
			w := idle.get(func() *resampleWorker { return &resampleWorker{resampler: r} })
			w.in, w.out = wholeRows(in[0]), wholeRows(out)
			for tile := range draw {
				top := tile / len(r.strips) * height
				w.run(ctx, &r.strips[tile%len(r.strips)], top, min(top+height, n.H))
			}
			w.in, w.out = rows{}, rows{}
			clear(w.lanes)
			clear(w.sources)
			idle.put(w)
		})
		return nil
	}
}

func (r *resampler) newStrip(first, end int) resampleStrip {
	bands, vector := r.Along[plan.AlongRows], 4*r.set.Lanes
	s := resampleStrip{first: first, end: end}
	s.lo, s.hi = bands.Span(first, end)
	for i := range memory.RoundUp(end-first, kernel.BandUnit) {
		x := min(first+i, end-1)
		s.starts, s.weights = append(s.starts, int32((int(bands.Starts[x])-s.lo)*vector)), append(s.weights, bands.Row(x)...)
	}
	planar := func(samples, room int) []int32 {
		offsets := make([]int32, samples)
		for i := range offsets {
			offsets[i] = int32(i * vector)
		}
		return wordOffsets(offsets, r.channels, room*vector, 0)
	}
	s.load, s.store = planar(s.hi-s.lo, s.hi-s.lo), planar(end-first, len(s.starts))
	return s
}

type resampleWorker struct {
	*resampler
	*resampleStrip
	in, out rows
	// kept holds the latest inputs of the pass down columns, in groups of rows. held says which group each place has.
	kept, staged, turned, merged scratch
	held                         []int
	lanes, targets, sources      []*byte
}

func (w *resampleWorker) run(ctx context.Context, strip *resampleStrip, top, bottom int) {
	w.resampleStrip = strip
	lanes, taps := w.set.Lanes, w.Along[plan.AlongColumns].Taps
	w.lanes, w.targets, w.sources = sized(w.lanes, lanes), sized(w.targets, lanes), sized(w.sources, taps)
	w.held = sized(w.held, taps)
	if w.First == plan.AlongRows {
		w.held = sized(w.held, memory.CeilDiv(taps, lanes)+1)
	}
	for i := range w.held {
		w.held[i] = math.MinInt
	}
	stride := ringStride(4 * max(len(w.load), len(w.store)))
	staged := w.staged.bytes(2 * lanes * stride)
	for y := top; y < bottom && ctx.Err() == nil; y += lanes {
		count := min(lanes, bottom-y)
		for i := range lanes {
			w.lanes[i], w.targets[i] = &staged[i*stride], &staged[(lanes+i)*stride]
		}
		if w.First == plan.AlongRows {
			w.rowsFirst(y, count, staged, stride)
		} else {
			w.columnsFirst(y, count, stride)
		}
	}
}

func sized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// floats returns the strip's part of input row y, in spare unless it can be read where it lies.
func (w *resampleWorker) floats(y int, spare []byte) *byte {
	if w.in.Type == plan.F32 && w.lo >= 0 && w.hi <= w.in.W && uint(y) < uint(w.in.H) {
		return w.in.at(w.lo, y)
	}
	w.padding.row(spare, &w.in, w.lo, w.hi, y)
	return &spare[0]
}

func (w *resampleWorker) rowsFirst(top, count int, staged []byte, stride int) {
	lanes, down := w.set.Lanes, w.Along[plan.AlongColumns]
	kept := w.kept.bytes(len(w.held) * lanes * stride)
	for y := top; y < top+count; y++ {
		for t := range w.sources {
			row := int(down.Starts[y]) + t
			lane := row & (lanes - 1)
			place := plan.Wrap.Index((row-lane)/lanes, len(w.held))
			if w.held[place] != row-lane {
				for i := range lanes {
					w.lanes[i], w.targets[i] = w.floats(row-lane+i, staged[i*stride:]), &kept[(place*lanes+i)*stride]
				}
				w.alongRows()
				w.held[place] = row - lane
			}
			w.sources[t] = &kept[(place*lanes+lane)*stride]
		}
		sums := w.sumsFor(y, &staged[0])
		w.set.For(len(w.store)).WeightedSum(sums, w.sources, down.Row(y), 0, 0, len(w.store))
		w.round(y, sums)
	}
}

func (w *resampleWorker) columnsFirst(top, count, stride int) {
	down, kept := w.Along[plan.AlongColumns], w.kept.bytes(len(w.held)*stride)
	for i := range count {
		place := plan.Wrap.Index(int(down.Starts[top+i]), len(w.held))
		for t := range w.sources {
			if row := int(down.Starts[top+i]) + t; w.held[place] == row {
				w.sources[t] = &kept[place*stride]
			} else if w.sources[t] = w.floats(row, kept[place*stride:]); w.sources[t] == &kept[place*stride] {
				w.held[place] = row
			}
			if place++; place == len(w.held) {
				place = 0
			}
		}
		w.set.For(len(w.load)).WeightedSum(w.lanes[i], w.sources, down.Row(top+i), 0, 0, len(w.load))
		w.targets[i] = w.sumsFor(top+i, w.targets[i])
	}
	w.alongRows()
	for i := range count {
		w.round(top+i, w.targets[i])
	}
}

// alongRows resamples lanes into targets.
func (w *resampleWorker) alongRows() {
	vector := 4 * w.set.Lanes
	from, to := (w.hi-w.lo)*vector, len(w.starts)*vector
	turned, merged := w.turned.bytes(w.channels*from), w.merged.bytes(w.channels*to)
	loadRows(w.set, turned, w.lanes, w.load)
	for c := range w.channels {
		w.set.Bands(&merged[c*to], &turned[c*from], w.starts, w.weights, w.Along[plan.AlongRows].Taps)
	}
	storeRows(w.set, w.targets, merged, w.store, 1)
}

// sumsFor returns where the floats of output row y go: into the image if it holds floats.
func (w *resampleWorker) sumsFor(y int, spare *byte) *byte {
	if w.out.Type == plan.F32 {
		return w.out.at(w.first, y)
	}
	return spare
}

func (w *resampleWorker) round(y int, sums *byte) {
	if n := len(w.store); w.out.Type != plan.F32 {
		w.set.For(n).Saturate[w.out.Type](w.out.at(w.first, y), sums, n)
	}
}
