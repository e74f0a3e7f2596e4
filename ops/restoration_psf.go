package ops

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/internal/text/suggest"
)

// A PSF is a point spread function: what a blur makes of one bright pixel. All but a matrix sum to 1.
type PSF struct {
	model       string
	size, angle float64
	matrix      Matrix
}

// MotionPSF returns uniform motion along a centred line of so many pixels, at an angle in degrees. In text it is motion:15:30.
func MotionPSF(length, angle float64) PSF { return PSF{model: "motion", size: length, angle: angle} }

// TurbulencePSF returns the blur whose transfer function is exp(-k D^(5/3)), with D in cycles per image. In text it is turbulence:0.001.
func TurbulencePSF(k float64) PSF { return PSF{model: "turbulence", size: k} }

// DefocusPSF returns a uniform disk. In text it is defocus:4.
func DefocusPSF(radius float64) PSF { return PSF{model: "defocus", size: radius} }

// GaussianPSF returns the kernel of [Gaussian]. In text it is gaussian:2.
func GaussianPSF(sigma float64) PSF { return PSF{model: "gaussian", size: sigma} }

// MatrixPSF returns the kernel m, as [Convolve] applies it. In text it is the matrix.
func MatrixPSF(m Matrix) PSF { return PSF{model: "matrix", matrix: m} }

// maxPSFSize has, for each model, a limit that keeps its kernel within about 2000 pixels.
var maxPSFSize = map[string]float64{"motion": 2000, "turbulence": 1, "defocus": 1000, "gaussian": 333}

const psfForms = "motion:LENGTH:ANGLE, turbulence:K, defocus:RADIUS, gaussian:SIGMA or a matrix"

// String returns the PSF as a pipeline's text has it.
func (p PSF) String() string {
	switch p.model {
	case "matrix":
		return p.matrix.String()
	case "motion":
		return fmt.Sprintf("motion:%s:%s", formatNumber(p.size), formatNumber(p.angle))
	}
	return p.model + ":" + formatNumber(p.size)
}

func (PSF) kind() string { return "psf" }

func (p PSF) validate(option.Bounds) error {
	if p.model == "matrix" {
		if err := p.matrix.validate(option.Bounds{}); err != nil {
			return err
		}
		if !slices.ContainsFunc(p.matrix.flat(), func(w float64) bool { return w != 0 }) {
			return errors.New("is all zeros")
		}
		return p.matrix.checkWindow("as a matrix")
	}
	if !isFloat32(p.angle) {
		return errors.New("has an angle that is not a number")
	}
	return checkNumber(p.size, option.Bounds{Low: 0, LowOpen: true, High: maxPSFSize[p.model]})
}

func (p *PSF) parse(text string, from *parser) (err error) {
	model, rest, _ := strings.Cut(text, ":")
	if _, known := maxPSFSize[model]; !known {
		p.model = "matrix"
		if err = p.matrix.parse(text, from); err != nil && !strings.ContainsAny(model, ".,;/\\") {
			return fmt.Errorf("%w A PSF is %s", suggest.Unknown("model", model, []string{"motion", "turbulence", "defocus", "gaussian"}), psfForms)
		}
		return err
	}
	size, angle, hasAngle := strings.Cut(rest, ":")
	p.model = model
	if p.size, err = parseNumber(size); err == nil && hasAngle {
		p.angle, err = parseNumber(angle)
	}
	if err != nil || hasAngle && model != "motion" {
		return fmt.Errorf("%q is not a PSF: one is %s", text, psfForms)
	}
	return nil
}

// A blur is a PSF as it applies to images of one size.
type blur struct {
	// kernel has the weights at their offsets from the point. Turbulence has only a reach, which holds nearly all of it.
	kernel
	turbulence float64
	image      image.Point
}

func (p PSF) on(in frame) blur {
	b := blur{image: in.Bounds().Size()}
	switch p.model {
	case "matrix":
		b.kernel = kernel{p.matrix.size().window(), p.matrix.flat()}
		return b
	case "turbulence":
		// The response falls to 1/e at k**-0.6 cycles per image, and the PSF is a fraction of one such cycle wide.
		side := func(pixels int) int { return 2*int(min(exact.Pow(p.size, 0.6), 0.5)*float64(pixels)) + 3 }
		b.turbulence, b.reach = p.size, plan.Centered(side(in.W), side(in.H))
		return b
	case "gaussian":
		weights := Gaussian{Sigma: p.size}.weights()
		radius := len(weights) / 2
		b.kernel = sampledKernel(radius, radius, func(x, y int) float64 { return weights[radius+x] * weights[radius+y] })
	case "defocus":
		b.kernel = diskKernel(p.size)
	default:
		b.kernel = lineKernel(p.size, p.angle)
	}
	b.kernel = b.scaled(1 / b.sum())
	return b
}

func sampledKernel(radiusX, radiusY int, weight func(x, y int) float64) kernel {
	k := kernel{reach: plan.Centered(2*radiusX+1, 2*radiusY+1)}
	for _, p := range plan.Offsets(k.reach) {
		k.weights = append(k.weights, weight(p.X, p.Y))
	}
	return k
}

// pixelsWithin returns the offset of the last pixel that reaches closer than distance to the centre.
func pixelsWithin(distance float64) int { return int(math.Ceil(math.Abs(float64(distance)) - 0.5)) }

