package tiff

import (
	"bytes"
	"compress/lzw"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/jpeg"
	"github.com/twinpix/twinpix/pix"
)

const (
	none     = 1
	faxRuns  = 2
	faxThree = 3
	faxFour  = 4
	newJPEG  = 7
	deflate  = 8
)

type compression struct {
	decode func(b *blockReader, dst, src []byte) error
	// bestRatio is the most that it can shrink data, which exposes a header that claims too much.
	bestRatio int
	predicts  bool
}

var compressions = map[int]compression{
	none:     {func(_ *blockReader, dst, src []byte) error { copy(dst, src); return nil }, 1, false},
	faxRuns:  {(*blockReader).fax, 1 << 24, false},
	faxThree: {(*blockReader).fax, 1 << 24, false},
	faxFour:  {(*blockReader).fax, 1 << 24, false},
	5:        {(*blockReader).lzw, 4096, true},
	newJPEG:  {(*blockReader).jpeg, 1 << 16, false},
	deflate:  {(*blockReader).inflate, 1040, true},
	32946:    {(*blockReader).inflate, 1040, true},
	32773:    {(*blockReader).packBits, 64, false},
	50000:    {(*blockReader).zstd, 1 << 16, true},
}

func unsupportedCompression(code int) error {
	name := map[int]string{
		6: "old-style JPEG", 32809: "ThunderScan", 32909: "PixarLog", 33003: "JPEG 2000", 33005: "JPEG 2000", 34712: "JPEG 2000", 34661: "JBIG",
		34676: "LogLuv", 34677: "LogLuv", 34887: "LERC", 34925: "LZMA", 50001: "WebP", 50002: "JPEG XL", 52546: "JPEG XL",
	}[code]
	if name == "" {
		name = fmt.Sprint("number ", code)
	}
	return fmt.Errorf("its compression, %s, is not supported: save it with LZW, Deflate or zstd", name)
}

// decompressors keep their state from one block to the next.
type decompressors struct {
	zstdDecoder *zstd.Decoder
}

// inFillOrder returns stored with the first bit of each byte at its top. An uncompressed block needs only its own bytes.
func (b *blockReader) inFillOrder(stored []byte, rawBytes int) []byte {
	if b.Int(tagFillOrder, 1) != 2 || b.compression == newJPEG {
		return stored
	}
	if b.compression == none {
		stored = stored[:rawBytes]
	}
	stored = slices.Clone(stored)
	for i, v := range stored {
		stored[i] = bits.Reverse8(v)
	}
	return stored
}

func fill(dst []byte, r io.Reader) error {
	if _, err := io.ReadFull(r, dst); err != nil {
		return format.Truncated(err)
	}
	return nil
}

func (*blockReader) lzw(dst, src []byte) error {
	if len(src) > 1 && src[0] == 0 && src[1]&1 == 1 { // before TIFF 5, codes were packed as in GIF
		return fill(dst, lzw.NewReader(bytes.NewReader(src), lzw.LSB, 8))
	}
	return decodeLZW(dst, src)
}

func (*blockReader) inflate(dst, src []byte) error { return format.Inflate(dst, src) }

func (b *blockReader) zstd(dst, src []byte) (err error) {
	if b.zstdDecoder == nil {
		// With one goroutine it starts none of its own, and needs no closing.
		if b.zstdDecoder, err = zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(1<<27)); err != nil {
			return err
		}
	}
	if err := b.zstdDecoder.Reset(io.MultiReader(bytes.NewReader(src))); err != nil { // a plain reader is decoded only as far as it is read
		return err
	}
	return fill(dst, b.zstdDecoder)
}

func (*blockReader) packBits(dst, src []byte) error {
	for len(dst) > 0 {
		if len(src) < 2 {
			return format.ErrTruncated
		}
		switch n := int(int8(src[0])); {
		case n == -128:
			src = src[1:]
		case n < 0:
			for i := min(1-n, len(dst)); i > 0; i-- {
				dst[0], dst = src[1], dst[1:]
			}
			src = src[2:]
		default:
			copied := copy(dst, src[1:min(n+2, len(src))])
			dst, src = dst[copied:], src[1+copied:]
		}
	}
	return nil
}

func (b *blockReader) jpeg(dst, src []byte) error {
	stream := jpeg.Embedded(b.Directory[tagJPEGTables].Data, src, b.photometric == yCbCr && b.planes == 1)
	m, decoder, err := jpeg.Pixels(stream, &format.Budget{MaxPixels: 4 * (b.block.X + 32) * (b.block.Y + 32)}, b.decoder)
	if err != nil {
		return err
	}
	rows, f := len(dst)/b.rowBytes(), m.Format()
	if f.Width < b.block.X || f.Height < rows || f.Channels != b.perPixel() || b.bits != 8 {
		return fmt.Errorf("it holds a JPEG image of %s, which does not fill it", f)
	}
	for y := range rows {
		row := dst[y*b.rowBytes():][:b.rowBytes()]
		copy(row, format.Row(m, y))
		for i := 0; f.Space == pix.CMYK && i < len(row); i++ {
			row[i] ^= 0xff // unlike a JPEG file, TIFF does not invert its inks
		}
	}
	b.jpegDecoder = decoder
	return nil
}

func (b *blockReader) fax(dst, src []byte) error {
	if b.bits != 1 || b.perPixel() != 1 {
		return errors.New("fax compression is for one band of one bit")
	}
	return decodeFax(dst, src, b.block.X, b.compression, b.Int(tagFaxOptions, 0)&1 != 0)
}
