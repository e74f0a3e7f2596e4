package ops

import (
	"cmp"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/hull"
	"github.com/twinpix/twinpix/ops/internal/thinning"
)

// Thin peels objects down to lines.
type Thin struct {
	Iterations int    `range:"[1,1000000]" help:"the most rounds; by default it goes on until nothing changes"`
	Method     string `default:"guo-hall" choices:"guo-hall,zhang-suen,hit-or-miss" help:"the rules"`
}

var _ = declare[Thin](about{
	name: "thin", family: familyMorphology, takes: realSamples, examples: []string{"threshold 128 | thin", "thin iterations=2"},
	treats:  shaping,
	summary: "Peel the objects of a mask down to lines",
	details: `A round of guo-hall or zhang-suen is their two passes. One of hit-or-miss removes the matches of 0,0,0;x,1,x;1,1,1 at each
		eighth of a turn clockwise. 8-connected objects and their holes are kept, except that zhang-suen erases an object that thins
		down to a square of 2x2. What lies outside the image is unset.`,
})

func (o Thin) lower(in frame) (frame, error) {
	rules := map[string]func() *thinning.Rules{"guo-hall": thinning.GuoHall, "zhang-suen": thinning.ZhangSuen, "hit-or-miss": thinning.HitOrMiss}[o.Method]()
	return in.eachPlane(func(plane frame, _ int) frame {
		return plane.holding(rules.Apply(plane.mask(plane.isSet()).Node, cmp.Or(o.Iterations, thinning.UntilStable)))
	})
}

// Thicken grows objects by thinning the background.
type Thicken struct {
	Iterations int    `range:"[1,1000000]" help:"the most rounds; by default it goes on until nothing changes"`
	Method     string `default:"separate" choices:"separate,hit-or-miss" help:"the rules"`
}

var _ = declare[Thicken](about{
	name: "thicken", family: familyMorphology, takes: realSamples, examples: []string{"threshold 128 | thicken iterations=4", "thicken"},
	treats:  shaping,
	summary: "Grow the objects of a mask without joining them",
	details: `A round of separate grows from above, below, the right and the left in turn, and keeps the number of 8-connected objects and of
		their holes: in the end, lines are left between objects, and dots for holes. hit-or-miss is the dual of thin's method of that name: it grows only straight edges, and objects may come to touch at corners.
		What lies outside the image is unset.`,
})

func (o Thicken) lower(in frame) (frame, error) {
	rules := map[string]func() *thinning.Rules{"separate": thinning.Separating, "hit-or-miss": thinning.HitOrMissBackground}[o.Method]()
	return in.eachPlane(func(plane frame, _ int) frame {
		return plane.mask(plane.thickened(rules, cmp.Or(o.Iterations, thinning.UntilStable)))
	})
}

// thickened reports whether a pixel of one plane is set once the rules have thinned the background.
func (in frame) thickened(rules *thinning.Rules, rounds int) plan.Bool {
	return in.holding(rules.Apply(in.mask(in.isSet().Not()).Node, rounds)).isSet().Not()
}

// Prune removes the short branches of thin lines.
type Prune struct {
	Length int `default:"3" range:"[1,100000]" help:"the longest branch that goes, in pixels"`
}

var _ = declare[Prune](about{
	name: "prune", family: familyMorphology, takes: realSamples, examples: []string{"threshold 128 | thin | prune length=5"},
	treats:  shaping,
	summary: "Remove the short branches of thin lines",
	details: `The ends of all lines are removed length times. The ends that are then left grow back by as many steps, within the
		image. So a line with two free ends vanishes if it is no longer than twice the length. Loops stay.`,
})

func (o Prune) lower(in frame) (frame, error) {
	return in.eachPlane(func(plane frame, _ int) frame {
		lines := plane.mask(plane.isSet())
		trunks := lines.holding(thinning.Ends().Apply(lines.Node, o.Length))
		ends := difference(trunks, lines.holding(thinning.Ends().Apply(trunks.Node, 1)))
		regrown := lines.holding(dilateUnder(ends.Node, lines.Node, Square(3).runs(), o.Length))
		return lines.mask(trunks.isSet().Or(regrown.isSet()))
	})
}

// ConvexHull fills the convex hull of a mask, or of each of its objects.
type ConvexHull struct {
	Mode         string       `default:"whole" choices:"whole,objects,hit-or-miss" help:"one hull of all set pixels, one of each object, or the morphological approximation"`
	Connectivity Connectivity `default:"8" help:"which pixels touch, for objects"`
}

var _ = declare[ConvexHull](about{
	name: "convex-hull", family: familyMorphology, takes: realSamples, examples: []string{"threshold 128 | convex-hull mode=objects"},
	treats:  selecting,
	summary: "Fill the convex hull of a mask, or of each of its objects",
	details: `The result is the mask of the pixels whose centres lie in or on the hull of the set pixels' centres. hit-or-miss adds each pixel that
		has three set neighbours on its left until nothing changes, does the same apart for the other three sides, and cuts the
		union to the box around the set pixels.` + labelImages,
	onHost: "for mode=whole, the hull of the ends of the rows",
})

func (o ConvexHull) lower(in frame) (frame, error) {
	return in.eachPlane(func(plane frame, _ int) frame {
		switch o.Mode {
		case "whole":
			return plane.holding(hull.FillWhole(plane.setBytes().Node))
		case "objects":
			return plane.holding(hull.FillEach(plane.objects(), o.Connectivity.neighbors()))
		}
		grown := plane.isSet()
		for side := range 4 {
			grown = grown.Or(plane.thickened(thinning.Sheltered(side), thinning.UntilStable))
		}
		return plane.mask(grown.And(plane.inBoundingBox()))
	})
}

// inBoundingBox reports whether the map's pixel lies in the smallest rectangle around the set pixels of one plane.
func (in frame) inBoundingBox() plan.Bool {
	depths := []plan.Int{plan.X().Plus(1), plan.Y().Plus(1), plan.I(in.W).Sub(plan.X()), plan.I(in.H).Sub(plan.Y())}
	votes := make([]plan.Vote, len(depths))
	for side, depth := range depths {
		votes[side] = plan.Vote{Bin: plan.I(side), Value: plan.Select(in.isSet(), depth, plan.I(0))}
	}
	deepest, beyond := plan.NewTally(in.Shape, plan.Max, len(votes), votes...), plan.Bool(plan.I(0))
	for side, depth := range depths {
		beyond = beyond.Or(deepest.Entry(plan.I(side), 0).Int().Less(depth))
	}
	return beyond.Not()
}
