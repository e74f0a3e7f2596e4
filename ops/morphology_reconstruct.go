package ops

import (
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/connect"
	"github.com/twinpix/twinpix/pix"
)

// Reconstruct grows a marker within the image until nothing changes.
type Reconstruct struct {
	Marker       Operand      `required:"true" help:"where the growth starts"`
	Method       string       `default:"dilation" choices:"dilation,erosion" help:"dilation raises the marker as far as the image allows; erosion lowers it as far as the image allows"`
	Connectivity Connectivity `default:"8" help:"which pixels touch"`
}

// Geodesic grows a marker within the image by some steps.
type Geodesic struct {
	Marker     Operand `required:"true" help:"where the growth starts"`
	Method     string  `default:"dilation" choices:"dilation,erosion" help:"dilation raises the marker as far as the image allows; erosion lowers it as far as the image allows"`
	Iterations int     `default:"1" range:"[1,100000]" help:"the number of steps"`
	Element    Element `default:"square:3" help:"the shape of a step"`
}

const markerRules = ` It serves masks and grey images alike. The marker is converted to the image's type, white to white
		unless it is u32. Where it starts beyond the image, it is first set to the image. NaN in the image is a barrier, and stays;
		in the marker it marks nothing.`

var (
	_ = declare[Reconstruct](about{
		name: "reconstruct", family: familyMorphology, takes: realSamples,
		treats:   ordering,
		examples: []string{"reconstruct marker=(erode square:9)", "reconstruct marker=a.png method=erosion connectivity=4"},
		summary:  "Grow a marker within the image until nothing changes",
		details:  "Of a mask, this keeps the objects that the marker touches." + markerRules,
	})
	_ = declare[Geodesic](about{
		name: "geodesic", family: familyMorphology, takes: realSamples,
		treats:   ordering,
		examples: []string{"geodesic marker=(erode square:9) iterations=5", "geodesic marker=a.png method=erosion element=cross:3"},
		summary:  "Dilate or erode a marker within the image, by some steps",
		details:  "A step is a dilation and then the minimum with the image, or an erosion and then the maximum." + markerRules,
	})
)

// A growth is a direction in which a marker moves. It gives samples keys, integers that rise in that direction.
type growth bool

const rising, sinking growth = false, true

func growthBy(method string) growth { return method == "erosion" }

func (g growth) flip(word plan.Int, t plan.Type) plan.Int {
	if g == sinking {
		return word.Xor(plan.Word(t.Max()))
	}
	return word
}

// keys returns the keys of one plane. That of NaN, or of a missing sample, is the lowest.
func (g growth) keys(in frame) *plan.Node {
	switch {
	case in.hasOwnOrder():
		s := in.Here(plan.I(0))
		return plan.NewMap(in.As(in.keyType()), plan.Select(in.lacks(s), plan.I(0), g.flip(in.orderKey(s), in.keyType())))
	case in.Type == plan.F32:
		return plan.NewMap(in.As(plan.U32), plan.Select(in.value().IsNaN(), plan.I(0), g.flip(in.value().Key(), plan.U32)))
	case g == rising:
		return in.Node
	}
	return plan.NewMap(in.Shape, g.flip(in.Here(plan.I(0)).Int(), in.Type))
}

// samples undoes keys, for a plane like in.
func (g growth) samples(keys *plan.Node, in frame) frame {
	if in.hasOwnOrder() {
		return in.holding(plan.NewMap(in.Shape, in.fromOrderKey(g.flip(keys.Here(plan.I(0)).Int(), in.keyType()))))
	}
	if in.Type == plan.F32 {
		return in.mapped(plan.F32, g.flip(keys.Here(plan.I(0)).Int(), plan.U32).FromKey())
	}
	return in.holding(g.keys(in.holding(keys)))
}

// reconstruct grows marker within in. Both are planes of one type.
func (g growth) reconstruct(marker, in frame, c Connectivity) frame {
	return g.samples(connect.Reconstruct(g.keys(marker), g.keys(in), c.neighbors()), in)
}

// withMarker applies grow to each plane of the image, and the plane of the marker that goes with it.
func (in frame) withMarker(operand Operand, grow func(marker, plane frame) frame) (frame, error) {
	marker, err := in.openMatching(operand)
	if err != nil {
		return in, err
	}
	given := marker
	switch marker = in.alike(marker); {
	case marker.Type == in.Type && marker.white == in.white && marker.isSigned() == in.isSigned():
	case marker.Type == plan.U32 || marker.white == in.white:
		marker = in.stored(marker.Node)
		marker.missing = pix.NoData{}
	default:
		marker = marker.mapped(in.Type, rescaled(marker.value(), marker.white, in.white))
	}
	if given.hasMissing() && !marker.hasMissing() {
		marker = marker.marked(given.holes(), unusedValue(in.Type))
	}
	return in.eachPlane(func(plane frame, c int) frame { return grow(marker.plane(c), plane) })
}

