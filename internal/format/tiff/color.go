package tiff

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/format/geotiff"
	"github.com/twinpix/twinpix/pix"
)

var photometricSpaces = map[int]pix.Space{
	whiteIsZero: pix.Gray,
	blackIsZero: pix.Gray,
	mask:        pix.Gray,
	palette:     pix.Gray,
	rgb:         pix.RGB,
	yCbCr:       pix.RGB,
	inks:        pix.CMYK,
	cieLab:      pix.Lab,
	iccLab:      pix.Lab,
}

var unsupportedPhotometrics = map[int]string{
	10:    "ITU Lab",
	32803: "a camera's raw mosaic",
	32844: "LogLuv",
	32845: "LogLuv",
	34892: "a camera's linear raw",
}

// alphaKind returns the kind of the last extra sample.
func (p *page) alphaKind() int {
	extras := p.fields[tagExtraSamples]
	return extras.Int(max(extras.Len()-1, 0))
}

// readColors says what the channels of the stored format mean.
func (p *page) readColors() error {
	f := &p.stored
	namesAlpha := p.alphaKind() == premultipliedAlpha || p.alphaKind() == straightAlpha
	isUnnamedRGBA := !p.fields.Has(tagExtraSamples) && p.photometric == rgb && f.Channels == 4
	f.Alpha = namesAlpha && f.Channels > 1 || isUnnamedRGBA

	space, known := photometricSpaces[p.photometric]
	if !known {
		return fmt.Errorf("its photometric interpretation %d (%s) is not supported", p.photometric, unsupportedPhotometrics[p.photometric])
	}
	f.Space = space
	if _, err := f.Resolve(); err != nil {
		f.Space = pix.Bands // it has more or fewer bands than its colours need
	}
	f.NoData = p.noData()

	unsigned := p.number.Kind == format.Unsigned
	switch {
	case p.photometric == palette && (f.Space != pix.Gray || !unsigned || p.bits > 16 || p.fields[tagColorMap].Len() < 3<<p.bits):
		return errors.New("its palette is missing, or does not fit its samples")
	case p.photometric == yCbCr && (f.Channels != 3 || f.Alpha || !unsigned || p.bits != 8):
		return errors.New("YCbCr is supported only as three bands of 8 bits")
	}
	return nil
}

