package imageio

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/jpeg"
	"github.com/twinpix/twinpix/pix"
)

// DefaultMaxPixels is the limit on a file, unless [Options] raise it.
const DefaultMaxPixels = 1 << 30

// ErrTooLarge is the error, for errors.Is, of a file beyond the limit on pixels or pages, or beyond the memory at hand.
var ErrTooLarge = format.ErrTooLarge

// Options tune reading and writing. The zero value is the default.
type Options struct {
	// MaxPixels limits all pages of a file together. A pixel of more than 16 bytes counts as several.
	// Zero means DefaultMaxPixels.
	MaxPixels int
	// JPEG is "turbo" or "go". Empty means libjpeg-turbo if it can be loaded.
	JPEG string
	// Quality is that of JPEG output, from 1 to 100. Zero means 90.
	Quality int
	// Compression is that of TIFF output: "deflate", which is the default, or "none".
	Compression string
	// NewImage, if set, supplies the memory of large images. It need not be zeroed.
	NewImage func(pix.Format) (*pix.Image, error)

	// White is the input's level of full intensity, such as 4095. The samples keep their numbers. Zero leaves it to the file.
	White float64
	// NoData says which samples of the input are missing: new(pix.Missing(-9999)), or new(pix.NoData) for none.
	// Nil leaves it to the file.
	NoData *pix.NoData
	// Samples says whether the input's are intensities, counts or labels. Empty leaves it to the file.
	Samples pix.Kind
	// Palette is "index" or "color": which of the two is read from a file that has a palette. Empty means indexes where
	// the file shows that they are data, as those of ImageJ and GeoTIFF do. "labels" means indexes unless all colours are grey.
	Palette string
	// Axes names the axes of a .npy file, or of plain pages, from T, Z, C, Y and X, as in "ZYX". With it, no band is alpha.
	Axes string
	// SampleType is the type written to TIFF or .npy, with the numbers kept: "i16", "i32", or "input" for the one that
	// the file had from which the document was read or derived. Empty means the image's own.
	SampleType string
}

// Check says what is wrong with the options, if anything.
func (o Options) Check() error {
	switch {
	case o.MaxPixels < 0:
		return fmt.Errorf("the limit on pixels cannot be %d", o.MaxPixels)
	case o.Quality < 0 || o.Quality > 100:
		return fmt.Errorf("the quality must be from 1 to 100, not %d", o.Quality)
	case !slices.Contains([]string{"", "deflate", "none"}, o.Compression):
		return fmt.Errorf("the compression must be deflate or none, not %q", o.Compression)
	case !(o.White >= 0 && o.White <= math.MaxFloat32):
		return fmt.Errorf("white must be a positive number, not %g", o.White)
	case !slices.Contains([]pix.Kind{"", pix.Intensities, pix.Counts, pix.Labels}, o.Samples):
		return fmt.Errorf("the samples must be intensities, counts or labels, not %q", o.Samples)
	case !slices.Contains([]format.PaletteUse{"", format.PaletteIndex, format.PaletteColor, format.PaletteLabels}, o.paletteUse()):
		return fmt.Errorf("the palette must be read as index or color, not %q", o.Palette)
	case !slices.Contains([]string{"", "input", "i16", "i32"}, o.SampleType):
		return fmt.Errorf("the sample type must be input, i16 or i32, not %q", o.SampleType)
	}
	if _, err := format.ParseAxes(o.Axes); err != nil || o.JPEG == "" {
		return err
	}
	_, err := jpeg.Choose(o.JPEG)
	return err
}

func (o Options) paletteUse() format.PaletteUse {
	if o.Palette == "" && o.Samples == pix.Labels {
		return format.PaletteLabels
	}
	return format.PaletteUse(o.Palette)
}

// request takes options that have been checked.
func (o Options) request() *format.Request {
	axes, _ := format.ParseAxes(o.Axes)
	return &format.Request{
		Budget:  format.Budget{MaxPixels: cmp.Or(o.MaxPixels, DefaultMaxPixels), Allocate: o.NewImage},
		JPEG:    o.JPEG,
		Palette: o.paletteUse(),
		Axes:    axes,
	}
}
