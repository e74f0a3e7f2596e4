package wavelet

import (
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// Continuous is a continuous wavelet transform, with wavelets of unit energy.
type Continuous struct {
	Scales []float64
	// Morlet takes the complex Morlet wavelet, whose wave runs in the direction of Turns, instead of the Mexican hat.
	Morlet bool
	Turns  float64
	// RowsOnly takes each row as a signal of its own.
	RowsOnly bool
	Border   plan.Border
}

const (
	morletFrequency = 6
	// reachInScales is where the wavelets have fallen to a millionth.
	reachInScales = 6
)

// Padded returns the region of an image that is transformed.
func (t Continuous) Padded(size image.Point) image.Rectangle {
	margin := int(math.Ceil(reachInScales * slices.Max(t.Scales)))
	r := image.Rect(0, 0, fourier.FastLength(size.X+2*margin), fourier.FastLength(size.Y+2*margin)).Sub(image.Pt(margin, margin))
	if t.RowsOnly {
		r.Min.Y, r.Max.Y = 0, size.Y
	}
	return r
}

// Apply returns the results for all scales, one below the other. Morlet's have two channels for each of in.
func (t Continuous) Apply(in *plan.Node) *plan.Node {
	region := t.Padded(in.Bounds().Size())
	w, h := region.Dx(), region.Dy()
	padded := plan.Extract(in, region, t.Border)
	spectrum := t.fourier(plan.NewComplexMap(w, h, in.C, func(c int) plan.Complex {
		return plan.Complex{Re: padded.Here(plan.I(c)).Float(), Im: plan.F(0)}
	}), h, false)

	scales := make([]float32, len(t.Scales))
	for i, s := range t.Scales {
		scales[i] = float32(s)
	}
	scale := plan.NewTable(plan.Shape{W: len(scales), H: 1, C: 1, Type: plan.F32}, scales).Entry(plan.Y().Div(plan.I(h)), 0).Float()
	row := plan.Y().Mod(plan.I(h))
	gain := t.gain(scale, radians(plan.X(), w), radians(row, h))
	stack := t.fourier(plan.NewComplexMap(w, h*len(scales), in.C, func(c int) plan.Complex {
		return spectrum.ComplexAt(plan.X(), row, c, plan.Replicate).Scale(gain)
	}), h, true)

	shape, part := plan.Shape{W: in.W, H: in.H * len(scales), C: in.C, Type: plan.F32}, plan.Channel().Times(2)
	if t.Morlet {
		shape.C, part = 2*in.C, plan.Channel()
	}
	y := plan.Y().Div(plan.I(in.H)).Times(h - in.H).Add(plan.Y()).Plus(-region.Min.Y)
	return plan.NewMap(shape, stack.At(plan.X().Plus(-region.Min.X), y, part, plan.Replicate).Float())
}

// fourier transforms each image of a stack.
func (t Continuous) fourier(stack *plan.Node, height int, inverse bool) *plan.Node {
	along := func(axis plan.Axis, length int) {
		stack = plan.NewFFT(stack, axis, length, inverse, 1/math.Sqrt(float64(length)))
	}
	if along(plan.AlongRows, stack.W); !t.RowsOnly {
		along(plan.AlongColumns, height)
	}
	return stack
}

// radians returns the frequency of sample i of a spectrum, per pixel.
func radians(i plan.Int, length int) plan.Float {
	return plan.Select(i.Less(plan.I((length+1)/2)), i, i.Plus(-length)).Float().Times(2 * math.Pi / float64(length))
}

// gain is the Fourier transform of the wavelet at a scale.
func (t Continuous) gain(scale, u, v plan.Float) plan.Float {
	u, v = u.Mul(scale), v.Mul(scale)
	// The first gives a Gaussian unit energy, and the second is what the Mexican hat has more.
	norm, hatEnergy := scale.Times(2*math.Sqrt(math.Pi)), 2.0
	if t.RowsOnly {
		v, norm, hatEnergy = plan.F(0), norm.Sqrt(), 0.75
	}
	// Gains too small to matter are zero, which keeps the GPU on its fast path.
	bell := func(squared plan.Float) plan.Float {
		return plan.Select(squared.Less(plan.F(44)), squared.Min(plan.F(44)).Times(-0.5).Exp(), plan.F(0))
	}
	squared := u.Square().Add(v.Square())
	if !t.Morlet {
		return bell(squared).Mul(squared).Mul(norm.Times(1 / math.Sqrt(hatEnergy)))
	}
	sin, cos := exact.SinCos(t.Turns)
	return bell(u.Plus(-morletFrequency * cos).Square().Add(v.Plus(morletFrequency * sin).Square())).Mul(norm)
}
