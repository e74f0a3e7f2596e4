package ops

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/ops/internal/wavelet"
)

// Wavelet names the filters of a discrete wavelet transform: haar, db2, db4, sym4, bior6.8, cdf97 or cdf53.
type Wavelet string

func (Wavelet) choices() []string {
	return []string{"haar", "db2", "db4", "sym4", "bior6.8", "cdf97", "cdf53"}
}

// DWT is the discrete wavelet transform, in floats, with the approximation at the top left.
type DWT struct {
	Wavelet Wavelet `default:"haar" help:"the filters"`
	Levels  int     `default:"1" range:"[1,24]" help:"how often the approximation is split"`
	Mode    string  `default:"periodic" choices:"periodic,mirror,reversible" help:"periodic wraps around at the edges; mirror reflects there; reversible reflects, and keeps to whole numbers"`
}

// IDWT undoes the [DWT] that has the same parameters, and gives floats.
type IDWT struct {
	Wavelet Wavelet `default:"haar" help:"the filters"`
	Levels  int     `default:"1" range:"[1,24]" help:"how often the approximation was split"`
	Mode    string  `default:"periodic" choices:"periodic,mirror,reversible" help:"the mode of the forward transform"`
	Size    Size    `range:"[1,16777216]" help:"the size of the original; periodic mode rounds odd sides up without it"`
}

var (
	_ = declare[DWT](about{
		name: "dwt", family: familyTransform, takes: realSamples,
		treats:  transforming,
		summary: "Take the discrete wavelet transform, as f32",
		details: `Each level leaves the approximation at the top left, with half the sides, rounded up. The details along rows are to its
			right, and those down columns below it. periodic is pywt.wavedec2 with periodization, laid out by coeffs_to_array: where a
			level has an odd side, the result grows, and gaps hold zero. cdf97 is pywt's bior4.4 and cdf53 its bior2.2. mirror keeps
			any size and makes no false edges, as in JPEG 2000; it needs bior6.8, cdf97 or cdf53. reversible is that standard's integer
			cdf53, in which the approximation keeps the image's range, and which idwt undoes exactly for u8 and u16. Alpha passes through.`,
		examples: []string{"dwt wavelet=cdf53 levels=2", "dwt cdf97 mode=mirror"},
	})
	_ = declare[IDWT](about{
		name: "idwt", family: familyTransform, takes: realSamples,
		treats:   transforming,
		summary:  "Rebuild an image from its wavelet transform, as f32",
		details:  "Give it the parameters of dwt. Follow it with convert to get integers back.",
		examples: []string{"dwt cdf53 levels=2 | idwt wavelet=cdf53 levels=2"},
	})
)

func (o DWT) transform() wavelet.Transform {
	return wavelet.Transform{Bank: wavelet.Banks[string(o.Wavelet)], Mode: wavelet.Mode(o.Mode)}
}

func (o DWT) check() error {
	switch t := o.transform(); {
	case t.Mode == wavelet.Reversible && o.Wavelet != "cdf53":
		return fmt.Errorf("mode=reversible needs wavelet=cdf53, not %s", o.Wavelet)
	case t.Mode == wavelet.Mirror && !t.Symmetric:
		return fmt.Errorf("mode=mirror needs the wavelet bior6.8, cdf97 or cdf53, not %s", o.Wavelet)
	}
	return nil
}

func (o DWT) lower(in frame) (frame, error) {
	return in.withColor(o.transform().Forward(in.withoutAlpha().Node, o.Levels)), nil
}

func (o IDWT) forward() DWT { return DWT{o.Wavelet, o.Levels, o.Mode} }
func (o IDWT) check() error { return o.forward().check() }

func (o IDWT) lower(in frame) (frame, error) {
	out, ok := o.forward().transform().Inverse(in.withoutAlpha().Node, o.Levels)
	if !ok {
		return in, unsuitable("no image has %dx%d coefficients at levels=%d: give the levels and the mode of dwt", in.W, in.H, o.Levels)
	}
	return in.withColor(out).trimmedTo(o.Size)
}

// WaveletDenoise removes noise by shrinking the details of a wavelet transform.
type WaveletDenoise struct {
	Wavelet Wavelet `default:"sym4" help:"the filters"`
	Levels  int     `default:"4" range:"[1,24]" help:"how many levels of details are shrunk"`
	Method  string  `default:"bayes" choices:"bayes,universal" help:"how the thresholds follow from the noise"`
	Mode    string  `default:"soft" choices:"soft,hard" help:"soft moves the details that remain towards zero by the threshold; hard keeps them as they are"`
	Sigma   float64 `range:"(0,1e18]" help:"the standard deviation of the noise, in the image's units; by default estimated for each channel"`
	Level   float64 `range:"(0,1e18]" help:"instead of method and sigma, one threshold for all details, in the image's units"`
}

