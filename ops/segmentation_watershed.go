package ops

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/connect"
	"github.com/twinpix/twinpix/ops/internal/segment"
)

// Watershed floods the image, taken as a relief, and labels its basins.
type Watershed struct {
	Markers      Operand      `help:"where the water starts: labels, or a mask whose parts are numbered; by default the regional minima"`
	Mask         Operand      `help:"the pixels that may be flooded; by default all"`
	Depth        float64      `range:"[0,]" help:"without markers, minima no deeper than this start no basin, in the image's units"`
	Connectivity Connectivity `default:"4" help:"which pixels touch"`
	Lines        bool         `help:"leave a line of 0 between the basins"`
}

var _ = declare[Watershed](about{
	name: "watershed", family: familySegmentation, takes: realSamples, onHost: "the flooding",
	treats:  clustering,
	summary: "Flood the image from markers or from its minima, and label the basins",
	details: `The relief is the grey value, so take the gradient first, or the negated distance to part touching objects. The result is u32.
		The lowest pixel at the water's edge gives its label to its dry neighbours, as in scikit-image. Of equal pixels, the one
		reached first goes first, so plateaus are shared evenly; markers start in raster order. NaN is higher than any number. What no water
		reaches is 0. If the markers are not u32 and all have one value, they are taken as a mask. Lines take pixels from the
		basins, but never from markers.`,
	examples: []string{"watershed depth=12", `watershed markers=(expr "(x%16 == 5) * (y%12 == 5)") mask=(expr "x > 2") connectivity=8 lines=true`},
})

func (o Watershed) check() error {
	return checkAtMostOne("markers and depth", o.Markers.given(), o.Depth > 0)
}

func (o Watershed) lower(in frame) (frame, error) {
	gray, err := in.brightness()
	if err != nil {
		return in, err
	}
	if gray, err = gray.features(); err != nil {
		return in, err
	}
	var mask []*plan.Node
	allowed := everywhere
	if o.Mask.given() {
		if allowed, err = in.openMask(o.Mask); err != nil {
			return in, err
		}
	}
	allowed = gray.whereValid(allowed)
	if o.Mask.given() || gray.hasMissing() {
		mask = append(mask, in.maskImage(allowed).Node)
	}
	var markers frame
	if o.Markers.given() {
		markers, err = in.openMarkers(o.Markers)
	} else {
		markers, err = o.minima(gray, allowed)
	}
	if err != nil {
		return in, err
	}
	return in.bands(plan.NewHost("watershed", markers.Shape, func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		var mask plan.Buffer
		if len(in) > 2 {
			mask = in[2]
		}
		return segment.Watershed{Connectivity: o.Connectivity.count(), Lines: o.Lines}.Run(ctx, in[0], in[1], mask, out)
	}, append([]*plan.Node{heights(gray), markers.Node}, mask...)...)), nil
}

// heights returns integers in the order of the samples.
func heights(gray frame) *plan.Node {
	if gray.Type != plan.F32 {
		return gray.Node
	}
	return plan.NewMap(gray.As(plan.U32), gray.value().Key())
}

// minima labels the regional minima among the allowed pixels.
func (o Watershed) minima(gray frame, allowed plan.Bool) (frame, error) {
	deep := sinking.keys(gray)
	onlyAllowed := func(t plan.Type, key plan.Int) *plan.Node {
		return plan.NewMap(deep.As(t), plan.Select(allowed, key, plan.I(0)))
	}
	if o.Depth > 0 {
		depth := o.Depth
		if gray.Type != plan.F32 {
			depth = math.Floor(depth)
		}
		raised := sinking.keys(gray.mapped(gray.Type, gray.value().Plus(depth)))
		deep = connect.Reconstruct(raised, onlyAllowed(deep.Type, deep.Here(plan.I(0)).Int()), o.Connectivity.neighbors())
	}
	// A minimum is what a copy one step shallower cannot regain. Keys start at 1, to leave room for that step.
	key := deep.Here(plan.I(0)).Int()
	if deep.Type == plan.U32 {
		key = plan.Select(key.Equal(plan.I(0)), plan.I(1), key)
	} else {
		key = key.Plus(1)
	}
	t := min(deep.Type+1, plan.U32)
	regained := connect.Reconstruct(onlyAllowed(t, key.Plus(-1)), onlyAllowed(t, key), o.Connectivity.neighbors())
	return gray.maskImage(allowed.And(regained.Here(plan.I(0)).Int().Below(key))).apply(Label{Connectivity: o.Connectivity})
}
