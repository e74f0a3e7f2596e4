package tiff

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// A page is one directory, and what it says of how the samples are stored.
type page struct {
	*source
	fields ifd.Directory

	// stored is the format of the samples before their colours are interpreted.
	stored      pix.Format
	photometric int
	// number holds one stored number, which in the file takes so many bits. A complex sample has two parts, and others one.
	number format.Number
	bits   int
	parts  int

	compression int
	coding      coding
	predictor   int
	lowBitFirst bool

	// block is the size of a strip or tile. There are so many across and down, for each of so many planes.
	block        image.Point
	across, down int
	planes       int
	// offsets and sizes say where each block lies in the file.
	offsets, sizes ifd.Field
	// chroma is the pixels that share one pair of chroma samples.
	chroma image.Point
}

// newPage checks a directory against the file and the budget, and takes no memory for samples.
func newPage(s *source, d ifd.Directory) (*page, error) {
	p := &page{
		source:      s,
		fields:      d,
		photometric: d.Int(tagPhotometric, blackIsZero),
		compression: d.Int(tagCompression, uncompressed),
		predictor:   d.Int(tagPredictor, noPredictor),
		lowBitFirst: d.Int(tagFillOrder, 1) == lowestBitIsFirst,
	}
	var known bool
	if p.coding, known = codings[p.compression]; !known {
		return nil, unsupportedCompression(p.compression)
	}
	for _, step := range []func() error{p.readNumber, p.readFormat, p.readColors, p.readBlockSize, p.readChroma, p.checkBlocks} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return p, nil
}

var numberKinds = map[int]format.Kind{
	unsignedSamples: format.Unsigned,
	signedSamples:   format.Signed,
	floatSamples:    format.Float,
	untypedSamples:  format.Unsigned,
	complexIntegers: format.Signed,
	complexFloats:   format.Float,
}

func (p *page) readNumber() error {
	bits, formats := p.fields[tagBits], p.fields[tagSampleFormat]
	for band := range min(bits.Len(), p.fields.Int(tagSamples, 1), math.MaxUint16) {
		if bits.Int(band) != bits.Int(0) || formats.Int(band) != formats.Int(0) {
			return errors.New("its bands differ in depth or type, which is not supported")
		}
	}
	sampleFormat := p.fields.Int(tagSampleFormat, unsignedSamples)
	p.parts = 1
	if sampleFormat == complexIntegers || sampleFormat == complexFloats {
		p.parts = 2
	}
	p.bits = p.fields.Int(tagBits, 1) / p.parts

	kind, supported := numberKinds[sampleFormat]
	if kind == format.Float {
		supported = slices.Contains([]int{16, 24, 32, 64}, p.bits)
	} else if p.bits < 1 || p.bits > 32 && p.bits != 64 {
		supported = false
	}
	if !supported {
		return fmt.Errorf("samples of %d bits in format %d are not supported", p.bits, sampleFormat)
	}
	p.number = format.Number{Kind: kind, Size: memory.CeilDiv(p.bits, 8), BigEndian: p.BigEndian}
	if p.number.Size == 3 && kind != format.Float {
		p.number.Size = 4
	}
	return nil
}

func (p *page) readFormat() error {
	p.stored = pix.Format{
		Width:    p.fields.Int(ifd.Width, 0),
		Height:   p.fields.Int(ifd.Height, 0),
		Channels: p.fields.Int(tagSamples, 1),
		Space:    pix.Bands,
		Type:     pix.C64,
	}
	if p.parts == 1 {
		p.stored.Type = p.request.TypeFor(p.number)
		p.stored.FileType = p.number.FileType()
	}
	if p.stored.Channels == 0 {
		return errors.New("it has no bands")
	}
	_, err := p.stored.Resolve()
	return err
}

func (p *page) readBlockSize() error {
	d := p.fields
	p.block = image.Pt(p.stored.Width, min(d.Int(tagRowsPerStrip, p.stored.Height), p.stored.Height))
	if d.Has(tagTileWidth) {
		p.block = image.Pt(d.Int(tagTileWidth, 0), d.Int(tagTileHeight, 0))
	}
	p.offsets, p.sizes = d[ifd.StripOffsets], d[ifd.StripBytes]
	if d.Has(tagTileOffsets) {
		p.offsets, p.sizes = d[tagTileOffsets], d[tagTileBytes]
	}
	p.planes = 1
	if d.Int(tagPlanar, 1) == separatePlanes {
		p.planes = p.stored.Channels
	}

	if err := p.request.CheckPixels(p.stored, 1); err != nil {
		return err
	}
	block := p.stored
	block.Width, block.Height = p.block.X, p.block.Y
	if err := p.request.CheckPixels(block, 1); err != nil {
		return fmt.Errorf("its strips or tiles: %w", err)
	}
	// A block's numbers may take twice the bytes of its samples, and with subsampled chroma a few rows more.
	storedBytes := int64(p.block.X+3) * int64(p.block.Y+3) * int64(p.numbersPerPixel()*p.number.Size)
	if storedBytes > math.MaxInt {
		return fmt.Errorf("%w: its strips or tiles of %dx%d pixels need a 64-bit machine", format.ErrTooLarge, p.block.X, p.block.Y)
	}
	p.across = memory.CeilDiv(p.stored.Width, p.block.X)
	p.down = memory.CeilDiv(p.stored.Height, p.block.Y)
	return nil
}

