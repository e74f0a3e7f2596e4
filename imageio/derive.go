package imageio

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/geotiff"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/internal/format/png"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/lowering/bind"
	"github.com/twinpix/twinpix/internal/numeric/affine"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// Derive returns the document of the pages that op has made from d's, with the metadata that still holds, and warnings for the
// rest. Georeferencing and resolution follow the pixels. If op is nil, the pixels are taken to lie where they did.
func (d *Document) Derive(op ops.Op, pages ...*pix.Image) *Document {
	if len(pages) == 0 || len(d.Pages) == 0 || slices.Contains(pages, nil) || slices.Contains(d.Pages, nil) {
		return &Document{Pages: pages} // writing it says what is wrong
	}
	derived := &Document{Pages: pages, Format: d.Format, Decoder: d.Decoder, stack: d.stack}
	file := &format.File{Delays: d.Metadata.Delays, Plays: d.Metadata.plays}
	for i, page := range pages {
		source := min(i, len(d.Pages)-1)
		c := change{before: d.Pages[source].Format(), after: page.Format(), file: file}
		c.Effect = bind.Effect(op, c.before, c.after)
		file.Pages = append(file.Pages, format.Page{Image: page, Metadata: c.follow(d.pageMetadata(source))})
		derived.inputTypes = append(derived.inputTypes, d.inputType(source))
	}
	derived.Metadata, derived.Warnings = metadataOf(file), file.Warnings
	return derived
}

// A change is what has happened to one page. Its warnings go to file.
type change struct {
	lowering.Effect
	before, after pix.Format
	file          *format.File
}

func (c change) resized() bool {
	return c.before.Width != c.after.Width || c.before.Height != c.after.Height
}
func (c change) moved() bool { return !c.Placed || c.Source != affine.Identity || c.resized() }

// follow returns the metadata that holds after the change.
func (c change) follow(meta format.Metadata) format.Metadata {
	c.followColors(&meta)
	c.followBands(&meta)
	if c.moved() {
		c.followPlaces(&meta)
		c.followResolution(&meta)
	}
	return withoutPreviews(meta, c.after, c.file)
}

func (c change) followColors(meta *format.Metadata) {
	becameLabels := c.after.Holds() == pix.Labels && c.before.Holds() != pix.Labels
	if c.before.Space != c.after.Space || becameLabels || c.after.Type == pix.C64 {
		dropColors(meta, c.file, fmt.Sprintf("it is for %s, and the result is %s %s", c.before.Space, c.after.Space, c.after.Type))
	}
}

// dropColors drops what says how samples are to be shown.
func dropColors(meta *format.Metadata, file *format.File, reason string) {
	if len(meta.ICC) > 0 {
		file.Warn("the ICC profile was dropped: %s", reason)
	}
	for _, name := range png.NameColorChunks(meta.ColorChunks) {
		file.Warn("%s could not be kept: %s", name, reason)
	}
	meta.ICC, meta.ColorChunks = nil, nil
}

func (c change) followBands(meta *format.Metadata) {
	if len(meta.GDAL) == 0 {
		return
	}
	stale := []geotiff.Topic{geotiff.Statistics}
	reason := "the samples no longer measure what they did"
	switch {
	case !c.KeepsBands:
		stale = append(stale, geotiff.Units, geotiff.Bands)
		reason = "the result has other bands"
	case !c.KeepsUnits:
		stale = append(stale, geotiff.Units)
	}
	var dropped []string
	meta.GDAL, dropped = geotiff.Without(meta.GDAL, stale...)
	for _, name := range dropped {
		c.file.Warn("%s were dropped: %s", name, reason)
	}
}

