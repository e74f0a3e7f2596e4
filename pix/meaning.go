package pix

import (
	"encoding/binary"
	"fmt"
	"image/color"
	"math"
	"strconv"
	"unique"
)

// Kind says what the numbers of an image stand for.
type Kind string

// The kinds of sample.
const (
	// Intensities are shares of white. They are scaled when they go to another type, or meet an image of another white.
	Intensities Kind = "intensities"
	// Counts are measurements, such as photons or metres. They keep their numbers unless white is known.
	Counts Kind = "counts"
	// Labels name objects or classes. They keep their numbers, and are not interpolated unless that is asked for.
	Labels Kind = "labels"
)

// FileType names the integers of a file that no [Type] matches.
type FileType string

// The file types. An image holds them as F32 if that is exact. Otherwise it holds them as U32,
// and the samples of a signed type are then in two's complement: int32(sample) is the value.
const (
	Int8   FileType = "i8"
	Int16  FileType = "i16"
	Int32  FileType = "i32"
	Int64  FileType = "i64"
	Uint64 FileType = "u64"
)

// NoData says which samples are missing. The zero value declares none.
type NoData struct {
	declared bool
	// isNaN stands in for a value of NaN, which would make a Format unequal to itself.
	isNaN bool
	value float64
}

// Missing declares that samples of this value are missing. It may be NaN.
// In a float image that declares any value, NaN is missing too. Alpha is never missing.
func Missing(value float64) NoData {
	if math.IsNaN(value) {
		return NoData{declared: true, isNaN: true}
	}
	if value == 0 {
		return NoData{declared: true} // without the sign of a negative zero
	}
	return NoData{declared: true, value: value}
}

// Value returns the value that marks a missing sample, and whether there is one.
func (n NoData) Value() (value float64, declared bool) {
	if n.isNaN {
		return math.NaN(), true
	}
	return n.value, n.declared
}

// Matches reports whether a sample, as [Image.At] gives it, is the declared value or NaN.
func (n NoData) Matches(sample float64) bool {
	return math.IsNaN(sample) || n.declared && !n.isNaN && sample == n.value
}

// String returns the value as a number, or "nan", or "none".
func (n NoData) String() string {
	switch {
	case !n.declared:
		return "none"
	case n.isNaN:
		return "nan"
	case n.value == math.Trunc(n.value) && math.Abs(n.value) <= math.MaxUint32:
		return strconv.FormatFloat(n.value, 'f', -1, 64)
	}
	return strconv.FormatFloat(n.value, 'g', -1, 64)
}

// MarshalText returns what String does.
func (n NoData) MarshalText() ([]byte, error) { return []byte(n.String()), nil }

// UnmarshalText reads a number, "nan" or "none".
func (n *NoData) UnmarshalText(text []byte) error {
	if string(text) == "none" {
		*n = NoData{}
		return nil
	}
	value, err := strconv.ParseFloat(string(text), 64)
	if err != nil {
		return fmt.Errorf("a no-data value is a number, nan or none, not %q", text)
	}
	*n = Missing(value)
	return nil
}

// heldBy returns the value as a sample of f holds it. If no sample can, none is missing.
func (n NoData) heldBy(f Format) NoData {
	if !n.declared {
		return n
	}
	value, _ := n.Value()
	if !f.Type.IsInteger() {
		return Missing(float64(float32(value)))
	}
	low, high := 0.0, f.Type.White()
	if f.Signed() {
		low, high = math.MinInt32, math.MaxInt32
	}
	if value != math.Trunc(value) || value < low || value > high {
		return NoData{}
	}
	return n
}

// A Palette gives each sample value a colour for display. It changes no result.
// Palettes of the same colours are equal, and the zero value is no palette.
type Palette struct{ packed unique.Handle[string] }

// packedColorSize is the bytes of a colour in a Palette: straight R, G, B and A, of 16 bits each.
const packedColorSize = 8

