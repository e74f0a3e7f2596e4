package ifd

import (
	"encoding/binary"

	"github.com/twinpix/twinpix/internal/format"
)

// Orientation is the tag that says how an image is turned.
const Orientation Tag = 274

// ApplyEXIF turns the pages of a file upright, and makes its EXIF data say so.
func ApplyEXIF(file *format.File, exif []byte) {
	if len(exif) > 6 && string(exif[:6]) == "Exif\x00\x00" {
		exif = exif[6:]
	}
	if len(exif) == 0 {
		return
	}
	// It is changed in place, since makers' notes hold offsets that no one else can move.
	exif = append([]byte(nil), exif...)
	d := Parse(exif)
	if d == nil {
		file.Warn("its EXIF data is damaged, and was dropped, with any orientation in it")
		return
	}
	orientation := d.Int(Orientation, 1)
	for i, page := range file.Pages {
		file.Pages[i] = format.Orient(page, orientation)
	}
	if orientation >= 5 {
		file.DPI[0], file.DPI[1] = file.DPI[1], file.DPI[0]
	}
	d[Orientation].overwrite(1)
	file.EXIF = exif
}

// FitEXIF returns a copy of EXIF data that gives a new size, and no longer leads to a thumbnail of the old picture.
func FitEXIF(exif []byte, width, height int) []byte {
	const pixelsAcross, pixelsDown Tag = 40962, 40963
	exif = append([]byte(nil), exif...)
	r, err := NewReader(exif)
	d := Parse(exif)
	if err != nil || d == nil || r.word != 4 {
		return nil
	}
	d[ExifDirectory].Sub[pixelsAcross].overwrite(width)
	d[ExifDirectory].Sub[pixelsDown].overwrite(height)
	link := r.First + 2 + 12*r.number(r.First, 2)
	r.room = 2 * len(exif)
	if _, next, _ := r.Directory(r.First); next != 0 {
		const thumbnailStart, thumbnailBytes Tag = 513, 514
		thumbnail, _, _ := r.Directory(next)
		start := min(thumbnail.Int(thumbnailStart, 0), len(exif))
		clear(exif[start:][:min(thumbnail.Int(thumbnailBytes, 0), len(exif)-start)]) // it may show what a crop was meant to hide
		clear(exif[link:][:4])
	}
	return exif
}

func (f Field) overwrite(v int) {
	if f.Len() != 1 {
		return
	}
	if f.BigEndian {
		copy(f.Data, binary.BigEndian.AppendUint64(nil, uint64(v))[8-len(f.Data):])
	} else {
		copy(f.Data, binary.LittleEndian.AppendUint64(nil, uint64(v)))
	}
}
