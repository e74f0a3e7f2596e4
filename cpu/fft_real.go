package cpu

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// A realPass transforms pairs of real rows as one complex row: the even row is its real part, and the odd one its
// imaginary part. A worker's spectra hold the half spectra of the even rows, then those of the odd rows, then a vector of zeros.
type realPass struct {
	*fftPass
	// For the even rows and for the odd ones, where each word of a row lies: in the block, and in the spectra.
	signal, spectrum [2][]int32
	zeros            int // the offset of the zeros in the spectra
	// mingle is the table for kernel.Set.Mingle that separates the spectra of two rows, or joins them.
	mingle []int32
}

func (p *fftPass) realRows() groupFunc {
	half := p.Length/2 + 1
	halfBytes := half * p.sample
	r := &realPass{fftPass: p, zeros: 2 * p.channels * halfBytes}
	pixels, frequencies := p.entry(), p.exit()
	if p.fft.Inverse {
		pixels, frequencies = frequencies, pixels
	}
	for parity, part := range []int{p.re, p.im} {
		r.signal[parity] = wordOffsets(pixels, p.channels, p.bytes(), part)
		first := parity * p.channels * halfBytes
		r.spectrum[parity] = wordOffsets(p.ordered[:half], p.channels, halfBytes, first, first+p.vector)
	}
	for k := range half {
		for c := range p.channels {
			r.addMingling(frequencies, k, c)
		}
	}
	if p.fft.Inverse {
		return r.inverse
	}
	return r.forward
}

// addMingling adds the sums and differences that relate frequency k of channel c, and its opposite, to the two half spectra.
func (r *realPass) addMingling(frequencies []int32, k, c int) {
	channel := int32(c * r.bytes())
	z := channel + frequencies[k]
	opposite := channel + frequencies[(r.Length-k)%r.Length]
	re, im := int32(r.re), int32(r.im)
	word := 2 * (k*r.channels + c)
	evenRe, evenIm := r.spectrum[0][word], r.spectrum[0][word+1]
	oddRe, oddIm := r.spectrum[1][word], r.spectrum[1][word+1]
	if !r.fft.Inverse {
		r.mingle = append(r.mingle, opposite+re, z+re, evenRe, oddIm)
		r.mingle = append(r.mingle, z+im, opposite+im, oddRe, evenIm)
		return
	}
	if z == opposite { // such a frequency of a real row has no imaginary part
		evenIm = int32(r.zeros)
		oddIm = int32(r.zeros)
	}
	r.mingle = append(r.mingle, evenRe, oddIm, opposite+re, z+re)
	r.mingle = append(r.mingle, oddRe, evenIm, z+im, opposite+im)
}

func (r *realPass) buffers(w *fftWorker) (block, spectra []byte) {
	return w.block.bytes(r.channels * r.bytes()), w.spectra.bytes(r.zeros + r.vector)
}

func (r *realPass) forward(w *fftWorker, group int, in, out plan.Buffer) {
	block, spectra := r.buffers(w)
	zeros, unwanted := w.edgeRows(in, out)
	r.loadPairs(w, group, block, r.signal, in, zeros)
	r.runChannels(w, block)
	r.set.Mingle(&spectra[0], &block[0], r.mingle)
	r.storePairs(w, group, spectra, r.spectrum, out, unwanted)
}

func (r *realPass) inverse(w *fftWorker, group int, in, out plan.Buffer) {
	block, spectra := r.buffers(w)
	zeros, unwanted := w.edgeRows(in, out)
	r.loadPairs(w, group, spectra, r.spectrum, in, zeros)
	r.set.Mingle(&block[0], &spectra[0], r.mingle)
	r.runChannels(w, block)
	r.storePairs(w, group, block, r.signal, out, unwanted)
}

func (r *realPass) loadPairs(w *fftWorker, group int, dst []byte, offsets [2][]int32, in plan.Buffer, zeros []byte) {
	top := 2 * group * r.set.Lanes
	for parity := range 2 {
		loadRows(r.set, dst, w.pointAt(in, 0, top+parity, 2, zeros), offsets[parity])
	}
}

func (r *realPass) storePairs(w *fftWorker, group int, src []byte, offsets [2][]int32, out plan.Buffer, unwanted []byte) {
	top := 2 * group * r.set.Lanes
	for parity := range 2 {
		storeRows(r.set, w.pointAt(out, 0, top+parity, 2, unwanted), src, offsets[parity], r.fft.Scale)
	}
}

// unfold is the pass of plan.Unfold.
func (d *processor) unfold(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	half := in[0]
	workers.DrawShares(ctx, d.threadsFor(float64(out.Bytes())), out.H, func(draw func(func(int) bool)) {
		for y := range draw {
			copy(out.Row(y), half.Row(y))
			row := plan.RowOf[uint32](out, y)
			opposite := plan.RowOf[uint32](half, (out.H-y)%out.H)
			mirrorConjugates(row[half.W*out.C:], opposite[out.C:], out.C)
		}
	})
	return nil
}

// mirrorConjugates fills dst with the conjugates of as many pixels of src, in reverse order.
func mirrorConjugates(dst, src []uint32, channels int) {
	src = src[:len(dst)]
	// Going through one complex channel at a time keeps the inner loop long.
	for c := 0; c < channels; c += 2 {
		from := len(src) - channels + c
		for to := c; to < len(dst)-1; to += channels {
			dst[to] = src[from]
			dst[to+1] = plan.Canonical(src[from+1] ^ plan.SignBit)
			from -= channels
		}
	}
}
