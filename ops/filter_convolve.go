package ops

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// Correlate slides a kernel over the image.
type Correlate struct {
	Kernel Matrix   `required:"true" help:"the weights; the origin is at column w/2 and row h/2, rounded down"`
	Border Border   `help:"what lies outside the image; by default replicate, or zero if size is full"`
	Size   string   `default:"same" choices:"same,full,valid" help:"same keeps the image's size; full covers wherever the kernel touches the image; valid only where the kernel fits inside"`
	Type   pix.Type `choices:"u8,u16,u32,f32" help:"the sample type of the result, if not the input's; f32 keeps negative sums"`
}

// Convolve slides a kernel, turned by 180 degrees, over the image.
type Convolve Correlate

const kernelDetails = `A separable kernel is applied one axis at a time, and a large one through FFTs, after which any window
	that holds a NaN or an infinity gives NaN. If no weight is negative, colour is weighted by alpha.`

var (
	_ = declare[Correlate](about{
		name: "correlate", family: familyFilter, takes: realSamples, details: "As scipy.ndimage.correlate. " + kernelDetails,
		treats:   blurring,
		summary:  "Slide a kernel over the image",
		examples: []string{"correlate kernel=-2,-1,0;-1,1,1;0,1,2", "correlate 1,-1 type=f32 size=valid"},
	})
	_ = declare[Convolve](about{
		name: "convolve", family: familyFilter, takes: realSamples, details: "As scipy.ndimage.convolve. " + kernelDetails,
		treats:   blurring,
		summary:  "Slide a kernel, turned by 180 degrees, over the image",
		examples: []string{"convolve kernel=1/8,1/4;1/2,1/8", "convolve 1,-2,1 size=full"},
	})
)

func (o Correlate) check() error { return o.Kernel.checkWindow("kernel") }
func (o Convolve) check() error  { return Correlate(o).check() }

// isMean reports whether the kernel is a multiple of a weighted mean.
func (o Correlate) isMean() bool {
	weights := o.Kernel.flat()
	return slices.Min(weights) >= 0 && slices.Max(weights) > 0
}

func (o Correlate) treatment(_ frame, declared treatment) treatment {
	declared.keepsLevel = math.Abs(kernel{weights: o.Kernel.flat()}.sum()-1) < 0.01
	declared.displaces = o.Size != "same"
	declared.keepsHidden = o.isMean()
	if !o.isMean() || declared.displaces {
		declared.missing = filled
	}
	if !o.isMean() && !declared.keepsLevel {
		declared.result = responses
	}
	return declared
}

func (o Convolve) treatment(in frame, declared treatment) treatment {
	return Correlate(o).treatment(in, declared)
}

func (o Correlate) lower(in frame) (frame, error) {
	return o.slide(in, kernel{o.Kernel.size().window(), o.Kernel.flat()})
}

func (o Convolve) lower(in frame) (frame, error) {
	return Correlate(o).slide(in, kernel{o.Kernel.size().window(), o.Kernel.flat()}.turned())
}

func (o Correlate) slide(in frame, k kernel) (frame, error) {
	border, t := cmp.Or(o.Border, Replicate).plan(), lowering.SampleType(cmp.Or(o.Type, in.format().Type))
	result := in.Bounds()
	switch o.Size {
	case "full":
		// Padded by the whole kernel, the full result is the valid one.
		margin := plan.Grow(k.reach, reflected(k.reach))
		in.Node = plan.Extract(in.Node, plan.Grow(result, margin), cmp.Or(o.Border, Zero).plan())
		fallthrough
	case "valid":
		result = image.Rectangle{Min: image.Point{}.Sub(k.reach.Min), Max: image.Pt(in.W+1, in.H+1).Sub(k.reach.Max)}
		if result.Empty() {
			return in, unsuitable("a %s kernel does not fit inside a %dx%d image", o.Kernel.size(), in.W, in.H)
		}
	}
	if len(k.weights) > maxDirectTaps && k.reach.Dy() > 1 { // a tile is at most three kernels wide
		if err := checkTransform(in.Sized(min(in.W+k.reach.Dx(), max(256, 3*k.reach.Dx())), 1)); err != nil {
			return in, err
		}
	}
	out, sum := in.withoutAlpha(), k.sum()
	if (in.alpha || in.hasMissing()) && o.isMean() {
		out = in.averaged(func(n *plan.Node) *plan.Node { return k.scaled(1/sum).correlate(n, border) })
		out = out.pointwise(t, func(v plan.Float) plan.Float { return v.Times(sum) })
	} else {
		out = out.holding(plan.Convert(k.correlate(out.Node, border), t)).withAlphaOf(in)
	}
	return out.holding(plan.Extract(out.Node, result, plan.Replicate)), nil
}