// lineKernel weights each pixel by the length of the line inside it.
func lineKernel(length, angle float64) kernel {
	sin, cos := exact.SinCos(angle / 360)
	half := float64(max(length, 1) / 2)
	return sampledKernel(pixelsWithin(half*cos), pixelsWithin(half*sin), func(x, y int) float64 {
		first, last := -half, half
		for _, axis := range [2][2]float64{{float64(x), cos}, {float64(y), -sin}} {
			a, b := (axis[0]-0.5)/axis[1], (axis[0]+0.5)/axis[1] // infinite if the line runs along the other axis
			first, last = max(first, min(a, b)), min(last, max(a, b))
		}
		if last-first < 1e-9 { // it misses the pixel, or grazes a corner
			return 0
		}
		return last - first
	})
}

// diskKernel weights each pixel by the area of the disk inside it, summed over thin strips.
func diskKernel(radius float64) kernel {
	const strips = 64
	radius = max(radius, 0.5)
	return sampledKernel(pixelsWithin(radius), pixelsWithin(radius), func(x, y int) float64 {
		// Strips run along the axis that crosses the rim more squarely.
		along, across := float64(max(x, -x, y, -y)), float64(min(max(x, -x), max(y, -y)))
		area := 0.0
		for strip := range strips {
			offset := exact.MulAdd(float64(2*strip+1-strips), 0.5/strips, across)
			rim := math.Sqrt(max(float64(radius*radius)-float64(offset*offset), 0))
			area += max(min(rim, along+0.5)-max(-rim, along-0.5), 0)
		}
		return area
	})
}

// response returns the transfer function, for a map over s.
func (b blur) response(s spectrum) plan.Complex {
	if b.turbulence > 0 {
		u, v := s.cyclesPer(b.image.X, b.image.Y)
		return plan.Complex{Re: profile{shape: "gaussian"}.gain(u.Square().Add(v.Square()).Pow(plan.F(5.0 / 6)).Times(2 * b.turbulence)), Im: plan.F(0)}
	}
	// Only the kernel's own rows need a transform along them. One that is larger than the region wraps around.
	size := s.padded.Size()
	rows := min(b.reach.Dy(), size.Y)
	wrapped := make([]float64, size.X*rows)
	for i, p := range plan.Offsets(b.reach) {
		wrapped[(p.Y-b.reach.Min.Y)%rows*size.X+plan.Wrap.Index(p.X, size.X)] += b.weights[i]
	}
	columns := plan.Extract(plan.RealFFT(floatTable(size.X, rows, 1, wrapped)), s.Bounds(), plan.Zero)
	columns = plan.Extract(columns, s.Bounds().Sub(image.Pt(0, b.reach.Min.Y)), plan.Wrap)
	return plan.NewFFT(columns, plan.AlongColumns, size.Y, false, 1).Complex(0)
}

// keepsLight reports whether a flat image survives the blur, as it does unless the weights all but cancel.
func (b blur) keepsLight() bool {
	magnitudes := 0.0
	for _, w := range b.weights {
		magnitudes += math.Abs(w)
	}
	return math.Abs(b.sum()) >= magnitudes/16
}

// adjoint returns the blur turned by 180 degrees.
func (b blur) adjoint() blur {
	b.kernel = b.turned()
	return b
}

// apply returns the blurred image, in floats. in has no alpha, and a size that checkTransform allows twice over.
func (b blur) apply(in frame, pad Padding) frame {
	if b.turbulence == 0 {
		return in.holding(b.turned().correlate(in.Node, pad.border()))
	}
	s, _ := in.spectrum(pad)
	h := b.response(s).Re
	return s.filtered(func(z plan.Complex) plan.Complex { return z.Scale(h) })
}

// Degrade blurs with a point spread function.
type Degrade struct {
	PSF PSF     `required:"true" help:"the blur: motion:LENGTH:ANGLE, turbulence:K, defocus:RADIUS, gaussian:SIGMA or a matrix"`
	Pad Padding `default:"symmetric" help:"how the image is extended; none makes the blur circular"`
}

var _ = declare[Degrade](about{
	name: "degrade", family: familyRestoration, takes: realSamples, examples: []string{"degrade psf=motion:9:30", "degrade turbulence:0.01", "degrade defocus:2"},
	treats:  blurring,
	summary: "Blur by motion, turbulence, defocus or any point spread function",
	details: `motion and defocus weight each pixel by the part of a centred line, or disk, inside it. turbulence has the transfer
		function exp(-k D^(5/3)), with D in cycles per image: 0.00025 is mild and 0.0025 severe. A matrix is applied as by convolve,
		and is not scaled. Colour is weighted by alpha, which passes through. Follow it with noise for the whole model of degradation.`,
})

func (o Degrade) treatment(in frame, declared treatment) treatment {
	if o.PSF.matrix != nil {
		return Correlate{Kernel: o.PSF.matrix, Size: "same"}.treatment(in, declared)
	}
	return declared
}

func (o Degrade) lower(in frame) (frame, error) {
	b := o.PSF.on(in)
	if err := b.checkRoom(in); err != nil {
		return in, err
	}
	filter := func(n *plan.Node) *plan.Node { return b.apply(in.bands(n), o.Pad).Node }
	if o.PSF.matrix != nil && !(Correlate{Kernel: o.PSF.matrix}).isMean() {
		color := in.withoutAlpha()
		return color.stored(filter(color.Node)).withAlphaOf(in), nil
	}
	return in.averagedUnderAlpha(in.Type, filter), nil
}

// checkRoom says whether the image can be transformed with any padding.
func (b blur) checkRoom(in frame) error {
	size := in.grownBy(in.Bounds().Size().Add(b.reach.Size())).Size()
	return checkTransform(in.Sized(size.X, size.Y))
}
