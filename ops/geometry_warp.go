package ops

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/warp"
)

// Rotate turns the image.
type Rotate struct {
	Angle         float64       `required:"true" help:"in degrees, counter-clockwise"`
	Center        Matrix        `help:"x,y of the point that stays where it is; by default the middle of the image"`
	Expand        bool          `help:"make the result just large enough for the whole image, rather than keep the size"`
	Interpolation Interpolation `default:"bilinear" help:"how values between pixels are found"`
	Border        Border        `default:"zero" help:"what lies outside the image"`
	Fill          Matrix        `help:"instead of border, the level that lies outside the image, or one for each channel"`
}

// Translate moves the image.
type Translate struct {
	By            Matrix        `required:"true" help:"x,y: the pixels to the right and downwards, which need not be whole"`
	Interpolation Interpolation `default:"bilinear" help:"how values between pixels are found"`
	Border        Border        `default:"zero" help:"what lies outside the image"`
	Fill          Matrix        `help:"instead of border, the level that lies outside the image, or one for each channel"`
}

// Shear slants the image.
type Shear struct {
	X             float64       `range:"[-1000,1000]" help:"how far each row moves right of the one above, in pixels"`
	Y             float64       `range:"[-1000,1000]" help:"how far each column moves below the one to its left"`
	Center        Matrix        `help:"x,y of the point that stays where it is; by default the middle of the image"`
	Expand        bool          `help:"make the result just large enough for the whole image, rather than keep the size"`
	Interpolation Interpolation `default:"bilinear" help:"how values between pixels are found"`
	Border        Border        `default:"zero" help:"what lies outside the image"`
	Fill          Matrix        `help:"instead of border, the level that lies outside the image, or one for each channel"`
}

// Affine moves each point by a matrix.
type Affine struct {
	Matrix        Matrix        `required:"true" help:"a,b,c;d,e,f takes x,y to ax+by+c, dx+ey+f; a third row is the divisor of a perspective"`
	Inverse       bool          `help:"take the matrix to map the result to the image, not the image to the result"`
	Size          Size          `range:"[1,1048576]" help:"the size of the result, if not the image's"`
	Expand        bool          `help:"instead of size, make the result just large enough for the whole image"`
	Interpolation Interpolation `default:"bilinear" help:"how values between pixels are found"`
	Border        Border        `default:"zero" help:"what lies outside the image"`
	Fill          Matrix        `help:"instead of border, the level that lies outside the image, or one for each channel"`
}

const warpDetails = `Pixel centres have whole coordinates, from 0,0 at the top left. Each pixel of the result is interpolated at the point
	that it comes from, with the border taking part; nearest sends ties right and down. Where pixels land on pixels, they are
	copied exactly; otherwise colour is weighted by alpha. For an image of labels, the default interpolation is nearest. In one with
	missing samples, what lies outside is missing too, unless border or fill is given. ` + fillDetails

var (
	_ = declare[Rotate](about{
		name: "rotate", family: familyGeometry, takes: realSamples, summary: "Turn the image", details: warpDetails,
		treats:   moving,
		examples: []string{"rotate angle=30", "rotate 90 expand=true", "rotate -10 center=5,5 fill=9 interpolation=bicubic"},
	})
	_ = declare[Translate](about{
		name: "translate", family: familyGeometry, takes: realSamples, summary: "Move the image", details: warpDetails,
		treats:   moving,
		examples: []string{"translate by=20.5,-8", "translate 3,4 border=wrap"},
	})
	_ = declare[Shear](about{
		name: "shear", family: familyGeometry, takes: realSamples, summary: "Slant the image", details: warpDetails,
		treats:   moving,
		examples: []string{"shear x=0.3 expand=true"},
	})
	_ = declare[Affine](about{
		name: "affine", family: familyGeometry, takes: realSamples, summary: "Move each point by a matrix, or put the image in perspective",
		treats:   moving,
		details:  warpDetails + " Nothing is antialiased, so use resize to shrink by much.",
		examples: []string{"affine matrix=0.9,0.2,-5;-0.1,1.1,8", "affine 1,0,0;0,1,0;0.002,0.001,1 expand=true"},
	})
)

// checkXY says whether m, the parameter called name, is a point or is left out.
func (m Matrix) checkXY(name string) error {
	if m != nil && m.size() != (Size{2, 1}) {
		return fmt.Errorf("%s must be x,y", name)
	}
	return nil
}

// pivot returns the point that center names, or the middle of the image.
func (in frame) pivot(center Matrix) warp.Point {
	if center == nil {
		return warp.Point{float64(in.W-1) / 2, float64(in.H-1) / 2}
	}
	return warp.Point(center[0])
}

func (o Rotate) check() error    { return o.Center.checkXY("center") }
func (o Translate) check() error { return o.By.checkXY("by") }
func (o Shear) check() error     { return o.Center.checkXY("center") }