// A kernel has a weight for each offset of reach, row by row.
type kernel struct {
	reach   image.Rectangle
	weights []float64
}

func (k kernel) turned() kernel {
	weights := slices.Clone(k.weights)
	slices.Reverse(weights)
	return kernel{reflected(k.reach), weights}
}

func (k kernel) sum() float64 {
	sum := 0.0
	for _, w := range k.weights {
		sum += w
	}
	return sum
}

func (k kernel) scaled(factor float64) kernel {
	weights := make([]float64, len(k.weights))
	for i, w := range k.weights {
		weights[i] = w * factor
	}
	return kernel{k.reach, weights}
}

const (
	// maxDirectTaps is the number of taps that cost about as much as going through FFTs.
	maxDirectTaps = 300
	// minSeparableTaps is the size from which two passes are faster than one.
	minSeparableTaps = 25
)

// correlate returns the weighted sums, in floats. The kernel alone decides how they are computed.
func (k kernel) correlate(in *plan.Node, border plan.Border) *plan.Node {
	direct := plan.NewKernel(k.reach, k.weights)
	if len(direct.Offsets) >= minSeparableTaps && min(k.reach.Dx(), k.reach.Dy()) > 1 {
		if row, column, ok := k.factors(); ok {
			return separable(in, k.reach, row, column, border)
		}
	}
	if len(direct.Offsets) <= maxDirectTaps || min(k.reach.Dx(), k.reach.Dy()) == 1 {
		return plan.NewStencil(in, direct, border)
	}
	if in.Type != plan.F32 {
		return plan.NewCorrelation(in, k.reach, k.weights, border)
	}
	// An FFT would spread one NaN over its whole tile.
	v := in.Here(plan.Channel()).Float()
	sums := plan.NewCorrelation(plan.NewMap(in.Shape, plan.Select(v.IsFinite(), v, plan.F(0))), k.reach, k.weights, border)
	spoiled := plan.NewSlide(plan.NewMap(in.As(plan.U8), v.IsFinite().Not().Int()), plan.Max, k.reach, border)
	return plan.NewMap(in.Shape, plan.Select(spoiled.Here(plan.Channel()).Int().Equal(plan.I(0)), sums.Here(plan.Channel()).Float(), plan.NaN()))
}

// separable correlates in with row along each row, and then with column.
func separable(in *plan.Node, reach image.Rectangle, row, column []float64, border plan.Border) *plan.Node {
	return plan.NewSeparable(in, plan.NewKernel(image.Rect(reach.Min.X, 0, reach.Max.X, 1), row),
		plan.NewKernel(image.Rect(0, reach.Min.Y, 1, reach.Max.Y), column), border)
}

// factors returns a row and a column whose product is the kernel, to the precision of a float32.
func (k kernel) factors() (row, column []float64, ok bool) {
	width, pivot := k.reach.Dx(), 0
	for i, w := range k.weights {
		if math.Abs(w) > math.Abs(k.weights[pivot]) {
			pivot = i
		}
	}
	row = k.weights[pivot/width*width:][:width]
	var total, missed float64
	for weights := range slices.Chunk(k.weights, width) {
		factor := weights[pivot%width] / k.weights[pivot]
		column = append(column, factor)
		for x, w := range weights {
			total, missed = total+math.Abs(w), missed+math.Abs(exact.MulAdd(-factor, row[x], w))
		}
	}
	return row, column, missed <= total*0x1p-23
}