// NewPalette returns the palette that shows the value i as colors[i].
func NewPalette(colors []color.NRGBA64) Palette {
	if len(colors) == 0 {
		return Palette{}
	}
	packed := make([]byte, 0, packedColorSize*len(colors))
	for _, c := range colors {
		for _, level := range [...]uint16{c.R, c.G, c.B, c.A} {
			packed = binary.BigEndian.AppendUint16(packed, level)
		}
	}
	return Palette{unique.Make(string(packed))}
}

// Colors returns a copy of the colours, or nil if there is no palette.
func (p Palette) Colors() []color.NRGBA64 {
	if p == (Palette{}) {
		return nil
	}
	packed := []byte(p.packed.Value())
	colors := make([]color.NRGBA64, len(packed)/packedColorSize)
	for i := range colors {
		level := func(channel int) uint16 { return binary.BigEndian.Uint16(packed[i*packedColorSize+2*channel:]) }
		colors[i] = color.NRGBA64{R: level(0), G: level(1), B: level(2), A: level(3)}
	}
	return colors
}

// Holds returns the kind of the samples: Kind, or if that is empty, Labels for U32 and Intensities for other types.
func (f Format) Holds() Kind {
	switch {
	case f.Kind != "":
		return f.Kind
	case f.Type == U32:
		return Labels
	}
	return Intensities
}

// Signed reports whether the samples are U32 words that hold signed integers: see [FileType].
func (f Format) Signed() bool { return f.Type == U32 && f.FileType != "" && f.FileType != Uint64 }

// Opaque returns the alpha of an opaque pixel: the largest integer of the type, or White for floats.
func (f Format) Opaque() float64 {
	if f.Type.IsInteger() || f.White == 0 {
		return f.Type.White()
	}
	return f.White
}

// withPlainMeaning spells each meaning in one way, so that formats that mean the same are equal.
// It drops what cannot apply, because programs copy a format and then change its type or its channels.
func (f Format) withPlainMeaning() Format {
	if f.Kind == (Format{Type: f.Type}).Holds() {
		f.Kind = ""
	}
	if f.Type == U8 || f.Type == U16 {
		f.FileType = ""
	}
	if f.Type.IsInteger() && f.White != f.Type.White() {
		f.WhiteKnown = true
	}
	if f.ColorChannels() != 1 || f.Type != U8 && f.Type != U16 {
		f.Palette = Palette{}
	}
	f.NoData = f.NoData.heldBy(f)
	return f
}

func (f Format) checkMeaning() error {
	switch f.Kind {
	case "", Intensities, Counts, Labels:
	default:
		return fmt.Errorf("unknown kind of sample %q: use intensities, counts or labels", f.Kind)
	}
	switch f.FileType {
	case "", Int8, Int16, Int32, Int64, Uint64:
	default:
		return fmt.Errorf("unknown file type %q: use i8, i16, i32, i64 or u64", f.FileType)
	}
	if !(f.White > 0 && f.White <= math.MaxFloat32) {
		return fmt.Errorf("white cannot be %g in a %s image", f.White, f.Type)
	}
	if f.Type.IsInteger() && (f.White > f.Type.White() || f.White != math.Trunc(f.White)) {
		return fmt.Errorf("white cannot be %g in a %s image: it must be a whole number up to %.0f", f.White, f.Type, f.Type.White())
	}
	return nil
}

// As returns an image that shares the samples of m, and reads them as format says.
// The size, the number of channels and the type must be those of m.
func (m *Image) As(format Format) (*Image, error) {
	format, err := format.Resolve()
	if err != nil {
		return nil, err
	}
	if !format.sameLayout(m.format) {
		return nil, fmt.Errorf("the samples of a %s image cannot be read as %s", m.format, format)
	}
	return &Image{format, m.data, m.stride}, nil
}

func (f Format) sameLayout(other Format) bool {
	return f.Width == other.Width && f.Height == other.Height && f.Channels == other.Channels && f.Type == other.Type
}
