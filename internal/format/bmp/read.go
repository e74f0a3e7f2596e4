// Package bmp reads and writes Windows and OS/2 bitmaps.
package bmp

import (
	"bytes"
	"context"
	"encoding/binary"
	"image"

	"github.com/jsummers/gobmp"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// A file starts with a short header of its own, and then one for the bitmap, whose size gives its version.
const (
	fileHeaderBytes = 14
	os2HeaderBytes  = 12
	version3Bytes   = 40
	version4Bytes   = 108
	version5Bytes   = 124
)

// The values of the field for the compression.
const (
	runLengths8 = 1
	runLengths4 = 2
	bitFields   = 3
)

// A header is what package gobmp does not tell of a file.
type header struct {
	bitsPerPixel int
	runLengths   bool
	meta         format.Metadata
}

func readHeader(data []byte) (h header, err error) {
	if len(data) < fileHeaderBytes+os2HeaderBytes {
		return h, format.ErrTruncated
	}
	info := data[fileHeaderBytes:]
	field := func(at int) int { return format.Size(binary.LittleEndian.Uint32(info[at:])) }
	size := field(0)
	if size < version3Bytes || len(info) < version3Bytes {
		h.bitsPerPixel = int(binary.LittleEndian.Uint16(info[10:]))
		return h, nil
	}
	h.bitsPerPixel = int(binary.LittleEndian.Uint16(info[14:]))
	h.runLengths = field(16) == runLengths8 || field(16) == runLengths4
	h.meta.DPI = [2]float64{float64(field(24)) / format.InchesPerMeter, float64(field(28)) / format.InchesPerMeter}

	const embeddedProfile = "DEBM" // a number, which spells MBED from its highest byte down
	if size == version5Bytes && len(info) >= size && string(info[56:60]) == embeddedProfile {
		start, length := field(112), field(116)
		if start <= len(info) && length <= len(info)-start {
			h.meta.ICC = bytes.Clone(info[start:][:length])
		}
	}
	return h, nil
}

// Decode reads a file. One with a grey palette gives a grey image.
func Decode(ctx context.Context, data []byte, request *format.Request) (*format.File, error) {
	config, err := gobmp.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, format.Truncated(err)
	}
	h, err := readHeader(data)
	if err != nil {
		return nil, err
	}
	leastRowBytes := config.Width * min(h.bitsPerPixel, 32) / 8
	if !h.runLengths && leastRowBytes > len(data)/max(config.Height, 1) {
		return nil, format.ErrTruncated
	}
	largest := pix.Format{Width: config.Width, Height: config.Height, Channels: 4, Type: pix.U8}
	if err := request.CheckPixels(largest, 1); err != nil {
		return nil, err
	}
	if err := format.CheckRoom(largest, 1); err != nil {
		return nil, err
	}
	picture, err := gobmp.Decode(format.NewReader(ctx, data))
	if err != nil {
		return nil, format.Truncated(err)
	}

	var m *pix.Image
	if indexed, ok := picture.(*image.Paletted); ok {
		m, err = fromIndexes(indexed, request)
	} else {
		m, err = format.FromImage(picture)
	}
	if err != nil {
		return nil, err
	}
	file := &format.File{Pages: []format.Page{{Image: m, Metadata: h.meta}}}
	return file, file.DropOpaqueAlpha(ctx)
}

func fromIndexes(indexed *image.Paletted, request *format.Request) (*pix.Image, error) {
	colors := format.ColorsOf(indexed.Palette)
	f := pix.Format{Width: indexed.Rect.Dx(), Height: indexed.Rect.Dy(), Type: pix.U8}
	f, keepsIndexes := request.Palette.Indexes(f, colors, format.PacksColors)
	indexes, err := pix.Wrap(f, indexed.Pix, indexed.Stride)
	if err != nil || keepsIndexes {
		return indexes, err
	}
	if !format.AreGray(colors) {
		f.Channels = 3
	}
	m, err := request.New(f)
	if err == nil {
		format.Paint(m, indexes, format.PaddedColors(pix.NewPalette(colors), 256))
	}
	return m, err
}
