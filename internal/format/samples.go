package format

import (
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// Unpack reads samples of up to 32 bits, packed from the highest bit down, into dst.
func Unpack[T uint8 | uint16 | uint32](dst []T, src []byte, bits int) {
	var pending uint64
	held := 0
	for i := range dst {
		for ; held < bits; held += 8 {
			pending, src = pending<<8|uint64(src[0]), src[1:]
		}
		held -= bits
		dst[i] = T(pending >> held & (1<<bits - 1))
	}
}

// PackedBytes returns the bytes that so many samples take, packed. It does not overflow where the result fits.
func PackedBytes(samples, bits int) int { return samples/8*bits + memory.CeilDiv(samples%8*bits, 8) }

// Stretch scales samples whose white is top to the whole range of their type.
func Stretch[T uint8 | uint16](samples []T, top int) {
	if full := int(^T(0)); top != full {
		for i, v := range samples {
			samples[i] = T((uint32(v)*uint32(full) + uint32(top/2)) / uint32(top))
		}
	}
}

// Orient returns m as it is meant to be seen, given the value of its EXIF or TIFF orientation.
func Orient(m *pix.Image, orientation int) *pix.Image {
	if orientation < 2 || orientation > 8 {
		return m
	}
	from, transposed := m.Format(), orientation >= 5
	data, stride := m.Bytes()
	pixel, to := from.Channels*from.Type.Size(), from
	first, right, down := 0, pixel, stride
	if orientation&2 != 0 && orientation != 6 || orientation == 8 { // 2, 3, 7 and 8 start at the last column
		first, right = (from.Width-1)*pixel, -pixel
	}
	if orientation == 3 || orientation == 4 || orientation == 6 || orientation == 7 {
		first, down = first+(from.Height-1)*stride, -stride
	}
	if transposed {
		to.Width, to.Height, right, down = to.Height, to.Width, down, right
	}
	out, _ := pix.New(to) // it is as large as m
	const block = 64      // columns of the source stay in cache
	for left := 0; left < to.Width; left += block {
		for y := range to.Height {
			row, at := Row(out, y)[left*pixel:min(left+block, to.Width)*pixel], first+left*right+y*down
			for ; len(row) > 0; row, at = row[pixel:], at+right {
				copy(row[:pixel], data[at:])
			}
		}
	}
	return out
}

// Wrap returns an image of the samples in data.
func Wrap(data []byte, f pix.Format) (*pix.Image, error) {
	switch f.Type {
	case pix.U8:
		return pix.Wrap(f, data, 0)
	case pix.U16:
		return pix.Wrap(f, memory.View[uint16](data), 0)
	case pix.U32:
		return pix.Wrap(f, memory.View[uint32](data), 0)
	case pix.F32:
		return pix.Wrap(f, memory.View[float32](data), 0)
	default:
		return pix.Wrap(f, memory.View[complex64](data), 0)
	}
}

// Draw puts frame, which has the canvas's format, at a point of it. If over is set it is blended by its alpha.
func Draw(canvas, frame *pix.Image, at image.Point, over bool) {
	f := frame.Format()
	for y := range f.Height {
		dst, src := Row(canvas, at.Y+y)[at.X*f.Channels*f.Type.Size():], Row(frame, y)
		switch {
		case !over || !f.Alpha:
			copy(dst, src)
		case f.Type == pix.U8:
			blend(dst, src, f.Channels)
		default:
			blend(memory.View[uint16](dst), memory.View[uint16](src), f.Channels)
		}
	}
}

func blend[T uint8 | uint16](dst, src []T, channels int) {
	full, last := int64(^T(0)), channels-1
	for ; len(src) > 0; dst, src = dst[channels:], src[channels:] {
		above := int64(src[last]) * full
		below := int64(dst[last]) * (full - int64(src[last]))
		if above == 0 {
			continue
		}
		for c := range last {
			dst[c] = T((int64(src[c])*above + int64(dst[c])*below + (above+below)/2) / (above + below))
		}
		dst[last] = T((above + below + full/2) / full)
	}
}

// Disposal is what becomes of a frame's part of the canvas before the next frame.
type Disposal int

// The disposals, numbered as in APNG.
const (
	Keep Disposal = iota
	Clear
	Restore
)

// An Animation puts frames together into whole pages.
type Animation struct {
	File   *File
	Budget *Budget
	Canvas *pix.Image
}

// Add draws a frame, and adds the canvas as a page.
func (a *Animation) Add(frame *pix.Image, at image.Point, over bool, then Disposal) error {
	f := frame.Format()
	part, err := a.Canvas.Sub(image.Rect(0, 0, f.Width, f.Height).Add(at))
	if err != nil {
		return err
	}
	page, err := a.Budget.New(a.Canvas.Format())
	if err != nil {
		return err
	}
	Draw(page, a.Canvas, image.Point{}, false)
	Draw(page, frame, at, over)
	a.File.Pages = append(a.File.Pages, page)
	for y := 0; then == Clear && y < f.Height; y++ {
		clear(Row(part, y))
	}
	if then == Keep {
		Draw(a.Canvas, page, image.Point{}, false)
	}
	return nil
}

// DropOpaqueAlpha takes the alpha channel off pages of bytes if it hides nothing in any.
func (f *File) DropOpaqueAlpha() {
	for _, page := range f.Pages {
		format := page.Format()
		if !format.Alpha || format.Type != pix.U8 {
			return
		}
		for y := range format.Height {
			for row := Row(page, y); len(row) > 0; row = row[format.Channels:] {
				if row[format.Channels-1] != 255 {
					return
				}
			}
		}
	}
	for i, page := range f.Pages {
		format := page.Format()
		format.Channels, format.Alpha = format.Channels-1, false
		f.Pages[i], _ = pix.New(format) // it is smaller than page
		for y := range format.Height {
			for dst, src := Row(f.Pages[i], y), Row(page, y); len(dst) > 0; dst, src = dst[format.Channels:], src[format.Channels+1:] {
				copy(dst[:format.Channels], src)
			}
		}
	}
}
