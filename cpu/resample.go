package cpu

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// A resampler takes strips of columns down the image, a few rows at a time.
type resampler struct {
	*plan.Resample
	set      *kernel.Set
	channels int
	padding  pad
	strips   []resampleStrip
	// blend holds the kernel of the pass down columns: for few samples, and for many.
	blend [2]kernel.BlendFunc
}

// resampleWork estimates the steps of a resampling from the larger of its two images.
func resampleWork(n *plan.Node) float64 { return 16 * float64(max(n.Bytes(), n.In[0].Bytes())) }

func (d *processor) compileResample(n *plan.Node, p *plan.Resample) passFunc {
	source := n.In[0].Shape
	r := &resampler{Resample: p, set: d.set, channels: n.C, padding: pad{d.set, source.Type, plan.F32, p.Border}}
	r.cutStrips(source.W, n.W)
	from, to := source.Type, plan.F32
	if p.First == plan.AlongRows {
		from, to = plan.F32, n.Type
	}
	r.blend = [2]kernel.BlendFunc{kernel.Portable.Blend[from][to], d.set.Blend[from][to]}
	threads := d.threadsFor(resampleWork(n))
	// Short tiles keep the strips of one band of the image in cache together, but rows first has to start anew in each.
	height := 32
	if p.First == plan.AlongRows {
		height = 16 * (p.Along[plan.AlongColumns].Taps + kernel.BandRows) * n.H / source.H
	}
	height = memory.RoundUp(min(height, memory.CeilDiv(n.H, 2*threads)), kernel.BandRows)
	idle := &cache[resampleWorker]{}
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		workers.DrawShares(ctx, threads, len(r.strips)*memory.CeilDiv(n.H, height), func(draw func(func(int) bool)) {
			w := idle.get(func() *resampleWorker {
				return &resampleWorker{resampler: r, sources: make([]*byte, p.Along[plan.AlongColumns].Taps)}
			})
			w.in, w.out = wholeRows(in[0]), wholeRows(out)
			for tile := range draw {
				top := tile / len(r.strips) * height
				if w.resampleStrip = &r.strips[tile%len(r.strips)]; p.First == plan.AlongRows {
					w.rowsFirst(ctx, top, min(top+height, n.H))
				} else {
					w.columnsFirst(ctx, top, min(top+height, n.H))
				}
			}
			w.in, w.out = rows{}, rows{}
			clear(w.sources)
			idle.put(w)
		})
		return nil
	}
}

type resampleWorker struct {
	*resampler
	*resampleStrip
	in, out rows
	// before and after hold the rows of floats on either side of the pass along rows.
	before, after, zeros scratch
	sources              []*byte
	held                 []int
}

// floatRows returns room for so many rows of floats, with the slack that a kernel.BandFunc needs.
func (w *resampleWorker) floatRows(space *scratch, count, columns int) (data []byte, stride int) {
	stride = ringStride(4*columns*w.channels + 2*kernel.VectorBytes)
	return space.bytes(count * stride), stride
}

func (w *resampleWorker) alongRows(dst, src []byte, dstStride, srcStride int) {
	w.band(&dst[0], &src[0], dstStride, srcStride, w.groups, &w.table[0], w.Along[plan.AlongRows].Taps, 4*w.channels)
}

// downColumns blends the sources, from the byte at on, into so many columns of output row y.
func (w *resampleWorker) downColumns(dst *byte, y, at, columns int) {
	n := columns * w.channels
	w.blend[min(n/kernel.MinCount, 1)](dst, w.sources, w.Along[plan.AlongColumns].Row(y), at, n)
}

// rowsFirst keeps a ring of resampled rows, in groups. held says which group each place has.
func (w *resampleWorker) rowsFirst(ctx context.Context, top, bottom int) {
	const group = kernel.BandRows
	w.held = w.held[:0]
	for range memory.CeilDiv(len(w.sources), group) + 1 {
		w.held = append(w.held, math.MinInt)
	}
	padded, paddedStride := w.floatRows(&w.before, group, w.hi-w.lo)
	ring, stride := w.floatRows(&w.after, group*len(w.held), w.end-w.first)
	for y := top; y < bottom && ctx.Err() == nil; y++ {
		for t := range w.sources {
			row := int(w.Along[plan.AlongColumns].Starts[y]) + t
			first := row &^ (group - 1)
			place := plan.Wrap.Index(first/group, len(w.held))
			if w.held[place] != first {
				for i := range group {
					w.padding.row(padded[i*paddedStride:], &w.in, w.lo, w.hi, first+i)
				}
				w.alongRows(ring[place*group*stride:], padded, stride, paddedStride)
				w.held[place] = first
			}
			w.sources[t] = &ring[(place*group+row-first)*stride]
		}
		w.downColumns(w.out.at(w.first, y), y, 0, w.end-w.first)
	}
}

// columnsFirst reads the input where it lies, whatever its type.
func (w *resampleWorker) columnsFirst(ctx context.Context, top, bottom int) {
	blended, blendedStride := w.floatRows(&w.before, kernel.BandRows, w.hi-w.lo)
	sums, stride := w.floatRows(&w.after, kernel.BandRows, w.end-w.first)
	n := (w.end - w.first) * w.channels
	store := w.set.For(n).Narrow[plan.F32]
	if w.out.Type != plan.F32 {
		store = w.set.For(n).Saturate[w.out.Type]
	}
	for y := top; y < bottom && ctx.Err() == nil; y += kernel.BandRows {
		count := min(kernel.BandRows, bottom-y)
		for i := range count {
			w.blendInput(blended[i*blendedStride:], y+i)
		}
		w.alongRows(sums, blended, stride, blendedStride)
		for i := range count {
			store(w.out.at(w.first, y+i), &sums[i*stride], n)
		}
	}
}

func (w *resampleWorker) blendInput(dst []byte, y int) {
	for t := range w.sources {
		if row := w.Border.Index(int(w.Along[plan.AlongColumns].Starts[y])+t, w.in.H); row == plan.Outside {
			w.sources[t] = &w.zeros.bytes(w.in.RowBytes())[0]
		} else {
			w.sources[t] = &w.in.Data[row*w.in.Stride]
		}
	}
	pixel := 4 * w.channels
	for _, run := range w.runs {
		if run.source == plan.Outside {
			clear(dst[run.at*pixel:][:pixel])
		} else {
			w.downColumns(&dst[run.at*pixel], y, run.source*w.in.pixel, run.count)
		}
	}
}
