package format

import (
	"image/color"
	"math"
	"slices"

	"github.com/twinpix/twinpix/pix"
)

// PaletteUse says whether a file with a palette is read as its indexes or as its colours.
// If it is empty, the file decides: indexes where it shows that they are data, and otherwise colours.
type PaletteUse string

// The uses.
const (
	PaletteIndex PaletteUse = "index"
	PaletteColor PaletteUse = "color"
	// PaletteLabels is for a reader who expects labels. It takes the indexes unless the colours are all grey:
	// then the levels are the data, and a program has only packed them into a palette. Nor does it if the one black
	// among them is not the first, since index 0 is then an object.
	PaletteLabels PaletteUse = "labels"
)

// A PaletteRole is what a file shows of why it has a palette.
type PaletteRole int

// The roles.
const (
	// PacksColors is the usual role: the palette makes a picture smaller.
	PacksColors PaletteRole = iota
	// ShowsLevels is that of ImageJ's display tables: the samples are intensities, and the palette only tints them.
	ShowsLevels
	// ShowsClasses is that of a map of land cover: the samples are labels.
	ShowsClasses
)

// Indexes reports whether the samples are to be read as indexes, and if so, gives f the palette and the kind that they have.
func (use PaletteUse) Indexes(f pix.Format, colors []color.NRGBA64, role PaletteRole) (pix.Format, bool) {
	wanted := use == PaletteIndex || use == PaletteLabels && !AreGray(colors) && !hasLaterBackground(colors)
	if use == PaletteColor || role == PacksColors && !wanted {
		return f, false
	}
	f.Palette = pix.NewPalette(colors)
	if role != ShowsLevels && !AreGray(colors) || role == ShowsClasses {
		f.Kind = pix.Labels
	}
	return f, true
}

func hasLaterBackground(colors []color.NRGBA64) bool {
	// Several blacks are only the padding of a short palette.
	black := color.NRGBA64{A: math.MaxUint16}
	first := slices.Index(colors, black)
	return first > 0 && colors[0].A != 0 && !slices.Contains(colors[first+1:], black)
}

// AreGray reports whether no colour has a hue.
func AreGray(colors []color.NRGBA64) bool {
	return !slices.ContainsFunc(colors, func(c color.NRGBA64) bool { return c.R != c.G || c.G != c.B })
}

// AreOpaque reports whether no colour lets anything through.
func AreOpaque(colors []color.NRGBA64) bool {
	return !slices.ContainsFunc(colors, func(c color.NRGBA64) bool { return c.A != math.MaxUint16 })
}

// Widen returns a colour of 8 bits as one of 16.
func Widen(c color.NRGBA) color.NRGBA64 {
	return color.NRGBA64{R: 257 * uint16(c.R), G: 257 * uint16(c.G), B: 257 * uint16(c.B), A: 257 * uint16(c.A)}
}

// Narrow returns the high bytes of a colour's red, green, blue and alpha.
func Narrow(c color.NRGBA64) [4]byte {
	return [4]byte{byte(c.R >> 8), byte(c.G >> 8), byte(c.B >> 8), byte(c.A >> 8)}
}

// ColorsOf returns the colours of one of Go's palettes.
func ColorsOf(palette color.Palette) []color.NRGBA64 {
	colors := make([]color.NRGBA64, len(palette))
	for i, c := range palette {
		straight, _ := color.NRGBAModel.Convert(c).(color.NRGBA)
		colors[i] = Widen(straight)
	}
	return colors
}

// GrayRamp returns the 256 levels from black to white.
func GrayRamp() []color.NRGBA64 {
	colors := make([]color.NRGBA64, 256)
	for i := range colors {
		level := uint8(i)
		colors[i] = Widen(color.NRGBA{R: level, G: level, B: level, A: math.MaxUint8})
	}
	return colors
}

// PaddedColors returns so many colours of a palette, with black for those that it lacks.
func PaddedColors(palette pix.Palette, count int) []color.NRGBA64 {
	colors := slices.Repeat([]color.NRGBA64{{A: math.MaxUint16}}, count)
	copy(colors, palette.Colors())
	return colors
}

// Paint stores in dst, an image of bytes, the colour of each index: its red if dst is grey, and otherwise red, green and blue.
// If dst has alpha, that is the colour's, unless the indexes have their own. There must be a colour for every index.
func Paint(dst, indexes *pix.Image, colors []color.NRGBA64) {
	table := make([][4]byte, len(colors))
	for i, c := range colors {
		table[i] = Narrow(c)
	}
	from, to := indexes.Format(), dst.Format()
	colorBytes := to.ColorChannels()
	alphaShift := 8 * (from.Type.Size() - 1)
	for y := range from.Height {
		src, row := RowWords(indexes, y), Row(dst, y)
		for x := range from.Width {
			pixel := row[x*to.Channels:][:to.Channels]
			entry := &table[src.At(x*from.Channels)]
			copy(pixel, entry[:colorBytes])
			switch {
			case to.Alpha && from.Alpha:
				pixel[colorBytes] = byte(src.At(x*from.Channels+1) >> alphaShift)
			case to.Alpha:
				pixel[colorBytes] = entry[3]
			}
		}
	}
}
