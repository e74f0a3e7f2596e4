package ifd

import "github.com/twinpix/twinpix/internal/format"

// The tags of TIFF that the first directory of EXIF data has too.
const (
	Width          Tag = 256
	Height         Tag = 257
	Description    Tag = 270
	Make           Tag = 271
	Model          Tag = 272
	StripOffsets   Tag = 273
	Orientation    Tag = 274
	StripBytes     Tag = 279
	ResolutionX    Tag = 282
	ResolutionY    Tag = 283
	ResolutionUnit Tag = 296
	Software       Tag = 305
	Date           Tag = 306
	Artist         Tag = 315
	Copyright      Tag = 33432
)

// The values of ResolutionUnit.
const (
	NoUnit     = 1
	Inch       = 2
	Centimeter = 3
)

// Orientation returns how the image is stored.
func (d Directory) Orientation() format.Orientation {
	return format.Orientation(d.Int(Orientation, int(format.Upright)))
}

// Resolution returns the pixels per inch, or else the density that has no unit. What is not known is zero.
func (d Directory) Resolution() (dpi, density [2]float64) {
	x, y := d[ResolutionX].Ratio(0), d[ResolutionY].Ratio(0)
	switch d.Int(ResolutionUnit, Inch) {
	case Inch:
		dpi = [2]float64{x, y}
	case Centimeter:
		dpi = [2]float64{x * format.CentimetersPerInch, y * format.CentimetersPerInch}
	case NoUnit:
		if x != 1 || y != 1 { // that is how writers say nothing
			density = [2]float64{x, y}
		}
	}
	return dpi, density
}

// ResolutionFields returns the three fields that state a resolution.
func ResolutionFields(resolution [2]float64, unit int) Directory {
	return Directory{
		ResolutionX:    Ratio(resolution[0]),
		ResolutionY:    Ratio(resolution[1]),
		ResolutionUnit: Ints(Short, unit),
	}
}

// DescribesStorage reports whether a tag only says how the samples of its own file are stored. A writer sets such tags afresh.
func (t Tag) DescribesStorage() bool {
	switch {
	case t >= 254 && t <= 266: // the kind of page, its size, depth, compression, colour model and bit order
	case t == StripOffsets || t == Orientation:
	case t >= 277 && t <= 284: // samples, strips, the least and the greatest sample, resolution and planes
	case t == 288 || t == 289: // free space
	case t == 292 || t == 293 || t >= 326 && t <= 328: // the options of fax coding, and its faulty lines
	case t == ResolutionUnit || t == 297: // the page number
	case t == 317 || t == 320: // the predictor, and the palette
	case t >= 322 && t <= 325: // tiles
	case t == 332 || t == 334: // the set of inks, and their number
	case t >= 338 && t <= 341: // extra samples, the sample format, and the least and the greatest sample
	case t == 347 || t >= 512 && t <= 521: // JPEG tables
	case t >= 529 && t <= 532: // YCbCr
	case t >= 32995 && t <= 32998: // SGI's older tags for alpha, the sample format and depth
	default:
		return false
	}
	return true
}
