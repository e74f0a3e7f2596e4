// Package webp reads WebP, still or animated.
package webp

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"slices"
	"time"

	xwebp "golang.org/x/image/webp"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/pix"
)

type chunk struct {
	name string
	body []byte
}

func (c chunk) bytes() []byte {
	return slices.Concat(binary.LittleEndian.AppendUint32([]byte(c.name), uint32(len(c.body))), c.body, make([]byte, len(c.body)%2))
}

func chunks(data []byte) (all []chunk, err error) {
	for len(data) >= 8 {
		size := format.Size(binary.LittleEndian.Uint32(data[4:]))
		if size > len(data)-8 {
			return nil, format.ErrTruncated
		}
		all, data = append(all, chunk{string(data[:4]), data[8:][:size]}), data[min(8+size+size%2, len(data)):]
	}
	return all, nil
}

func three(b []byte) int { return int(b[0]) | int(b[1])<<8 | int(b[2])<<16 }

func rgba(width, height int) pix.Format {
	return pix.Format{Width: width, Height: height, Channels: 4, Type: pix.U8, Alpha: true}
}

// Decode reads a file.
func Decode(data []byte, budget *format.Budget) (*format.File, error) {
	all, err := chunks(data[12:max(12, 8+min(len(data)-8, format.Size(binary.LittleEndian.Uint32(data[4:]))))])
	if err != nil {
		return nil, err
	}
	a, canvas := format.Animation{File: &format.File{}, Budget: budget}, pix.Format{}
	var exif []byte
	for _, c := range all {
		switch {
		case c.name == "VP8X" && len(c.body) >= 10:
			canvas = rgba(1+three(c.body[4:]), 1+three(c.body[7:]))
		case c.name == "ICCP":
			a.File.ICC = bytes.Clone(c.body)
		case c.name == "EXIF":
			exif = c.body
		case c.name == "ANMF" && len(c.body) >= 16:
			if err := addFrame(&a, canvas, c.body); err != nil {
				return nil, err
			}
		}
	}
	if a.Canvas == nil {
		m, err := decodePicture(all, budget)
		if err != nil {
			return nil, err
		}
		a.File.Pages = []*pix.Image{m}
	}
	a.File.DropOpaqueAlpha()
	ifd.ApplyEXIF(a.File, exif)
	return a.File, nil
}

func addFrame(a *format.Animation, canvas pix.Format, body []byte) error {
	parts, err := chunks(body[16:])
	if err != nil {
		return err
	}
	m, err := decodePicture(parts, a.Budget)
	if err == nil {
		err = a.Budget.Check(canvas)
	}
	if err == nil && a.Canvas == nil {
		a.Canvas, err = pix.New(canvas)
	}
	if err != nil {
		return err
	}
	a.File.Delays = append(a.File.Delays, time.Duration(three(body[12:]))*time.Millisecond)
	return a.Add(m, image.Pt(2*three(body), 2*three(body[3:])), body[15]&2 == 0, format.Disposal(body[15]&1))
}

// decodePicture hands one picture to package webp, as a file of its own.
func decodePicture(parts []chunk, budget *format.Budget) (*pix.Image, error) {
	i := slices.IndexFunc(parts, func(c chunk) bool { return c.name == "VP8 " || c.name == "VP8L" })
	if i < 0 {
		return nil, errors.New("it holds no picture")
	}
	file := func(before ...[]byte) *bytes.Reader {
		return bytes.NewReader(chunk{"RIFF", slices.Concat([]byte("WEBP"), slices.Concat(before...), parts[i].bytes())}.bytes())
	}
	source := file()
	config, err := xwebp.DecodeConfig(file())
	if err != nil {
		return nil, format.Truncated(err)
	}
	if err := budget.Check(rgba(config.Width, config.Height)); err != nil {
		return nil, err
	}
	if i > 0 && parts[i-1].name == "ALPH" && parts[i].name == "VP8 " {
		const hasAlpha = 0x10
		w, h := config.Width-1, config.Height-1
		source = file(chunk{"VP8X", []byte{hasAlpha, 0, 0, 0, byte(w), byte(w >> 8), 0, byte(h), byte(h >> 8), 0}}.bytes(), parts[i-1].bytes())
	}
	picture, err := xwebp.Decode(source)
	switch lossy := picture.(type) {
	case *image.YCbCr:
		picture = toRGB(&image.NYCbCrA{YCbCr: *lossy})
	case *image.NYCbCrA:
		picture = toRGB(lossy)
	}
	if err != nil {
		return nil, format.Truncated(err)
	}
	return pix.FromImage(picture), nil
}

// toRGB takes the samples as studio range, which Go's conversion does not. It
// interpolates chroma, and rounds, as libwebp does.
func toRGB(src *image.NYCbCrA) *image.NRGBA {
	out, size := image.NewNRGBA(src.Rect), src.Rect.Size()
	neighbor := func(i, n int) int { return min(max(i/2+i%2*2-1, 0), (n-1)/2) }
	level := func(v int) uint8 { return uint8(min(max(v>>6, 0), 255)) }
	for y := range size.Y {
		near, far := y/2*src.CStride, neighbor(y, size.Y)*src.CStride
		for x := range size.X {
			own, other := x/2, neighbor(x, size.X)
			chroma := func(plane []byte) int {
				return (9*int(plane[near+own]) + 3*int(plane[near+other]) + 3*int(plane[far+own]) + int(plane[far+other]) + 8) >> 4
			}
			luma, u, v, alpha := int(src.Y[y*src.YStride+x])*19077>>8, chroma(src.Cb), chroma(src.Cr), uint8(255)
			if src.A != nil {
				alpha = src.A[y*src.AStride+x]
			}
			copy(out.Pix[y*out.Stride+4*x:], []uint8{level(luma + v*26149>>8 - 14234), level(luma - u*6419>>8 - v*13320>>8 + 8708), level(luma + u*33050>>8 - 17685), alpha})
		}
	}
	return out
}