// noData returns the value that GDAL's tag declares missing.
func (p *page) noData() pix.NoData {
	d := p.fields
	if !d.Has(tagNoData) && !d.Has(tagRecord) {
		d = p.first
	}
	text := strings.TrimSpace(d[tagNoData].Text())
	if text == "" || p.parts > 1 {
		return pix.NoData{}
	}
	if strings.Contains(strings.ToLower(text), "nan") { // C libraries spell it in many ways
		return pix.Missing(math.NaN())
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil {
		p.file.Warn("its no-data value %q is not a number, and was ignored: --nodata gives one", text)
		return pix.NoData{}
	}
	// Some writers print the largest float with six digits. GDAL takes that for the largest float too.
	if p.number.Kind == format.Float && p.number.Size == 4 && math.Abs(math.Abs(value)/math.MaxFloat32-1) < 2e-6 {
		value = math.Copysign(math.MaxFloat32, value)
	}
	return pix.Missing(value)
}

// top returns the largest stored number of an unsigned type.
func (p *page) top() uint32 { return math.MaxUint32 >> (32 - min(p.bits, 32)) }

// interpret turns the stored samples into those of the page's image, in place unless they go through a palette.
func (p *page) interpret(page *format.Page, m *pix.Image) (err error) {
	f := m.Format()
	unsigned := f.Type.IsInteger() && f.FileType == ""
	if unsigned && f.Alpha && (p.bits > 8 || p.photometric == palette) {
		p.stretchAlpha(m)
	}
	if p.photometric == palette {
		return p.interpretPalette(page, m)
	}
	if p.fromImageJ && p.fields.Has(tagColorMap) {
		page.Leave("ImageJ's display table")
	}

	switch {
	case p.photometric == whiteIsZero && unsigned:
		f = p.interpretWhiteIsZero(page, m)
	case p.photometric == whiteIsZero && !p.fromImageJ:
		p.file.Warn("it says that zero is white, but its numbers are kept as they are")
	case p.photometric == cieLab && f.Space == pix.Lab && unsigned:
		changeColors(m, func(v uint32, channel int) uint32 { return fromSignedLab(v, channel, f.Type) })
	case p.storesYCbCr():
		p.toRGB(m)
	}

	// Samples of fewer than 8 bits are shades. Those of more are measurements, and keep their numbers.
	switch {
	case unsigned && p.bits < 8:
		for y := range f.Height {
			format.Stretch(format.Row(m, y), int(p.top()))
		}
		f.NoData = changeNoData(f.NoData, func(v float64) float64 { return math.Round(v * math.MaxUint8 / float64(p.top())) })
	case unsigned && p.bits < 8*f.Type.Size():
		f.White, f.Kind = float64(p.top()), pix.Intensities
	}
	if f.Alpha && p.alphaKind() == premultipliedAlpha && f.Type != pix.C64 && f.FileType == "" {
		divideByAlpha(m)
	}
	page.Image, err = m.As(f)
	return err
}

// interpretWhiteIsZero inverts the samples, unless the tag only stands for ImageJ's inverted display table. It returns their format.
func (p *page) interpretWhiteIsZero(page *format.Page, m *pix.Image) pix.Format {
	f := m.Format()
	if (p.fromImageJ || p.request.Palette == format.PaletteIndex) && p.request.Palette != format.PaletteColor && p.bits >= 8 {
		if f.Type != pix.U8 || f.ColorChannels() > 1 {
			page.Leave("the inverted display table")
			return f
		}
		inverted := format.GrayRamp()
		slices.Reverse(inverted)
		f.Palette = pix.NewPalette(inverted)
		return f
	}
	top := p.top()
	changeColors(m, func(v uint32, _ int) uint32 { return top - v })
	f.NoData = changeNoData(f.NoData, func(v float64) float64 { return float64(top) - v })
	return f
}

func changeNoData(n pix.NoData, change func(float64) float64) pix.NoData {
	if value, declared := n.Value(); declared {
		return pix.Missing(change(value))
	}
	return n
}

// changeColors changes every sample but alpha.
func changeColors(m *pix.Image, change func(v uint32, channel int) uint32) {
	f := m.Format()
	colors := f.ColorChannels()
	for y := range f.Height {
		row := format.RowWords(m, y)
		for x := range f.Width {
			for c := range colors {
				i := x*f.Channels + c
				row.Set(i, change(row.At(i), c))
			}
		}
	}
}

// stretchAlpha makes alpha reach the end of its type, however few bits the file has.
func (p *page) stretchAlpha(m *pix.Image) {
	f := m.Format()
	opaque, top := uint64(f.Opaque()), uint64(p.top())
	for y := 0; y < f.Height && opaque != top; y++ {
		row := format.RowWords(m, y)
		for i := f.Channels - 1; i < f.Width*f.Channels; i += f.Channels {
			row.Set(i, uint32(uint64(row.At(i))*opaque/top))
		}
	}
}

func divideByAlpha(m *pix.Image) {
	f := m.Format()
	opaque := f.Opaque()
	for y := range f.Height {
		row := format.RowWords(m, y)
		for x := range f.Width {
			first, last := x*f.Channels, (x+1)*f.Channels-1
			alpha := row.Value(last)
			for i := first; i < last && alpha > 0; i++ {
				row.Set(i, format.Word(row.Value(i)*opaque/alpha, f.Type))
			}
		}
	}
}

// fromSignedLab takes TIFF's signed a and b to ICC's, which has zero at 128/255 of white.
func fromSignedLab(v uint32, channel int, t pix.Type) uint32 {
	sign := uint32(1) << (8*t.Size() - 1)
	switch {
	case channel == 0:
		return v
	case t == pix.U16:
		return format.Word(float64(v^sign)*257/256, t)
	}
	return v ^ sign
}

func (p *page) toRGB(m *pix.Image) {
	// The reference levels are black and white for Y, and then neutral and full for Cb and for Cr.
	fullRange := []float64{0, 255, 128, 255, 128, 255}
	levels := p.fields[tagReferenceLevels].Floats()
	if len(levels) != len(fullRange) {
		levels = fullRange
	}
	var toFullRange [3][256]uint8
	for c := range toFullRange {
		low, high := fullRange[2*c], fullRange[2*c+1]
		for v := range 256 {
			share := (float64(v) - levels[2*c]) / (levels[2*c+1] - levels[2*c])
			toFullRange[c][v] = uint8(format.Word(float64(share*(high-low))+low, pix.U8))
		}
	}
	for y := range m.Format().Height {
		for row := format.Row(m, y); len(row) > 0; row = row[3:] {
			r, g, b := color.YCbCrToRGB(toFullRange[0][row[0]], toFullRange[1][row[1]], toFullRange[2][row[2]])
			*(*[3]byte)(row) = [3]byte{r, g, b}
		}
	}
}

// colors returns the palette, which is stored as all reds, then all greens, then all blues.
func (p *page) colors() []color.NRGBA64 {
	stored, count := p.fields[tagColorMap], 1<<p.bits
	scale := 257 // some writers store bytes
	for i := range 3 * count {
		if stored.Int(i) > math.MaxUint8 {
			scale = 1
		}
	}
	colors := make([]color.NRGBA64, count)
	for i := range colors {
		level := func(channel int) uint16 { return uint16(stored.Int(channel*count+i) * scale) }
		colors[i] = color.NRGBA64{R: level(0), G: level(1), B: level(2), A: math.MaxUint16}
	}
	return colors
}

func (p *page) interpretPalette(page *format.Page, indexes *pix.Image) (err error) {
	role := format.PacksColors
	switch {
	case p.fromImageJ || page.Record != nil: // the record then gives the kind
		role = format.ShowsLevels
	case len(p.first.Only(geotiff.Tags)) > 0 || p.first.Has(tagNoData) || p.first.Has(tagGDAL):
		role = format.ShowsClasses
	}
	f, colors := indexes.Format(), p.colors()
	if indexed, ok := p.request.Palette.Indexes(f, colors, role); ok {
		page.Image, err = indexes.As(indexed)
		return err
	}

	if f.NoData != (pix.NoData{}) {
		p.file.Warn("its no-data value %s is an index, so its colours have none: --palette index keeps it", f.NoData)
	}
	page.Record, page.Stored = nil, format.Number{}
	page.Image, err = p.request.New(pix.Format{Width: f.Width, Height: f.Height, Channels: f.Channels + 2, Type: pix.U8, Alpha: f.Alpha})
	if err == nil {
		format.Paint(page.Image, indexes, colors)
	}
	return err
}
