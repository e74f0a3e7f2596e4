package ops

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

type (
	// FFT is the two-dimensional discrete Fourier transform, as numpy.fft.fft2.
	FFT struct{}
	// IFFT is its inverse, as numpy.fft.ifft2.
	IFFT struct{}
)

var (
	_ = declare[FFT](about{
		name: "fft", motion: elsewhere, family: familyFrequency, takes: anySamples, examples: []string{"fft"},
		treats:  transforming,
		summary: "Take the Fourier transform of each channel, as c64",
		details: `As numpy.fft.fft2: not normalised, with frequency zero at the top left. Any width and height will do, primes too.
			One NaN spoils the whole spectrum of its channel.`,
	})
	_ = declare[IFFT](about{
		name: "ifft", motion: elsewhere, family: familyFrequency, takes: anySamples, examples: []string{"ifft"},
		treats:  transforming,
		summary: "Take the inverse Fourier transform, as c64",
		details: "As numpy.fft.ifft2: divided by the number of pixels. Follow it with real to get an image back.",
	})
)

// maxTransform bounds a transform's length times its channels, and with that its tables and scratch space.
const maxTransform = 1 << 22

func checkTransform(shape plan.Shape) error {
	if max(shape.W*shape.C, shape.H) > maxTransform {
		return unsuitable("a Fourier transform may be %d samples long, counting each channel of a row", maxTransform)
	}
	return nil
}

func (FFT) lower(in frame) (frame, error) {
	return in.onColor(func(color frame) (frame, error) {
		if err := checkTransform(color.Shape); err != nil {
			return color, err
		}
		if color.complex {
			return color.holding(plan.FFT2(color.Node, false)), nil
		}
		color.complex = true
		return color.holding(plan.NewUnfold(plan.RealFFT2(color.Node), color.W)), nil
	})
}

func (IFFT) lower(in frame) (frame, error) {
	return in.onColor(func(color frame) (frame, error) {
		if err := checkTransform(color.Shape); err != nil {
			return color, err
		}
		color = color.asComplex()
		return color.holding(plan.FFT2(color.Node, true)), nil
	})
}

// number returns channel c, real or complex, at the map's own pixel.
func (in frame) number(c int) plan.Complex {
	if in.complex {
		return in.Complex(c)
	}
	return plan.Complex{Re: in.channel(c), Im: plan.F(0)}
}

func (in frame) asComplex() frame {
	if !in.complex {
		in.Node = plan.NewComplexMap(in.W, in.H, in.C, in.number)
		in.complex = true
	}
	return in
}

// FFTShift moves frequency zero to the centre, as numpy.fft.fftshift.
type FFTShift struct {
	Inverse bool `help:"move frequency zero back to the top left, which is another shift if a side is odd"`
}

var _ = declare[FFTShift](about{
	name: "fftshift", motion: elsewhere, family: familyFrequency, takes: anySamples, examples: []string{"fftshift", "fftshift inverse=true"},
	treats:  moving,
	summary: "Move frequency zero to the centre",
})

func (o FFTShift) lower(in frame) (frame, error) {
	color, shift := in.withoutAlpha(), image.Pt(-in.W/2, -in.H/2)
	if o.Inverse {
		shift = shift.Mul(-1)
	}
	return color.holding(plan.Extract(color.Node, in.Bounds().Add(shift), plan.Wrap)).withAlphaOf(in), nil
}

type (
	// Real is the real part.
	Real struct{}
	// Imag is the imaginary part.
	Imag struct{}
	// Magnitude is the absolute value.
	Magnitude struct{}
	// Phase is the argument, in degrees from -180 to 180.
	Phase struct{}
	// Power is the squared magnitude.
	Power struct{}
	// Spectrum is the centred log magnitude of the Fourier transform, ready to view.
	Spectrum struct{}
)

func complexPart(name, summary string) about {
	return about{
		name: name, family: familyFrequency, takes: anySamples, summary: summary + ", as f32", examples: []string{name},
		treats: shifting.giving(responses),
	}
}

var (
	_ = declare[Real](complexPart("real", "Take the real part"))
	_ = declare[Imag](complexPart("imag", "Take the imaginary part"))
	_ = declare[Magnitude](complexPart("magnitude", "Take the absolute value"))
	_ = declare[Phase](complexPart("phase", "Take the argument, in degrees from -180 to 180"))
	_ = declare[Power](complexPart("power", "Take the squared magnitude"))
	_ = declare[Spectrum](about{
		name: "spectrum", motion: elsewhere, family: familyFrequency, takes: anySamples, examples: []string{"spectrum"},
		treats:  transforming.giving(tones),
		summary: "Show the Fourier spectrum",
		details: "It is log(1 + |F|), centred and stretched from 0 to white, as f32. A c64 image is taken to be F already.",
	})
)

// part returns the real image whose samples are f of the image's.
func (in frame) part(f func(plan.Complex) plan.Float) (frame, error) {
	out, values := in, make([]plan.Float, in.colors())
	for c := range values {
		values[c] = f(in.number(c))
	}
	out.alpha, out.complex = false, false
	return out.holding(plan.NewMap(in.With(len(values), plan.F32), values...)).withAlphaOf(in), nil
}

func magnitude(z plan.Complex) plan.Float { return plan.Hypot(z.Re, z.Im) }

func (Real) lower(in frame) (frame, error) {
	return in.part(func(z plan.Complex) plan.Float { return z.Re })
}
func (Imag) lower(in frame) (frame, error) {
	return in.part(func(z plan.Complex) plan.Float { return z.Im })
}

func (Magnitude) lower(in frame) (frame, error) { return in.part(magnitude) }
func (Power) lower(in frame) (frame, error)     { return in.part(plan.Complex.Power) }

func (Phase) lower(in frame) (frame, error) {
	return in.part(func(z plan.Complex) plan.Float { return degrees(plan.Atan2(z.Im, z.Re)) })
}

func (Spectrum) lower(in frame) (_ frame, err error) {
	if !in.complex {
		if in, err = in.apply(FFT{}); err != nil {
			return in, err
		}
	}
	in, _ = in.part(func(z plan.Complex) plan.Float { return magnitude(z).Log1p() })
	return in.then(FFTShift{}, Normalize{})
}
