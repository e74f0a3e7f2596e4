package ops

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Homomorphic evens out lighting and strengthens detail, by filtering the logarithm of the image.
type Homomorphic struct {
	Cutoff     float64  `default:"3" range:"(0,1e9]" help:"D0, in cycles per image"`
	Low        *float64 `default:"0.5" range:"[0,10]" help:"the gain of low frequencies, which are taken for lighting"`
	High       *float64 `default:"1.1" range:"[0,10]" help:"the gain of high frequencies, which are taken for reflectance"`
	Slope      float64  `default:"1" range:"[1e-6,1e6]" help:"c, the steepness of the step between them"`
	Brightness string   `default:"keep" choices:"keep,filter" help:"keep the mean of the logarithm, or scale it by low as well"`
	Pad        Padding  `default:"symmetric" help:"how the image is extended; none makes the filter circular"`
}

var _ = declare[Homomorphic](about{
	name: "homomorphic", family: familyFrequency, takes: realSamples, examples: []string{"homomorphic cutoff=3"},
	treats:  restoring.acrossChannels().byWhite(),
	summary: "Even out lighting, by filtering the logarithm",
	details: `The filter is low + (high - low)(1 - exp(-c D²/D0²)). It applies to log(1 + 255 v/white), which is undone afterwards.
		In RGB only the luma is filtered, so that hues stay. Negative samples count as 0.`,
})

func (o Homomorphic) lower(in frame) (frame, error) {
	color := in.withoutAlpha()
	levels := color.mapped(plan.F32, color.value().Max(plan.F(0)).Times(255/in.white))
	light := levels
	if color.space == pix.RGB {
		light = levels.bands(plan.NewMap(levels.With(1, plan.F32), weighted(lumaWeights, levels.colorValues())))
	}
	logarithm := light.mapped(plan.F32, light.value().Log1p())
	out, err := logarithm.transferAboutMean(o.Pad, plan.F32, func(u, v plan.Float) plan.Float {
		gain := profile{shape: "gaussian"}.lowpass(u, v, o.Cutoff/math.Sqrt(2*o.Slope)).Times(*o.Low - *o.High).Plus(*o.High)
		if o.Brightness == "keep" {
			return plan.Select(plan.X().Or(plan.Y()).Equal(plan.I(0)), plan.F(1), gain)
		}
		return gain
	})
	if err != nil {
		return in, err
	}
	level := out.value().Expm1()
	if color.space == pix.RGB {
		// This scales 1 + each channel as 1 + the luma was scaled, without adding 1 to a faint sample.
		gain := level.Plus(1).Div(light.value().Plus(1))
		level = levels.value().Sub(light.value()).Mul(gain).Add(level)
	}
	return color.mapped(in.Type, level.Times(in.white/255)).withAlphaOf(in), nil
}

// Emphasis is the high-frequency-emphasis filter, offset + amount times [Highpass].
type Emphasis struct {
	Cutoff float64  `default:"40" range:"(0,1e9]" help:"D0, in cycles per image"`
	Offset *float64 `default:"1" help:"k1, the gain of low frequencies"`
	Amount *float64 `default:"1" help:"k2, the further gain of high frequencies"`
	Shape  string   `default:"gaussian" choices:"ideal,butterworth,gaussian" help:"how the filter rises"`
	Order  int      `default:"2" range:"[1,100]" help:"n, for butterworth"`
	Pad    Padding  `default:"symmetric" help:"how the image is extended; none makes the filter circular"`
}

var _ = declare[Emphasis](about{
	name: "emphasis", family: familyFrequency, takes: realSamples, examples: []string{"emphasis cutoff=20 amount=1"},
	treats:  restoring,
	summary: "Strengthen the frequencies above a cutoff",
	details: "The filter is offset + amount times that of highpass. With an offset of 1 this is unsharp masking, or high-boost filtering.",
})

func (o Emphasis) lower(in frame) (frame, error) {
	return in.transfer(o.Pad, in.Type, func(u, v plan.Float) plan.Float {
		return oneMinus(profile{o.Shape, o.Order}.lowpass(u, v, o.Cutoff)).Times(*o.Amount).Plus(*o.Offset)
	})
}

// FourierLaplacian is the Laplacian of the band-limited image through the samples.
type FourierLaplacian struct {
	Sharpen float64 `range:"[0,]" help:"if not 0, subtract so many times the Laplacian from the image, and keep its type"`
	Pad     Padding `default:"symmetric" help:"how the image is extended; none makes the filter circular"`
}

var _ = declare[FourierLaplacian](about{
	name: "fourier-laplacian", family: familyFrequency, takes: realSamples, examples: []string{"fourier-laplacian", "fourier-laplacian sharpen=0.5"},
	treats:  responding,
	summary: "Take the Laplacian in the frequency domain, as f32",
	details: "The filter is -4π²(u² + v²), with u and v in cycles per pixel, so that the result has the units of laplacian's.",
})

func (o FourierLaplacian) treatment(_ frame, declared treatment) treatment {
	if o.Sharpen != 0 {
		return restoring
	}
	return declared
}

func (o FourierLaplacian) lower(in frame) (frame, error) {
	laplacian := func(u, v plan.Float) plan.Float {
		return u.Times(1 / float64(in.W)).Square().Add(v.Times(1 / float64(in.H)).Square()).Times(-4 * math.Pi * math.Pi)
	}
	if o.Sharpen == 0 {
		return in.transferAboutMean(o.Pad, plan.F32, laplacian)
	}
	sharpening := func(u, v plan.Float) plan.Float { return oneMinus(laplacian(u, v).Times(o.Sharpen)) }
	return in.transferAboutMean(o.Pad, in.Type, sharpening)
}

