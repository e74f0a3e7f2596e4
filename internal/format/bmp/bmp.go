// Package bmp reads and writes Windows and OS/2 bitmaps.
package bmp

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"io"
	"slices"

	"github.com/jsummers/gobmp"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// Decode reads a file. One with a grey palette gives a grey image.
func Decode(data []byte, budget *format.Budget) (*format.File, error) {
	config, err := gobmp.DecodeConfig(bytes.NewReader(data))
	if err != nil || len(data) < 26 {
		return nil, format.Truncated(err)
	}
	field := func(at int) int { return format.Size(binary.LittleEndian.Uint32(data[at:])) }
	file, headerBytes, bits, leastBytes := &format.File{}, field(14), field(22)>>16, 0
	if headerBytes >= 40 && len(data) >= 54 {
		file.DPI, bits = [2]float64{float64(field(38)) / format.InchesPerMeter, float64(field(42)) / format.InchesPerMeter}, field(26)>>16
	}
	if runLength := headerBytes >= 40 && len(data) >= 54 && (field(30) == 1 || field(30) == 2); !runLength {
		leastBytes = config.Width * min(bits, 32) / 8
	}
	if leastBytes > len(data)/max(config.Height, 1) {
		return nil, format.ErrTruncated
	}
	if err := budget.Check(pix.Format{Width: config.Width, Height: config.Height, Channels: 4, Type: pix.U8}); err != nil {
		return nil, err
	}
	if headerBytes == 124 && len(data) >= 138 && string(data[70:74]) == "DEBM" && field(130) <= len(data)-14 && field(126) <= len(data)-14-field(130) {
		file.ICC = bytes.Clone(data[14+field(126):][:field(130)])
	}
	picture, err := gobmp.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, format.Truncated(err)
	}
	if indexed, ok := picture.(*image.Paletted); ok && !slices.ContainsFunc(indexed.Palette, hasColor) {
		picture = asGray(indexed)
	}
	file.Pages = []*pix.Image{pix.FromImage(picture)}
	file.DropOpaqueAlpha()
	return file, nil
}

func hasColor(c color.Color) bool {
	r, g, b, _ := c.RGBA()
	return r != g || g != b
}

func asGray(indexed *image.Paletted) *image.Gray {
	var levels [256]uint8
	for i, c := range indexed.Palette[:min(len(indexed.Palette), len(levels))] {
		r, _, _, _ := c.RGBA()
		levels[i] = uint8(r >> 8)
	}
	for i, index := range indexed.Pix {
		indexed.Pix[i] = levels[index]
	}
	return &image.Gray{Pix: indexed.Pix, Stride: indexed.Stride, Rect: indexed.Rect}
}

// MaxSide is the most pixels each way that the decoder takes.
const MaxSide = 23170

// Encode writes a grey or RGB page of bytes, with its alpha. Package gobmp would round the colours of translucent pixels.
func Encode(w io.Writer, file *format.File) error {
	f := file.Pages[0].Format()
	// Where each byte of a stored pixel comes from: a palette's index, or blue, green, red and alpha.
	sources := [][]int{{0}, {0, 0, 0, 1}, {2, 1, 0}, {2, 1, 0, 3}}[f.Channels-1]
	row := make([]byte, memory.RoundUp(f.Width*len(sources), 4))
	info := []int{40, f.Width, f.Height, 8*len(sources)<<16 | 1, 0, len(row) * f.Height, format.PerMeter(file.DPI[0]), format.PerMeter(file.DPI[1]), 0, 0}
	if f.Alpha {
		const version4, bitFields, sRGB = 108, 3, 0x73524742
		info[0], info[4] = version4, bitFields
		info = append(append(info, 0xff0000, 0xff00, 0xff, -1<<24, sRGB), make([]int, 12)...)
	}
	for level := 0; f.Channels == 1 && level < 256; level++ {
		info = append(info, level*0x010101)
	}
	header, start := []byte("BM"), 14+4*len(info)
	for _, v := range append([]int{start + len(row)*f.Height, 0, start}, info...) {
		header = binary.LittleEndian.AppendUint32(header, uint32(v))
	}
	_, err := w.Write(header)
	for y := f.Height - 1; y >= 0 && err == nil; y-- {
		pixels := format.Row(file.Pages[0], y)
		for i, c := range sources {
			for x := range f.Width {
				row[x*len(sources)+i] = pixels[x*f.Channels+c]
			}
		}
		_, err = w.Write(row)
	}
	return err
}
