package ops

import (
	"errors"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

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
		treats:  restoring,
		summary: "Keep the frequencies below a cutoff",
		details: `With D the distance from frequency zero, ideal is 1 where D ≤ D0, butterworth is 1/(1 + (D/D0)^2n) and
			gaussian is exp(-D²/2D0²). D counts cycles per image, whatever the padding. One NaN spoils its whole channel.`,
	})
	_ = declare[Highpass](about{
		name: "highpass", family: familyFrequency, takes: realSamples, examples: []string{"highpass cutoff=5"},
		treats:  responding,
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
		treats:  responding,
		summary: "Keep a ring of frequencies, as f32",
		details: "ideal is 1 where |D - C| ≤ W/2. With q = (D² - C²)/(D W), butterworth is 1/(1 + q^2n) and gaussian is exp(-q²).",
	})
	_ = declare[Bandreject](about{
		name: "bandreject", family: familyFrequency, takes: realSamples, examples: []string{"bandreject center=8 width=4"},
		treats:  restoring,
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
	treats:  restoring,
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

func (o Notch) treatment(_ frame, declared treatment) treatment {
	if o.Mode == "pass" {
		return responding
	}
	return declared
}

func (o Notch) lower(in frame) (frame, error) {
	if o.Mode == "pass" {
		return in.transfer(o.Pad, plan.F32, opposite(o.gain))
	}
	return in.transfer(o.Pad, in.Type, o.gain)
}
