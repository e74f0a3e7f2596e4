package ops

import (
	"image"

	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// Padding says how an image is extended, so that a filter in the frequency domain does not carry
// one edge over to the other. Unless an operation says otherwise, it grows to at least twice its size.
type Padding string

// The paddings. All but PadNone and PadSmooth are the [Border] of the same name.
const (
	PadNone      Padding = "none" // the image is taken to repeat
	PadReplicate Padding = "replicate"
	PadSymmetric Padding = "symmetric"
	PadMirror    Padding = "mirror"
	PadZero      Padding = "zero"
	PadSmooth    Padding = "smooth" // each edge fades into the opposite one, so that there is no seam
)

func (Padding) choices() []string {
	return []string{"none", "replicate", "symmetric", "mirror", "zero", "smooth"}
}

// border returns what lies just outside the image.
func (p Padding) border() plan.Border {
	switch p {
	case PadNone:
		return plan.Wrap
	case PadSmooth:
		return plan.Replicate
	}
	return Border(p).plan()
}

// extend returns the samples of a region that holds all of n.
func (p Padding) extend(n *plan.Node, region image.Rectangle) *plan.Node {
	if p != PadSmooth || region == n.Bounds() {
		return plan.Extract(n, region, p.border())
	}
	fade := func(first, length, pixels int) *plan.Bands {
		return plan.NewBands(length, func(i int) (int, []float64) {
			if i += first; i >= 0 && i < pixels {
				return i, []float64{1}
			}
			t := float64((i+length)%length-pixels+1) / float64(length-pixels+1)
			return min(max(i, -1), pixels-1), []float64{1 - t, t} // the last pixel, and the first beside it
		})
	}
	return plan.NewResample(n, fade(region.Min.X, region.Dx(), n.W), fade(region.Min.Y, region.Dy(), n.H), plan.Wrap, plan.F32)
}

// A spectrum is the left half of the transform of a padded real image.
type spectrum struct {
	*plan.Node
	of frame
	// padded is the region of the image that was transformed.
	padded image.Rectangle
}

// spectrum transforms every channel.
func (in frame) spectrum(pad Padding) (spectrum, error) {
	if pad == PadNone {
		return in.spectrumOver(in.Bounds(), pad)
	}
	return in.spectrumOver(in.grownBy(in.Bounds().Size()), pad)
}

// grownBy returns a region around the image that is larger by at least extra, and quick to transform.
func (in frame) grownBy(extra image.Point) image.Rectangle {
	return in.centeredIn(image.Pt(fourier.FastLength(in.W+extra.X), fourier.FastLength(in.H+extra.Y)))
}

// centeredIn returns the region of the given size that has the image in its middle.
func (in frame) centeredIn(size image.Point) image.Rectangle {
	return image.Rectangle{Max: size}.Sub(size.Sub(in.Bounds().Size()).Div(2))
}

// spectrumOver transforms a region that holds the whole image.
func (in frame) spectrumOver(region image.Rectangle, pad Padding) (spectrum, error) {
	if err := checkTransform(in.Sized(region.Dx(), region.Dy())); err != nil {
		return spectrum{}, err
	}
	return spectrum{plan.RealFFT2(pad.extend(in.Node, region)), in, region}, nil
}

// signedRow returns the row of a map over a spectrum of the given height, with the lower half as negative frequencies.
func signedRow(height int) plan.Float {
	return plan.Select(plan.Y().Less(plan.I((height+1)/2)), plan.Y(), plan.Y().Plus(-height)).Float()
}

// cyclesPer returns where a map over the spectrum is, in cycles per w columns and per h rows.
func (s spectrum) cyclesPer(w, h int) (u, v plan.Float) {
	size := s.padded.Size()
	return plan.X().Float().Times(float64(w) / float64(size.X)), signedRow(size.Y).Times(float64(h) / float64(size.Y))
}

// frequency returns where a map over the spectrum is, in cycles per image, whatever the padding.
func (s spectrum) frequency() (u, v plan.Float) { return s.cyclesPer(s.of.W, s.of.H) }

// inverse returns the whole padded region whose spectrum has, in channel c, f of this one's.
func (s spectrum) inverse(f func(z plan.Complex, c int) plan.Complex) *plan.Node {
	product := plan.NewComplexMap(s.W, s.H, s.of.C, func(c int) plan.Complex { return f(s.Complex(c), c) })
	return plan.InverseRealFFT2(product, s.padded.Dx())
}

// cropped returns the image's part of a padded region.
func (s spectrum) cropped(padded *plan.Node) frame {
	return s.of.holding(plan.Extract(padded, s.of.Bounds().Sub(s.padded.Min), plan.Replicate))
}

// filtered returns the image, in floats, whose spectrum is f of this one's.
func (s spectrum) filtered(f func(z plan.Complex) plan.Complex) frame {
	return s.cropped(s.inverse(func(z plan.Complex, _ int) plan.Complex { return f(z) }))
}

// transfer multiplies the spectrum of each colour channel by a real, even function of frequency, and gives type t.
func (in frame) transfer(pad Padding, t plan.Type, gain func(u, v plan.Float) plan.Float) (frame, error) {
	return in.onColor(func(color frame) (frame, error) {
		s, err := color.spectrum(pad)
		if err != nil {
			return color, err
		}
		h := gain(s.frequency())
		return color.holding(plan.Convert(s.filtered(func(z plan.Complex) plan.Complex { return z.Scale(h) }).Node, t)), nil
	})
}

// transferAboutMean is transfer for a filter that would amplify the rounding of a large mean, which therefore bypasses the transforms.
func (in frame) transferAboutMean(pad Padding, t plan.Type, gain func(u, v plan.Float) plan.Float) (frame, error) {
	if pad == PadZero { // the zeros around the image would not move with the mean
		return in.transfer(pad, t, gain)
	}
	return in.onColor(func(color frame) (frame, error) {
		mean := meanPixel(color.Node)
		detail, err := color.mapped(plan.F32, color.value().Sub(ofChannel(mean))).transfer(pad, plan.F32, gain)
		if err != nil {
			return color, err
		}
		level := plan.NewMap(mean.Shape, mean.Here(plan.Channel()).Float().Mul(gain(plan.F(0), plan.F(0))))
		return color.mapped(t, detail.value().Add(ofChannel(level))), nil
	})
}
