package tiff

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

const stripBytes = 256 << 10

// Encode writes all pages, as they are or with Deflate and a predictor, and as BigTIFF if they may need it.
func Encode(ctx context.Context, w io.Writer, file *format.File, compress bool) error {
	most := int64(len(file.ICC) + len(file.EXIF) + len(file.GeoTIFF))
	for _, m := range file.Pages {
		most += int64(len(format.Row(m, 0)))*int64(m.Format().Height)*101/100 + 1<<16
	}
	big := most > math.MaxUint32
	if _, err := w.Write(ifd.Header(big)); err != nil {
		return err
	}
	at := len(ifd.Header(big))
	for i, m := range file.Pages {
		d := describe(m.Format(), compress)
		if i == 0 {
			addMetadata(d, file.Metadata)
		}
		rows := d.Int(tagRowsPerStrip, 0)
		strips := make([][]byte, memory.CeilDiv(m.Format().Height, rows))
		if err := workers.Each(ctx, len(strips), func(s int) {
			strips[s] = strip(m, s*rows, min((s+1)*rows, m.Format().Height), d.Int(tagPredictor, 1), compress)
		}); err != nil {
			return err
		}
		var head []byte
		head, strips, at = place(d, strips, at, big, i == len(file.Pages)-1)
		for _, part := range append([][]byte{head}, strips...) {
			if _, err := w.Write(part); err != nil {
				return err
			}
		}
	}
	return nil
}

// place returns the directory of a page that starts at an offset, its strips with any padding, and where they end.
func place(d ifd.Directory, strips [][]byte, at int, big, last bool) (head []byte, padded [][]byte, end int) {
	kind, offsets, sizes := map[bool]int{false: ifd.Long, true: ifd.Long8}[big], make([]int, len(strips)), make([]int, len(strips))
	d[tagStripOffsets], d[tagStripBytes] = ifd.Ints(kind, offsets...), ifd.Ints(kind, sizes...)
	end = at + len(d.Marshal(at, 0, big))
	for i, s := range strips {
		offsets[i], sizes[i], end = end, len(s), end+len(s)
	}
	strips, end = append(strips, make([]byte, end%2)), end+end%2
	d[tagStripOffsets], d[tagStripBytes] = ifd.Ints(kind, offsets...), ifd.Ints(kind, sizes...)
	if last {
		return d.Marshal(at, 0, big), strips, end
	}
	return d.Marshal(at, end, big), strips, end
}

func describe(f pix.Format, compress bool) ifd.Directory {
	short := func(values ...int) ifd.Field { return ifd.Ints(ifd.Short, values...) }
	photometric, named := blackIsZero, 1
	switch {
	case f.Type == pix.C64:
	case f.Space == pix.RGB:
		photometric, named = rgb, 3
	case f.Space == pix.CMYK:
		photometric, named = inks, 4
	case f.Space == pix.Lab && f.Type.IsInteger():
		photometric, named = iccLab, 3
	case f.Space == pix.Lab:
		photometric, named = cieLab, 3
	}
	sampleFormat := max(map[pix.Type]int{pix.F32: 3, pix.C64: 6}[f.Type], 1)
	d := ifd.Directory{
		tagWidth: ifd.Ints(ifd.Long, f.Width), tagHeight: ifd.Ints(ifd.Long, f.Height), tagSamples: short(f.Channels),
		tagBits: short(slices.Repeat([]int{8 * f.Type.Size()}, f.Channels)...), tagSampleFormat: short(slices.Repeat([]int{sampleFormat}, f.Channels)...),
		tagPhotometric: short(photometric), tagPlanar: short(1), tagCompression: short(none),
		tagRowsPerStrip: ifd.Ints(ifd.Long, min(max(stripBytes/(f.Width*f.Channels*f.Type.Size()), 1), f.Height)),
	}
	if extras := make([]int, f.Channels-named); len(extras) > 0 {
		if f.Alpha {
			extras[len(extras)-1] = straightAlpha
		}
		d[tagExtraSamples] = short(extras...)
	}
	if compress {
		d[tagCompression] = short(deflate)
	}
	// Not every reader knows the predictor for floats.
	if compress && f.Type.IsInteger() {
		d[tagPredictor] = short(2)
	}
	return d
}

func addMetadata(d ifd.Directory, meta format.Metadata) {
	maps.Copy(d, ifd.Parse(meta.EXIF).Only(exifTags))
	maps.Copy(d, ifd.Parse(meta.GeoTIFF).Only(geoTags))
	if len(meta.ICC) > 0 {
		d[tagICC] = ifd.Field{Type: ifd.Undefined, Data: meta.ICC}
	}
	if meta.DPI[0] > 0 && meta.DPI[1] > 0 {
		d[tagResolutionX], d[tagResolutionY], d[tagResolutionUnit] = ifd.Ratio(meta.DPI[0]), ifd.Ratio(meta.DPI[1]), ifd.Ints(ifd.Short, 2)
	}
}

var stripPool = format.NewScratchPool()

func strip(m *pix.Image, top, bottom, predictor int, compress bool) []byte {
	data, stride := m.Bytes()
	f, rowBytes := m.Format(), len(format.Row(m, 0))
	if !compress && stride == rowBytes {
		return data[top*stride : bottom*stride]
	}
	block := stripPool.Get((bottom - top) * rowBytes)
	defer stripPool.Put(block)
	raw := block.Data[:(bottom-top)*rowBytes]
	for y := top; y < bottom; y++ {
		dst, src := raw[(y-top)*rowBytes:][:rowBytes], format.Row(m, y)
		switch copy(dst, src); {
		case predictor == 1:
		case f.Type == pix.U8:
			format.Subtract(dst[f.Channels:], src[f.Channels:], src)
		case f.Type == pix.U16:
			difference(memory.View[uint16](dst), f.Channels)
		default:
			difference(memory.View[uint32](dst), f.Channels)
		}
	}
	if !compress {
		return slices.Clone(raw)
	}
	out := bytes.NewBuffer(append(make([]byte, 0, len(raw)/2), format.ZlibHeader...))
	format.Deflate(out, raw, true)
	return binary.BigEndian.AppendUint32(out.Bytes(), format.Adler32(1, raw))
}

func difference[T uint16 | uint32](numbers []T, step int) {
	for i := len(numbers) - 1; i >= step; i-- {
		numbers[i] -= numbers[i-step]
	}
}
