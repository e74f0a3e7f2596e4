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

// The values of the compression tag.
const (
	uncompressed = 1
	faxRuns      = 2
	faxGroup3    = 3
	faxGroup4    = 4
	lzwCoded     = 5
	jpegCoded    = 7
	deflated     = 8
	packBits     = 32773
	oldDeflated  = 32946
	zstdCoded    = 50000
)

// A coding is one way of compressing a block.
type coding struct {
	// decode fills dst.
	decode func(b *blockReader, dst, src []byte) error
	// bestRatio is the most that it can shrink data, which exposes a header that claims too much.
	bestRatio int
	// takesPredictor says that the predictor tag applies.
	takesPredictor bool
}

var codings = map[int]coding{
	uncompressed: {decode: (*blockReader).copyBytes, bestRatio: 1},
	faxRuns:      {decode: (*blockReader).fax, bestRatio: 1 << 24},
	faxGroup3:    {decode: (*blockReader).fax, bestRatio: 1 << 24},
	faxGroup4:    {decode: (*blockReader).fax, bestRatio: 1 << 24},
	lzwCoded:     {decode: (*blockReader).lzw, bestRatio: 4096, takesPredictor: true},
	jpegCoded:    {decode: (*blockReader).jpeg, bestRatio: 1 << 16},
	deflated:     {decode: (*blockReader).inflate, bestRatio: format.BestDeflateRatio, takesPredictor: true},
	oldDeflated:  {decode: (*blockReader).inflate, bestRatio: format.BestDeflateRatio, takesPredictor: true},
	packBits:     {decode: (*blockReader).packBits, bestRatio: 64},
	zstdCoded:    {decode: (*blockReader).zstd, bestRatio: 1 << 16, takesPredictor: true},
}

var unsupportedCodings = map[int]string{
	6:     "old-style JPEG",
	32809: "ThunderScan",
	32909: "PixarLog",
	33003: "JPEG 2000",
	33005: "JPEG 2000",
	34661: "JBIG",
	34676: "LogLuv",
	34677: "LogLuv",
	34712: "JPEG 2000",
	34887: "LERC",
	34925: "LZMA",
	50001: "WebP",
	50002: "JPEG XL",
	52546: "JPEG XL",
}

func unsupportedCompression(compression int) error {
	name, known := unsupportedCodings[compression]
	if !known {
		name = fmt.Sprint("number ", compression)
	}
	return fmt.Errorf("its compression, %s, is not supported: save it with LZW, Deflate or zstd", name)
}

// inFillOrder returns stored with the first bit of each byte at its top. An uncompressed block needs only its own bytes.
func (b *blockReader) inFillOrder(stored []byte, rawBytes int) []byte {
	if !b.lowBitFirst || b.compression == jpegCoded {
		return stored
	}
	if b.compression == uncompressed {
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

func (*blockReader) copyBytes(dst, src []byte) error {
	copy(dst, src)
	return nil
}

func (*blockReader) lzw(dst, src []byte) error {
	if len(src) > 1 && src[0] == 0 && src[1]&1 == 1 { // before TIFF 5, codes were packed as in GIF
		return fill(dst, lzw.NewReader(bytes.NewReader(src), lzw.LSB, 8))
	}
	return decodeLZW(dst, src)
}

func (*blockReader) inflate(dst, src []byte) error { return format.Inflate(dst, src) }

func (b *blockReader) zstd(dst, src []byte) error {
	if b.zstdDecoder == nil {
		// With one goroutine it starts none of its own, and needs no closing.
		decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(1<<27))
		if err != nil {
			return err
		}
		b.zstdDecoder = decoder
	}
	// The decoder would unpack all of a bytes.Reader at once. Any other reader is decoded only as far as it is read.
	if err := b.zstdDecoder.Reset(format.NewReader(b.ctx, src)); err != nil {
		return err
	}
	return fill(dst, b.zstdDecoder)
}

// packBits reads runs. Each starts with a signed count n: n+1 plain bytes follow, or if n is negative, one byte for 1-n places.
func (*blockReader) packBits(dst, src []byte) error {
	const padding = -128
	for len(dst) > 0 {
		if len(src) < 2 {
			return format.ErrTruncated
		}
		n := int(int8(src[0]))
		src = src[1:]
		switch {
		case n == padding:
		case n < 0:
			run := dst[:min(1-n, len(dst))]
			for i := range run {
				run[i] = src[0]
			}
			dst, src = dst[len(run):], src[1:]
		default:
			copied := copy(dst, src[:min(n+1, len(src))])
			dst, src = dst[copied:], src[copied:]
		}
	}
	return nil
}

func (b *blockReader) jpeg(dst, src []byte) error {
	stream := jpeg.Embedded(b.fields[tagJPEGTables].Data, src, b.photometric == yCbCr && b.planes == 1)
	// The stream may be rounded up to whole units of JPEG, and some writers give the last strip its full height.
	roomy := 4 * uint64(b.block.X+32) * uint64(b.block.Y+32)
	request := &format.Request{Budget: format.Budget{MaxPixels: format.Size(roomy)}, JPEG: b.request.JPEG}
	m, decoder, err := jpeg.Pixels(b.ctx, stream, request)
	if err != nil {
		return err
	}
	rows, f := len(dst)/b.rowBytes(), m.Format()
	if f.Width < b.block.X || f.Height < rows || f.Channels != b.numbersPerPixel() || b.bits != 8 {
		return fmt.Errorf("it holds a JPEG image of %s, which does not fill it", f)
	}
	for y := range rows {
		row := dst[y*b.rowBytes():][:b.rowBytes()]
		copy(row, format.Row(m, y))
		if f.Space == pix.CMYK {
			format.Invert(row) // unlike a JPEG file, TIFF does not invert its inks
		}
	}
	b.jpegDecoder = decoder
	return nil
}

func (b *blockReader) fax(dst, src []byte) error {
	if b.bits != 1 || b.numbersPerPixel() != 1 {
		return errors.New("fax compression is for one band of one bit")
	}
	mixed := b.fields.Int(tagFaxOptions, 0)&1 != 0
	return decodeFax(dst, src, b.block.X, b.compression, mixed)
}
