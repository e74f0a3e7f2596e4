package format

import (
	"encoding/json"

	"github.com/twinpix/twinpix/pix"
)

// A Record is what twinpix writes in its own TIFF and PNG files about the meaning of their samples, as JSON.
// docs/files.md defines it. It is there only where a reader could not tell the meaning otherwise.
type Record struct {
	// Type is that of the image, which may differ from that of the file's numbers.
	Type       pix.Type     `json:"type"`
	Space      pix.Space    `json:"space"`
	White      float64      `json:"white"`
	WhiteKnown bool         `json:"white_known,omitzero"`
	Kind       pix.Kind     `json:"kind"`
	NoData     pix.NoData   `json:"nodata,omitzero"`
	FileType   pix.FileType `json:"file_type,omitzero"`
	// PaletteColors is the size of the palette, which a file may have had to fill up.
	PaletteColors int `json:"palette_colors,omitzero"`
}

// RecordOf returns the record of a format.
func RecordOf(f pix.Format) Record {
	return Record{
		Type:          f.Type,
		Space:         f.Space,
		White:         f.White,
		WhiteKnown:    f.WhiteKnown,
		Kind:          f.Holds(),
		NoData:        f.NoData,
		FileType:      f.FileType,
		PaletteColors: len(f.Palette.Colors()),
	}
}

// Marshal returns the record as it is stored.
func (r Record) Marshal() []byte {
	text, _ := json.Marshal(r) // it fails only for a white that is not finite, which no image has
	return text
}

// ReadRecord returns a stored record, or nil if there is none. One that is damaged gets a warning.
func (f *File) ReadRecord(stored []byte) *Record {
	if len(stored) == 0 {
		return nil
	}
	var r Record
	if err := json.Unmarshal(stored, &r); err != nil || r.Type == "" {
		f.Warn("its record of what the samples mean is damaged, and was ignored")
		return nil
	}
	return &r
}

// Apply returns f with the record's meaning. It reports false if the record is not about such an image,
// as happens when another program has changed the samples and copied the record.
func (r *Record) Apply(f pix.Format) (pix.Format, bool) {
	if r.Type != f.Type {
		return f, false
	}
	recorded := f
	recorded.Space = r.Space
	recorded.White = r.White
	recorded.WhiteKnown = r.WhiteKnown
	recorded.Kind = r.Kind
	recorded.FileType = r.FileType
	if r.NoData != (pix.NoData{}) {
		recorded.NoData = r.NoData
	}
	if colors := f.Palette.Colors(); r.PaletteColors > 0 && r.PaletteColors < len(colors) {
		recorded.Palette = pix.NewPalette(colors[:r.PaletteColors])
	}
	recorded, err := recorded.Resolve()
	if err != nil || recorded.Signed() != f.Signed() {
		return f, false
	}
	return recorded, true
}
