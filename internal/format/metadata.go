package format

import (
	"math"
	"slices"
	"strings"
)

// Metadata is what a file says about one page. Any of it may be missing. The fields are those of imageio.Metadata.
type Metadata struct {
	ICC     []byte
	EXIF    []byte
	GeoTIFF []byte
	XMP     []byte
	IPTC    []byte
	DPI     [2]float64
	Extras
}

// Extras are the metadata that imageio carries from file to file without showing it to programs.
type Extras struct {
	Texts []Text
	// ColorChunks are the chunks in which a PNG file gives its gamma, its chromaticities and the like.
	ColorChunks []Chunk
	// Photoshop holds the resources that stand beside IPTC data, such as clipping paths.
	Photoshop []Resource
	// Tags are the TIFF tags that have no other place here, laid out as a TIFF file without pixels.
	Tags []byte
	// GDAL is the XML in which GDAL gives each band's name, scale and offset.
	GDAL []byte
	// Density is a resolution that has no unit. It gives at least the shape of a pixel.
	Density [2]float64
	// Unkept names what the file had and no writer can carry. Saving the page warns of each.
	Unkept []string
}

// Appearance returns the part that says how pixels look, and so holds for every frame of an animation.
func (m Metadata) Appearance() Metadata {
	return Metadata{ICC: m.ICC, DPI: m.DPI, Extras: Extras{ColorChunks: m.ColorChunks, Density: m.Density}}
}

// Leave notes that the file has something that is not carried.
func (e *Extras) Leave(name string) {
	if len(e.Unkept) < maxWarnings && !slices.Contains(e.Unkept, name) {
		e.Unkept = append(e.Unkept, name)
	}
}

// A Chunk is a named part of a PNG or WebP file.
type Chunk struct {
	Name string
	Body []byte
}

// A Text is a comment or a description. Its strings are UTF-8.
type Text struct {
	Key   string
	Value string
	// Language and TranslatedKey are those of PNG's international text.
	Language      string
	TranslatedKey string
}

// The keys, as PNG names them, for which other formats have a place of their own.
const (
	KeyTitle       = "Title"
	KeyAuthor      = "Author"
	KeyDescription = "Description"
	KeyCopyright   = "Copyright"
	KeySoftware    = "Software"
	KeyComment     = "Comment"
)

// AddText notes a text, unless it is blank. Bytes that are not UTF-8 are taken for Latin-1.
func (e *Extras) AddText(key string, stored []byte) {
	value := strings.TrimRight(DecodeText(stored), "\x00")
	if strings.TrimSpace(value) != "" {
		e.Texts = append(e.Texts, Text{Key: key, Value: value})
	}
}

// Line returns the text for a format whose comments have no keys.
func (t Text) Line() string {
	if t.Key == KeyComment || t.Key == KeyDescription {
		return t.Value
	}
	return t.Key + ": " + t.Value
}

// Units of resolution.
const (
	CentimetersPerInch = 2.54
	InchesPerMeter     = 10000.0 / 254
)

// PerMeter returns a resolution as PNG and BMP store it.
func PerMeter(dpi float64) uint32 {
	if !(dpi > 0) {
		return 0
	}
	return uint32(math.Round(min(dpi*InchesPerMeter, math.MaxInt32)))
}

// IsKnown reports whether a resolution has both of its numbers.
func IsKnown(resolution [2]float64) bool { return resolution[0] > 0 && resolution[1] > 0 }

// AspectRatio returns two whole numbers of up to 16 bits that stand to each other as those of Density do.
// It reports false if pixels are square, or nothing is known of their shape.
func (e *Extras) AspectRatio() (across, down uint16, ok bool) {
	x, y := e.Density[0], e.Density[1]
	if !IsKnown(e.Density) || x == y {
		return 0, 0, false
	}
	scale := 1.0
	if x != math.Round(x) || y != math.Round(y) || max(x, y) > math.MaxUint16 {
		scale = math.MaxUint16 / max(x, y)
	}
	return uint16(max(math.Round(x*scale), 1)), uint16(max(math.Round(y*scale), 1)), true
}

// srgbChromaticities are x and y of white, red, green and blue.
var srgbChromaticities = []float64{0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06}

// AreSRGB reports whether x and y of white, red, green and blue are those of sRGB, which every reader assumes anyway.
func AreSRGB(chromaticities []float64) bool {
	return slices.EqualFunc(chromaticities, srgbChromaticities, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 })
}
