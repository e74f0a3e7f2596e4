package imageio

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// A conversion takes an image to the form in which a file holds it.
type conversion struct {
	// to is the format that a reader of the file is to find.
	from, to pix.Format
	// stored is the type of the file's numbers. The converted samples fit it exactly, even where to has a wider type.
	stored format.Number
	// scale multiplies every sample but alpha.
	scale float64
	// asked says that the user has chosen the type.
	asked bool
}

// scaleTo chooses a type that a format for pictures has. White becomes its full scale, unless the numbers themselves matter.
func (c *conversion) scaleTo(t pix.Type) {
	from := c.from
	c.to = pix.Format{Width: from.Width, Height: from.Height, Channels: from.Channels, Type: t, Space: from.Space, Alpha: from.Alpha}
	c.stored = format.NumberOf(c.to)
	if from.Holds() == pix.Labels || from.Holds() == pix.Counts && !from.WhiteKnown {
		c.to.Kind = from.Holds()
	} else {
		c.scale = t.White() / from.White
	}
}

// storeAs chooses the type that the user wants for m. The numbers are kept.
func (c *conversion) storeAs(stored format.Number, m *pix.Image) {
	from, to := c.from, &c.to
	c.stored, c.asked = stored, true
	to.Type, to.FileType, to.Kind = stored.Type(), stored.FileType(), from.Holds()
	if from.Type == pix.U32 && to.FileType != "" && stored.Size >= 4 {
		to.Type = pix.U32 // floats might not hold these
	}

	// A white of 1 is only what floats are assumed to have, and counts have none.
	hasWhite := from.WhiteKnown || from.Holds() == pix.Intensities && from.White != 1
	whiteFits := !to.Type.IsInteger() || from.White == math.Trunc(from.White) && from.White <= to.Type.White()
	if !hasWhite || !whiteFits {
		to.White, to.WhiteKnown = 0, false
		if to.FileType != "" && to.Kind == pix.Intensities {
			to.Kind = pix.Counts
		}
	}

	value, declared := from.NoData.Value()
	low, high := c.limits()
	switch {
	case stored.Kind == format.Float && declared:
		to.NoData = pix.Missing(stored.Nearest(value))
	case stored.Kind == format.Float || declared && value == math.Trunc(value) && value >= low && value <= high:
	case !declared && !format.HasNaN(m):
	case stored.Kind == format.Signed:
		to.NoData = pix.Missing(low)
	default:
		to.NoData = pix.Missing(high)
	}
}

// limits returns the least and the greatest sample of a result that is stored as integers.
func (c *conversion) limits() (low, high float64) {
	if c.to.Type == pix.U32 {
		return format.NumberOf(c.to).Range()
	}
	low, high = c.stored.Range()
	if float64(float32(high)) > high { // the image holds them as floats
		high = float64(math.Nextafter32(float32(high), 0))
	}
	return low, high
}

func (c *conversion) changesSamples() bool {
	from, to := c.from, c.to
	widens := from.Type == pix.F32 && c.stored == format.Number{Kind: format.Float, Size: 8}
	sameNumbers := c.scale == 1 && from.NoData == to.NoData && (c.stored == format.NumberOf(from) || widens)
	return !sameNumbers || from.Channels != to.Channels || from.Space != to.Space
}

// findings are what a conversion has met.
type findings struct {
	missing, clipped int
	// least and most are the extremes of the valid samples other than alpha, before the conversion.
	least, most    float64
	flattenedAlpha bool
}

// becameFlat reports whether samples that differed by more than the rounding of floats have all become one integer.
func (f findings) becameFlat(scale float64) bool {
	const noise = 1e-4
	differed := f.most-f.least > noise*max(math.Abs(f.least), math.Abs(f.most))
	return differed && math.RoundToEven(f.least*scale) == math.RoundToEven(f.most*scale)
}

// areShares reports whether the samples differ, and lie between 0 and 1.
func (f findings) areShares() bool { return f.least >= 0 && f.least < f.most && f.most <= 1 }

// A converter is a conversion under way, with all that it needs for each sample at hand.
type converter struct {
	*conversion
	findings
	low, high  float64
	alphaScale float64
	// missingValue is what a missing sample becomes. No valid sample may equal it if marksMissing is set.
	missingValue float64
	marksMissing bool
}

