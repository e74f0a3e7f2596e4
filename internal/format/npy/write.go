package npy

import (
	"context"
	"io"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// Encode writes one page as (H, W) or (H, W, C), or pages of one format along the axes of their stack.
func Encode(ctx context.Context, w io.Writer, file *format.File) error {
	a, axes := arrayFor(file)
	l, err := a.layout(axes)
	if err != nil {
		return err
	}
	if _, err := w.Write(a.header()); err != nil {
		return err
	}
	// Rows go out one by one if that is their order in the file. Otherwise the array is put together first.
	inner := strings.TrimLeft(string(axes), "TZ")
	inOrder := inner == "YX" || inner == "YXC"
	if !inOrder {
		a.data = memory.Alloc(len(file.Pages) * l.y.size * l.rowBytes())
	}
	spare := make([]byte, l.rowBytes())
	for i, page := range file.Pages {
		for y := range l.y.size {
			if err := ctx.Err(); err != nil {
				return err
			}
			row := page.StoredRow(y, spare)
			if !inOrder {
				l.eachSample(i, y, row, func(inArray, inRow []byte) { copy(inArray, inRow) })
			} else if _, err := w.Write(row); err != nil {
				return err
			}
		}
	}
	if !inOrder {
		_, err = w.Write(a.data)
	}
	return err
}

func arrayFor(file *format.File) (*array, format.Axes) {
	f := file.Pages[0].Format()
	axes, pageSizes := file.Stack.Axes, file.Stack.Sizes
	if axes == "" || file.Stack.Pages() != len(file.Pages) {
		axes = "YX"
	}
	if f.Channels > 1 && axes.Index('C') < 0 {
		axes += "C"
	}
	a := &array{number: file.Pages[0].Stored, isComplex: f.Type == pix.C64}
	for _, letter := range []byte(axes) {
		switch letter {
		case 'Y':
			a.shape = append(a.shape, f.Height)
		case 'X':
			a.shape = append(a.shape, f.Width)
		case 'C':
			a.shape = append(a.shape, f.Channels)
		default:
			a.shape = append(a.shape, pageSizes[0])
			pageSizes = pageSizes[1:]
		}
	}
	return a, axes
}
