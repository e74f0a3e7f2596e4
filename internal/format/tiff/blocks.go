package tiff

import (
	"context"
	"fmt"
	"sync"

	"github.com/klauspost/compress/zstd"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

// bytesPerThread is the bytes that pay for another goroutine.
const bytesPerThread = 1 << 20

// decodeBlocks returns the page's samples in its stored format.
func (p *page) decodeBlocks(ctx context.Context) (*pix.Image, error) {
	m, err := p.request.New(p.stored)
	if err != nil {
		return nil, err
	}
	var mu sync.Mutex
	var readers []*blockReader
	threads := min(workers.Count(ctx), 1+format.RowBytes(p.stored)*p.stored.Height/bytesPerThread)
	workers.Draw(ctx, threads, p.blocks(), func(draw func(func(int) bool)) {
		b := &blockReader{page: p, ctx: ctx, to: m}
		for i := range draw {
			if b.err = b.read(i); b.err != nil {
				break
			}
		}
		mu.Lock()
		defer mu.Unlock()
		readers = append(readers, b)
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	for _, b := range readers {
		switch {
		case b.err != nil:
			return nil, b.err
		case b.lossy && p.stored.Type == pix.U32:
			return nil, format.ErrBeyondWords
		case b.lossy:
			p.file.Warn(format.LossyWarning)
		case b.jpegDecoder != "":
			p.file.Decoder = b.jpegDecoder
		}
	}
	return m, nil
}

// A blockReader is one goroutine's share of a page.
type blockReader struct {
	*page
	ctx context.Context
	to  *pix.Image

	// What it keeps from one block to the next: a block uncompressed, a row in whole bytes, and a row of one plane.
	raw, whole, samples buffer
	zstdDecoder         *zstd.Decoder

	// What it has found.
	err         error
	lossy       bool
	jpegDecoder string
}

// A buffer is scratch space that grows as needed.
type buffer []byte

func (b *buffer) sized(n int) []byte {
	if cap(*b) < n {
		*b = memory.Alloc(n)
	}
	return (*b)[:n]
}

func (b *blockReader) read(i int) error {
	if b.isSparse(i) {
		b.fillSparse(i)
		return nil
	}
	raw, err := b.uncompress(i)
	if err != nil {
		return fmt.Errorf("strip or tile %d is damaged: %w", i, err)
	}
	if b.isSubsampled() {
		raw = b.spreadChroma(raw, b.rowsIn(i))
	}
	rowBytes := b.rowBytes()
	for y := range b.rowsIn(i) {
		if err := b.ctx.Err(); err != nil {
			return err
		}
		numbers, number, err := b.wholeNumbers(raw[y*rowBytes:][:rowBytes])
		if err != nil {
			return err
		}
		b.storeRow(i, y, numbers, number)
	}
	return nil
}

func (b *blockReader) uncompress(i int) ([]byte, error) {
	size := b.blockBytes(b.rowsIn(i))
	stored, _ := b.storedBlock(i)
	if b.compression == uncompressed && !b.lowBitFirst {
		return stored[:size], nil
	}
	raw := b.raw.sized(size)
	return raw, b.coding.decode(b, raw, b.inFillOrder(stored, size))
}

// columnsIn returns the columns of block i that lie in the image.
func (p *page) columnsIn(i int) int { return min(p.block.X, p.stored.Width-p.corner(i).X) }

// storeRow puts the numbers of row y of block i in their place in the image.
func (b *blockReader) storeRow(i, y int, numbers []byte, number format.Number) {
	corner, width := b.corner(i), b.columnsIn(i)
	pixelBytes := format.PixelBytes(b.stored)
	dst := format.Row(b.to, corner.Y+y)[corner.X*pixelBytes:][:width*pixelBytes]
	src := numbers[:width*b.numbersPerPixel()*number.Size]
	if b.planes == 1 {
		b.lossy = number.Decode(dst, src, b.stored.Type) || b.lossy
		return
	}
	sampleBytes := b.stored.Type.Size()
	samples := b.samples.sized(width * sampleBytes)
	b.lossy = number.Decode(samples, src, b.stored.Type) || b.lossy
	dst = dst[b.planeOf(i)*sampleBytes:]
	for x := range width {
		copy(dst[x*pixelBytes:][:sampleBytes], samples[x*sampleBytes:])
	}
}

// fillSparse fills a block that the file leaves out as GDAL does: with the no-data value, or else with zeros.
func (b *blockReader) fillSparse(i int) {
	value, _ := b.to.Format().NoData.Value()
	corner := b.corner(i)
	perPixel := b.stored.Channels * b.parts
	first := corner.X*perPixel + b.planeOf(i)*b.parts
	for y := range b.rowsIn(i) {
		row := format.RowWords(b.to, corner.Y+y)
		if value == 0 && b.planes == 1 {
			pixelBytes := format.PixelBytes(b.stored)
			clear(format.Row(b.to, corner.Y+y)[corner.X*pixelBytes:][:b.columnsIn(i)*pixelBytes])
			continue
		}
		for x := range b.columnsIn(i) {
			for n := range b.numbersPerPixel() {
				row.SetValue(first+x*perPixel+n, value)
			}
		}
	}
}

// spreadChroma turns units of lumas that share their chroma into plain pixels.
func (b *blockReader) spreadChroma(raw []byte, rows int) []byte {
	pixels := b.whole.sized(rows * b.rowBytes())
	unitBytes := b.chromaUnitBytes()
	unitsAcross := memory.CeilDiv(b.block.X, b.chroma.X)
	for y := range rows {
		for x := range b.block.X {
			unit := raw[(y/b.chroma.Y*unitsAcross+x/b.chroma.X)*unitBytes:][:unitBytes]
			pixel := pixels[3*(y*b.block.X+x):][:3]
			pixel[0] = unit[y%b.chroma.Y*b.chroma.X+x%b.chroma.X]
			pixel[1] = unit[unitBytes-2]
			pixel[2] = unit[unitBytes-1]
		}
	}
	return pixels
}
