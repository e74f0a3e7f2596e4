package pix

import (
	"encoding/binary"
	"fmt"
	"image"
	"math"
)

// ToImage converts m to an image of the standard library.
//
// U8 grey, RGB with alpha, and CMYK share their samples with the result. Other
// grey and RGB images are copied; floats and images with a white of their own become 16-bit, with white
// at full scale, values out of range clipped and missing ones as 0. Complex samples, U32 and other
// colour spaces have no counterpart, and give an error.
func (m *Image) ToImage() (image.Image, error) {
	f := m.format
	bounds := image.Rect(0, 0, f.Width, f.Height)
	plainBytes := f.Type == U8 && f.White == math.MaxUint8
	switch {
	case plainBytes && f.Channels == 1:
		return &image.Gray{Pix: m.data, Stride: m.stride, Rect: bounds}, nil
	case plainBytes && f.Space == RGB && f.Alpha:
		return &image.NRGBA{Pix: m.data, Stride: m.stride, Rect: bounds}, nil
	case f.Type == U8 && f.Space == CMYK && !f.Alpha:
		return &image.CMYK{Pix: m.data, Stride: m.stride, Rect: bounds}, nil
	case f.Type == C64 || f.Type == U32 || f.ColorChannels() != 1 && f.Space != RGB:
		return nil, fmt.Errorf("a %s image has no image.Image form: convert it to gray or rgb, as u8, u16 or f32", f)
	case f.Channels == 1:
		out := image.NewGray16(bounds)
		m.spread16(out.Pix, []int{0})
		return out, nil
	case plainBytes:
		out := image.NewNRGBA(bounds)
		m.spread8(out.Pix)
		return out, nil
	}
	out := image.NewNRGBA64(bounds)
	m.spread16(out.Pix, f.rgbaChannels())
	return out, nil
}

const opaque = -1

// rgbaChannels returns the channel that supplies each of R, G, B and A.
func (f Format) rgbaChannels() []int {
	channels := []int{0, 1, 2, opaque}
	if f.ColorChannels() == 1 {
		channels[1], channels[2] = 0, 0
	}
	if f.Alpha {
		channels[3] = f.Channels - 1
	}
	return channels
}

func (m *Image) spread8(out []byte) {
	from := m.format.rgbaChannels()
	for y := range m.format.Height {
		for row := m.row(y); len(row) > 0; row, out = row[m.format.Channels:], out[4:] {
			out[0], out[1], out[2], out[3] = row[from[0]], row[from[1]], row[from[2]], math.MaxUint8
			if from[3] != opaque {
				out[3] = row[from[3]]
			}
		}
	}
}

func (m *Image) spread16(out []byte, from []int) {
	colorScale := math.MaxUint16 / m.format.White
	alphaScale := math.MaxUint16 / m.format.Opaque()
	for y := range m.format.Height {
		for x := range m.format.Width {
			for _, channel := range from {
				var level uint16
				switch {
				case channel == opaque:
					level = math.MaxUint16
				case channel == m.format.ColorChannels():
					level = clip16(m.At(x, y, channel) * alphaScale)
				case !m.format.NoData.Matches(m.At(x, y, channel)):
					level = clip16(m.At(x, y, channel) * colorScale)
				}
				binary.BigEndian.PutUint16(out, level)
				out = out[2:]
			}
		}
	}
}

func clip16(v float64) uint16 {
	if !(v > 0) {
		return 0
	}
	return uint16(math.RoundToEven(min(v, math.MaxUint16)))
}
