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
	across, down *plan.Bands
	set          *kernel.Set
	channels     int
	padding      pad
	strips       []resampleStrip
	// The pass down the columns takes samples of one type, and gives another.
	blendFrom, blendTo plan.Type
}

func newResampler(set *kernel.Set, n *plan.Node, p *plan.Resample) *resampler {
	in := n.In[0]
	r := &resampler{
		Resample:  p,
		across:    p.Along[plan.AlongRows],
		down:      p.Along[plan.AlongColumns],
		set:       set,
		channels:  n.C,
		padding:   pad{set: set, from: in.Type, to: plan.F32, border: p.Border},
		blendFrom: in.Type,
		blendTo:   plan.F32,
	}
	if p.First == plan.AlongRows {
		r.blendFrom = plan.F32
		r.blendTo = n.Type
	}
	r.cutStrips(in.W, n.W)
	return r
}

// tileHeight keeps tiles short, so that the strips of one band of the image are in cache together.
// If the rows come first, each tile has to fill its ring anew, so it is made long beside that.
func (r *resampler) tileHeight(n *plan.Node, threads int) int {
	height := 32
	if r.First == plan.AlongRows {
		height = 16 * (r.down.Taps + kernel.BandRows) * n.H / n.In[0].H
	}
	return memory.RoundUp(min(height, memory.CeilDiv(n.H, 2*threads)), kernel.BandRows)
}

// resampleWork estimates the steps of a resampling from the larger of its two images.
func resampleWork(n *plan.Node) float64 { return 16 * float64(max(n.Bytes(), n.In[0].Bytes())) }

func (d *processor) compileResample(n *plan.Node, p *plan.Resample) passFunc {
	r := newResampler(d.set, n, p)
	threads := d.threadsFor(resampleWork(n))
	height := r.tileHeight(n, threads)
	tiles := len(r.strips) * memory.CeilDiv(n.H, height)
	idle := &cache[resampleWorker]{}
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		workers.DrawShares(ctx, threads, tiles, func(draw func(func(int) bool)) {
			w := idle.get(r.newWorker)
			w.in, w.out = wholeRows(in[0]), wholeRows(out)
			for tile := range draw {
				w.resampleStrip = &r.strips[tile%len(r.strips)]
				top := tile / len(r.strips) * height
				bottom := min(top+height, n.H)
				if p.First == plan.AlongRows {
					w.rowsFirst(ctx, top, bottom)
				} else {
					w.columnsFirst(ctx, top, bottom)
				}
			}
			w.in, w.out = rows{}, rows{} // do not keep the caller's images alive
			clear(w.sources)
			idle.put(w)
		})
		return nil
	}
}

// A resampleWorker holds one goroutine's scratch space, and the strip that it is at.
type resampleWorker struct {
	*resampler
	*resampleStrip
	in, out rows
	// before and after hold the rows of floats on either side of the pass along rows.
	before, after scratch
	zeros         scratch // a row beyond the image
	sources       []*byte // a row for each tap of the pass down the columns
	held          []int   // the first row of the group in each place of rowsFirst's ring
}

func (r *resampler) newWorker() *resampleWorker {
	return &resampleWorker{resampler: r, sources: make([]*byte, r.down.Taps)}
}

// floatRows returns room for so many rows of floats, with the slack that a kernel.BandFunc needs.
func (w *resampleWorker) floatRows(space *scratch, count, columns int) (data []byte, stride int) {
	stride = ringStride(4*columns*w.channels + 2*kernel.VectorBytes)
	return space.bytes(count * stride), stride
}

// alongRows resamples kernel.BandRows rows of floats.
func (w *resampleWorker) alongRows(dst, src []byte, dstStride, srcStride int) {
	w.band(&dst[0], &src[0], dstStride, srcStride, w.groups, &w.table[0], w.across.Taps, 4*w.channels)
}

// downColumns blends the sources, from the byte at on, into so many columns of output row y.
func (w *resampleWorker) downColumns(dst *byte, y, at, columns int) {
	n := columns * w.channels
	w.set.For(n).Blend[w.blendFrom][w.blendTo](dst, w.sources, w.down.Row(y), at, n)
}

// rowsFirst keeps a ring of resampled rows. They are made, and replaced, a group at a time.
func (w *resampleWorker) rowsFirst(ctx context.Context, top, bottom int) {
	const group = kernel.BandRows
	w.held = resized(w.held, memory.CeilDiv(w.down.Taps, group)+1)
	for place := range w.held {
		w.held[place] = math.MinInt
	}
	padded, paddedStride := w.floatRows(&w.before, group, w.hi-w.lo)
	ring, stride := w.floatRows(&w.after, group*len(w.held), w.end-w.first)
	for y := top; y < bottom && ctx.Err() == nil; y++ {
		for t := range w.sources {
			row := int(w.down.Starts[y]) + t
			first := row &^ (group - 1)
			place := plan.Wrap.Index(first/group, len(w.held))
			resampled := ring[place*group*stride:]
			if w.held[place] != first {
				for i := range group {
					w.padding.row(padded[i*paddedStride:], &w.in, w.lo, w.hi, first+i)
				}
				w.alongRows(resampled, padded, stride, paddedStride)
				w.held[place] = first
			}
			w.sources[t] = &resampled[(row-first)*stride]
		}
		w.downColumns(w.out.at(w.first, y), y, 0, w.end-w.first)
	}
}

// columnsFirst reads the input where it lies, whatever its type.
func (w *resampleWorker) columnsFirst(ctx context.Context, top, bottom int) {
	blended, blendedStride := w.floatRows(&w.before, kernel.BandRows, w.hi-w.lo)
	sums, stride := w.floatRows(&w.after, kernel.BandRows, w.end-w.first)
	n := (w.end - w.first) * w.channels
	store := floatStorer(w.set.For(n), w.out.Type)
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

// blendInput gives row y of the pass down the columns, for all the columns that the strip reads.
func (w *resampleWorker) blendInput(dst []byte, y int) {
	for t := range w.sources {
		row := w.Border.Index(int(w.down.Starts[y])+t, w.in.H)
		if row == plan.Outside {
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
