package ops

import (
	"errors"
	"image"

	"github.com/twinpix/twinpix/internal/exact"
	"github.com/twinpix/twinpix/internal/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// Padding says how an image is extended, to at least twice its size, so that a
// filter in the frequency domain does not carry one edge over to the other.
type Padding string

// The paddings. All but PadNone are the [Border] of the same name.
const (
	PadNone      Padding = "none" // the image is taken to repeat
	PadReplicate Padding = "replicate"
	PadSymmetric Padding = "symmetric"
	PadMirror    Padding = "mirror"
	PadZero      Padding = "zero"
)

func (Padding) choices() []string {
	return []string{"none", "replicate", "symmetric", "mirror", "zero"}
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
	s, source := spectrum{of: in, padded: in.Bounds()}, in.Node
	if pad != PadNone {
		size := image.Pt(fourier.FastLength(2*in.W), fourier.FastLength(2*in.H))
		s.padded = image.Rectangle{Max: size}.Sub(size.Sub(in.Bounds().Size()).Div(2))
		source = plan.Extract(source, s.padded, Border(pad).plan())
	}
	if err := checkTransform(source.Shape); err != nil {
		return s, err
	}
	s.Node = plan.RealFFT2(source)
	return s, nil
}

// frequency returns where a map over the spectrum is, in cycles per image, whatever the padding.
func (s spectrum) frequency() (u, v plan.Float) {
	size := s.padded.Size()
	row := plan.Select(plan.Y().Less(plan.I((size.Y+1)/2)), plan.Y(), plan.Y().Plus(-size.Y))
	return plan.X().Float().Times(float64(s.of.W) / float64(size.X)), row.Float().Times(float64(s.of.H) / float64(size.Y))
}

// filtered returns the image, in floats, whose spectrum is f of this one's.
func (s spectrum) filtered(f func(z plan.Complex) plan.Complex) frame {
	product := plan.NewComplexMap(s.W, s.H, s.of.C, func(c int) plan.Complex { return f(s.Complex(c)) })
	return s.of.holding(plan.Extract(plan.InverseRealFFT2(product, s.padded.Dx()), s.of.Bounds().Sub(s.padded.Min), plan.Replicate))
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

// A profile is how a filter falls from 1 to 0.
type profile struct {
	shape string
	order int
}

// gain returns the filter's value where the square of distance over cutoff is ratio.
// Gains too small to matter are zero, which keeps the GPU on its fast path.
func (p profile) gain(ratio plan.Float) plan.Float {
	limit, gain := plan.F(1), plan.F(1)
	switch p.shape {
	case "gaussian":
		limit = plan.F(44)
		gain = ratio.Min(limit).Times(-0.5).Exp()
	case "butterworth":
		reach := exact.Pow(0x1p32, 1/float64(p.order))
		limit = plan.F(reach)
		gain = plan.F(1).Div(ratio.Clamp(1/reach, reach).Pow(plan.F(float64(p.order))).Plus(1))
	}
	return plan.Select(ratio.LessEq(limit), gain, plan.F(0))
}

func (p profile) lowpass(u, v plan.Float, cutoff float64) plan.Float {
	return p.gain(u.Square().Add(v.Square()).Div(plan.F(max(cutoff*cutoff, 0x1p-40))))
}

// Lowpass keeps the frequencies below a cutoff.
type Lowpass struct {
	Cutoff float64 `required:"true" range:"(0,1e9]" help:"D0, in cycles per image"`
	Shape  string  `default:"gaussian" choices:"ideal,butterworth,gaussian" help:"how the filter falls off"`
	Order  int     `default:"2" range:"[1,100]" help:"n, for butterworth"`
	Pad    Padding `default:"symmetric" help:"how the image is extended; none makes the filter circular"`
}

// Highpass is one minus [Lowpass], and gives floats.
type Highpass Lowpass

var (
	_ = declare[Lowpass](about{
		name: "lowpass", family: familyFrequency, takes: realSamples, examples: []string{"lowpass cutoff=10", "lowpass 8 shape=butterworth order=4 pad=none"},
		summary: "Keep the frequencies below a cutoff",
		details: `With D the distance from frequency zero, ideal is 1 where D ≤ D0, butterworth is 1/(1 + (D/D0)^2n) and
			gaussian is exp(-D²/2D0²). D counts cycles per image, whatever the padding. One NaN spoils its whole channel.`,
	})
	_ = declare[Highpass](about{
		name: "highpass", family: familyFrequency, takes: realSamples, examples: []string{"highpass cutoff=5"},
		summary: "Keep the frequencies above a cutoff, as f32", details: "The filter is one minus that of lowpass.",
	})
)

func (o Lowpass) gain(u, v plan.Float) plan.Float {
	return profile{o.Shape, o.Order}.lowpass(u, v, o.Cutoff)
}

func (o Lowpass) lower(in frame) (frame, error) { return in.transfer(o.Pad, in.Type, o.gain) }

func (o Highpass) lower(in frame) (frame, error) {
	return in.transfer(o.Pad, plan.F32, opposite(Lowpass(o).gain))
}

func opposite(gain func(u, v plan.Float) plan.Float) func(u, v plan.Float) plan.Float {
	return func(u, v plan.Float) plan.Float { return oneMinus(gain(u, v)) }
}

// Bandpass keeps a ring of frequencies, and gives floats.
type Bandpass struct {
	Center float64 `required:"true" range:"(0,1e9]" help:"C, the radius of the ring, in cycles per image"`
	Width  float64 `required:"true" range:"(0,1e9]" help:"W, its width"`
	Shape  string  `default:"gaussian" choices:"ideal,butterworth,gaussian" help:"how the filter falls off"`
	Order  int     `default:"2" range:"[1,100]" help:"n, for butterworth"`
	Pad    Padding `default:"symmetric" help:"how the image is extended; none makes the filter circular"`
}

// Bandreject is one minus [Bandpass].
type Bandreject Bandpass

var (
	_ = declare[Bandpass](about{
		name: "bandpass", family: familyFrequency, takes: realSamples, examples: []string{"bandpass center=8 width=4"},
		summary: "Keep a ring of frequencies, as f32",
		details: "ideal is 1 where |D - C| ≤ W/2. With q = (D² - C²)/(D W), butterworth is 1/(1 + q^2n) and gaussian is exp(-q²).",
	})
	_ = declare[Bandreject](about{
		name: "bandreject", family: familyFrequency, takes: realSamples, examples: []string{"bandreject center=8 width=4"},
		summary: "Remove a ring of frequencies", details: "The filter is one minus that of bandpass.",
	})
)

func (o Bandpass) gain(u, v plan.Float) plan.Float {
	squared := u.Square().Add(v.Square())
	ratio := squared.Plus(-o.Center*o.Center).DivOr(squared.Sqrt().Times(o.Width), plan.F(0x1p20)).Square()
	switch o.Shape {
	case "ideal":
		ratio = squared.Sqrt().Plus(-o.Center).Abs().Div(plan.F(o.Width / 2))
	case "gaussian":
		ratio = ratio.Times(2)
	}
	return profile{o.Shape, o.Order}.gain(ratio)
}

func (o Bandpass) lower(in frame) (frame, error) { return in.transfer(o.Pad, plan.F32, o.gain) }

func (o Bandreject) lower(in frame) (frame, error) {
	return in.transfer(o.Pad, in.Type, opposite(Bandpass(o).gain))
}

// Notch removes, or keeps, the frequencies around some points and their opposites.
type Notch struct {
	At     Matrix  `required:"true" help:"a row u,v for each notch: its cycles per image, right of and below the centre of the spectrum"`
	Radius float64 `default:"3" range:"(0,1e9]" help:"the cutoff of each notch"`
	Mode   string  `default:"reject" choices:"reject,pass" help:"remove those frequencies, or keep only them, as f32"`
	Shape  string  `default:"gaussian" choices:"ideal,butterworth,gaussian" help:"how the filter falls off"`
	Order  int     `default:"2" range:"[1,100]" help:"n, for butterworth"`
	Pad    Padding `default:"none" help:"how the image is extended; padding smears the peak of a periodic pattern"`
}

var _ = declare[Notch](about{
	name: "notch", family: familyFrequency, takes: realSamples, examples: []string{"notch at=6,4 radius=2", "notch 0,8;8,0 mode=pass shape=ideal"},
	summary: "Remove the frequencies around some points, such as periodic noise",
	details: "The filter is the product of a highpass at each point, and at its opposite.",
})

func (o Notch) check() error {
	if len(o.At[0]) != 2 || len(o.At) > 256 {
		return errors.New("at must have two columns and at most 256 rows, as in 30,12;0,45")
	}
	return nil
}

func (o Notch) gain(u, v plan.Float) plan.Float {
	table := o.At.table()
	return plan.Fold(len(o.At), plan.F(1), func(i plan.Int, gain plan.Float) plan.Float {
		du, dv := table.At(plan.I(0), i, plan.I(0), plan.Replicate).Float(), table.At(plan.I(1), i, plan.I(0), plan.Replicate).Float()
		p := profile{o.Shape, o.Order}
		return gain.Mul(oneMinus(p.lowpass(u.Sub(du), v.Sub(dv), o.Radius))).Mul(oneMinus(p.lowpass(u.Add(du), v.Add(dv), o.Radius)))
	})
}

func (o Notch) lower(in frame) (frame, error) {
	if o.Mode == "pass" {
		return in.transfer(o.Pad, plan.F32, opposite(o.gain))
	}
	return in.transfer(o.Pad, in.Type, o.gain)
}
