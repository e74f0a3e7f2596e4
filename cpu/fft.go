package cpu

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// An fftPass transforms an image along one axis, Lanes lines at a time.
type fftPass struct {
	*blockFFT
	fft      *plan.FFT
	channels int
	// re and im are the offsets of an image's two parts within a sample. The inverse swaps them.
	re, im int
}

type fftWorker struct {
	block, spare, spectra, edge scratch
	rows                        []*byte
}

// groupFunc transforms one group of lines.
type groupFunc func(w *fftWorker, group int, in, out plan.Buffer)

func (d *processor) compileFFT(n *plan.Node, fft *plan.FFT) passFunc {
	p := &fftPass{blockFFT: newBlockFFT(d.set, fft.Transform), fft: fft, channels: max(n.C, n.In[0].C) / 2}
	if p.im = p.vector; fft.Inverse {
		p.re, p.im = p.im, p.re
	}
	var transform groupFunc
	var groups int
	switch lanes := d.set.Lanes; {
	case fft.Real:
		transform, groups = p.realRows(), memory.CeilDiv(n.H, 2*lanes)
	case fft.Axis == plan.AlongRows:
		transform, groups = p.complexRows(), memory.CeilDiv(n.H, lanes)
	default:
		transform, groups = p.columns, memory.CeilDiv(n.W*p.channels, lanes)*(n.H/fft.Length)
	}
	threads, idle := d.threadsFor(float64(n.W*n.H)*float64(n.Cost())), &cache[fftWorker]{}
	perTask := memory.CeilDiv(groups, 16*threads)
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		workers.DrawShares(ctx, threads, memory.CeilDiv(groups, perTask), func(draw func(func(int) bool)) {
			w := idle.get(func() *fftWorker { return &fftWorker{rows: make([]*byte, d.set.Lanes)} })
			for task := range draw {
				for group := task * perTask; group < min((task+1)*perTask, groups); group++ {
					transform(w, group, in[0], out)
				}
			}
			clear(w.rows)
			idle.put(w)
		})
		return nil
	}
}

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
	store := wordOffsets(p.ordered[:p.Length], p.channels, p.bytes(), p.re, p.im)
	return func(w *fftWorker, group int, in, out plan.Buffer) {
		block, top := w.block.bytes(p.channels*p.bytes()), group*p.set.Lanes
		zeros, unwanted := w.edgeRows(in, out)
		for x := 0; x < in.W; x += p.Length {
			loadRows(p.set, block, w.pointAt(in, x, top, 1, zeros), load)
			p.runChannels(w, block)
			storeRows(p.set, w.pointAt(out, x, top, 1, unwanted), block, store, p.fft.Scale)
		}
	}
}

// realRows keeps the half spectra of the even rows, then those of the odd rows, then a vector of zeros.
func (p *fftPass) realRows() groupFunc {
	half := p.Length/2 + 1
	halfBytes, samples := half*p.sample, p.entry()
	if p.fft.Inverse {
		samples = p.ordered[:p.Length]
	}
	var signal, spectrum [2][]int32
	for parity, part := range []int{p.re, p.im} {
		signal[parity] = wordOffsets(samples, p.channels, p.bytes(), part)
		first := parity * p.channels * halfBytes
		spectrum[parity] = wordOffsets(p.ordered[:half], p.channels, halfBytes, first, first+p.vector)
	}
	spectraBytes := 2 * p.channels * halfBytes
	mingle := p.pairOffsets(spectrum, int32(spectraBytes))
	return func(w *fftWorker, group int, in, out plan.Buffer) {
		block, spectra := w.block.bytes(p.channels*p.bytes()), w.spectra.bytes(spectraBytes+p.vector)
		from, to, load, store := block, spectra, signal, spectrum
		if p.fft.Inverse {
			from, to, load, store = spectra, block, spectrum, signal
		}
		top := 2 * group * p.set.Lanes
		zeros, unwanted := w.edgeRows(in, out)
		for parity := range 2 {
			loadRows(p.set, from, w.pointAt(in, 0, top+parity, 2, zeros), load[parity])
		}
		if p.fft.Inverse {
			p.set.Mingle(&block[0], &spectra[0], mingle)
			p.runChannels(w, block)
		} else {
			p.runChannels(w, block)
			p.set.Mingle(&spectra[0], &block[0], mingle)
		}
		for parity := range 2 {
			storeRows(p.set, w.pointAt(out, 0, top+parity, 2, unwanted), to, store[parity], p.fft.Scale)
		}
	}
}

// pairOffsets returns the table for kernel.Set.Mingle that separates the spectra of two rows, or joins them.
func (p *fftPass) pairOffsets(spectrum [2][]int32, zeros int32) []int32 {
	var offsets []int32
	samples, re, im := p.ordered, int32(p.re), int32(p.im)
	if p.fft.Inverse {
		samples = p.entry()
	}
	for i := 0; i < len(spectrum[0]); i += 2 {
		k, channel := i/2/p.channels, int32(i/2%p.channels*p.bytes())
		z, opposite := channel+samples[k], channel+samples[(p.Length-k)%p.Length]
		evenRe, evenIm, oddRe, oddIm := spectrum[0][i], spectrum[0][i+1], spectrum[1][i], spectrum[1][i+1]
		if !p.fft.Inverse {
			offsets = append(offsets, opposite+re, z+re, evenRe, oddIm, z+im, opposite+im, oddRe, evenIm)
			continue
		}
		if z == opposite {
			evenIm, oddIm = zeros, zeros
		}
		offsets = append(offsets, evenRe, oddIm, opposite+re, z+re, oddRe, evenIm, z+im, opposite+im)
	}
	return offsets
}

func (p *fftPass) columns(w *fftWorker, group int, in, out plan.Buffer) {
	across := memory.CeilDiv(in.RowBytes(), p.sample)
	top, left := group/across*p.Length, group%across*p.sample
	src, dst := in.Data[top*in.Stride+left:], out.Data[top*out.Stride+left:]
	width := in.RowBytes() - left
	if width >= p.sample {
		p.wholeColumns(w, dst, out.Stride, src, in.Stride)
		return
	}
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
	p.set.LoadColumns(&block[p.re], &block[p.im], &src[0], srcStride, p.entry())
	p.runChannels(w, block)
	p.set.StoreColumns(&dst[0], &block[p.re], &block[p.im], dstStride, p.ordered[:p.Length], p.fft.Scale)
}

func (d *processor) unfold(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	half, c := in[0], out.C
	workers.DrawShares(ctx, d.threadsFor(float64(out.Bytes())), out.H, func(draw func(func(int) bool)) {
		for y := range draw {
			copy(out.Row(y), half.Row(y))
			row, opposite := plan.RowOf[uint32](out, y), plan.RowOf[uint32](half, (out.H-y)%out.H)
			for to, from := half.W*c, (out.W-half.W)*c; to < len(row); to, from = to+c, from-c {
				for i := 0; i < c; i += 2 {
					row[to+i], row[to+i+1] = opposite[from+i], plan.Canonical(opposite[from+i+1]^plan.SignBit)
				}
			}
		}
	})
	return nil
}