func (p *page) readChroma() error {
	p.chroma = image.Pt(1, 1)
	if !p.storesYCbCr() {
		return nil
	}
	p.chroma = image.Pt(2, 2)
	if sampling := p.fields[tagChromaSampling]; sampling.Len() == 2 {
		p.chroma = image.Pt(sampling.Int(0), sampling.Int(1))
	}
	factors := []int{1, 2, 4}
	usualFactors := slices.Contains(factors, p.chroma.X) && slices.Contains(factors, p.chroma.Y)
	if p.isSubsampled() && (p.planes > 1 || p.predictor != noPredictor || !usualFactors) {
		return fmt.Errorf("its chroma subsampling of %dx%d is not supported with separate planes, a predictor or such factors",
			p.chroma.X, p.chroma.Y)
	}
	return nil
}

// storesYCbCr reports whether blocks decode to YCbCr. A JPEG stream with all three bands comes out as RGB.
func (p *page) storesYCbCr() bool {
	return p.photometric == yCbCr && (p.compression != jpegCoded || p.planes > 1)
}

func (p *page) isSubsampled() bool { return p.chroma != image.Pt(1, 1) }

// maxIdleTileBytes bounds a tile that lies mostly outside its image, which the budget does not pay for.
const maxIdleTileBytes = 1 << 24

// checkBlocks makes sure that the file has every block, and that each is large enough for what it claims to hold.
func (p *page) checkBlocks() error {
	if p.block.X > 4*p.stored.Width && p.blockBytes(p.rowsIn(0)) > maxIdleTileBytes {
		return fmt.Errorf("its tiles are %d pixels wide, and the image only %d", p.block.X, p.stored.Width)
	}
	count := p.blocks()
	mayLackSizes := p.sizes.Len() == 0 && (count == 1 || p.compression == uncompressed)
	if p.offsets.Len() < count || p.sizes.Len() < count && !mayLackSizes {
		return fmt.Errorf("it lists %d strips or tiles, and needs %d", min(p.offsets.Len(), p.sizes.Len()), count)
	}
	for i := range count {
		stored, inFile := p.storedBlock(i)
		leastBytes := p.blockBytes(p.rowsIn(i)) / p.coding.bestRatio
		if !inFile || len(stored) < leastBytes && !p.isSparse(i) {
			return format.ErrTruncated
		}
	}
	return nil
}

func (p *page) blocks() int { return p.across * p.down * p.planes }

// isSparse reports whether a block was left out for holding no data, as GDAL may do.
func (p *page) isSparse(i int) bool { return p.offsets.Int(i) == 0 && p.sizes.Int(i) == 0 }

func (p *page) storedBlock(i int) (stored []byte, inFile bool) {
	start, size := p.offsets.Int(i), p.sizes.Int(i)
	if p.sizes.Len() == 0 || p.compression == uncompressed { // some writers give these a wrong size, or none
		size = len(p.Data) - start
	}
	if start > len(p.Data) || size > len(p.Data)-start {
		return nil, false
	}
	return p.Data[start:][:size], true
}

// corner returns the top left pixel of block i. Blocks are numbered across, then down, then plane by plane.
func (p *page) corner(i int) image.Point {
	column, row := i%p.across, i/p.across%p.down
	return image.Pt(column*p.block.X, row*p.block.Y)
}

func (p *page) planeOf(i int) int { return i / (p.across * p.down) }

// rowsIn returns the rows of block i that lie in the image.
func (p *page) rowsIn(i int) int { return min(p.block.Y, p.stored.Height-p.corner(i).Y) }

// numbersPerPixel returns how many numbers a block has for each pixel.
func (p *page) numbersPerPixel() int { return p.stored.Channels / p.planes * p.parts }

// rowBytes returns the size of one row of a block, uncompressed.
func (p *page) rowBytes() int { return format.PackedBytes(p.block.X*p.numbersPerPixel(), p.bits) }

// blockBytes returns the size of so many rows of a block, uncompressed.
func (p *page) blockBytes(rows int) int {
	if p.isSubsampled() {
		units := memory.CeilDiv(p.block.X, p.chroma.X) * memory.CeilDiv(rows, p.chroma.Y)
		return units * p.chromaUnitBytes()
	}
	return rows * p.rowBytes()
}

// chromaUnitBytes returns the size of the lumas that share their chroma, with their Cb and Cr.
func (p *page) chromaUnitBytes() int { return p.chroma.X*p.chroma.Y + 2 }
