package tiff

import (
	"context"
	"errors"
	"fmt"
	"image"
	"sync"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

// A page is one directory, and how its samples are laid out in blocks: strips or tiles.
type page struct {
	ifd.Directory
	file      *format.File
	data      []byte
	bigEndian bool
	decoder   string

	// stored is the format of the samples before their colours are interpreted.
	stored pix.Format
	number format.Number
	// parts is 2 for complex samples. bits is the size of one part.
	bits, parts              int
	compression, photometric int
	block                    image.Point
	planes, across, down     int
	offsets, sizes           ifd.Field
	// chroma is the pixels that share one pair of chroma samples.
	chroma image.Point
}

func (p *page) readSamples() error {
	p.stored = pix.Format{Width: p.Int(tagWidth, 0), Height: p.Int(tagHeight, 0), Channels: p.Int(tagSamples, 1), Space: pix.Bands}
	p.bits, p.parts, p.compression, p.photometric = p.Int(tagBits, 1), 1, p.Int(tagCompression, none), p.Int(tagPhotometric, blackIsZero)
	if _, known := compressions[p.compression]; !known {
		return unsupportedCompression(p.compression)
	}
	for i := range min(p.Directory[tagBits].Len(), p.stored.Channels, 4096) {
		if p.Directory[tagBits].Int(i) != p.bits || p.Directory[tagSampleFormat].Int(i) != p.Int(tagSampleFormat, 0) {
			return errors.New("its bands differ in depth or type, which is not supported")
		}
	}
	sampleFormat := p.Int(tagSampleFormat, 1)
	if sampleFormat == 5 || sampleFormat == 6 {
		p.bits, p.parts = p.bits/2, 2
	}
	kind := map[int]format.Kind{1: format.Unsigned, 2: format.Signed, 3: format.Float, 4: format.Unsigned, 5: format.Signed, 6: format.Float}[sampleFormat]
	if kind == 0 || p.bits < 1 || p.bits > 32 && p.bits != 64 || kind == format.Float && (p.bits%8 != 0 || p.bits < 16) {
		return fmt.Errorf("samples of %d bits in format %d are not supported", p.bits, sampleFormat)
	}
	p.number = format.Number{Kind: kind, Size: memory.CeilDiv(p.bits, 8), BigEndian: p.bigEndian}
	if p.number.Size == 3 && kind != format.Float {
		p.number.Size = 4
	}
	if p.stored.Type = p.number.Type(); p.parts == 2 {
		p.stored.Type = pix.C64
	}
	if p.stored.Channels == 0 {
		return errors.New("it has no bands")
	}
	_, err := p.stored.Resolve()
	return err
}

// maxIdleTileBytes bounds a tile that lies mostly outside its image, which the budget does not pay for.
const maxIdleTileBytes = 1 << 24

func (p *page) readBlocks(budget *format.Budget) error {
	p.block = image.Pt(p.stored.Width, min(p.Int(tagRowsPerStrip, p.stored.Height), p.stored.Height))
	p.offsets, p.sizes, p.planes, p.chroma = p.Directory[tagStripOffsets], p.Directory[tagStripBytes], 1, image.Pt(1, 1)
	if p.tiled() {
		p.block = image.Pt(p.Int(tagTileWidth, 0), p.Int(tagTileHeight, 0))
	}
	if p.Directory[tagTileOffsets].Len() > 0 {
		p.offsets, p.sizes = p.Directory[tagTileOffsets], p.Directory[tagTileBytes]
	}
	if p.Int(tagPlanar, 1) == 2 {
		p.planes = p.stored.Channels
	}
	whole := p.stored
	whole.Width, whole.Height = p.block.X, p.block.Y
	if err := budget.Check(whole); err != nil {
		return fmt.Errorf("its strips or tiles: %w", err)
	}
	if err := p.readChroma(); err != nil {
		return err
	}
	if p.block.X > 4*p.stored.Width && p.blockBytes(min(p.block.Y, p.stored.Height)) > maxIdleTileBytes {
		return fmt.Errorf("its tiles are %d pixels wide, and the image only %d", p.block.X, p.stored.Width)
	}
	p.across, p.down = memory.CeilDiv(p.stored.Width, p.block.X), memory.CeilDiv(p.stored.Height, p.block.Y)
	count := p.across * p.down * p.planes
	if p.offsets.Len() < count || p.sizes.Len() < count && (p.sizes.Len() > 0 || count > 1 && p.compression != none) {
		return fmt.Errorf("it lists %d strips or tiles, and needs %d", min(p.offsets.Len(), p.sizes.Len()), count)
	}
	for i := range count {
		stored, ok := p.storedBlock(i)
		if !ok || !p.isSparse(i) && len(stored) < p.blockBytes(p.rowsIn(i))/compressions[p.compression].bestRatio {
			return format.ErrTruncated
		}
	}
	return nil
}

func (p *page) tiled() bool { return p.Directory[tagTileWidth].Len() > 0 }

// isSparse reports whether a block was left out for being all zeros, as GDAL may do.
func (p *page) isSparse(i int) bool { return p.offsets.Int(i) == 0 && p.sizes.Int(i) == 0 }

func (p *page) storedBlock(i int) (stored []byte, inFile bool) {
	start, size := p.offsets.Int(i), p.sizes.Int(i)
	if p.sizes.Len() == 0 || p.compression == none { // some writers give these a wrong size, or none
		size = len(p.data) - start
	}
	if start > len(p.data) || size > len(p.data)-start {
		return nil, false
	}
	return p.data[start:][:size], true
}

func (p *page) corner(i int) image.Point {
	return image.Pt(i%p.across*p.block.X, i/p.across%p.down*p.block.Y)
}

// rowsIn returns the rows of block i that lie in the image.
func (p *page) rowsIn(i int) int { return min(p.block.Y, p.stored.Height-p.corner(i).Y) }

// perPixel returns the numbers in one pixel of a block.
func (p *page) perPixel() int { return p.stored.Channels / p.planes * p.parts }

func (p *page) rowBytes() int { return format.PackedBytes(p.block.X*p.perPixel(), p.bits) }

func (p *page) blockBytes(rows int) int {
	if area := p.chroma.X * p.chroma.Y; area > 1 {
		return memory.CeilDiv(p.block.X, p.chroma.X) * memory.CeilDiv(rows, p.chroma.Y) * (area + 2)
	}
	return rows * p.rowBytes()
}

// bytesPerThread is the bytes that pay for another goroutine.
const bytesPerThread = 1 << 20

func (p *page) decode(ctx context.Context, budget *format.Budget) (*pix.Image, error) {
	err := p.readSamples()
	if err == nil {
		err = p.readColors()
	}
	if err == nil {
		err = budget.Check(p.stored)
	}
	if err == nil {
		err = p.readBlocks(budget)
	}
	if err != nil {
		return nil, err
	}
	m, err := budget.New(p.stored)
	if err != nil {
		return nil, err
	}
	var mu sync.Mutex
	threads := min(workers.Count(ctx), 1+p.blockBytes(p.stored.Height)*p.across*p.planes/bytesPerThread)
	workers.Draw(ctx, threads, p.across*p.down*p.planes, func(draw func(func(int) bool)) {
		b, failure := blockReader{page: p, to: m}, error(nil)
		for i := range draw {
			if failure = b.read(i); failure != nil {
				break
			}
		}
		mu.Lock()
		defer mu.Unlock()
		if failure != nil {
			err = failure
		}
		if b.lossy {
			p.file.Warn(format.LossyWarning)
		}
		if b.jpegDecoder != "" {
			p.file.Decoder = b.jpegDecoder
		}
	})
	if err = errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	return p.interpret(m, budget)
}

// A blockReader is one goroutine's scratch space.
type blockReader struct {
	*page
	to *pix.Image
	decompressors
	raw, whole, samples []byte
	lossy               bool
	jpegDecoder         string
}

func grown(b *[]byte, n int) []byte {
	if cap(*b) < n {
		*b = memory.Alloc(n)
	}
	return (*b)[:n]
}

func (b *blockReader) read(i int) error {
	rows, corner := b.rowsIn(i), b.corner(i)
	raw := grown(&b.raw, b.blockBytes(rows))
	if b.isSparse(i) {
		clear(raw)
	} else if stored, _ := b.storedBlock(i); b.compression == none && b.Int(tagFillOrder, 1) == 1 && b.Int(tagPredictor, 1) == 1 {
		raw = stored[:len(raw)]
	} else if err := compressions[b.compression].decode(b, raw, b.inFillOrder(stored, len(raw))); err != nil {
		return fmt.Errorf("strip or tile %d is damaged: %w", i, err)
	}
	if b.chroma != image.Pt(1, 1) {
		raw = b.spreadChroma(raw, rows)
	}
	sample := b.stored.Type.Size()
	pixel, width := b.stored.Channels*sample, min(b.block.X, b.stored.Width-corner.X)
	for y := range rows {
		stored, number, err := b.wholeNumbers(raw[y*b.rowBytes():][:b.rowBytes()])
		if err != nil {
			return err
		}
		dst, src := format.Row(b.to, corner.Y+y)[corner.X*pixel:][:width*pixel], stored[:width*b.perPixel()*number.Size]
		if b.planes == 1 {
			b.lossy = number.Decode(dst, src) || b.lossy
			continue
		}
		samples, plane := grown(&b.samples, width*sample), i/(b.across*b.down)
		b.lossy = number.Decode(samples, src) || b.lossy
		for x := range width {
			copy(dst[x*pixel+plane*sample:][:sample], samples[x*sample:])
		}
	}
	return nil
}
