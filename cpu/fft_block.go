package cpu

import (
	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
)

// A blockFFT runs one transform in each lane of the vectors. Every lane does the
// same arithmetic as the reference, and no butterfly needs a shuffle.
type blockFFT struct {
	*fourier.Transform
	set *kernel.Set
	// A sample is a vector of real parts and then one of imaginary parts. These are their bytes.
	vector, sample int
	// ordered[n] is the offset of sample n in natural order, and scrambled[n] where the stages want it.
	ordered, scrambled []int32
}

// blockCacheBytes is the size of the pieces of a block that go through their early stages while in L1.
const blockCacheBytes = 32 << 10

func newBlockFFT(set *kernel.Set, t *fourier.Transform) *blockFFT {
	b := &blockFFT{Transform: t, set: set, vector: 4 * set.Lanes, sample: 8 * set.Lanes}
	for n, position := range t.Position {
		b.ordered = append(b.ordered, int32(n*b.sample))
		b.scrambled = append(b.scrambled, position*int32(b.sample))
	}
	return b
}

// bytes returns the size of a block.
func (b *blockFFT) bytes() int { return b.Size * b.sample }

// entry returns where run expects each sample.
func (b *blockFFT) entry() []int32 {
	if b.Chirp != nil {
		return b.ordered[:b.Length]
	}
	return b.scrambled
}

// exit returns where run leaves each sample, which is in natural order.
func (b *blockFFT) exit() []int32 { return b.ordered[:b.Length] }

// run transforms block forwards. spare is another block, for Bluestein's method.
func (b *blockFFT) run(block, spare []byte) {
	if b.Chirp == nil {
		b.stages(block, len(b.Stages))
		return
	}
	// The method is a convolution between two products with a chirp. Swapping the parts makes the second transform an inverse.
	re, im := &block[0], &block[b.vector]
	spareRe, spareIm := &spare[0], &spare[b.vector]
	clear(spare)
	b.set.Twiddle(spareRe, spareIm, re, im, b.Chirp, b.scrambled)
	b.stages(spare, len(b.Stages))
	b.set.Twiddle(im, re, spareRe, spareIm, b.Filter, b.scrambled)
	b.stages(block, len(b.Stages))
	b.set.Twiddle(re, im, im, re, b.Chirp, b.ordered)
}

// stages runs the first count stages of the transform on the samples that one group of the last of them takes.
// If those do not fit the L1 cache, each part of them goes through the earlier stages by itself.
func (b *blockFFT) stages(block []byte, count int) {
	if count == 0 {
		return
	}
	last := b.Stages[count-1]
	length := last.Span * last.Radix
	left := b.Stages[:count]
	if length*b.sample > blockCacheBytes {
		for q := range last.Radix {
			b.stages(block[q*last.Span*b.sample:], count-1)
		}
		left = left[count-1:]
	}
	for _, stage := range left {
		butterflies := b.set.Stage[stage.Radix]
		if stage.Span == 1 {
			butterflies = b.set.FirstStage[stage.Radix]
		}
		butterflies(&block[0], stage.Twiddles, stage.Span, length/(stage.Span*stage.Radix))
	}
}

// loadRows is the set's LoadRows, even for rows that are shorter than a vector. So is storeRows.
func loadRows(set *kernel.Set, block []byte, rows []*byte, offsets []int32) {
	if len(offsets) < set.Lanes {
		kernel.LoadRows(&block[0], rows, offsets)
	} else {
		set.LoadRows(&block[0], rows, offsets)
	}
}

func storeRows(set *kernel.Set, rows []*byte, block []byte, offsets []int32, scale float32) {
	if len(offsets) < set.Lanes {
		kernel.StoreRows(rows, &block[0], offsets, scale)
	} else {
		set.StoreRows(rows, &block[0], offsets, scale)
	}
}

// wordOffsets lists where the words of a row go: for each sample and channel,
// the given parts. Each channel has channelBytes of the block to itself.
func wordOffsets(samples []int32, channels, channelBytes int, parts ...int) []int32 {
	offsets := make([]int32, 0, len(samples)*channels*len(parts))
	for _, sample := range samples {
		for c := range channels {
			for _, part := range parts {
				offsets = append(offsets, sample+int32(c*channelBytes+part))
			}
		}
	}
	return offsets
}
