package png

import (
	"bytes"
	"context"
	"errors"
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// A pass is the pixels from first on, at every step. An interlaced image is stored in seven, and any other in one.
type pass struct{ first, step image.Point }

var (
	onePass = []pass{{step: image.Pt(1, 1)}}
	adam7   = []pass{
		{first: image.Pt(0, 0), step: image.Pt(8, 8)},
		{first: image.Pt(4, 0), step: image.Pt(8, 8)},
		{first: image.Pt(0, 4), step: image.Pt(4, 8)},
		{first: image.Pt(2, 0), step: image.Pt(4, 4)},
		{first: image.Pt(0, 2), step: image.Pt(2, 4)},
		{first: image.Pt(1, 0), step: image.Pt(2, 2)},
		{first: image.Pt(0, 1), step: image.Pt(1, 2)},
	}
)

var scratch = format.NewScratchPool()

var errBeyondPalette = errors.New("a pixel lies beyond its palette")

// pixels decodes a frame into an image that allocate supplies.
func (d *decoder) pixels(ctx context.Context, f frame, allocate func(pix.Format) (*pix.Image, error)) (*pix.Image, error) {
	if !d.isPlausible(f) {
		return nil, format.ErrTruncated
	}
	m, err := allocate(d.formatOf(f))
	if err != nil {
		return nil, err
	}
	joined := scratch.Get(f.compressedBytes())
	defer scratch.Put(joined)
	stream := joined.Data[:0]
	for _, piece := range f.pieces {
		stream = append(stream, piece...)
	}
	z, err := format.NewInflater(stream)
	if err != nil {
		return nil, err
	}
	passes := onePass
	if d.interlaced {
		passes = adam7
	}
	for _, p := range passes {
		if err := d.readPass(ctx, z, m, p); err != nil {
			return nil, err
		}
	}
	return m, z.Close()
}

func (d *decoder) readPass(ctx context.Context, z *format.Inflater, m *pix.Image, p pass) error {
	f := m.Format()
	width := memory.CeilDiv(max(f.Width-p.first.X, 0), p.step.X)
	if width == 0 {
		return nil // such a pass has no rows either
	}
	pixel := format.PixelBytes(f)
	// A stored row starts with the number of its filter.
	row := make([]byte, 1+d.rowBytes(width))
	above := make([]byte, len(row))
	sparse := make([]byte, width*pixel)
	for y := p.first.Y; y < f.Height; y += p.step.Y {
		if err := errors.Join(ctx.Err(), z.Fill(row)); err != nil {
			return err
		}
		if err := unfilter(row[0], row[1:], above[1:], d.rowBytes(1)); err != nil {
			return err
		}
		dst := format.Row(m, y)
		pixels := dst
		if p.step.X > 1 {
			pixels = sparse
		}
		if err := d.expand(pixels, row[1:], width); err != nil {
			return err
		}
		format.Swap(pixels, f.Type.Size())
		for x := 0; p.step.X > 1 && x < width; x++ {
			copy(dst[(p.first.X+x*p.step.X)*pixel:][:pixel], pixels[x*pixel:])
		}
		row, above = above, row
	}
	return nil
}

// expand turns a stored row into pixels, whose samples are still big-endian.
func (d *decoder) expand(dst, src []byte, width int) error {
	if d.depth < 8 {
		format.Unpack(dst[:width], src, d.depth)
		src = dst[:width]
	}
	switch {
	case d.keepsIndexes:
		copy(dst, src)
		if int(slices.Max(dst)) >= len(d.colors) {
			return errBeyondPalette
		}
	case d.hasPalette():
		return d.lookUp(dst, src)
	case d.transparent != nil:
		d.addAlpha(dst, src, width)
	default:
		copy(dst, src)
		d.stretch(dst)
	}
	return nil
}

func (d *decoder) stretch(samples []byte) {
	if d.depth < 8 {
		format.Stretch(samples, 1<<d.depth-1)
	}
}

// lookUp works from the right, since the indexes may lie at the start of dst.
func (d *decoder) lookUp(dst, indexes []byte) error {
	pixel := len(dst) / len(indexes)
	for x, index := range slices.Backward(indexes) {
		if int(index) >= len(d.colors) {
			return errBeyondPalette
		}
		color := format.Narrow(d.colors[index])
		copy(dst[x*pixel:][:pixel], color[:])
	}
	return nil
}

// addAlpha makes the pixels of one colour transparent. It works from the right, since they may lie at the start of dst.
func (d *decoder) addAlpha(dst, src []byte, width int) {
	// The chunk gives each sample of that colour in 16 bits, whatever the depth.
	var key []byte
	for i, v := range d.transparent {
		if d.depth == 16 || i%2 == 1 {
			key = append(key, v)
		}
	}
	colorBytes, pixelBytes := len(src)/width, len(dst)/width
	for x := width - 1; x >= 0; x-- {
		color := src[x*colorBytes:][:colorBytes]
		alpha := byte(255)
		if bytes.Equal(color, key) {
			alpha = 0
		}
		pixel := dst[x*pixelBytes:][:pixelBytes]
		copy(pixel, color)
		d.stretch(pixel[:colorBytes])
		for i := colorBytes; i < pixelBytes; i++ {
			pixel[i] = alpha
		}
	}
}
