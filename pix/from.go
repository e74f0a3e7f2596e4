package pix

import (
	"encoding/binary"
	"image"
	"image/color"
)

// FromImage converts an image of the standard library. It returns nil for a nil
// or empty image.
//
// An *image.Gray, *image.NRGBA or *image.CMYK shares its samples with the
// result. Other kinds are copied, at their own depth, and have an alpha channel
// only if some pixel is not opaque.
func FromImage(src image.Image) *Image {
	if src == nil || src.Bounds().Empty() {
		return nil
	}
	size := src.Bounds().Size()
	format := Format{Width: size.X, Height: size.Y}
	switch src := src.(type) {
	case *image.Gray:
		return orNil(Wrap(format, src.Pix, src.Stride))
	case *image.NRGBA:
		format.Channels, format.Alpha = 4, true
		return orNil(Wrap(format, src.Pix, src.Stride))
	case *image.CMYK:
		format.Channels, format.Space = 4, CMYK
		return orNil(Wrap(format, src.Pix, src.Stride))
	case *image.Gray16:
		format.Type = U16
		return fill(format, func(row []uint16, y int) {
			for x := range row {
				row[x] = binary.BigEndian.Uint16(src.Pix[y*src.Stride+2*x:])
			}
		})
	}
	opaque, knows := src.(interface{ Opaque() bool })
	format.Channels, format.Type = 3, U8
	if !knows || !opaque.Opaque() {
		format.Channels, format.Alpha = 4, true
	}
	return copyColors(src, format)
}

func copyColors(src image.Image, format Format) *Image {
	origin, channels := src.Bounds().Min, format.Channels
	if src, ok := src.(*image.RGBA); ok && !format.Alpha {
		return fill(format, func(row []uint8, y int) {
			from := src.Pix[y*src.Stride:]
			for x := range format.Width {
				*(*[3]uint8)(row[3*x:]) = [3]uint8(from[4*x:])
			}
		})
	}
	if at := straight8(src); at != nil {
		return fill(format, func(row []uint8, y int) {
			for x := range format.Width {
				c := at(origin.X+x, origin.Y+y)
				copy(row[x*channels:], []uint8{c.R, c.G, c.B, c.A}[:channels])
			}
		})
	}
	format.Type = U16
	return fill(format, func(row []uint16, y int) {
		for x := range format.Width {
			c, _ := color.NRGBA64Model.Convert(src.At(origin.X+x, origin.Y+y)).(color.NRGBA64)
			copy(row[x*channels:], []uint16{c.R, c.G, c.B, c.A}[:channels])
		}
	})
}

// straight8 returns a reader that keeps the colour under transparent pixels, or nil if src is deeper than 8 bits.
func straight8(src image.Image) func(x, y int) color.NRGBA {
	switch src := src.(type) {
	case *image.YCbCr:
		return func(x, y int) color.NRGBA { return fromYCbCr(src.YCbCrAt(x, y), 255) }
	case *image.NYCbCrA:
		return func(x, y int) color.NRGBA { return fromYCbCr(src.YCbCrAt(x, y), src.A[src.AOffset(x, y)]) }
	case *image.Paletted:
		var palette [256]color.NRGBA
		for i, c := range src.Palette[:min(len(src.Palette), len(palette))] {
			palette[i], _ = color.NRGBAModel.Convert(c).(color.NRGBA)
		}
		return func(x, y int) color.NRGBA { return palette[src.ColorIndexAt(x, y)] }
	}
	switch src.ColorModel() {
	case color.RGBAModel, color.NRGBAModel, color.GrayModel, color.AlphaModel:
		return func(x, y int) color.NRGBA {
			c, _ := color.NRGBAModel.Convert(src.At(x, y)).(color.NRGBA)
			return c
		}
	}
	return nil
}

func fromYCbCr(c color.YCbCr, alpha uint8) color.NRGBA {
	r, g, b := color.YCbCrToRGB(c.Y, c.Cb, c.Cr)
	return color.NRGBA{R: r, G: g, B: b, A: alpha}
}

func fill[T Sample](format Format, write func(row []T, y int)) *Image {
	m, err := New(format)
	if err != nil {
		return nil
	}
	for y := range format.Height {
		write(Row[T](m, y), y)
	}
	return m
}

func orNil(m *Image, _ error) *Image { return m }
