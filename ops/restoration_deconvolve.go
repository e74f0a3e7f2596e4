package ops

import (
	"errors"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// A deconvolution is the spectrum G of a blurred image, and the blur's transfer function H.
// Each linear restoration is conj(H) G times a real factor.
type deconvolution struct {
	spectrum
	h plan.Complex
	// image is the blurred image itself. The spectrum may be of what is left without its mean.
	image frame
}

// A restorer returns that factor for channel c.
type restorer func(c int) plan.Float

const deconvolutionDetails = ` The default padding suits a photograph, whose edges hold light from outside: it fades each edge into the
	opposite one over four widths of the PSF, and then replaces that margin by its own restoration, blurred again. It takes the
	mean to be free of noise, so a flat image keeps its level. One NaN spoils its whole channel.`

// deconvolve restores the colour channels, with the factor that design chooses.
func (in frame) deconvolve(psf PSF, pad Padding, design func(d deconvolution) (restorer, error)) (frame, error) {
	return in.onColor(func(color frame) (frame, error) {
		b, region := psf.on(color), color.Bounds()
		if pad == PadSmooth {
			region = color.grownBy(b.reach.Size().Mul(4))
		} else if pad != PadNone {
			region = color.grownBy(image.Pt(max(in.W, b.reach.Dx()), max(in.H, b.reach.Dy())))
		}
		// The mean is kept out of the transforms, whose rounding grows with it and is then amplified.
		// Zeros around the image would not move with the mean.
		detail, mean := color, meanPixel(color.Node)
		centered := pad != PadZero && b.keepsLight()
		if centered {
			detail = color.mapped(plan.F32, color.value().Sub(ofChannel(mean)))
		}
		s, err := detail.spectrumOver(region, pad)
		if err != nil {
			return color, err
		}
		d := deconvolution{spectrum: s, h: b.response(s), image: color}
		factor, err := design(d)
		if err != nil {
			return color, err
		}
		if pad == PadSmooth {
			d.Node = plan.RealFFT2(d.aroundImage(d.reblurred(factor)))
		}
		restored := d.inverse(func(g plan.Complex, c int) plan.Complex { return g.Mul(d.h.Conj().Scale(factor(c))) })
		v := d.cropped(restored).value()
		if centered {
			v = v.Add(ofChannel(d.restoredMean(mean, pad, factor)))
		}
		return color.mapped(color.Type, v), nil
	})
}

// restoredMean returns what becomes of a pixel of means. A map of one pixel sees the filter at frequency zero.
func (d deconvolution) restoredMean(mean *plan.Node, pad Padding, factor restorer) *plan.Node {
	levels := make([]plan.Float, mean.C)
	for c := range levels {
		gain := d.h.Re.Mul(factor(c))
		if pad == PadSmooth { // dimming the mean would leave a step between the image and its restored margin, which rings
			gain = reciprocalOrZero(d.h.Re)
		}
		levels[c] = mean.Here(plan.I(c)).Float().Mul(gain)
	}
	return onePixel(levels...)
}

// reblurred returns the whole padded region, restored and blurred again.
func (d deconvolution) reblurred(factor restorer) *plan.Node {
	return d.inverse(func(g plan.Complex, c int) plan.Complex { return g.Scale(d.h.Power().Mul(factor(c))) })
}

// aroundImage returns a padded region with the image itself put back in the middle.
func (d deconvolution) aroundImage(padded *plan.Node) *plan.Node {
	inside := plan.Extract(plan.NewMap(d.of.As(plan.U8), plan.I(1)), d.padded, plan.Zero).Here(plan.Channel()).Int()
	original := d.of.Offset(d.padded.Min.X, d.padded.Min.Y, plan.Channel(), plan.Zero).Float()
	return plan.NewMap(padded.Shape, plan.Select(inside.Equal(plan.I(0)), padded.Here(plan.Channel()).Float(), original))
}

func reciprocalOrZero(v plan.Float) plan.Float { return plan.F(1).DivOr(v, plan.F(0)) }

// Inverse divides the spectrum by the blur's transfer function.
type Inverse struct {
	PSF       PSF      `required:"true" help:"the blur, as for degrade"`
	Threshold *float64 `default:"0.1" range:"[0,]" help:"frequencies at which |H| is no more than this are dropped; 0 gives the plain inverse"`
	Cutoff    float64  `range:"(0,1e9]" help:"if given, a Butterworth lowpass limits the result to so many cycles per image"`
	Order     int      `default:"10" range:"[1,100]" help:"the order of that lowpass"`
	Pad       Padding  `default:"smooth" help:"how the image is extended; none makes the filter circular"`
}

var _ = declare[Inverse](about{
	name: "inverse", family: familyRestoration, takes: realSamples, examples: []string{"inverse psf=gaussian:1", "inverse turbulence:0.01 threshold=0 cutoff=12"},
	treats:  restoring,
	summary: "Undo a blur by dividing by its transfer function",
	details: "It is G/H, where G is the image's spectrum and H the blur's. " +
		"That amplifies noise without bound where H is small, which threshold and cutoff prevent." + deconvolutionDetails,
})

func (o Inverse) lower(in frame) (frame, error) {
	return in.deconvolve(o.PSF, o.Pad, func(d deconvolution) (restorer, error) {
		power, gain := d.h.Power(), plan.F(1)
		if o.Cutoff > 0 {
			u, v := d.frequency()
			gain = profile{"butterworth", o.Order}.lowpass(u, v, o.Cutoff)
			// The reciprocal is not used where the gain is zero, and a huge one would take a GPU off its fast path.
			power = plan.Select(gain.Equal(plan.F(0)), plan.F(0), power)
		}
		factor := plan.Select(power.Greater(plan.F(*o.Threshold).Square()), reciprocalOrZero(power), plan.F(0)).Mul(gain)
		return func(int) plan.Float { return factor }, nil
	})
}

// Wiener is the restoration with the least mean square error.
type Wiener struct {
	PSF    PSF      `required:"true" help:"the blur, as for degrade"`
	K      *float64 `default:"0.005" range:"[0,]" help:"the ratio of the noise's power to the image's; more gives a smoother result"`
	Noise  Operand  `range:"[0,]" help:"instead of k, the noise's power spectrum, as fft | power gives it; a number is the variance of white noise"`
	Signal Operand  `range:"[0,]" help:"with noise, the power spectrum of the sharp image, or of one like it"`
	Pad    Padding  `default:"smooth" help:"how the image is extended; none makes the filter circular"`
}

var _ = declare[Wiener](about{
	name: "wiener", family: familyRestoration, takes: realSamples,
	treats:   restoring,
	examples: []string{"wiener psf=gaussian:1 k=0.01", "wiener motion:5:30 noise=4 signal=(fft | power)"},
	summary:  "Undo a blur with the least mean square error",
	details: `It is conj(H) G/(|H|² + k), where k is a constant, or noise/signal at each frequency. Spectra have the image's size
		and units, and frequency zero at the top left.` + deconvolutionDetails,
})

func (o Wiener) check() error {
	if o.Noise.given() != o.Signal.given() {
		return errors.New("noise and signal must be given together")
	}
	return nil
}

func (o Wiener) lower(in frame) (frame, error) {
	return GeometricRestore{PSF: o.PSF, Alpha: new(0.0), Beta: new(1.0), K: o.K, Noise: o.Noise, Signal: o.Signal, Pad: o.Pad}.lower(in)
}

// GeometricRestore is a weighted geometric mean of the inverse and Wiener filters.
type GeometricRestore struct {
	PSF    PSF      `required:"true" help:"the blur, as for degrade"`
	Alpha  *float64 `default:"0.25" range:"[0,1]" help:"the weight of the inverse filter: 0 is Wiener's, and 0.5 equalises the spectrum"`
	Beta   *float64 `default:"1" range:"[0,]" help:"a factor on the ratio of noise to signal"`
	K      *float64 `default:"0.005" range:"[0,]" help:"the ratio of the noise's power to the image's"`
	Noise  Operand  `range:"[0,]" help:"instead of k, the noise's power spectrum, as for wiener"`
	Signal Operand  `range:"[0,]" help:"with noise, the power spectrum of the sharp image"`
	Pad    Padding  `default:"smooth" help:"how the image is extended; none makes the filter circular"`
}

var _ = declare[GeometricRestore](about{
	name: "geometric-restore", family: familyRestoration, takes: realSamples, examples: []string{"geometric-restore psf=gaussian:1 alpha=0.2"},
	treats:  restoring,
	summary: "Undo a blur by a geometric mean of the inverse and Wiener filters",
	details: "It is conj(H) G / (|H|^2alpha (|H|² + beta k)^(1 - alpha)), and 0 where H is within rounding of 0." + deconvolutionDetails,
})

func (o GeometricRestore) check() error { return Wiener{Noise: o.Noise, Signal: o.Signal}.check() }

func (o GeometricRestore) lower(in frame) (frame, error) {
	return in.deconvolve(o.PSF, o.Pad, func(d deconvolution) (restorer, error) {
		ratio, err := o.noiseToSignal(d)
		return func(c int) plan.Float {
			power := d.h.Power()
			wiener := reciprocalOrZero(ratio(c).Times(*o.Beta).Add(power))
			if *o.Alpha == 0 {
				return wiener
			}
			const rounding = 0x1p-40
			return plan.Select(power.Greater(plan.F(rounding)), wiener.Div(signedPower(power.Max(plan.F(rounding)).Mul(wiener), *o.Alpha)), plan.F(0))
		}, err
	})
}

func (o GeometricRestore) noiseToSignal(d deconvolution) (func(c int) plan.Float, error) {
	if !o.Noise.given() {
		return func(int) plan.Float { return plan.F(*o.K) }, nil
	}
	noise, errNoise := d.powerSpectrum(o.Noise)
	signal, errSignal := d.powerSpectrum(o.Signal)
	return func(c int) plan.Float {
		const hopeless = 0x1p30
		return noise(c).DivOr(signal(c), plan.F(hopeless)).Clamp(0, hopeless)
	}, errors.Join(errNoise, errSignal)
}

// powerSpectrum reads an operand, of the image's size, at the frequency nearest to that of a map over the spectrum.
func (d deconvolution) powerSpectrum(o Operand) (func(c int) plan.Float, error) {
	if o.source == fromNumber {
		return func(int) plan.Float { return plan.F(o.number * float64(d.image.W*d.image.H)) }, nil
	}
	power, err := d.image.openMatching(o)
	u, v := d.frequency()
	return func(c int) plan.Float {
		return power.At(u.Round().Int(), wrappedOnce(v.Round().Int(), power.H), plan.I(c), plan.Replicate).Float()
	}, err
}

// LeastSquares is the smoothest image that, blurred, differs from the input by no more than the noise does.
type LeastSquares struct {
	PSF      PSF      `required:"true" help:"the blur, as for degrade"`
	Variance *float64 `range:"[0,]" help:"the variance of the noise, in the image's units squared; by default it is estimated as by adaptive-denoise"`
	Gamma    *float64 `range:"[0,]" help:"the weight of smoothness, instead of finding it from the variance"`
	Pad      Padding  `default:"smooth" help:"how the image is extended; none makes the filter circular"`
}

var _ = declare[LeastSquares](about{
	name: "least-squares", family: familyRestoration, takes: realSamples,
	treats:   restoring,
	examples: []string{"least-squares psf=gaussian:1 gamma=0.003", "least-squares motion:5"},
	summary:  "Undo a blur by constrained least squares",
	details: `It is conj(H) G/(|H|² + gamma |P|²), with P the Laplacian of four neighbours. Unless given, gamma is found for each channel,
		between 2^-24 and 2^8 and to about 1%, so that the result, blurred again, differs from the input by the variance. For noise
		whose mean is not 0, add its square to the variance.` + deconvolutionDetails,
})

func (o LeastSquares) check() error {
	if o.Variance != nil && o.Gamma != nil {
		return errors.New("give variance or gamma, not both")
	}
	return nil
}

func (o LeastSquares) lower(in frame) (frame, error) {
	return in.deconvolve(o.PSF, o.Pad, func(d deconvolution) (restorer, error) {
		u, v := d.cyclesPer(1, 1)
		across, _ := u.Times(0.5).SinCosTurns()
		down, _ := v.Times(0.5).SinCosTurns()
		roughness := across.Square().Add(down.Square()).Times(4).Square()
		with := func(gamma plan.Float) plan.Float { return reciprocalOrZero(roughness.Mul(gamma).Add(d.h.Power())) }
		if o.Gamma != nil {
			return func(int) plan.Float { return with(plan.F(*o.Gamma)) }, nil
		}
		withLog := func(logGamma *plan.Node) restorer {
			return func(c int) plan.Float { return with(logGamma.Entry(plan.I(0), c).Float().Times(math.Ln2).Exp()) }
		}
		// The residual grows with gamma, so bisect its binary logarithm.
		variance := d.of.noiseVariance(o.Variance)
		logGamma := plan.NewMap(variance.Shape, plan.F(-8))
		for step := 8.0; step > 0.01; step /= 2 {
			residual := d.cropped(d.reblurred(withLog(logGamma))).value().Sub(d.of.value())
			tooSmooth := meanPixel(d.of.mapped(plan.F32, residual.Square()).Node).Here(plan.Channel()).Float().Greater(variance.Here(plan.Channel()).Float())
			logGamma = plan.NewMap(variance.Shape, logGamma.Here(plan.Channel()).Float().Add(plan.Select(tooSmooth, plan.F(-step), plan.F(step))))
		}
		return withLog(logGamma), nil
	})
}
