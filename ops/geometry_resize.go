package ops

import (
	"errors"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/warp"
	"github.com/twinpix/twinpix/pix"
)

// Interpolation says how values between pixels are found.
type Interpolation string

// The interpolations.
const (
	Nearest  Interpolation = "nearest"  // the nearest pixel, unchanged: for labels and masks
	Bilinear Interpolation = "bilinear" // 2x2 pixels
	Bicubic  Interpolation = "bicubic"  // 4x4 pixels, by Keys's kernel with a = -1/2
	Lanczos  Interpolation = "lanczos"  // 6x6 pixels
)

func (Interpolation) choices() []string { return []string{"nearest", "bilinear", "bicubic", "lanczos"} }

// Resize changes the width and the height. Give one of Size, Scale, Width and Height.
type Resize struct {
	Size          Size          `range:"[1,1048576]" help:"the new width and height"`
	Scale         float64       `range:"(0,1048576]" help:"instead of size, a factor for the width and the height, which are then rounded"`
	Width         int           `range:"[1,1048576]" help:"instead of size, the new width; the height keeps the proportions"`
	Height        int           `range:"[1,1048576]" help:"instead of size, the new height; the width keeps the proportions"`
	Interpolation Interpolation `default:"bicubic" choices:"nearest,bilinear,bicubic,lanczos,area" help:"how values between pixels are found; area is the mean under each new pixel"`
	Antialias     *bool         `default:"true" help:"when shrinking, widen the filter so that every pixel counts"`
}

var _ = declare[Resize](about{
	name: "resize", family: familyGeometry, takes: realSamples,
	treats:  moving,
	summary: "Change the width and the height",
	details: `As Pillow's resize: pixel i of the result is centred on (i + 1/2) old/new - 1/2, and weights outside the image are dropped.
		Only the result is rounded. bicubic is Keys's kernel with a = -1/2, and lanczos has three lobes. nearest copies samples,
		so it suits labels and masks. The others weight colour by alpha. For an image of labels, the default is nearest.`,
	examples: []string{"resize size=200x120", "resize scale=0.4 interpolation=lanczos"},
})

func (o Resize) check() error {
	if countGiven(o.Size != Size{}, o.Scale != 0, o.Width != 0 || o.Height != 0) != 1 {
		return errors.New("give one of size, scale, and width or height, as in size=640x480")
	}
	return nil
}

func (o Resize) target(in frame) image.Point {
	switch {
	case o.Size != Size{}:
		return image.Pt(o.Size.sides())
	case o.Width != 0 && o.Height != 0:
		return image.Pt(o.Width, o.Height)
	}
	scale := max(o.Scale, float64(o.Width)/float64(in.W), float64(o.Height)/float64(in.H))
	scaled := func(side int) int { return int(min(max(math.Round(float64(side)*scale), 1), math.MaxInt32)) }
	return image.Pt(scaled(in.W), scaled(in.H))
}

func (o Resize) lower(in frame) (frame, error) {
	size := o.target(in)
	if err := in.checkCanvas(size); err != nil || size == in.Bounds().Size() {
		return in, err
	}
	return in.interpolated(o.Interpolation, func(n *plan.Node, filter warp.Filter) *plan.Node {
		return warp.Resize(n, size, filter, *o.Antialias)
	}), nil
}

// interpolated applies a resampling that keeps the sample type. Unless it only copies pixels, colour is weighted by alpha.
// Missing samples have no weight, and a sample of the result is missing where the nearest one is.
func (in frame) interpolated(how Interpolation, resample func(*plan.Node, warp.Filter) *plan.Node) frame {
	by := func(how Interpolation) func(*plan.Node) *plan.Node {
		return func(n *plan.Node) *plan.Node { return resample(n, warp.Filter(how)) }
	}
	if how == Nearest {
		return in.holding(by(Nearest)(in.Node))
	}
	in = in.withoutSignedWords()
	if !in.hasMissing() {
		return in.stored(in.averaged(by(how)).Node)
	}
	var out frame
	if how == Bicubic || how == Lanczos {
		// With their negative weights, those of the valid samples may add up to nothing. So beside holes they are bilinear.
		undeclared := in.floats().withAlphaOf(in)
		undeclared.missing = pix.NoData{}
		sharp := undeclared.averaged(by(how))
		out = in.averaged(by(Bilinear))
		out = out.rewritten(func(s plan.Sample, c plan.Int) plan.Int {
			return plan.Select(sharp.Here(c).Float().IsNaN(), s.Raw(), sharp.Here(c).Raw())
		})
	} else {
		out = in.averaged(by(how))
	}
	return in.stored(out.Node).marked(by(Nearest)(in.holes()), in.missing)
}
