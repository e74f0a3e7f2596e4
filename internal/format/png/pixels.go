package png

import (
	"bytes"
	"errors"
	"image"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// A pass is the pixels from first on, at every step.
type pass struct{ first, step image.Point }

var adam7 = []pass{
	{image.Pt(0, 0), image.Pt(8, 8)}, {image.Pt(4, 0), image.Pt(8, 8)}, {image.Pt(0, 4), image.Pt(4, 8)}, {image.Pt(2, 0), image.Pt(4, 4)},
	{image.Pt(0, 2), image.Pt(2, 4)}, {image.Pt(1, 0), image.Pt(2, 2)}, {image.Pt(0, 1), image.Pt(1, 2)},
}

var scratch = format.NewScratchPool()

func (d *decoder) pixels(f frame, allocate func(pix.Format) (*pix.Image, error)) (*pix.Image, error) {
	if !d.isPlausible(f) {
		return nil, format.ErrTruncated
	}
	m, err := allocate(d.format(f.bounds))
	if err != nil {
		return nil, err
	}
	joined := scratch.Get(f.bytes())
	defer scratch.Put(joined)
	stream := joined.Data[:0]
	for _, piece := range f.pieces {
		stream = append(stream, piece...)
	}
	z, err := format.NewInflater(stream)
	if err != nil {
		return nil, err
	}
	passes := []pass{{step: image.Pt(1, 1)}}
	if d.interlaced {
		passes = adam7
	}
	for _, p := range passes {
		if err := d.readPass(z, m, p); err != nil {
			return nil, err
		}
	}
	return m, z.Close()
}

func (d *decoder) readPass(z *format.Inflater, m *pix.Image, p pass) error {
	f := m.Format()
	width, pixel := memory.CeilDiv(max(f.Width-p.first.X, 0), p.step.X), f.Channels*f.Type.Size()
	row, above, spread := make([]byte, 1+d.rowBytes(width)), make([]byte, 1+d.rowBytes(width)), make([]byte, width*pixel)
	for y := p.first.Y; y < f.Height && width > 0; y, row, above = y+p.step.Y, above, row {
		dst := format.Row(m, y)
		if p.step.X > 1 {
			dst = spread
		}
		err := z.Fill(row)
		if err == nil {
			err = unfilter(row[0], row[1:], above[1:], d.rowBytes(1))
		}
		if err == nil {
			err = d.expand(dst, row[1:], width)
		}
		if err != nil {
			return err
		}
		format.Swap(dst, f.Type.Size())
		for x := 0; p.step.X > 1 && x < width; x++ {
			copy(format.Row(m, y)[(p.first.X+x*p.step.X)*pixel:][:pixel], spread[x*pixel:])
		}
	}
	return nil
}

// expand turns a stored row into pixels. It works from the right, so that they can grow in place.
func (d *decoder) expand(dst, src []byte, width int) error {
	if d.depth < 8 {
		format.Unpack(dst[:width], src, d.depth)
		src = dst[:width]
	}
	stored, pixel, indexed := len(src)/width, len(dst)/width, d.colorType&usesPalette != 0
	if !indexed && d.transparent == nil {
		if copy(dst, src); d.depth < 8 {
			format.Stretch(dst, 1<<d.depth-1)
		}
		return nil
	}
	var key []byte
	for i, v := range d.transparent {
		if !indexed && (d.depth == 16 || i%2 == 1) {
			key = append(key, v)
		}
	}
	for x := width - 1; x >= 0; x-- {
		from, to := src[x*stored:][:stored], dst[x*pixel:][:pixel]
		color, alpha := from, byte(255)
		switch index := int(from[0]); {
		case indexed && 3*index+3 > len(d.palette):
			return errors.New("a pixel lies beyond its palette")
		case indexed:
			if color = d.palette[3*index:][:3]; index < len(d.transparent) {
				alpha = d.transparent[index]
			}
		case bytes.Equal(from, key):
			alpha = 0
		}
		for i := copy(to, color); i < pixel; i++ {
			to[i] = alpha
		}
		if !indexed && d.depth < 8 {
			format.Stretch(to[:1], 1<<d.depth-1)
		}
	}
	return nil
}
