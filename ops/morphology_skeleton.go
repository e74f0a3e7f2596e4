package ops

import (
	"errors"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/distance"
	"github.com/twinpix/twinpix/ops/internal/thinning"
)

// Skeleton is Lantuéjoul's skeleton, from which a mask can be rebuilt.
type Skeleton struct {
	Element Element `default:"square:3" help:"the shape, which must hold its origin and at least one more pixel"`
	Output  string  `default:"mask" choices:"mask,depth" help:"give a mask, or a u16 image with the number k+1 on each subset k"`
	Inverse bool    `help:"rebuild the mask from a skeleton with output=depth and the same element"`
}

var _ = declare[Skeleton](about{
	name: "skeleton", family: familyMorphology, takes: realSamples,
	treats:   shaping,
	examples: []string{"threshold 128 | skeleton", "skeleton cross:3 output=depth | skeleton cross:3 inverse=true", "skeleton 1,1,0;0,1,1 output=depth | skeleton 1,1,0;0,1,1 inverse=true"},
	summary:  "Find the morphological skeleton of a mask, or rebuild the mask from it",
	details: `Subset k is what opening removes from the mask after k erosions, with the outside of the image unset. The skeleton is their
		union. It need be neither thin nor connected: for that there are thin and medial-axis. The inverse dilates each subset k times, and gives
		back the mask exactly. Odd squares, diamonds and cross:3 take the same time at any depth; other elements take a pass for each erosion.`,
})

func (o Skeleton) check() error {
	runs := o.Element.runs()
	holdsOrigin := slices.ContainsFunc(runs, func(r plan.Run) bool { return r.Start.Y == 0 && r.Start.X <= 0 && r.Start.X+r.Length > 0 })
	switch {
	case !holdsOrigin || len(runs) == 1 && runs[0].Length == 1:
		return errors.New("element must hold its origin and at least one more pixel")
	case o.Inverse && o.Output != "mask":
		return errors.New("the inverse gives a mask, so output cannot be depth")
	}
	return nil
}

// ball returns the metric in which the element is a ball, and its radius. That is zero if there is none.
func (o Skeleton) ball() (distance.Metric, int) {
	runs := o.Element.runs()
	switch radius := len(runs) / 2; {
	case slices.Equal(runs, Square(2*radius+1).runs()):
		return distance.Chessboard, radius
	case slices.Equal(runs, Diamond(radius).runs()):
		return distance.CityBlock, radius
	}
	return 0, 0
}

func (o Skeleton) treatment(_ frame, declared treatment) treatment {
	if o.Inverse {
		declared.input = levelInput
	}
	return declared
}

func (o Skeleton) lower(in frame) (frame, error) {
	switch {
	case o.Inverse && in.Type != plan.U16:
		return in, unsuitable("the inverse takes the u16 image that output=depth gives, and the image is %s", in.Type)
	case o.Inverse:
		return in.eachPlane(func(plane frame, _ int) frame { return plane.mask(plane.holding(o.rebuild(plane.Node)).isSet()) })
	case o.Output == "depth" && max(in.W, in.H) > math.MaxUint16:
		return in, unsuitable("the image is %dx%d, and output=depth allows sides of %d pixels", in.W, in.H, math.MaxUint16)
	}
	return in.eachPlane(func(plane frame, _ int) frame {
		depths := o.depths(plane.setBytes())
		depth, around := depths.Here(plan.I(0)).Int(), plan.NewExtremum(depths, plan.Max, o.Element.reflectedRuns()).Here(plan.I(0)).Int()
		if o.Output == "depth" {
			return plane.holding(plan.NewMap(in.With(1, plan.U16), plan.Select(depth.Less(around), plan.I(0), depth)))
		}
		return plane.mask(depth.Less(around.Max(plan.I(1))).Not())
	})
}

// depths returns how many erosions it takes to remove each pixel of a mask.
func (o Skeleton) depths(mask frame) *plan.Node {
	shape := mask.As(plan.U32)
	if metric, radius := o.ball(); radius > 0 {
		d, outside := distance.Transform(mask.Node, metric).Here(plan.I(0)).Int(), mask.stepsToOutside()
		return plan.NewMap(shape, plan.Select(d.Below(outside), d, outside).Plus(radius-1).Div(plan.I(radius)))
	}
	runs := o.Element.runs()
	var box image.Rectangle
	for _, run := range runs {
		box = box.Union(image.Rect(0, 0, run.Length, 1).Add(run.Start))
	}
	x, y := plan.X(), plan.Y()
	fits := mask.contains(x.Plus(box.Min.X), y.Plus(box.Min.Y)).And(mask.contains(x.Plus(box.Max.X-1), y.Plus(box.Max.Y-1)))
	return plan.Iterate(plan.NewMap(shape, mask.isSet().Int()), math.MaxInt32, func(depths *plan.Node) *plan.Node {
		least := plan.NewExtremum(depths, plan.Min, runs).Here(plan.I(0)).Int()
		return plan.NewMap(shape, plan.Select(fits, least, plan.I(0)).Add(mask.isSet().Int()))
	})
}

// rebuild returns an image that is set where the mask was.
func (o Skeleton) rebuild(depths *plan.Node) *plan.Node {
	if metric, radius := o.ball(); radius > 0 {
		reach := depths.Here(plan.I(0)).Int().Plus(-1).Times(radius).Plus(1).Max(plan.I(0))
		return distance.Spread(plan.NewMap(depths.As(plan.U32), reach), metric)
	}
	return plan.Iterate(depths, math.MaxUint16, func(n *plan.Node) *plan.Node {
		around := plan.NewExtremum(n, plan.Max, o.Element.reflectedRuns()).Here(plan.I(0)).Int()
		return plan.NewMap(n.Shape, n.Here(plan.I(0)).Int().Max(around.Plus(-1)))
	})
}

// MedialAxis thins objects to the ridges of their distance transform.
type MedialAxis struct {
	Output string `default:"mask" choices:"mask,distance" help:"give a mask, or an f32 image with the distance from each pixel of the axis to the background"`
}

var _ = declare[MedialAxis](about{
	name: "medial-axis", family: familyMorphology, takes: realSamples, examples: []string{"threshold 128 | medial-axis"},
	treats:  shaping,
	summary: "Thin the objects of a mask to the ridges of their Euclidean distance",
	details: `Pixels are visited from the background inwards. Each is removed unless it ends a line or holds something together,
		so 8-connected objects
		and their holes are kept. At equal distances, those with more set neighbours come first; then those in even rows; then those in even
		columns; then raster order decides. Distances ignore what lies outside the image.`,
	onHost: "the thinning in order of distance",
})

func (o MedialAxis) lower(in frame) (frame, error) {
	if err := in.checkDiagonal(); err != nil {
		return in, err
	}
	return in.eachPlane(func(plane frame, _ int) frame {
		mask := plane.mask(plane.isSet())
		squares := distance.Transform(mask.Node, distance.SquaredEuclidean)
		axis := mask.holding(thinning.MedialAxis(mask.Node, squares))
		if o.Output == "distance" {
			return axis.mapped(plan.F32, plan.Select(axis.isSet(), lengthOf(squares, distance.SquaredEuclidean), plan.F(0)))
		}
		return axis
	})
}
