// Package raster holds what the row-by-row algorithms on masks share: bands of rows, and masks as bits.
package raster

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// MaxPixels is the most that an image may have, with a frame of one pixel around it, for an index to fit a signed word.
const MaxPixels = math.MaxInt32

// Bands cuts the rows of an image into tasks. No result may depend on the cut.
type Bands struct{ Height, Rows int }

// Cut returns a few bands for each worker, none of them too small to be worth a task.
func Cut(ctx context.Context, shape plan.Shape) Bands {
	const bandsPerWorker, leastPixels, mostPixels = 4, 1 << 13, 1 << 22
	rows := min(memory.CeilDiv(shape.H, bandsPerWorker*workers.Count(ctx)), mostPixels/shape.W)
	return Bands{shape.H, max(rows, memory.CeilDiv(leastPixels, shape.W))}
}

// Count returns the number of bands.
func (b Bands) Count() int { return memory.CeilDiv(b.Height, b.Rows) }

// Span returns the first row of a band, and the row after its last.
func (b Bands) Span(band int) (top, end int) { return band * b.Rows, min((band+1)*b.Rows, b.Height) }

// Each calls do for every band, on all workers.
func (b Bands) Each(ctx context.Context, do func(top, end int)) error {
	return workers.Each(ctx, b.Count(), func(band int) { do(b.Span(band)) })
}

// EachRow calls do for every row, on all workers.
func (b Bands) EachRow(ctx context.Context, do func(y int)) error {
	return b.Each(ctx, func(top, end int) {
		for y := top; y < end; y++ {
			do(y)
		}
	})
}

// A Bitmap has a bit for each pixel, the leftmost lowest. Each row ends in at least one spare bit, which is zero.
type Bitmap struct {
	Stride int // in words
	words  []uint64
}

// NewBitmap returns a bitmap whose rows are yet to be packed.
func NewBitmap(space *scratch.Space, shape plan.Shape) Bitmap {
	stride := shape.W/64 + 1
	return Bitmap{stride, scratch.Take[uint64](space, stride*shape.H)}
}

// Row returns the words of row y.
func (b Bitmap) Row(y int) []uint64 { return b.words[y*b.Stride:][:b.Stride] }

// Pack sets the bits of row y where a sample is not zero.
func (b Bitmap) Pack(y int, samples []byte) {
	row := b.Row(y)
	for i := range row[:len(row)-1] {
		s := (*[64]byte)(samples[64*i:])
		row[i] = eight(s[0:]) | eight(s[8:])<<8 | eight(s[16:])<<16 | eight(s[24:])<<24 |
			eight(s[32:])<<32 | eight(s[40:])<<40 | eight(s[48:])<<48 | eight(s[56:])<<56
	}
	var last uint64
	for i, v := range samples[len(samples)&^63:] {
		last |= uint64(min(v, 1)) << i
	}
	row[len(row)-1] = last
}

// eight returns a bit for each of eight bytes. The sum carries into the top of each byte that is not zero, and the product gathers those tops.
func eight(samples []byte) uint64 {
	const low = 0x7f7f7f7f7f7f7f7f
	v := binary.LittleEndian.Uint64(samples)
	return ((v&low + low | v) &^ low) * 0x0002040810204081 >> 56
}

// Fill sets every sample to v.
func Fill[T memory.Number](samples []T, v T) {
	const byHand = 32
	for i := range min(len(samples), byHand) {
		samples[i] = v
	}
	for done := byHand; done < len(samples); done *= 2 {
		copy(samples[done:], samples[:done])
	}
}