// apply returns the converted image.
func (c *conversion) apply(ctx context.Context, m *pix.Image) (*pix.Image, findings, error) {
	from, to := &c.from, &c.to
	out, err := pix.New(*to)
	if err != nil {
		return nil, findings{}, err
	}
	v := converter{conversion: c, alphaScale: to.Opaque() / from.Opaque()}
	v.least, v.most = math.Inf(1), math.Inf(-1)
	v.low, v.high = c.limits()
	v.missingValue, v.marksMissing = to.NoData.Value()
	if !v.marksMissing && c.stored.Kind == format.Float {
		v.missingValue = math.NaN()
	}

	rearranges := from.Channels != to.Channels || from.Space != to.Space
	colors := to.ColorChannels()
	pixel := make([]float64, max(from.Channels, to.Channels))
	for y := 0; y < from.Height && ctx.Err() == nil; y++ {
		src, dst := format.RowWords(m, y), format.RowWords(out, y)
		for x := range from.Width {
			for i := range from.Channels {
				pixel[i] = src.Value(x*from.Channels + i)
			}
			if rearranges {
				v.rearrange(pixel)
			}
			for i, sample := range pixel[:colors] {
				dst.SetValue(x*to.Channels+i, v.color(sample))
			}
			if to.Alpha {
				dst.SetValue(x*to.Channels+colors, v.nearest(pixel[colors]*v.alphaScale))
			}
		}
	}
	return out, v.findings, ctx.Err()
}

// color converts one sample that is not alpha.
func (v *converter) color(sample float64) float64 {
	if v.from.NoData.Matches(sample) {
		v.missing++
		return v.missingValue
	}
	if sample < v.least {
		v.least = sample
	}
	if sample > v.most {
		v.most = sample
	}
	scaled := float64(sample * v.scale)
	result := v.nearest(scaled)
	if !v.marksMissing || result != v.missingValue || v.stored.Kind == format.Float {
		return result
	}
	// It would pass for missing, so it takes the next integer.
	if result == v.low || scaled > result && result < v.high {
		return v.nextInteger(result, math.MaxFloat32)
	}
	return v.nextInteger(result, -math.MaxFloat32)
}

// nextInteger returns the neighbour of an integer that the result's type can hold.
func (v *converter) nextInteger(from float64, towards float32) float64 {
	if v.to.Type == pix.F32 && math.Abs(from) >= 1<<24 {
		return float64(math.Nextafter32(float32(from), towards))
	}
	return from + math.Copysign(1, float64(towards))
}

// nearest returns the nearest number that can be stored, and counts those that are out of range.
func (v *converter) nearest(x float64) float64 {
	switch {
	case v.stored.Kind == format.Float && v.stored.Size >= 4:
		return x
	case v.stored.Kind == format.Float:
		short := v.stored.Nearest(x)
		if math.IsInf(short, 0) && !math.IsInf(x, 0) {
			v.clipped++
		}
		return short
	case x >= v.low && x <= v.high:
		return math.RoundToEven(x)
	case x < v.low-0.5 || x > v.high+0.5:
		v.clipped++
	}
	if x > v.high {
		return v.high
	}
	return v.low
}

// rearrange gives one pixel the result's channels: it turns grey or CMYK into RGB, and puts it on white if alpha has to go.
func (v *converter) rearrange(pixel []float64) {
	from, to := &v.from, &v.to
	white, opaque := from.White, from.Opaque()
	alpha := opaque
	if from.Alpha {
		alpha = pixel[from.Channels-1]
	}
	for i := 0; i < 3 && from.ColorChannels() != to.ColorChannels(); i++ {
		if from.Space == pix.CMYK {
			pixel[i] = (white - pixel[i]) * (white - pixel[3]) / white
		} else {
			pixel[i] = pixel[0]
		}
	}
	if to.Alpha {
		pixel[to.Channels-1] = alpha
		return
	}
	if !(alpha < opaque) {
		return
	}
	v.flattenedAlpha = true
	for i, sample := range pixel[:to.Channels] {
		if !from.NoData.Matches(sample) {
			pixel[i] = sample*alpha/opaque + white - float64(alpha*(white/opaque))
		}
	}
}