// OptimumNotch removes periodic interference whose strength varies across the image.
type OptimumNotch struct {
	At     Matrix  `required:"true" help:"a row u,v for each peak of the interference, as for notch"`
	Radius float64 `default:"3" range:"(0,1e9]" help:"the cutoff of each notch"`
	Size   Size    `default:"31" range:"[1,2001]" help:"the window in which the pattern's strength is taken to be constant; make it a few periods wide"`
	Shape  string  `default:"gaussian" choices:"ideal,butterworth,gaussian" help:"how the filter falls off"`
	Order  int     `default:"2" range:"[1,100]" help:"n, for butterworth"`
	Pad    Padding `default:"none" help:"how the image is extended; padding smears the peak of a periodic pattern"`
}

var _ = declare[OptimumNotch](about{
	name: "optimum-notch", family: familyFrequency, takes: realSamples, examples: []string{"optimum-notch at=12,9 radius=2 size=15"},
	treats:  restoring,
	summary: "Remove periodic interference, weighted to minimise the local variance",
	details: `With n the pattern that notch mode=pass extracts from the image g, the result is g - w n, where w is the
		covariance of g and n in the window, over the variance of n. Where n is flat, w is 0. Windows replicate the border.`,
})

func (o OptimumNotch) notch() Notch {
	return Notch{At: o.At, Radius: o.Radius, Mode: "pass", Shape: o.Shape, Order: o.Order, Pad: o.Pad}
}

func (o OptimumNotch) check() error { return o.notch().check() }

func (o OptimumNotch) lower(in frame) (frame, error) {
	return in.onColor(func(g frame) (frame, error) {
		pattern, err := o.notch().lower(g)
		if err != nil {
			return g, err
		}
		meanOf := func(f frame) plan.Float {
			return boxMean(f.Node, o.Size.window(), plan.Replicate).Here(plan.Channel()).Float()
		}
		mean, variance := localMoments(pattern.Node, o.Size.window(), plan.Replicate)
		covariance := meanOf(g.mapped(plan.F32, g.value().Mul(pattern.value()))).Sub(meanOf(g).Mul(mean))
		// A pattern fainter than this is the transform's rounding.
		weight := plan.Select(variance.Greater(meanOf(g).Times(0x1p-20).Square()), covariance.DivOr(variance, plan.F(0)), plan.F(0))
		return g.mapped(g.Type, g.value().Sub(weight.Mul(pattern.value()))), nil
	})
}

// Transfer multiplies the spectrum by the caller's own H(u, v).
type Transfer struct {
	With   Operand `required:"true" help:"H, real or complex, with one channel or one for each colour; in an integer image, white is 1"`
	Origin string  `default:"center" choices:"center,corner" help:"where H has frequency zero: at the centre, as spectrum shows it, or at the top left, as fft leaves it"`
	Pad    Padding `default:"symmetric" help:"how the image is extended, if H is larger"`
}

var _ = declare[Transfer](about{
	name: "transfer", family: familyFrequency, takes: realSamples,
	treats:   treatment{result: sameUnits, missing: filled},
	examples: []string{"transfer with=(spectrum)", "transfer (convert f32 | fft | fftshift) origin=corner"},
	summary:  "Multiply the spectrum by a transfer function of your own",
	details: `The result is the real part of the inverse transform of H F. An H of the image's size filters circularly.
		For a larger one, the image is padded to that size, and cropped again.`,
})

func (o Transfer) lower(in frame) (frame, error) {
	return in.onColor(func(color frame) (frame, error) {
		h, err := color.open(o.With)
		switch {
		case err != nil:
			return color, err
		case h.W < in.W || h.H < in.H || o.Pad == PadNone && h.Bounds() != in.Bounds():
			return color, unsuitable("the image is %dx%d, but %s is %dx%d: it must be the same size, or larger with padding", in.W, in.H, o.With, h.W, h.H)
		case h.colors() != 1 && h.colors() != color.C:
			return color, unsuitable("the image has %d colour channels, but %s has %d", color.C, o.With, h.colors())
		}
		s, err := color.spectrumOver(color.centeredIn(h.Bounds().Size()), o.Pad)
		if err != nil {
			return color, err
		}
		return color.stored(s.cropped(s.inverse(func(z plan.Complex, c int) plan.Complex { return z.Mul(o.gain(h, c)) })).Node), nil
	})
}

// gain returns the mean of H(u, v) and the conjugate of H(-u, -v), which is all that the real part of the result depends on.
func (o Transfer) gain(h frame, c int) plan.Complex {
	c = min(c, h.colors()-1)
	origin, scale := image.Point{}, 0.5
	if o.Origin == "center" {
		origin = h.Bounds().Size().Div(2)
	}
	if h.Type != plan.F32 {
		scale = 0.5 / h.white
	}
	at := func(sign int) plan.Complex {
		x, y := wrappedOnce(plan.X().Times(sign).Plus(origin.X), h.W), wrappedOnce(plan.Y().Times(sign).Plus(origin.Y), h.H)
		if h.complex {
			return h.ComplexAt(x, y, c, plan.Replicate)
		}
		return plan.Complex{Re: h.At(x, y, plan.I(c), plan.Replicate).Float(), Im: plan.F(0)}
	}
	here, opposite := at(1), at(-1)
	return plan.Complex{Re: here.Re.Add(opposite.Re), Im: here.Im.Sub(opposite.Im)}.Scale(plan.F(scale))
}

// wrappedOnce returns i modulo n, for i from -n to 2n-1. It is much quicker than a read through a wrapping border.
func wrappedOnce(i plan.Int, n int) plan.Int {
	return plan.Select(i.Less(plan.I(0)), i.Plus(n), plan.Select(i.Less(plan.I(n)), i, i.Plus(-n)))
}
