package ops

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/warp"
)

// Limits on how large an operation may make an image.
const (
	maxCanvasSide    = 1 << 20
	maxCanvasSamples = 1 << 31
)

// checkCanvas says whether the image may grow to the given size.
func (in frame) checkCanvas(size image.Point) error {
	samples := float64(size.X) * float64(size.Y) * float64(in.C)
	if size.X > max(maxCanvasSide, in.W) || size.Y > max(maxCanvasSide, in.H) || samples > max(maxCanvasSamples, 2*float64(in.Bytes())) {
		return unsuitable("the result would be %dx%d, and it may have sides of %d pixels, and %d samples in all", size.X, size.Y, maxCanvasSide, int64(maxCanvasSamples))
	}
	return nil
}

// wholeNumbers returns the entries of m, the parameter called name, if they are one row of as many pixels as one of counts.
func (m Matrix) wholeNumbers(name, example string, counts ...int) ([]int, error) {
	var numbers []int
	for _, v := range m.flat() {
		if v != math.Trunc(v) || v < 0 || v > 1<<24 {
			return nil, fmt.Errorf("%s must be whole numbers from 0 to %d, not %s", name, 1<<24, formatNumber(v))
		}
		numbers = append(numbers, int(v))
	}
	if len(m) != 1 || !slices.Contains(counts, len(numbers)) {
		return nil, fmt.Errorf("%s must be %s", name, example)
	}
	return numbers, nil
}

// Crop cuts out a rectangle.
type Crop struct {
	Size   Size   `range:"[1,16777216]" help:"the width and height to keep; by default everything from the point at= to the bottom right corner"`
	At     Matrix `help:"x,y of the top left pixel to keep; by default 0,0"`
	Anchor string `default:"top-left" choices:"top-left,center" help:"where the rectangle lies if at is not given"`
}

var _ = declare[Crop](about{
	name: "crop", family: familyGeometry, takes: anySamples,
	treats:   moving,
	summary:  "Cut out a rectangle",
	details:  "The rectangle must lie inside the image. If it cannot be centred exactly, it lies half a pixel to the left, or above.",
	examples: []string{"crop size=60x24 at=8,3", "crop 1 anchor=center"},
})

func (o Crop) check() error {
	switch {
	case o.At == nil && o.Size == Size{}:
		return errors.New("give size, at or both, as in size=640x480 at=10,20")
	case o.At == nil:
		return nil
	case o.Anchor == "center":
		return errors.New("give either at or anchor")
	}
	_, err := o.At.wholeNumbers("at", "x,y", 2)
	return err
}

// kept returns the rectangle to cut out, which may reach beyond the image.
func (o Crop) kept(in frame) image.Rectangle {
	var corner image.Point
	size := image.Pt(o.Size.sides())
	if o.At != nil {
		corner = image.Pt(int(o.At[0][0]), int(o.At[0][1]))
	} else if o.Anchor == "center" {
		corner = in.Bounds().Max.Sub(size).Div(2)
	}
	if o.Size == (Size{}) {
		size = image.Pt(max(in.W-corner.X, 1), max(in.H-corner.Y, 1))
	}
	return image.Rectangle{Min: corner, Max: corner.Add(size)}
}

func (o Crop) lower(in frame) (frame, error) {
	kept := o.kept(in)
	if !kept.In(in.Bounds()) {
		size, corner := kept.Size(), kept.Min
		return in, unsuitable("%dx%d pixels at %d,%d do not lie inside the %dx%d image", size.X, size.Y, corner.X, corner.Y, in.W, in.H)
	}
	return in.holding(plan.Extract(in.Node, kept, plan.Replicate)), nil
}

// Pad extends the image. Give Margin or Size.
type Pad struct {
	Margin Matrix `help:"the pixels to add: one number for all sides, x,y, or left,top,right,bottom"`
	Size   Size   `range:"[1,1048576]" help:"instead, the width and height of the result"`
	Anchor string `default:"top-left" choices:"top-left,center" help:"where the image lies within size"`
	Border Border `default:"replicate" help:"what the new pixels hold"`
	Fill   Matrix `help:"instead of border, the level that lies outside the image, or one for each channel"`
}

