package cpu

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// An fftPass transforms an image along one axis. It takes a group of lines at a time, one in each lane of a block.
type fftPass struct {
	*blockFFT
	fft      *plan.FFT
	channels int // complex ones, each with a block of its own
	// re and im are the offsets of an image's two parts within a sample. The inverse swaps them.
	re, im int
}

// An fftWorker holds one goroutine's scratch space.
type fftWorker struct {
	block   scratch
	spare   scratch // a second block, for Bluestein's method
	spectra scratch // the half spectra of a real transform
	edge    scratch // stands in for the lines that the last group lacks
	rows    []*byte // one for each lane
}

// groupFunc transforms one group of lines.
type groupFunc func(w *fftWorker, group int, in, out plan.Buffer)

func (d *processor) compileFFT(n *plan.Node, fft *plan.FFT) passFunc {
	p := &fftPass{blockFFT: newBlockFFT(d.set, fft.Transform), fft: fft, channels: max(n.C, n.In[0].C) / 2}
	if fft.Inverse {
		p.re = p.vector
	} else {
		p.im = p.vector
	}
	transform, groups := p.groups(n.Shape)
	threads := d.threadsFor(float64(n.W*n.H) * float64(n.Cost()))
	const tasksPerThread = 16
	perTask := memory.CeilDiv(groups, tasksPerThread*threads)
	idle := &cache[fftWorker]{}
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		workers.DrawShares(ctx, threads, memory.CeilDiv(groups, perTask), func(draw func(func(int) bool)) {
			w := idle.get(func() *fftWorker { return &fftWorker{rows: make([]*byte, d.set.Lanes)} })
			for task := range draw {
				for group := task * perTask; group < min((task+1)*perTask, groups); group++ {
					transform(w, group, in[0], out)
				}
			}
			clear(w.rows) // do not keep the caller's images alive
			idle.put(w)
		})
		return nil
	}
}

// groups returns the function that transforms a group of lines, and how many groups a result of that shape has.
func (p *fftPass) groups(shape plan.Shape) (transform groupFunc, count int) {
	lanes := p.set.Lanes
	switch {
	case p.fft.Real:
		return p.realRows(), memory.CeilDiv(shape.H, 2*lanes)
	case p.fft.Axis == plan.AlongRows:
		return p.complexRows(), memory.CeilDiv(shape.H, lanes)
	}
	return p.columns, memory.CeilDiv(shape.W*p.channels, lanes) * (shape.H / p.Length)
}

// runChannels transforms the blocks that lie one after another.
func (p *fftPass) runChannels(w *fftWorker, block []byte) {
	var spare []byte
	if p.Chirp != nil {
		spare = w.spare.bytes(p.bytes())
	}
	for ; len(block) > 0; block = block[p.bytes():] {
		p.run(block, spare)
	}
}

// pointAt aims each lane at a row: top, top+step and so on. Lanes past the last row get beyond.
func (w *fftWorker) pointAt(b plan.Buffer, x, top, step int, beyond []byte) []*byte {
	for lane := range w.rows {
		if y := top + lane*step; y < b.H {
			w.rows[lane] = &b.Row(y)[x*b.PixelBytes()]
		} else {
			w.rows[lane] = &beyond[0]
		}
	}
	return w.rows
}

// edgeRows returns a row of zeros to read, and a row to write and forget.
func (w *fftWorker) edgeRows(in, out plan.Buffer) (zeros, unwanted []byte) {
	edge := w.edge.bytes(in.RowBytes() + out.RowBytes())
	return edge, edge[in.RowBytes():]
}

func (p *fftPass) complexRows() groupFunc {
	load := wordOffsets(p.entry(), p.channels, p.bytes(), p.re, p.im)
	store := wordOffsets(p.exit(), p.channels, p.bytes(), p.re, p.im)
	return func(w *fftWorker, group int, in, out plan.Buffer) {
		block := w.block.bytes(p.channels * p.bytes())
		top := group * p.set.Lanes
		zeros, unwanted := w.edgeRows(in, out)
		for x := 0; x < in.W; x += p.Length {
			loadRows(p.set, block, w.pointAt(in, x, top, 1, zeros), load)
			p.runChannels(w, block)
			storeRows(p.set, w.pointAt(out, x, top, 1, unwanted), block, store, p.fft.Scale)
		}
	}
}

// columns takes as many complex samples of each row as there are lanes, whatever their channel.
func (p *fftPass) columns(w *fftWorker, group int, in, out plan.Buffer) {
	across := memory.CeilDiv(in.RowBytes(), p.sample)
	top := group / across * p.Length
	left := group % across * p.sample
	src := in.Data[top*in.Stride+left:]
	dst := out.Data[top*out.Stride+left:]
	width := in.RowBytes() - left
	if width >= p.sample {
		p.wholeColumns(w, dst, out.Stride, src, in.Stride)
		return
	}
	// The last columns do not fill the lanes, so they go through a copy that does.
	edge := w.edge.bytes(p.Length * p.sample)
	for y := range p.Length {
		copy(edge[y*p.sample:], src[y*in.Stride:][:width])
	}
	p.wholeColumns(w, edge, p.sample, edge, p.sample)
	for y := range p.Length {
		copy(dst[y*out.Stride:][:width], edge[y*p.sample:])
	}
}

func (p *fftPass) wholeColumns(w *fftWorker, dst []byte, dstStride int, src []byte, srcStride int) {
	block := w.block.bytes(p.bytes())
	re, im := &block[p.re], &block[p.im]
	p.set.LoadColumns(re, im, &src[0], srcStride, p.entry())
	p.runChannels(w, block)
	p.set.StoreColumns(&dst[0], re, im, dstStride, p.exit(), p.fft.Scale)
}