func (o Reconstruct) lower(in frame) (frame, error) {
	return in.withMarker(o.Marker, func(marker, plane frame) frame {
		return growthBy(o.Method).reconstruct(marker, plane, o.Connectivity)
	})
}

func (o Geodesic) lower(in frame) (frame, error) {
	g, runs := growthBy(o.Method), o.Element.reflectedRuns()
	if g == sinking {
		runs = o.Element.runs()
	}
	return in.withMarker(o.Marker, func(marker, plane frame) frame {
		return g.samples(dilateUnder(g.keys(marker), g.keys(plane), runs, o.Iterations), plane)
	})
}

// dilateUnder takes some geodesic steps, on planes of integers.
func dilateUnder(marker, limit *plan.Node, runs []plan.Run, steps int) *plan.Node {
	under := func(n *plan.Node) *plan.Node {
		a, b := n.Here(plan.I(0)).Int(), limit.Here(plan.I(0)).Int()
		return plan.NewMap(limit.Shape, plan.Select(a.Below(b), a, b))
	}
	return plan.Iterate(under(marker), steps, func(n *plan.Node) *plan.Node { return under(plan.NewExtremum(n, plan.Max, runs)) })
}

// OpenReconstruct erodes, and then reconstructs what is left within the image.
type OpenReconstruct struct {
	Element      Element      `default:"square:3" help:"the shape that a detail must hold to survive"`
	Iterations   int          `default:"1" range:"[1,1000]" help:"how often the element is applied"`
	Connectivity Connectivity `default:"8" help:"which pixels touch"`
}

type (
	// CloseReconstruct dilates, and then reconstructs by erosion.
	CloseReconstruct OpenReconstruct
	// TophatReconstruct is the image minus its opening by reconstruction.
	TophatReconstruct OpenReconstruct
)

var (
	_ = declare[OpenReconstruct](morphology("open-reconstruct", ordering,
		"Remove the bright details that cannot hold an element, and keep the exact shape of the rest", "open-reconstruct element=disk:5"))
	_ = declare[CloseReconstruct](morphology("close-reconstruct", ordering,
		"Fill the dark details that cannot hold an element, and keep the exact shape of the rest", "close-reconstruct element=disk:5"))
	_ = declare[TophatReconstruct](morphology("tophat-reconstruct", differencing,
		"Subtract the opening by reconstruction, which leaves the bright details that cannot hold an element", "tophat-reconstruct element=disk:5"))
)

// filter shrinks a plane by the element, and lets it grow back.
func (o OpenReconstruct) filter(plane frame, g growth) frame {
	shrink := map[growth]plan.Combine{rising: plan.Min, sinking: plan.Max}[g]
	return g.reconstruct(Erode{Element: o.Element, Iterations: o.Iterations}.series(plane, []plan.Combine{shrink}), plane, o.Connectivity)
}

func (o OpenReconstruct) lower(in frame) (frame, error) {
	return in.eachPlane(func(plane frame, _ int) frame { return o.filter(plane, rising) })
}

func (o CloseReconstruct) lower(in frame) (frame, error) {
	return in.eachPlane(func(plane frame, _ int) frame { return OpenReconstruct(o).filter(plane, sinking) })
}

func (o TophatReconstruct) lower(in frame) (frame, error) {
	return in.eachPlane(func(plane frame, _ int) frame { return difference(plane, OpenReconstruct(o).filter(plane, rising)) })
}

// MorphSmooth opens and closes.
type MorphSmooth struct {
	Element Element `default:"disk:2" help:"the shape"`
	Steps   int     `default:"1" range:"[1,30]" help:"above 1, this is the alternating sequential filter: step n applies the element n times"`
	First   string  `default:"open" choices:"open,close" help:"which of the two comes first"`
}

var _ = declare[MorphSmooth](morphology("morph-smooth", ordering,
	"Open and then close, which removes small details both bright and dark", "morph-smooth element=disk:2", "morph-smooth cross:3 steps=2 first=close"))

func (o MorphSmooth) lower(in frame) (frame, error) {
	color, series := in.withoutAlpha(), slices.Concat(opening, closing)
	if o.First == "close" {
		series = slices.Concat(closing, opening)
	}
	for step := range o.Steps {
		color = Erode{Element: o.Element, Iterations: step + 1}.series(color, series)
	}
	return color.withAlphaOf(in), nil
}
