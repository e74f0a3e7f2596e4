package ifd

import (
	"bytes"
	"maps"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/format"
)

// EXIF data is changed in place and never laid out afresh, since makers' notes hold offsets that no one else can move.

// EXIFPrefix stands before EXIF data in JPEG, and sometimes in other formats.
const EXIFPrefix = "Exif\x00\x00"

const (
	thumbnailStart Tag = 513
	thumbnailBytes Tag = 514
	pixelsAcross   Tag = 40962
	pixelsDown     Tag = 40963
)

// Describe gives the pages of a file their metadata, and turns them upright as the EXIF data in it asks.
func Describe(file *format.File, meta format.Metadata) error {
	meta.EXIF = bytes.Clone(bytes.TrimPrefix(meta.EXIF, []byte(EXIFPrefix)))
	d := Parse(meta.EXIF)
	if d == nil && len(meta.EXIF) > 0 {
		file.Warn("its EXIF data is damaged, and was dropped, with any orientation in it")
	}
	if d == nil {
		meta.EXIF = nil
	}
	// The file's own header comes first, but it may have no resolution, or only a rounded one.
	exact, _ := d.Resolution()
	isRounded := math.Abs(meta.DPI[0]-exact[0]) <= 0.5 && math.Abs(meta.DPI[1]-exact[1]) <= 0.5
	if format.IsKnown(exact) && (!format.IsKnown(meta.DPI) || isRounded) {
		meta.DPI = exact
	}
	file.Describe(meta)
	for i := range file.Pages {
		if err := file.Pages[i].Orient(d.Orientation()); err != nil {
			return err
		}
	}
	d[Orientation].overwriteInt(int(format.Upright))
	return nil
}

// FitEXIF returns a copy of EXIF data that is true of an image of this size and resolution, and holds no preview of any other.
// A resolution of zero leaves the one that is there. It returns nil for data that is damaged.
func FitEXIF(exif []byte, width, height int, dpi [2]float64) []byte {
	exif = bytes.Clone(exif)
	d := Parse(exif)
	r, err := NewReader(exif)
	if err != nil || d == nil || r.layout != classicTIFF {
		return nil
	}
	d[Width].overwriteInt(width)
	d[Height].overwriteInt(height)
	d[ExifDirectory].Sub[pixelsAcross].overwriteInt(width)
	d[ExifDirectory].Sub[pixelsDown].overwriteInt(height)
	if stated, _ := d.Resolution(); format.IsKnown(dpi) && dpi != stated {
		for tag, field := range ResolutionFields(dpi, Inch) {
			d[tag].overwrite(field)
		}
	}
	r.eraseThumbnails()
	format.ErasePictures(exif)
	return exif
}

// eraseThumbnails clears the pictures of all directories after the first, and the link that leads to them.
func (r *Reader) eraseThumbnails() {
	erase := func(starts, sizes Field) {
		for i := range starts.Len() {
			start := min(starts.Int(i), len(r.Data))
			clear(r.Data[start:][:min(sizes.Int(i), len(r.Data)-start)])
		}
	}
	_, next, _ := r.Directory(r.First)
	if next == 0 {
		return
	}
	link := r.First + r.countBytes + r.entryBytes()*r.number(r.First, r.countBytes)
	clear(r.Data[link:][:r.offsetBytes])
	for next != 0 {
		var thumbnail Directory
		thumbnail, next, _ = r.Directory(next) // one that is damaged has no next
		erase(thumbnail[thumbnailStart], thumbnail[thumbnailBytes])
		erase(thumbnail[StripOffsets], thumbnail[StripBytes])
	}
}

// overwrite puts a value in the place of the field's own, if it has the same type and size.
func (f Field) overwrite(with Field) {
	if f.Type == with.Type && len(f.Data) == len(with.Data) {
		copy(f.Data, with.inOrder(f.BigEndian))
	}
}

// overwriteInt leaves zero, which means unknown, where the field is too small for v.
func (f Field) overwriteInt(v int) {
	if f.Type == Short && v > math.MaxUint16 {
		v = 0
	}
	f.overwrite(Ints(f.Type, v))
}

// plainNames are the tags that TIFF files have without having any EXIF data.
var plainNames = map[Tag]string{
	Make:      "the instrument's make",
	Model:     "the instrument's model",
	Date:      "the date",
	Artist:    "the artist",
	Copyright: "the copyright",
}

// NameEXIF says in words what would be lost with a block of EXIF data. That is nothing if it only describes its own file.
func NameEXIF(exif []byte) (names []string) {
	d := Parse(exif)
	if d == nil && len(exif) > 0 {
		return []string{"the EXIF data"}
	}
	for _, tag := range slices.Sorted(maps.Keys(d)) {
		name, isPlain := plainNames[tag]
		switch {
		case isPlain:
			names = append(names, name)
		case tag != Software && !tag.DescribesStorage():
			return []string{"the EXIF data"}
		}
	}
	return names
}