var _ = declare[Pad](about{
	name: "pad", family: familyGeometry, takes: anySamples,
	treats:   moving,
	summary:  "Extend the image",
	details:  "A margin may be wider than the image. " + fillDetails,
	examples: []string{"pad margin=40", "pad 1,2,3,0 fill=9", "pad size=80x32 anchor=center border=wrap"},
})

const fillDetails = "With alpha, the zero border is transparent, and a fill is opaque unless it has a level for alpha too."

func (o Pad) check() error {
	if (o.Margin == nil) == (o.Size == Size{}) {
		return errors.New("give either margin or size, as in margin=8")
	}
	if o.Margin == nil {
		return nil
	}
	_, err := o.Margin.wholeNumbers("margin", "one number, x,y, or left,top,right,bottom", 1, 2, 4)
	return err
}

// region returns where the result lies, in the coordinates of the image.
func (o Pad) region(in frame) image.Rectangle {
	region := image.Rectangle{Max: image.Pt(o.Size.sides())}
	if o.Margin != nil {
		side := func(i int) int { return int(o.Margin[0][i%len(o.Margin[0])]) }
		region = image.Rect(-side(0), -side(1), in.W+side(2), in.H+side(3))
	} else if o.Anchor == "center" {
		region = region.Sub(region.Max.Sub(in.Bounds().Max).Div(2))
	}
	return region
}

func (o Pad) lower(in frame) (frame, error) {
	region := o.region(in)
	if !in.Bounds().In(region) {
		return in, unsuitable("the image is %dx%d, which does not fit into %s: crop it first", in.W, in.H, o.Size)
	}
	if err := in.checkCanvas(region.Size()); err != nil {
		return in, err
	}
	if o.Fill != nil {
		return in.onFill(region, o.Fill)
	}
	return in.holding(plan.Extract(in.Node, region, o.Border.plan())), nil
}

// onFill returns a region of the image, with the given levels wherever it lies outside.
func (in frame) onFill(region image.Rectangle, fill Matrix) (frame, error) {
	levels, channels := fill.flat(), in.C/in.parts()
	if len(levels) == 1 {
		levels = slices.Repeat(levels, in.colors())
	}
	if in.alpha && len(levels) == in.colors() {
		levels = append(levels, in.opaque())
	}
	if len(levels) != channels {
		return in, unsuitable("fill has %d levels, and the image has %d channels", len(fill.flat()), channels)
	}
	inside := plan.X().Plus(region.Min.X).Below(plan.I(in.W)).And(plan.Y().Plus(region.Min.Y).Below(plan.I(in.H)))
	words := make([]plan.Int, in.C)
	for c := range words {
		level := levels[c/in.parts()]
		word := plan.Word(uint32(min(max(math.RoundToEven(level), 0), float64(in.Type.Max()))))
		if in.isSigned() {
			word = plan.I(int(min(max(math.RoundToEven(level), math.MinInt32), math.MaxInt32)))
		}
		if in.Type == plan.F32 {
			word = [2]plan.Float{plan.F(level), plan.F(0)}[c%in.parts()].Bits()
		}
		words[c] = plan.Select(inside, in.Offset(region.Min.X, region.Min.Y, plan.I(c), plan.Zero).Raw(), word)
	}
	return in.holding(plan.NewMap(in.Sized(region.Dx(), region.Dy()), words...)), nil
}

// Flip mirrors the image.
type Flip struct {
	Direction string `default:"horizontal" choices:"horizontal,vertical,both,transpose,transverse" help:"horizontal swaps left and right; transpose swaps x and y; transverse mirrors in the other diagonal"`
}

var _ = declare[Flip](about{
	name: "flip", family: familyGeometry, takes: anySamples, examples: []string{"flip direction=horizontal"},
	treats:  moving,
	summary: "Mirror the image, or transpose it",
})

func (o Flip) lower(in frame) (frame, error) {
	if o.Direction == "transpose" || o.Direction == "transverse" {
		return in.holding(warp.Transpose(in.Node, o.Direction == "transpose")), nil
	}
	return in.holding(warp.Flip(in.Node, o.Direction != "vertical", o.Direction != "horizontal")), nil
}