// followPlaces moves or drops what refers to places in the image.
func (c change) followPlaces(meta *format.Metadata) {
	if len(meta.GeoTIFF) > 0 {
		block, ok := []byte(nil), false
		if c.Placed {
			block, ok = geotiff.Move(meta.GeoTIFF, c.Source)
		}
		meta.GeoTIFF = block
		if !ok {
			c.file.Warn("the GeoTIFF tags were dropped: the pixels have moved in a way that they cannot follow")
		}
	}
	if slices.ContainsFunc(meta.Photoshop, format.Resource.IsPath) {
		meta.Photoshop = slices.DeleteFunc(slices.Clone(meta.Photoshop), format.Resource.IsPath)
		c.file.Warn("Photoshop's paths were dropped: the pixels have moved")
	}
	// Instruments put the size of a pixel in their own tags, or in a description of keys and values.
	isSettings := func(t format.Text) bool { return t.Key == format.KeyDescription && strings.Contains(t.Value, "=") }
	square := [2]float64{1, 1}
	if c.Placed && resolutionAfter(square, c.Source) != square && (meta.Tags != nil || slices.ContainsFunc(meta.Texts, isSettings)) {
		c.file.Warn("the description and the private tags are kept as they were, so any size of a pixel in them is the input's")
	}
}

func (c change) followResolution(meta *format.Metadata) {
	old := meta.DPI
	switch {
	case c.Placed:
		meta.DPI = resolutionAfter(meta.DPI, c.Source)
		meta.Density = resolutionAfter(meta.Density, c.Source)
	case !c.resized():
	case c.before.Width == c.after.Height && c.before.Height == c.after.Width:
		slices.Reverse(meta.DPI[:])
		slices.Reverse(meta.Density[:])
	default:
		if format.IsKnown(meta.DPI) || format.IsKnown(meta.Density) {
			c.file.Warn("the resolution was dropped: the size has changed in a way that it cannot follow")
		}
		meta.DPI, meta.Density = [2]float64{}, [2]float64{}
	}
	if meta.DPI == old {
		return
	}
	stated := meta.DPI
	if !format.IsKnown(stated) {
		stated = [2]float64{72, 72} // that is how EXIF says that it is not known
	}
	if len(meta.EXIF) > 0 {
		meta.EXIF = ifd.FitEXIF(meta.EXIF, c.after.Width, c.after.Height, stated)
	}
	meta.XMP = format.SetXMPNumber(meta.XMP, "tiff:XResolution", fmt.Sprintf("%.0f/10000", stated[0]*10000))
	meta.XMP = format.SetXMPNumber(meta.XMP, "tiff:YResolution", fmt.Sprintf("%.0f/10000", stated[1]*10000))
	meta.XMP = format.SetXMPNumber(meta.XMP, "tiff:ResolutionUnit", strconv.Itoa(ifd.Inch))
}

// resolutionAfter returns the resolution at which things keep their size, given where each pixel comes from.
func resolutionAfter(old [2]float64, source affine.Map) [2]float64 {
	if !format.IsKnown(old) {
		return old
	}
	// One step in the result is so many pixels across and down in the input.
	along := func(across, down float64) float64 {
		x, y := across/old[0], down/old[1]
		resolution := 1 / math.Sqrt(float64(x*x)+float64(y*y))
		if whole := math.Round(resolution); math.Abs(resolution-whole) < 1e-9*resolution {
			return whole
		}
		for _, same := range old {
			if math.Abs(resolution-same) < 1e-9*resolution {
				return same
			}
		}
		return resolution
	}
	return [2]float64{along(source.XX, source.YX), along(source.XY, source.YY)}
}

// withoutPreviews returns metadata that states the size of an image, and holds no picture of any other.
func withoutPreviews(meta format.Metadata, f pix.Format, file *format.File) format.Metadata {
	if len(meta.EXIF) > 0 {
		meta.EXIF = ifd.FitEXIF(meta.EXIF, f.Width, f.Height, meta.DPI)
		if meta.EXIF == nil {
			file.Warn("the EXIF data is damaged, and was dropped")
		}
	}
	meta.IPTC = format.IPTCWithoutPreview(meta.IPTC)
	meta.XMP = format.XMPWithoutPictures(meta.XMP)
	for _, property := range []string{"tiff:ImageWidth", "exif:PixelXDimension"} {
		meta.XMP = format.SetXMPNumber(meta.XMP, property, strconv.Itoa(f.Width))
	}
	for _, property := range []string{"tiff:ImageLength", "exif:PixelYDimension"} {
		meta.XMP = format.SetXMPNumber(meta.XMP, property, strconv.Itoa(f.Height))
	}
	return meta
}
