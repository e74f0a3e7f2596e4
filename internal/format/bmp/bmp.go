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
	"github.com/twinpix/twinpix/pix"
)

// Decode reads a file. One with a grey palette gives a grey image.
func Decode(data []byte, budget *format.Budget) (*format.File, error) {
	config, err := gobmp.DecodeConfig(bytes.NewReader(data))
	if err != nil || len(data) < 26 {
		return nil, format.Truncated(err)
	}
	field := func(at int) int { return int(binary.LittleEndian.Uint32(data[at:])) }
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
	if headerBytes == 124 && len(data) >= 138 && string(data[70:74]) == "DEBM" && 14+field(126)+field(130) <= len(data) {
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

// Encode writes a grey or RGB page of bytes, with its alpha.
func Encode(w io.Writer, file *format.File) error {
	picture, err := file.Pages[0].ToImage()
	if err != nil {
		return err
	}
	var options gobmp.EncoderOptions
	options.SupportTransparency(file.Pages[0].Format().Alpha)
	if file.DPI[0] > 0 && file.DPI[1] > 0 {
		options.SetDensity(format.PerMeter(file.DPI[0]), format.PerMeter(file.DPI[1]))
	}
	return gobmp.EncodeWithOptions(w, picture, &options)
}
