package imageio

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/bmp"
	"github.com/twinpix/twinpix/internal/format/geotiff"
	"github.com/twinpix/twinpix/internal/format/ifd"
	"github.com/twinpix/twinpix/internal/format/jpeg"
	"github.com/twinpix/twinpix/internal/format/netpbm"
	"github.com/twinpix/twinpix/internal/format/npy"
	"github.com/twinpix/twinpix/internal/format/png"
	"github.com/twinpix/twinpix/internal/format/tiff"
	"github.com/twinpix/twinpix/pix"
)

// A writer is a format, and what it has room for.
type writer struct {
	name   string
	encode func(ctx context.Context, w io.Writer, file *format.File, options Options) error
	// types are the sample types, from the smallest up, and colors the numbers of channels besides alpha. Nil means any.
	types  []pix.Type
	colors []int
	// maxSide is zero if the format has no limit of its own.
	maxSide int
	room    room
}

// A room is a set of things that a format can hold.
type room int

const (
	forAlpha room = 1 << iota
	forPalette
	// forMeaning is twinpix's record of white and of the kind of the samples.
	forMeaning
	// forNoData is a mark for missing samples that other programs know too.
	forNoData
	forAnySpace
	forResolution
	// forPhotos is what photographs have: an ICC profile, EXIF, XMP, IPTC, texts, and the shape of a pixel.
	forPhotos
	forColorChunks
	forTiming
	// forTags is GeoTIFF, GDAL's notes and private tags.
	forTags
)

func (w writer) has(r room) bool { return w.room&r != 0 }

// holdsAnyType reports whether the format is one for data, which takes numbers as they are, and not one for pictures.
func (w writer) holdsAnyType() bool { return w.types == nil }

var (
	onlyBytes = []pix.Type{pix.U8}
	integers  = []pix.Type{pix.U8, pix.U16}
	onlyGray  = []int{1}
	onlyRGB   = []int{3}
	grayOrRGB = []int{1, 3}
)

var writers = map[string]writer{
	"tif": {
		name: "TIFF", encode: encodeTIFF,
		room: forAlpha | forPalette | forMeaning | forNoData | forAnySpace | forResolution | forPhotos | forTags,
	},
	"png": {
		name: "PNG", encode: withoutOptions(png.Encode), types: integers, colors: grayOrRGB,
		room: forAlpha | forPalette | forMeaning | forResolution | forPhotos | forColorChunks | forTiming,
	},
	"jpg": {
		name: "JPEG", encode: encodeJPEG, types: onlyBytes, colors: grayOrRGB, maxSide: jpeg.MaxSide,
		room: forResolution | forPhotos,
	},
	"bmp": {
		name: "BMP", encode: encodeBMP, types: onlyBytes, colors: grayOrRGB, maxSide: bmp.MaxSide,
		room: forAlpha | forPalette | forResolution,
	},
	// An array says nothing of its channels, and no one expects it to.
	"npy": {name: ".npy", encode: withoutOptions(npy.Encode), room: forAlpha | forAnySpace},
	"pbm": {name: "PBM", encode: onlyPixels(netpbm.EncodeBits), types: onlyBytes, colors: onlyGray},
	"pgm": {name: "PGM", encode: onlyPixels(netpbm.Encode), types: integers, colors: onlyGray},
	"ppm": {name: "PPM", encode: onlyPixels(netpbm.Encode), types: integers, colors: onlyRGB},
	"pnm": {name: "Netpbm", encode: onlyPixels(netpbm.Encode), types: integers, room: forAlpha},
	"pam": {name: "PAM", encode: onlyPixels(netpbm.EncodePAM), types: integers, room: forAlpha},
	"pfm": {name: "PFM", encode: onlyPixels(netpbm.Encode), types: []pix.Type{pix.F32}, colors: grayOrRGB},
}

type encodeFunc = func(ctx context.Context, w io.Writer, file *format.File, options Options) error

func withoutOptions(encode func(context.Context, io.Writer, *format.File) error) encodeFunc {
	return func(ctx context.Context, w io.Writer, file *format.File, _ Options) error {
		return encode(ctx, w, file)
	}
}

func onlyPixels(encode func(io.Writer, *pix.Image) error) encodeFunc {
	return func(_ context.Context, w io.Writer, file *format.File, _ Options) error {
		return encode(w, file.Pages[0].Image)
	}
}

func encodeTIFF(ctx context.Context, w io.Writer, file *format.File, options Options) error {
	return tiff.Encode(ctx, w, file, options.Compression != "none")
}

func encodeJPEG(_ context.Context, w io.Writer, file *format.File, options Options) error {
	return jpeg.Encode(w, file, cmp.Or(options.Quality, 90), options.JPEG)
}

func encodeBMP(_ context.Context, w io.Writer, file *format.File, _ Options) error {
	return bmp.Encode(w, file.Pages[0])
}

// warnOfLostMetadata names what a page has and the format has no room for.
func (w writer) warnOfLostMetadata(meta format.Metadata, file *format.File) {
	for _, name := range w.lostMetadata(meta, len(file.Delays) > 0) {
		file.Warn("%s has no room for %s", w.name, name)
	}
	for _, name := range meta.Unkept {
		file.Warn("%s could not be carried over", name)
	}
}

// Names says in words what the metadata holds, as warnings do: "the ICC profile", "the text (Copyright)" and so on.
func (m Metadata) Names() []string {
	nothingKept := writer{}
	return append(nothingKept.lostMetadata(m.ofFirstPage(), len(m.Delays) > 0), m.extras.Unkept...)
}

func (w writer) lostMetadata(meta format.Metadata, animated bool) (lost []string) {
	note := func(needs room, present bool, names ...string) {
		if present && !w.has(needs) {
			lost = append(lost, names...)
		}
	}
	_, _, oblong := meta.AspectRatio()
	note(forResolution, meta.DPI != [2]float64{}, "the resolution")
	note(forPhotos, oblong, "the shape of the pixels")
	note(forTags, format.IsKnown(meta.Density) && !oblong, "a resolution without a unit")
	note(forPhotos, len(meta.ICC) > 0, "the ICC profile")
	if !w.has(forPhotos) {
		lost = append(lost, ifd.NameEXIF(meta.EXIF)...)
	}
	note(forPhotos, len(meta.XMP) > 0, "the XMP data")
	note(forPhotos, len(meta.IPTC) > 0, "the IPTC data")
	note(forPhotos, len(meta.Photoshop) > 0, "Photoshop's resources")
	note(forPhotos, true, nameTexts(meta.Texts)...)
	// A profile says all that these chunks do.
	note(forColorChunks, len(meta.ICC) == 0, png.NameColorChunks(meta.ColorChunks)...)
	note(forTiming, animated, "the animation's timing")
	note(forTags, len(meta.GeoTIFF) > 0, "the GeoTIFF tags")
	note(forTags, true, geotiff.Name(meta.GDAL)...)
	note(forTags, len(meta.Tags) > 0, tiff.NameTags(meta.Tags))
	return lost
}

// nameTexts returns one name for all texts, or none. The name of the software is no loss, since it wrote another file.
func nameTexts(texts []format.Text) []string {
	const mostKeys = 8
	var keys []string
	for _, text := range texts {
		if text.Key != format.KeySoftware && !slices.Contains(keys, text.Key) && len(keys) < mostKeys {
			keys = append(keys, text.Key)
		}
	}
	if len(keys) == 0 {
		return nil
	}
	if len(keys) == mostKeys {
		keys[mostKeys-1] = "more"
	}
	return []string{"the text (" + format.List(keys) + ")"}
}
