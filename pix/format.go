package pix

import (
	"errors"
	"fmt"
	"math"
)

// Type is the type of one sample.
type Type string

// The sample types.
const (
	U8  Type = "u8"
	U16 Type = "u16"
	U32 Type = "u32" // labels, unless Format.Kind says otherwise
	F32 Type = "f32"
	C64 Type = "c64" // spectra
)

// Size returns the bytes in one sample, or 0 for an unknown type.
func (t Type) Size() int {
	switch t {
	case U8:
		return 1
	case U16:
		return 2
	case U32, F32:
		return 4
	case C64:
		return 8
	}
	return 0
}

// IsInteger reports whether t is U8, U16 or U32.
func (t Type) IsInteger() bool { return t == U8 || t == U16 || t == U32 }

// White returns the usual white of t: the largest integer, or 1 for floats.
func (t Type) White() float64 {
	if t.IsInteger() {
		return float64(uint64(1)<<(8*t.Size()) - 1)
	}
	return 1
}

// Space says what an image's channels mean, alpha aside.
type Space string

// The colour spaces.
const (
	Gray      Space = "gray"
	RGB       Space = "rgb"    // sRGB
	Linear    Space = "linear" // sRGB without its transfer curve
	CMY       Space = "cmy"
	CMYK      Space = "cmyk"
	HSI       Space = "hsi"
	HSV       Space = "hsv"
	YIQ       Space = "yiq"
	YCbCr     Space = "ycbcr"      // BT.601, studio range
	YCbCrFull Space = "ycbcr-full" // BT.601, full range, as in JPEG
	XYZ       Space = "xyz"
	XYY       Space = "xyy"
	Lab       Space = "lab"
	Bands     Space = "bands" // any number of channels with no colour meaning
)

// channels returns how many channels s has: 0 for any number, -1 if s is unknown.
func (s Space) channels() int {
	switch s {
	case Bands:
		return 0
	case Gray:
		return 1
	case RGB, Linear, CMY, HSI, HSV, YIQ, YCbCr, YCbCrFull, XYZ, XYY, Lab:
		return 3
	case CMYK:
		return 4
	}
	return -1
}

// Bounds on a Format. They keep coordinates exact in a float32, and sizes within an int.
const (
	maxSide     = 1 << 24
	maxChannels = 4096
	maxBytes    = min(1<<40, math.MaxInt)
)

// Format describes an image, all but its samples. Formats can be compared with ==.
// The fields after White are zero in an ordinary picture; docs/samples.md says what follows from them.
type Format struct {
	Width  int `json:"width"`
	Height int `json:"height"`
	// Channels counts alpha too. Zero means one.
	Channels int  `json:"channels"`
	Type     Type `json:"type"`
	// Space, if empty, is Gray for one colour channel, RGB for three and Bands otherwise.
	Space Space `json:"space"`
	// Alpha says that the last channel is straight (not premultiplied) opacity, from 0 to [Format.Opaque].
	Alpha bool `json:"alpha"`
	// White is the sample value of full intensity. Zero means Type.White(). An integer image may have
	// a lower one, such as 4095; its samples still saturate only at the end of the type.
	White float64 `json:"white"`

	// WhiteKnown says that a file or a user has stated White. Otherwise it is only assumed from the type.
	WhiteKnown bool `json:"white_known,omitzero"`
	// Kind is empty if the samples are of the usual kind for their type. [Format.Holds] gives it in either case.
	Kind Kind `json:"kind,omitzero"`
	// NoData says which samples are missing. A value that the type cannot hold is dropped.
	NoData NoData `json:"nodata,omitzero"`
	// FileType is set if the samples came from integers that no Type matches.
	FileType FileType `json:"file_type,omitzero"`
	// Palette is the file's, if the samples are its indexes. Only a U8 or U16 image of one colour channel has one.
	Palette Palette `json:"-"`
}

// ColorChannels returns the number of channels other than alpha.
func (f Format) ColorChannels() int {
	if f.Alpha {
		return f.Channels - 1
	}
	return f.Channels
}

// String returns a short description, such as "640x480 rgb+alpha u8".
func (f Format) String() string {
	channels := string(f.Space)
	if f.Space == Bands {
		channels = fmt.Sprintf("%d bands", f.ColorChannels())
	}
	if f.Alpha {
		channels += "+alpha"
	}
	return fmt.Sprintf("%dx%d %s %s", f.Width, f.Height, channels, f.Type)
}

// Resolve returns f with its defaults filled in, or says why no image can have it.
func (f Format) Resolve() (Format, error) {
	if f.Channels == 0 {
		f.Channels = 1
	}
	if f.White == 0 {
		f.White = f.Type.White()
	}
	if f.Space == "" {
		switch f.ColorChannels() {
		case 1:
			f.Space = Gray
		case 3:
			f.Space = RGB
		default:
			f.Space = Bands
		}
	}
	f = f.withPlainMeaning()
	return f, f.check()
}

func (f Format) check() error {
	switch wanted := f.Space.channels(); {
	case f.Type.Size() == 0:
		return fmt.Errorf("unknown sample type %q: use u8, u16, u32, f32 or c64", f.Type)
	case f.Width < 1 || f.Height < 1 || f.Width > maxSide || f.Height > maxSide:
		return fmt.Errorf("an image cannot be %dx%d: each side must be 1 to %d", f.Width, f.Height, maxSide)
	case f.Channels < 1 || f.Channels > maxChannels:
		return fmt.Errorf("an image cannot have %d channels: it must have 1 to %d", f.Channels, maxChannels)
	case f.ColorChannels() == 0:
		return errors.New("an image needs a channel besides alpha")
	case wanted < 0:
		return fmt.Errorf("unknown colour space %q", f.Space)
	case wanted > 0 && wanted != f.ColorChannels():
		return fmt.Errorf("%s has %d channels besides alpha, not %d", f.Space, wanted, f.ColorChannels())
	case int64(f.Width)*int64(f.Channels*f.Type.Size()) > maxBytes/int64(f.Height):
		return fmt.Errorf("a %s image is too large to hold in memory", f)
	}
	return f.checkMeaning()
}

func (f Format) pixelBytes() int { return f.Channels * f.Type.Size() }
func (f Format) rowBytes() int   { return f.Width * f.pixelBytes() }
