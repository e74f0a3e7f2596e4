package codec

import (
	"cmp"
	"context"

	"github.com/twinpix/twinpix/codec/internal/raster"
	"github.com/twinpix/twinpix/internal/format/tpx"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

// stripPixels is small enough to keep several cores busy, and large enough that learning a model afresh costs little.
const stripPixels = 1 << 20

// layOut divides a file into equal strips of at most about so many pixels, and makes room for their segments.
func layOut(file *tpx.File, pixels int, parameters []byte) {
	f := file.Format
	strips := (f.Height-1)/max(pixels/f.Width, 1) + 1
	file.StripRows = (f.Height-1)/strips + 1
	file.Segments = make([][]byte, 1+file.Strips()*(1+f.Channels))
	file.Segments[0] = parameters
}

// A strip is some rows of an image, with its part of the file's segments.
type strip struct {
	first, end int
	levels     *[]byte
	streams    [][]byte
}

// eachStrip calls do for all strips, several at once, and returns the error of the first that has one.
func eachStrip(ctx context.Context, file *tpx.File, do func(strip) error) error {
	errs, each := make([]error, file.Strips()), 1+file.Format.Channels
	stopped := workers.Each(ctx, len(errs), func(i int) {
		first, end := file.Strip(i)
		segments := file.Segments[1+i*each:][:each]
		errs[i] = do(strip{first, end, &segments[0], segments[1:]})
	})
	return cmp.Or(stopped, cmp.Or(errs...))
}

// blank returns a plane of zeros of the strip's size.
func (s strip) blank(m *pix.Image) raster.Ints {
	return raster.New[int32](m.Format().Width, s.end-s.first)
}

// load returns the strip's part of a channel.
func (s strip) load(m *pix.Image, channel int) raster.Ints {
	plane := s.blank(m)
	for y := range plane.H {
		loadRow(plane.Row(y), m, s.first+y, channel)
	}
	return plane
}

// store undoes load.
func (s strip) store(m *pix.Image, channel int, plane raster.Ints) {
	for y := range plane.H {
		storeRow(m, s.first+y, channel, plane.Row(y))
	}
}

func loadRow[T int32 | float32](row []T, m *pix.Image, y, channel int) {
	if f := m.Format(); f.Type == pix.U8 {
		copyEvery(row, 1, pix.Row[uint8](m, y)[channel:], f.Channels, len(row))
	} else {
		copyEvery(row, 1, pix.Row[uint16](m, y)[channel:], f.Channels, len(row))
	}
}

// storeRow takes whole numbers that the image's samples can hold.
func storeRow[T int32 | float32](m *pix.Image, y, channel int, row []T) {
	if f := m.Format(); f.Type == pix.U8 {
		copyEvery(pix.Row[uint8](m, y)[channel:], f.Channels, row, 1, len(row))
	} else {
		copyEvery(pix.Row[uint16](m, y)[channel:], f.Channels, row, 1, len(row))
	}
}

func copyEvery[To, From uint8 | uint16 | int32 | float32](to []To, toStride int, from []From, fromStride, count int) {
	for i := range count {
		to[i*toStride] = To(from[i*fromStride])
	}
}

func topOf(f pix.Format) int32 { return int32(f.White) }
