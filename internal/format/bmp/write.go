package bmp

import (
	"encoding/binary"
	"image/color"
	"io"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// MaxSide is the most pixels each way that the decoder takes.
const MaxSide = 23170

// storedChannels lists, by the channels of an image, which of them each byte of a stored pixel comes from.
// A stored pixel is an index into the palette, or blue, green, red and perhaps alpha.
var storedChannels = map[int][]int{
	1: {0},
	2: {0, 0, 0, 1},
	3: {2, 1, 0},
	4: {2, 1, 0, 3},
}

// Encode writes a page of bytes: grey or RGB with its alpha, or indexes with their palette.
// Package gobmp would round the colours of translucent pixels.
func Encode(w io.Writer, page format.Page) error {
	f := page.Format()
	sources := storedChannels[f.Channels]
	row := make([]byte, memory.RoundUp(f.Width*len(sources), 4))
	if _, err := w.Write(headers(page, len(sources), len(row))); err != nil {
		return err
	}
	for y := f.Height - 1; y >= 0; y-- {
		pixels := format.Row(page.Image, y)
		for i, c := range sources {
			for x := range f.Width {
				row[x*len(sources)+i] = pixels[x*f.Channels+c]
			}
		}
		if _, err := w.Write(row); err != nil {
			return err
		}
	}
	return nil
}

// headers returns all that stands before the pixels. Apart from its first two bytes, it is made of 32-bit words.
func headers(page format.Page, pixelBytes, rowBytes int) []byte {
	f := page.Format()
	imageBytes := uint32(rowBytes) * uint32(f.Height)
	size, compression := uint32(version3Bytes), uint32(0)
	if f.Alpha {
		size, compression = version4Bytes, bitFields
	}
	const onePlane, allColors = 1, 0
	info := []uint32{
		size, uint32(f.Width), uint32(f.Height),
		onePlane | uint32(8*pixelBytes)<<16,
		compression, imageBytes,
		format.PerMeter(page.DPI[0]), format.PerMeter(page.DPI[1]),
		allColors, allColors, // how many are used, and how many matter
	}
	if f.Alpha {
		const sRGB = 0x73524742
		info = append(info, 0x00ff0000, 0x0000ff00, 0x000000ff, 0xff000000) // where red, green, blue and alpha lie
		info = append(info, sRGB)
		info = append(info, make([]uint32, version4Bytes/4-len(info))...)
	}
	if f.Channels == 1 {
		for _, c := range paletteOf(f) {
			info = append(info, uint32(c.R>>8)<<16|uint32(c.G>>8)<<8|uint32(c.B>>8))
		}
	}

	const reserved = 0
	start := uint32(fileHeaderBytes + 4*len(info))
	out := []byte("BM")
	for _, word := range append([]uint32{start + imageBytes, reserved, start}, info...) {
		out = binary.LittleEndian.AppendUint32(out, word)
	}
	return out
}

func paletteOf(f pix.Format) []color.NRGBA64 {
	if f.Palette != (pix.Palette{}) {
		return format.PaddedColors(f.Palette, 256)
	}
	return format.GrayRamp()
}
