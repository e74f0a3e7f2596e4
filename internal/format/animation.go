package format

import (
	"context"
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// Disposal is what becomes of a frame's part of the canvas before the next frame.
type Disposal int

// The disposals, numbered as in APNG.
const (
	Keep Disposal = iota
	Clear
	Restore
)

// A Frame is one picture of an animation. It has the canvas's format, but may be smaller.
type Frame struct {
	Image *pix.Image
	At    image.Point
	// Over says that the frame is blended with the canvas by its alpha, and does not replace it.
	Over     bool
	Disposal Disposal
}

// An Animation puts frames together into whole pages.
type Animation struct {
	File   *File
	Budget *Budget
	// Canvas is what the next frame is drawn on.
	Canvas *pix.Image
}

// Add appends a page that shows the frame on the canvas.
func (a *Animation) Add(ctx context.Context, frame Frame) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	f := frame.Image.Format()
	bounds := image.Rect(0, 0, f.Width, f.Height).Add(frame.At)
	covered, err := a.Canvas.Sub(bounds)
	if err != nil {
		return err
	}
	page, err := a.Budget.New(a.Canvas.Format())
	if err != nil {
		return err
	}
	Copy(page, a.Canvas)
	frame.draw(page)
	a.File.Add(page)

	switch frame.Disposal {
	case Keep:
		drawn, _ := page.Sub(bounds) // the page is as large as the canvas
		Copy(covered, drawn)
	case Clear:
		for y := range f.Height {
			clear(Row(covered, y))
		}
	}
	return nil
}

func (frame Frame) draw(canvas *pix.Image) {
	f := frame.Image.Format()
	for y := range f.Height {
		dst := Row(canvas, frame.At.Y+y)[frame.At.X*PixelBytes(f):]
		src := Row(frame.Image, y)
		switch {
		case !frame.Over || !f.Alpha:
			copy(dst, src)
		case f.Type == pix.U8:
			blend(dst, src, f.Channels)
		default:
			blend(memory.View[uint16](dst), memory.View[uint16](src), f.Channels)
		}
	}
}

// blend puts src over dst. Both have straight alpha in their last channel.
func blend[T uint8 | uint16](dst, src []T, channels int) {
	opaque := uint64(^T(0))
	alpha := channels - 1
	for ; len(src) > 0; dst, src = dst[channels:], src[channels:] {
		if src[alpha] == 0 {
			continue
		}
		above := uint64(src[alpha]) * opaque
		below := uint64(dst[alpha]) * (opaque - uint64(src[alpha]))
		both := above + below
		for c := range alpha {
			dst[c] = T((uint64(src[c])*above + uint64(dst[c])*below + both/2) / both)
		}
		dst[alpha] = T((both + opaque/2) / opaque)
	}
}

// DropOpaqueAlpha takes the alpha channel off RGB pages of bytes if it hides nothing in any of them.
func (f *File) DropOpaqueAlpha(ctx context.Context) error {
	for _, page := range f.Pages {
		if ctx.Err() != nil || !isOpaqueRGBA(page.Image) {
			return ctx.Err()
		}
	}
	for i := range f.Pages {
		if err := ctx.Err(); err != nil {
			return err
		}
		f.Pages[i].Image = withoutAlpha(f.Pages[i].Image)
	}
	return nil
}

func isOpaqueRGBA(m *pix.Image) bool {
	f := m.Format()
	if !f.Alpha || f.Channels != 4 || f.Type != pix.U8 {
		return false
	}
	for y := range f.Height {
		for row := Row(m, y); len(row) >= 4; row = row[4:] {
			if row[3] != 255 {
				return false
			}
		}
	}
	return true
}

// withoutAlpha packs the colours of m together in its own memory, so that a long animation is not held twice.
func withoutAlpha(m *pix.Image) *pix.Image {
	f := m.Format()
	if _, stride := m.Bytes(); stride != RowBytes(f) {
		m = m.Clone()
	}
	data, _ := m.Bytes()
	for dst, src := data, data; len(src) >= 4; dst, src = dst[3:], src[4:] {
		*(*[3]byte)(dst) = [3]byte(src)
	}
	f.Channels, f.Alpha = 3, false
	packed, _ := pix.Wrap(f, data, 0) // it is smaller than m
	return packed
}
