package npy

import (
	"context"
	"errors"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// Decode reads an array as (H, W) or (H, W, C), or along the axes of the request. Booleans become a mask.
func Decode(ctx context.Context, data []byte, request *format.Request) (*format.File, error) {
	a, err := parse(data)
	if err != nil {
		return nil, err
	}
	l, err := a.layout(request.Axes)
	if err != nil {
		return nil, err
	}
	file, err := format.ReadWide(request, func(request *format.Request) (*format.File, error) { return l.decode(ctx, request) })
	if err == nil && request.Axes == "" {
		l.warnOfGuess(file)
	}
	return file, err
}

func (l layout) decode(ctx context.Context, request *format.Request) (*format.File, error) {
	f := pix.Format{
		Width:    l.x.size,
		Height:   l.y.size,
		Channels: l.channel.size,
		Type:     request.TypeFor(l.number),
		FileType: l.number.FileType(),
		Alpha:    l.channel.size == 4 && request.Axes == "",
	}
	if l.isComplex {
		f.Type = pix.C64
	}
	file := &format.File{}
	if len(request.Axes) == len(l.shape) {
		file.Stack = format.Stack{Axes: request.Axes, Sizes: l.pageSizes()}
	}
	pages := file.Stack.Pages()
	if pages == 0 {
		return nil, format.ErrTooManyPages
	}
	if err := request.CheckPixels(f, pages); err != nil {
		return nil, err
	}
	spare := make([]byte, l.rowBytes())
	for page := range pages {
		m, err := request.New(f)
		if err != nil {
			return nil, err
		}
		lossy := false
		for y := 0; y < f.Height && ctx.Err() == nil; y++ {
			lossy = l.decodeRow(format.Row(m, y), l.row(page, y, spare), f.Type) || lossy
		}
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case lossy && f.Type == pix.U32:
			return nil, format.ErrBeyondWords
		case lossy:
			file.Warn(format.LossyWarning)
		}
		file.Pages = append(file.Pages, format.Page{Image: m, Stored: l.number})
	}
	return file, nil
}

func (a *array) decodeRow(dst, src []byte, t pix.Type) (lossy bool) {
	if !a.isBool {
		return a.number.Decode(dst, src, t)
	}
	for i, v := range src {
		dst[i] = min(v, 1) * 255
	}
	return false
}

// warnOfGuess says so if the array may well be something other than (H, W, C), or its fourth band other than alpha.
func (l layout) warnOfGuess(file *format.File) {
	const fewBands = 16
	height, width := l.y.size, l.x.size
	bands := l.channel.size
	couldBeWidth := bands == width || bands > fewBands && height != width || bands >= min(height, width) && height != width
	switch {
	case bands > 4 && couldBeWidth:
		file.Warn("its shape %s was taken for %d rows, %d columns and %d bands: "+
			"if it is a stack, add --axes ZYX or CYX, and if not, --axes YXC",
			l.shapeText(), height, width, bands)
	case bands == 4 && !looksLikeAlpha(file.Pages[0].Image):
		file.Warn("its fourth band was taken for alpha, though it does not look like opacity: " +
			"if it is a band like the others, add --axes YXC")
	}
}

// looksLikeAlpha reports whether most pixels of some rows are wholly opaque or wholly clear, and some are opaque.
func looksLikeAlpha(m *pix.Image) bool {
	const rowsLookedAt = 64
	f := m.Format()
	var opaque, transparent, all int
	for y := 0; y < f.Height; y += max(f.Height/rowsLookedAt, 1) {
		for x := range f.Width {
			switch m.At(x, y, f.Channels-1) {
			case f.Opaque():
				opaque++
			case 0:
				transparent++
			}
			all++
		}
	}
	return opaque > 0 && opaque+transparent >= all/2
}

// Matrix reads a real array of one or two dimensions at full precision.
func Matrix(data []byte) ([][]float64, error) {
	a, err := parse(data)
	if err != nil {
		return nil, err
	}
	l, err := a.layout("")
	if err != nil || a.isComplex || l.channel.size > 1 {
		return nil, errors.New("a matrix is a real array of one or two dimensions")
	}
	rows := make([][]float64, l.y.size)
	spare := make([]byte, l.rowBytes())
	for y := range rows {
		for stored := range slices.Chunk(l.row(0, y, spare), a.number.Size) {
			rows[y] = append(rows[y], a.number.Value(stored))
		}
	}
	return rows, nil
}