func (o Rotate) lower(in frame) (frame, error) {
	return sampling{o.Interpolation, o.Border, o.Fill}.moved(in, o)
}

func (o Translate) lower(in frame) (frame, error) {
	return sampling{o.Interpolation, o.Border, o.Fill}.moved(in, o)
}

func (o Shear) lower(in frame) (frame, error) {
	return sampling{o.Interpolation, o.Border, o.Fill}.moved(in, o)
}

func (o Rotate) place(in frame) (placement, error) {
	sin, cos := exact.SinCos(math.Mod(o.Angle, 360) / 360)
	turn := warp.Affine(cos, sin, 0, -sin, cos, 0).About(in.pivot(o.Center))
	return in.placeOnCanvas(turn, Size{}, o.Expand)
}

func (o Translate) place(in frame) (placement, error) {
	return in.placeOnCanvas(warp.Shift(o.By[0][0], o.By[0][1]), Size{}, false)
}

func (o Shear) place(in frame) (placement, error) {
	slant := warp.Affine(1, o.X, 0, o.Y, 1, 0).About(in.pivot(o.Center))
	return in.placeOnCanvas(slant, Size{}, o.Expand)
}

func (o Affine) check() error {
	switch size := o.Matrix.size(); {
	case size != Size{3, 2} && size != Size{3, 3}:
		return errors.New("matrix must have three columns and two or three rows, as in 1,0,10;0,1,20")
	case o.Expand && o.Size != Size{}:
		return errors.New("give either size or expand")
	}
	return nil
}

var errFlattens = invalid("the mapping has no inverse: it would flatten the image to a line")

func (o Affine) lower(in frame) (frame, error) {
	return sampling{o.Interpolation, o.Border, o.Fill}.moved(in, o)
}

func (o Affine) place(in frame) (placement, error) {
	m := warp.Shift(0, 0)
	for i, row := range o.Matrix {
		copy(m[i][:], row)
	}
	if o.Inverse {
		var ok bool
		if m, ok = m.Inverse(); !ok {
			return placement{}, errFlattens
		}
	}
	return in.placeOnCanvas(m, o.Size, o.Expand)
}

// sampling is how a warp reads its image.
type sampling struct {
	interpolation Interpolation
	border        Border
	fill          Matrix
}

// moved returns the image with each point taken where op places it.
func (s sampling) moved(in frame, op placer) (frame, error) {
	p, err := op.place(in)
	if err != nil {
		return in, err
	}
	return s.fetched(in, p.backward, p.size)
}

// placeOnCanvas returns the placement that takes each point where forward says, on a canvas of the given size or just large enough.
func (in frame) placeOnCanvas(forward warp.Mapping, size Size, expand bool) (placement, error) {
	canvas := image.Pt(cmp.Or(size, Size{in.W, in.H}).sides())
	if expand {
		low, high, ok := forward.Bounds(canvas)
		if !ok {
			return placement{}, unsuitable("the perspective sends part of the image to infinity: give size instead of expand")
		}
		side := func(axis int) int { return int(min(max(math.Ceil(high[axis]-low[axis]-1e-6), 1), math.MaxInt32)) }
		canvas = image.Pt(side(0), side(1))
		forward = forward.Then(warp.Shift((float64(canvas.X-1)-low[0]-high[0])/2, (float64(canvas.Y-1)-low[1]-high[1])/2))
	}
	backward, ok := forward.Inverse()
	if !ok {
		return placement{}, errFlattens
	}
	return placement{backward: backward, size: canvas}, nil
}

// fetched returns the image of the given size whose pixels come from where backward says.
func (s sampling) fetched(in frame, backward warp.Mapping, size image.Point) (frame, error) {
	if backward.KeepsGrid() {
		s.interpolation = Nearest
	}
	return s.read(in, size, func(n *plan.Node, filter warp.Filter, margin int, border plan.Border) *plan.Node {
		return backward.Then(warp.Shift(float64(margin), float64(margin))).Through(n, size, filter, border)
	})
}

// A sampler warps an image that has a margin on each side.
type sampler func(n *plan.Node, filter warp.Filter, margin int, border plan.Border) *plan.Node

// read returns the image of the given size that sample makes.
func (s sampling) read(in frame, size image.Point, sample sampler) (frame, error) {
	// Zeros outside the image would pass for measurements. With alpha they are transparent.
	if value, declared := in.missing.Value(); declared && !in.alpha && !in.step.names("Border", "Fill") {
		s.fill = Matrix{{value}}
	}
	margin, err := 0, in.checkCanvas(size)
	if s.fill != nil && err == nil {
		// A frame of one pixel, repeated, fills the plane.
		margin, s.border = 1, Replicate
		in, err = in.onFill(in.Bounds().Inset(-margin), s.fill)
	}
	if err != nil {
		return in, err
	}
	return in.interpolated(s.interpolation, func(n *plan.Node, filter warp.Filter) *plan.Node {
		return sample(n, filter, margin, s.border.plan())
	}), nil
}
