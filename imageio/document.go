// Package imageio reads and writes image files.
//
// It reads PNG, JPEG, TIFF, GIF, BMP, WebP, Netpbm, PFM, .npy and .tpx, by their content
// and not their names. Depth, bands and straight alpha survive, and pictures come out upright.
// Whatever has to be dropped, in reading or in writing, is named in a warning.
package imageio

import (
	"cmp"
	"fmt"
	"time"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/internal/format/jpeg"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/lowering/bind"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A Document is the contents of a file.
type Document struct {
	// Pages holds one image, or those of a stack or an animation.
	Pages    []*pix.Image
	Metadata Metadata
	// Format is the usual extension of the file that was read, without its dot.
	Format string
	// Decoder is "turbo" or "go" if the pixels came from JPEG, whose decoders differ a little.
	Decoder  string
	Warnings []string
}

// Metadata is what a file says about its pixels. Any of it may be missing.
type Metadata struct {
	// ICC is a colour profile. It is carried along, and never applied.
	ICC []byte
	// EXIF and GeoTIFF are tags, laid out as a TIFF file without pixels.
	EXIF, GeoTIFF []byte
	// DPI is the pixels per inch, across and down.
	DPI [2]float64
	// Delays says how long each page of an animation is shown.
	Delays []time.Duration
}

// DefaultMaxPixels is the limit on a file, unless [Options] raise it.
const DefaultMaxPixels = 1 << 30

// ErrTooLarge is the error, for errors.Is, of a file beyond the limit on pixels or pages.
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
}

// Check says what is wrong with the options, if anything.
func (o Options) Check() error {
	switch {
	case o.MaxPixels < 0:
		return fmt.Errorf("the limit on pixels cannot be %d", o.MaxPixels)
	case o.Quality < 0 || o.Quality > 100:
		return fmt.Errorf("the quality must be from 1 to 100, not %d", o.Quality)
	case o.Compression != "" && o.Compression != "deflate" && o.Compression != "none":
		return fmt.Errorf("the compression must be deflate or none, not %q", o.Compression)
	case o.JPEG != "":
		_, err := jpeg.Choose(o.JPEG)
		return err
	}
	return nil
}

func (o Options) budget() *format.Budget {
	return &format.Budget{MaxPixels: cmp.Or(o.MaxPixels, DefaultMaxPixels), Allocate: o.NewImage}
}

// Derive returns the document of the pages that op has made from d's, with the metadata that still holds,
// and warnings for the rest. If op is nil, the pixels are taken to lie where they did.
func (d *Document) Derive(op ops.Op, pages ...*pix.Image) *Document {
	if len(pages) == 0 || len(d.Pages) == 0 || pages[0] == nil || d.Pages[0] == nil {
		return &Document{Pages: pages} // writing it says what is wrong
	}
	motion := lowering.InPlace
	if pipeline, err := bind.Pipeline(op); err == nil {
		motion = pipeline.Motion
	}
	file := format.File{Metadata: format.Metadata(d.Metadata)}
	before, after := d.Pages[0].Format(), pages[0].Format()
	resized := before.Width != after.Width || before.Height != after.Height
	if len(file.ICC) > 0 && (before.Space != after.Space || after.Type == pix.U32 || after.Type == pix.C64) {
		file.ICC = nil
		file.Warn("the ICC profile was dropped: it is for %s, and the result is %s %s", before.Space, after.Space, after.Type)
	}
	if len(file.GeoTIFF) > 0 && (motion > lowering.InPlace || resized) {
		file.GeoTIFF = nil
		file.Warn("the GeoTIFF tags were dropped: the pixels have moved")
	}
	switch turned := before.Width == after.Height && before.Height == after.Width; {
	case !resized || file.DPI == [2]float64{}:
	case turned:
		file.DPI[0], file.DPI[1] = file.DPI[1], file.DPI[0]
	case motion != lowering.Rigid:
		file.DPI = [2]float64{}
		file.Warn("the resolution was dropped: the size has changed")
	}
	if len(file.EXIF) > 0 {
		file.EXIF = ifd.FitEXIF(file.EXIF, after.Width, after.Height)
	}
	return &Document{Pages: pages, Metadata: Metadata(file.Metadata), Format: d.Format, Decoder: d.Decoder, Warnings: file.Warnings}
}
