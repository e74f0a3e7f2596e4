package ops

import (
	"errors"
	"fmt"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/connect"
)

// FillHoles fills the parts of the background that do not reach the edge of the image.
type FillHoles struct {
	Start        Matrix       `help:"fill only the parts of the background that hold these points, each given as a row x,y"`
	Mode         string       `default:"mask" choices:"mask,gray" help:"take the image as a mask, or raise each of its basins to the level at which it spills"`
	Connectivity Connectivity `default:"4" help:"which pixels of the background touch"`
}

var _ = declare[FillHoles](about{
	name: "fill-holes", family: familyMorphology, takes: realSamples,
	treats:   shaping,
	examples: []string{"threshold 128 | fill-holes", "threshold 128 | fill-holes start=0,0;30,20"},
	summary:  "Fill the parts of the background that do not reach the edge of the image",
	details: `The result is a mask; gray keeps the sample type. From a start point, the background is filled as far
		as it is connected, even if it reaches the edge; a start point that is set fills nothing.`,
})

const maxStartPoints = 1024

func (o FillHoles) check() error {
	switch {
	case o.Start == nil:
		return nil
	case o.Mode == "gray":
		return errors.New("start is for mode=mask")
	case len(o.Start[0]) != 2 || len(o.Start) > maxStartPoints:
		return fmt.Errorf("start must be up to %d rows of x,y", maxStartPoints)
	}
	for _, v := range o.Start.flat() {
		if v < 0 || v != math.Trunc(v) {
			return fmt.Errorf("start must hold whole numbers from 0 on, not %s", formatNumber(v))
		}
	}
	return nil
}

func (o FillHoles) treatment(_ frame, declared treatment) treatment {
	if o.Mode == "gray" {
		return ordering
	}
	return declared
}

func (o FillHoles) lower(in frame) (frame, error) {
	seed := in.stepsToOutside().Equal(plan.I(1))
	if o.Start != nil {
		for _, p := range o.Start {
			if p[0] >= float64(in.W) || p[1] >= float64(in.H) {
				return in, unsuitable("the start point %s lies outside the image, which is %dx%d", Matrix{p}, in.W, in.H)
			}
		}
		points := floatTable(len(o.Start), 1, 2, o.Start.flat())
		seed = plan.Fold(len(o.Start), plan.Bool(plan.I(0)), func(i plan.Int, found plan.Bool) plan.Bool {
			return found.Or(points.Entry(i, 0).Float().Int().Equal(plan.X()).And(points.Entry(i, 1).Float().Int().Equal(plan.Y())))
		})
	}
	return in.eachPlane(func(plane frame, _ int) frame {
		if o.Mode == "gray" {
			return sinking.fromSeeds(plane, seed, o.Connectivity)
		}
		reached := plane.connectedTo(plane.isSet().Not(), seed, o.Connectivity).isSet()
		if o.Start != nil {
			return plane.mask(plane.isSet().Or(reached))
		}
		return plane.mask(reached.Not())
	})
}

// connectedTo returns the mask of the pixels where set holds that are connected to one where seed holds too.
func (in frame) connectedTo(set, seed plan.Bool, c Connectivity) frame {
	marks := plan.NewMap(in.With(1, plan.U8), plan.Select(set, plan.Select(seed, plan.I(connect.Seed), plan.I(1)), plan.I(0)))
	return in.bands(connect.Seeded(marks, marks, c.neighbors()))
}

// fromSeeds reconstructs a plane from its own samples where seed holds. The edge of a hole counts as that of the image.
func (g growth) fromSeeds(in frame, seed plan.Bool, c Connectivity) frame {
	if in.hasMissing() {
		seed = seed.Or(in.touchesHole())
	}
	keys := g.keys(in)
	marker := plan.NewMap(keys.Shape, plan.Select(seed, keys.Here(plan.I(0)).Int(), plan.I(0)))
	return g.samples(connect.Reconstruct(marker, keys, c.neighbors()), in)
}

// ClearBorder removes the objects that touch the edge of the image.
type ClearBorder struct {
	Margin       int          `range:"[0,16777216]" help:"how many further rows and columns count as the edge"`
	Mode         string       `default:"mask" choices:"mask,gray" help:"take the image as a mask or labels; or, for a grey image, subtract what can be reconstructed from its edge"`
	Connectivity Connectivity `default:"8" help:"which pixels touch"`
}

var _ = declare[ClearBorder](about{
	name: "clear-border", family: familyMorphology, takes: realSamples,
	treats:   selecting,
	examples: []string{"threshold 128 | clear-border", "clear-border margin=2 connectivity=4"},
	summary:  "Remove the objects that touch the edge of the image",
	details:  "The result is a mask, but labels keep their numbers, and gray keeps the sample type." + labelImages,
})

func (o ClearBorder) treatment(in frame, declared treatment) treatment {
	if o.Mode == "gray" {
		return differencing
	}
	return keepingLabels(in, declared)
}

func (o ClearBorder) lower(in frame) (frame, error) {
	atEdge := in.stepsToOutside().Less(plan.I(o.Margin + 2))
	return in.eachPlane(func(plane frame, _ int) frame {
		if o.Mode == "gray" {
			return difference(plane, rising.fromSeeds(plane, atEdge, o.Connectivity))
		}
		touching := plane.holding(connect.Seeded(plane.objects(), plane.mask(atEdge).Node, o.Connectivity.neighbors()))
		return plane.keeping(plane.isSet().And(touching.isSet().Not()))
	})
}
