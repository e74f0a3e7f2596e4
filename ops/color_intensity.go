package ops

import (
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Intensity runs other operations on the intensity of a colour image, and keeps its hue and saturation.
type Intensity struct {
	With Operand `required:"true" help:"a branch, which gets the intensity as a grey image; or an image that replaces it"`
}

var _ = declare[Intensity](about{
	name: "intensity", family: familyColor, takes: realSamples, examples: []string{"intensity with=(unsharp 1 amount=2)"},
	treats:  treatment{result: sameUnits, missing: skipped},
	summary: "Run other operations on the intensity alone",
	details: `The intensity of RGB is the mean of its channels, as in HSI. They are scaled to the new intensity, which keeps hue
		and saturation; a colour that would pass white loses just enough saturation to fit. Integers darker than level 8 are scaled
		as if they were 8, since their colour is mostly noise. HSI, HSV, YIQ, YCbCr, xyY and Lab have a channel for the intensity.
		The result has the input's type.`,
})

func (o Intensity) lower(in frame) (frame, error) {
	if !in.hasIntensity() {
		return in, unsuitable("a %s image has no intensity: convert it with color, or pick its channels", in.format())
	}
	return in.onIntensity(func(gray frame) (frame, error) {
		out, err := gray.openLevels(o.With)
		if err != nil || out.Type == gray.Type && out.white == gray.white {
			return out, err
		}
		return gray.mapped(gray.Type, rescaled(out.value(), out.white, gray.white)), nil
	})
}

// intensityChannels has the spaces in which one channel is the intensity.
var intensityChannels = map[pix.Space]int{pix.HSI: 2, pix.HSV: 2, pix.XYY: 2, pix.YIQ: 0, pix.YCbCr: 0, pix.YCbCrFull: 0, pix.Lab: 0}

func (in frame) hasIntensity() bool { return in.colors() == 1 || in.colors() == 3 }

// intensity returns the grey image of an image for which hasIntensity holds.
func (in frame) intensity() frame {
	c, isChannel := intensityChannels[in.space]
	if !isChannel && in.colors() == 3 {
		mean := in.bands(plan.NewMap(in.With(1, in.Type), weighted([]float64{1.0 / 3, 1.0 / 3, 1.0 / 3}, in.colorValues())))
		if in.hasMissing() {
			mean = mean.marked(anyChannel(in.holes()), in.missing)
		}
		return mean
	}
	gray := in.bands(in.channels(c, 1))
	if in.space == pix.Lab && in.Type == plan.F32 {
		gray.white = 100
	}
	return gray
}

// onIntensity replaces the intensity by what f makes of it, which must have the same shape. Alpha passes through.
func (in frame) onIntensity(f func(gray frame) (frame, error)) (frame, error) {
	color, before := in.withoutAlpha(), in.intensity()
	after, err := f(before)
	if err != nil {
		return in, err
	}
	if color.C == 1 {
		return color.holding(after.Node).withAlphaOf(in), nil
	}
	in.step.joinsChannels = true
	values := color.colorValues()
	if c, isChannel := intensityChannels[in.space]; isChannel {
		values[c] = after.value()
	} else {
		values = color.relit(before.value(), after.value())
	}
	return color.holding(plan.NewMap(color.Shape, values...)).withAlphaOf(in), nil
}

// faintLevels is the intensity below which the saturation of integers is mostly rounding noise.
const faintLevels = 8

// relit moves a colour from one intensity to another. Scaling its distance from grey never changes its hue.
func (in frame) relit(from, to plan.Float) []plan.Float {
	rgb, base, zero, one := in.colorValues(), from, plan.F(0), plan.F(1)
	if in.Type != plan.F32 {
		base = from.Max(to.Min(plan.F(faintLevels)))
	}
	top, lit := rgb[0].Max(rgb[1]).Max(rgb[2]), base.Greater(zero)
	scale := plan.Select(lit, to.Max(zero), one).Div(plan.Select(lit, base, one))
	excess, room := top.Sub(from), top.Max(plan.F(in.white)).Sub(to).Max(zero)
	clips := excess.Mul(scale).Greater(room)
	scale = plan.Select(clips, room.Div(plan.Select(clips, excess, one)), scale)
	return each(rgb, func(v plan.Float) plan.Float { return v.Sub(from).Mul(scale).Add(to) })
}

// maxSeparateChannels bounds the tables of an operation that treats each channel as an image of its own.
const maxSeparateChannels = 256

// onEachChannel replaces each colour channel by what f makes of it as a grey image of the same shape. Alpha passes through.
func (in frame) onEachChannel(f func(c int, gray frame) (frame, error)) (frame, error) {
	if in.colors() > maxSeparateChannels {
		return in, unsuitable("at most %d channels can be treated separately, and the image has %d", maxSeparateChannels, in.colors())
	}
	color, words := in.withoutAlpha(), make([]plan.Int, in.colors())
	for c := range words {
		out, err := f(c, in.bands(in.channels(c, 1)))
		if err != nil {
			return in, err
		}
		if color.C == 1 {
			return color.holding(out.Node).withAlphaOf(in), nil
		}
		words[c] = out.Here(plan.I(0)).Raw()
	}
	return color.holding(plan.NewMap(color.Shape, words...)).withAlphaOf(in), nil
}

// onTones applies f, which keeps the shape of a grey image, to the intensity.
// If separate is set or there is no intensity, it applies f to each channel.
func (in frame) onTones(separate bool, f func(gray frame) (frame, error)) (frame, error) {
	if separate || !in.hasIntensity() {
		return in.onEachChannel(func(_ int, gray frame) (frame, error) { return f(gray) })
	}
	return in.onIntensity(f)
}