var _ = declare[WaveletDenoise](about{
	name: "wavelet-denoise", motion: inPlace, family: familyTransform, takes: realSamples,
	treats:  restoring,
	summary: "Remove noise by shrinking wavelet details",
	details: `Details no larger than the threshold become zero. bayes is BayesShrink: each band has the threshold σ²/sqrt(its mean square - σ²).
		universal is VisuShrink, σ sqrt(2 ln pixels), which smooths more. σ is estimated as the median magnitude of the finest diagonal details
		that are not zero, divided by 0.6745. The transform is the periodic one of dwt, on each channel alone. Alpha passes through.`,
	onHost:   "reading the median and the mean squares from histograms",
	examples: []string{"wavelet-denoise wavelet=sym4 levels=2", "wavelet-denoise haar levels=1 level=20 mode=hard"},
})

func (o WaveletDenoise) check() error {
	if o.Level != 0 && o.Sigma != 0 {
		return errors.New("give either level or sigma")
	}
	return nil
}

func (o WaveletDenoise) lower(in frame) (frame, error) {
	s := wavelet.Shrinkage{Sigma: o.Sigma, Hard: o.Mode == "hard"}
	if o.Level != 0 {
		s.Sigma, s.Factor = o.Level, 1
	} else if o.Method == "universal" {
		s.Factor = math.Sqrt(2 * exact.Log(float64(in.W)*float64(in.H)))
	}
	t, color := DWT{Wavelet: o.Wavelet, Mode: "periodic"}.transform(), in.withoutAlpha()
	return color.stored(t.Denoise(color.Node, o.Levels, s)).withAlphaOf(in), nil
}

// CWT is the continuous wavelet transform at some scales, with the results one below the other.
type CWT struct {
	Scales     Matrix  `default:"2,4,8" help:"the standard deviations of the wavelet's Gaussian, in pixels"`
	Wavelet    string  `default:"mexican-hat" choices:"mexican-hat,morlet" help:"mexican-hat finds blobs and gives f32; morlet finds waves and gives c64"`
	Angle      float64 `help:"the direction in which morlet's wave runs, in degrees"`
	Dimensions int     `default:"2" range:"[1,2]" help:"1 takes each row as a signal, so that an image of one row gives its scalogram"`
	Border     Border  `default:"symmetric" help:"what lies outside the image"`
}

var _ = declare[CWT](about{
	name: "cwt", family: familyTransform, takes: realSamples,
	treats:  responding.displacing(),
	summary: "Take the continuous wavelet transform, with a copy of the image for each scale",
	details: `The result for scale s is the correlation with the conjugate of ψ(x/s), scaled to unit energy. With r = |x| in d dimensions,
		mexican-hat is (d - r²) exp(-r²/2), and morlet is exp(6i x·direction - r²/2), whose wavelength is 1.05 s. Frequencies above half a cycle
		per pixel are left out, which matters below scale 2, or 4 for morlet. The results stand one below the other, in the order of the scales.
		Alpha is dropped, and one NaN spoils its whole channel.`,
	examples: []string{"cwt scales=2,5", "cwt 3 wavelet=morlet dimensions=1"},
})

const maxScales, smallestScale, largestScale = 1024, 0.25, 2048

func (o CWT) check() error {
	switch scales := o.Scales.flat(); {
	case len(scales) > maxScales || slices.Min(scales) < smallestScale || slices.Max(scales) > largestScale:
		return fmt.Errorf("scales must be at most %d numbers from %g to %d", maxScales, smallestScale, largestScale)
	case o.Angle != 0 && (o.Wavelet != "morlet" || o.Dimensions == 1):
		return errors.New("angle is for wavelet=morlet in two dimensions")
	}
	return nil
}

func (o CWT) lower(in frame) (frame, error) {
	t := wavelet.Continuous{Scales: o.Scales.flat(), Morlet: o.Wavelet == "morlet", Turns: o.Angle / 360, RowsOnly: o.Dimensions == 1, Border: o.Border.plan()}
	in = in.withoutAlpha()
	padded := t.Padded(in.Bounds().Size())
	if err := cmp.Or(checkTransform(in.Sized(padded.Dx(), padded.Dy())), in.checkCanvas(image.Pt(padded.Dx(), padded.Dy()*len(t.Scales)))); err != nil {
		return in, err
	}
	in.complex = t.Morlet
	return in.holding(t.Apply(in.Node)), nil
}
