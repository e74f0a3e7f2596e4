package tiff

import (
	"context"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

const stripBytes = 256 << 10

// Encode writes all pages, as they are or with Deflate and a predictor, and as BigTIFF if they may need it.
func Encode(ctx context.Context, w io.Writer, file *format.File, compress bool) error {
	directories := make([]ifd.Directory, len(file.Pages))
	var mostBytes int64
	for i, page := range file.Pages {
		directories[i] = metadataFields(page.Metadata, file)
		maps.Copy(directories[i], storageFields(page, compress))
		maps.Copy(directories[i], meaningFields(page, file))
		// Deflate may make data a little larger, and the tables of strips take room too.
		sampleBytes := int64(page.StoredRowBytes()) * int64(page.Format().Height)
		mostBytes += sampleBytes + sampleBytes/100 + directories[i].Bytes() + 1<<16
	}
	out := &writer{w: w, big: mostBytes > math.MaxUint32}
	out.write(ifd.Header(out.big))
	for i, page := range file.Pages {
		strips, err := encodeStrips(ctx, page, directories[i])
		if err != nil {
			return err
		}
		out.writePage(directories[i], strips, i == len(file.Pages)-1)
		if out.err != nil {
			break
		}
	}
	return out.err
}

// A writer counts its bytes, and keeps its first error.
type writer struct {
	w       io.Writer
	big     bool
	written int64
	err     error
}

func (w *writer) write(data []byte) {
	if w.err == nil {
		_, w.err = w.w.Write(data)
		w.written += int64(len(data))
	}
}

// writePage writes a directory, and then its strips.
func (w *writer) writePage(d ifd.Directory, strips [][]byte, last bool) {
	offsets := make([]int64, len(strips))
	sizes := make([]int64, len(strips))
	marshal := func(next int64) []byte {
		d[ifd.StripOffsets] = ifd.Offsets(offsets, w.big)
		d[ifd.StripBytes] = ifd.Offsets(sizes, w.big)
		return d.Marshal(w.written, next, w.big)
	}
	// A first pass gives the directory's size, and so the places of the strips.
	end := w.written + int64(len(marshal(0)))
	for i, strip := range strips {
		offsets[i], sizes[i] = end, int64(len(strip))
		end += sizes[i]
	}
	padding := make([]byte, end%2) // a directory starts on an even byte
	next := end + int64(len(padding))
	if last {
		next = 0
	}
	w.write(marshal(next))
	for _, strip := range strips {
		w.write(strip)
	}
	w.write(padding)
}

func shorts(values ...int) ifd.Field { return ifd.Ints(ifd.Short, values...) }

func hasPalette(page format.Page) bool {
	return page.Format().Palette != pix.Palette{}
}

// colorModel returns the photometric interpretation of a page, and how many of its channels that accounts for.
func colorModel(page format.Page) (photometric, channels int) {
	switch f := page.Format(); {
	case f.Type == pix.C64:
	case hasPalette(page):
		return palette, 1
	case f.Space == pix.RGB:
		return rgb, 3
	case f.Space == pix.CMYK:
		return inks, 4
	case f.Space == pix.Lab && f.Type.IsInteger():
		return iccLab, 3
	case f.Space == pix.Lab:
		return cieLab, 3
	}
	return blackIsZero, 1
}

func sampleFormatOf(page format.Page) int {
	switch {
	case page.Format().Type == pix.C64:
		return complexFloats
	case page.Stored.Kind == format.Float:
		return floatSamples
	case page.Stored.Kind == format.Signed:
		return signedSamples
	}
	return unsignedSamples
}

// storageFields returns the fields that say how the samples are stored, all but the places of the strips.
func storageFields(page format.Page, compress bool) ifd.Directory {
	f := page.Format()
	forEachChannel := func(value int) ifd.Field { return shorts(slices.Repeat([]int{value}, f.Channels)...) }
	photometric, colors := colorModel(page)
	d := ifd.Directory{
		ifd.Width:       ifd.Ints(ifd.Long, f.Width),
		ifd.Height:      ifd.Ints(ifd.Long, f.Height),
		tagSamples:      shorts(f.Channels),
		tagBits:         forEachChannel(8 * page.StoredSampleBytes()),
		tagSampleFormat: forEachChannel(sampleFormatOf(page)),
		tagPhotometric:  shorts(photometric),
		tagPlanar:       shorts(1),
		tagCompression:  shorts(uncompressed),
		tagRowsPerStrip: ifd.Ints(ifd.Long, min(max(stripBytes/page.StoredRowBytes(), 1), f.Height)),
	}
	if extras := make([]int, f.Channels-colors); len(extras) > 0 {
		if f.Alpha {
			extras[len(extras)-1] = straightAlpha
		}
		d[tagExtraSamples] = shorts(extras...)
	}
	if compress {
		d[tagCompression] = shorts(deflated)
	}
	// Not every reader knows the predictor for floats, or for 64 bits.
	if compress && page.Stored.Kind != format.Float && page.Stored.Size <= 4 {
		d[tagPredictor] = shorts(leftPredictor)
	}
	return d
}

// meaningFields returns the fields that say what the samples mean.
func meaningFields(page format.Page, file *format.File) ifd.Directory {
	f := page.Format()
	d := ifd.Directory{}
	if f.NoData != (pix.NoData{}) && f.Type != pix.C64 {
		d[tagNoData] = ifd.Text(strings.ToLower(f.NoData.String()))
	}
	if hasPalette(page) {
		colors := format.PaddedColors(f.Palette, 1<<(8*f.Type.Size()))
		levels := make([]int, 3*len(colors))
		for i, c := range colors {
			levels[i] = int(c.R)
			levels[len(colors)+i] = int(c.G)
			levels[2*len(colors)+i] = int(c.B)
		}
		d[tagColorMap] = shorts(levels...)
		if !format.AreOpaque(colors) {
			file.Warn("TIFF has no room for the transparency of the palette")
		}
	}
	if needsRecord(page) {
		record := format.RecordOf(f)
		record.NoData = pix.NoData{} // GDAL's tag says it, and other programs keep that one true
		d[tagRecord] = ifd.Text(string(record.Marshal()))
	}
	return d
}

// needsRecord reports whether the usual tags would leave a reader with another meaning than the page's.
// Other files get none, since some programs complain of every tag that they do not know.
func needsRecord(page format.Page) bool {
	f := page.Format()
	plain := pix.Format{Type: f.Type, White: f.Type.White(), NoData: f.NoData, FileType: page.Stored.FileType()}
	photometric, colors := colorModel(page)
	plain.Space = photometricSpaces[photometric]
	if colors != f.ColorChannels() {
		plain.Space = pix.Bands
	}
	if plain.FileType != "" {
		plain.Kind = pix.Counts
	}
	if format.RecordOf(plain) != format.RecordOf(f) {
		return true
	}
	// A reader would have to guess whether wide integers are labels, and whether NaN means missing.
	isWide := plain.FileType != "" && page.Stored.Size >= 4
	return isWide || format.KindOfWords(page.Image) != "" || f.NoData == pix.NoData{} && format.HasNaN(page.Image)
}

func encodeStrips(ctx context.Context, page format.Page, d ifd.Directory) ([][]byte, error) {
	height, rows := page.Format().Height, d.Int(tagRowsPerStrip, 0)
	compress := d.Int(tagCompression, uncompressed) != uncompressed
	strips := make([][]byte, memory.CeilDiv(height, rows))
	err := workers.Each(ctx, len(strips), func(i int) {
		top, bottom := i*rows, min((i+1)*rows, height)
		if compress {
			strips[i] = deflatedStrip(page, top, bottom, d.Has(tagPredictor))
		} else {
			strips[i] = plainStrip(page, top, bottom)
		}
	})
	return strips, err
}

func plainStrip(page format.Page, top, bottom int) []byte {
	data, stride := page.Bytes()
	rowBytes := page.StoredRowBytes()
	if stride == rowBytes && page.Stored == format.NumberOf(page.Format()) {
		return data[top*stride : bottom*stride]
	}
	strip := memory.Alloc((bottom - top) * rowBytes)
	for y := top; y < bottom; y++ {
		dst := strip[(y-top)*rowBytes:][:rowBytes:rowBytes]
		copy(dst, page.StoredRow(y, dst))
	}
	return strip
}

var stripPool = format.NewScratchPool()

func deflatedStrip(page format.Page, top, bottom int, predict bool) []byte {
	rowBytes, channels := page.StoredRowBytes(), page.Format().Channels
	size := (bottom - top) * rowBytes
	block := stripPool.Get(size + rowBytes)
	defer stripPool.Put(block)
	raw, spare := block.Data[:size], block.Data[size:]
	for y := top; y < bottom; y++ {
		dst := raw[(y-top)*rowBytes:][:rowBytes]
		src := page.StoredRow(y, spare)
		copy(dst, src)
		switch {
		case !predict:
		case page.Stored.Size == 1:
			format.Subtract(dst[channels:], src[channels:], src)
		case page.Stored.Size == 2:
			difference(memory.View[uint16](dst), channels)
		default:
			difference(memory.View[uint32](dst), channels)
		}
	}
	return format.Zlib(raw)
}

// difference subtracts from each number the one that lies step before it.
func difference[T uint16 | uint32](numbers []T, step int) {
	for i := len(numbers) - 1; i >= step; i-- {
		numbers[i] -= numbers[i-step]
	}
}
