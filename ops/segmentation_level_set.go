package ops

import (
	"cmp"

	"github.com/twinpix/twinpix/internal/plan"
)

// LevelSet evolves an outline that can split and merge.
type LevelSet struct {
	Method     string   `default:"chan-vese" choices:"chan-vese,edge" help:"what drives the outline: the means inside and outside it, or edges"`
	Start      Operand  `help:"a mask of what is inside at the start; by default the brighter pixels for chan-vese, and all but the border for edge"`
	Circle     Matrix   `help:"instead of start, a disk, as x,y,radius"`
	Smoothness *float64 `default:"1" range:"[0,100]" help:"the weight of the outline's length; for edge, at most 2 has effect"`
	Balloon    *float64 `range:"[-1,1]" help:"a push outwards, or inwards if negative; by default 0 for chan-vese and -1 for edge"`
	Sigma      float64  `default:"2" range:"(0,100]" help:"for edge, the standard deviation of the blur before edges are measured"`
	Edge       *float64 `range:"[0.001,1]" help:"for edge, the strength that halves the speed, as a share of the greatest; by default twice the median, within 0.05 to 0.5"`
	Iterations int      `range:"[1,100000]" help:"the most steps; by default 200 for chan-vese and 1000 for edge, which moves up to 0.4 pixels in each"`
}

var _ = declare[LevelSet](about{
	name: "level-set", family: familySegmentation, takes: realSamples, onHost: "choosing the default start and edge strength from histograms",
	treats:  detecting,
	summary: "Evolve an outline that can split and merge, by region means or by edges",
	details: `The result is a mask of the inside. chan-vese minimises smoothness times the outline's length, plus each pixel's
		squared difference from the mean of its side, divided by the squared difference between the two means. It needs no edges and
		finds holes; a disk survives if its radius is above about twice
		the smoothness. edge is the geodesic active contour, with g = 1/(1 + (strength/edge)²): the outline moves by its curvature, by balloon times g, and down
		the slope of log g. Start it around the objects, or inside them with a positive balloon. Both use all channels. NaN counts as black.`,
	examples: []string{"level-set iterations=10", "level-set edge circle=34,10,4 balloon=1 iterations=6"},
})

// levelBand bounds the level-set function, which is positive inside.
const levelBand = 3

func (o LevelSet) check() error {
	return cmp.Or(checkCircle(o.Circle), checkAtMostOne("start and circle", o.Start.given(), o.Circle != nil))
}

func (o LevelSet) lower(in frame) (frame, error) {
	color, err := in.features()
	if err != nil {
		return in, err
	}
	inside, err := o.start(color)
	if err != nil {
		return in, err
	}
	phi := plan.NewMap(in.With(1, plan.F32), plan.Select(inside, plan.F(1), plan.F(-1)))
	if o.Method == "edge" {
		phi = o.followEdges(color, phi)
	} else {
		phi = o.fitMeans(color, phi)
	}
	return in.maskImage(phi.Here(plan.I(0)).Float().Greater(plan.F(0))), nil
}

func (o LevelSet) start(color frame) (plan.Bool, error) {
	x, y := plan.X(), plan.Y()
	switch circle := o.Circle.flat(); {
	case o.Start.given():
		return color.openMask(o.Start)
	case o.Circle != nil:
		return x.Float().Plus(-circle[0]).Square().Add(y.Float().Plus(-circle[1]).Square()).LessEq(plan.F(circle[2]).Square()), nil
	case o.Method == "edge":
		return plan.I(1).Less(x.Min(y).Min(plan.I(color.W - 1).Sub(x)).Min(plan.I(color.H - 1).Sub(y))), nil
	}
	return color.stretched(1).brighterPart()
}

// A surface reads a level-set function around the map's own pixel.
type surface struct{ *plan.Node }

func (s surface) at(dx, dy int) plan.Float {
	return s.Offset(dx, dy, plan.I(0), plan.Replicate).Float()
}

// next returns the function after a step. Rounding it lets an outline come to rest, which ends the iteration.
func (s surface) next(v plan.Float) surface {
	const steps = 1024
	return surface{plan.NewMap(s.Shape, v.Clamp(-levelBand, levelBand).Times(steps).Round().Times(1.0/steps))}
}

// fitMeans takes the semi-implicit steps of Chan and Vese, which are stable at any smoothness.
func (o LevelSet) fitMeans(color frame, start *plan.Node) *plan.Node {
	const timeStep, flat, leastContrast = 4, 0.25, 0.02
	color = color.stretched(1)
	whole := wholeSamples{frame: color.mapped(plan.U16, color.value().Times(0xffff)), known: everywhere}
	overall := whole.sumsByGroup(1, plan.I(0))
	return plan.Iterate(start, cmp.Or(o.Iterations, 200), func(state *plan.Node) *plan.Node {
		phi := surface{state}
		sums := whole.sumsByGroup(2, phi.at(0, 0).Greater(plan.F(0)).Int())
		means := plan.NewMap(plan.Shape{W: 2, H: 1, C: color.C, Type: plan.F32},
			sums.mean(plan.X(), plan.Channel(), overall.mean(plan.I(0), plan.Channel(), plan.F(0))).Times(1.0/0xffff))
		mean := func(side, c int) plan.Float { return means.Entry(plan.I(side), c).Float() }
		contrast := sumOfSquares(color.C, func(c int) plan.Float { return mean(1, c).Sub(mean(0, c)) }).Max(plan.F(leastContrast * leastContrast))
		misfit := func(side int) plan.Float {
			return sumOfSquares(color.C, func(c int) plan.Float { return color.channel(c).Sub(mean(side, c)) })
		}
		force := misfit(0).Sub(misfit(1)).Div(contrast).Plus(*cmp.Or(o.Balloon, new(0.0)))

		// Each pixel is tied to its right and its lower neighbour by 1/|grad phi| between them.
		tie := func(along, across plan.Float) plan.Float {
			return plan.F(*o.Smoothness).Div(along.Square().Add(across.Square()).Plus(flat * flat).Sqrt())
		}
		x, y := slopes(state, plan.I(0))
		ties := plan.NewMap(state.With(2, plan.F32), tie(phi.at(1, 0).Sub(phi.at(0, 0)), y), tie(phi.at(0, 1).Sub(phi.at(0, 0)), x))
		total := plan.F(0)
		for _, d := range [][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			weight := ties.Offset(min(d[0], 0), min(d[1], 0), plan.I(d[1]*d[1]), plan.Zero).Float()
			force, total = force.Add(weight.Mul(phi.at(d[0], d[1]).Sub(phi.at(0, 0)))), total.Add(weight)
		}
		// The step is timeStep times the smoothed delta function 1/(1 + phi²).
		return phi.next(phi.at(0, 0).Add(force.Div(phi.at(0, 0).Square().Plus(1).Times(1.0 / timeStep).Add(total)))).Node
	})
}

// followEdges takes explicit upwind steps, each followed by one that brings the slope of the function back towards 1.
func (o LevelSet) followEdges(color frame, start *plan.Node) *plan.Node {
	const timeStep, attraction = 0.4, 2
	strength := color.edgeStrength(o.Sigma)
	slowness := strength.channel(0).Div(strength.edgeLevel(o.Edge, 2)).Square().Plus(1)
	x, y := slopes(plan.NewMap(start.Shape, slowness.Log().Times(attraction)), plan.I(0))
	field := plan.NewMap(start.With(3, plan.F32), plan.F(*cmp.Or(o.Balloon, new(-1.0))).Div(slowness), flushed(x).Clamp(-1, 1), flushed(y).Clamp(-1, 1))
	return plan.Iterate(start, cmp.Or(o.Iterations, 1000), func(state *plan.Node) *plan.Node {
		phi, zero := surface{state}, plan.F(0)
		here, push := phi.at(0, 0), field.Here(plan.I(0)).Float()
		change := push.Mul(phi.upwindSlope(push.Greater(zero))).Add(phi.curvatureFlow().Times(min(*o.Smoothness, 2) / 2))
		for axis, d := range [][2]int{{1, 0}, {0, 1}} {
			drift := field.Here(plan.I(1 + axis)).Float()
			change = change.Add(plan.Select(drift.Greater(zero), phi.at(-d[0], -d[1]), phi.at(d[0], d[1])).Sub(here).Mul(drift.Abs()))
		}
		moved := phi.next(here.Add(change.Times(timeStep)))
		here = moved.at(0, 0)
		side := here.Div(here.Square().Plus(1).Sqrt())
		return moved.next(here.Add(plan.F(1).Sub(moved.upwindSlope(here.Less(zero))).Mul(side).Times(timeStep))).Node
	})
}

// upwindSlope returns |grad phi| by Godunov's scheme: from the higher neighbours where phi is rising, and otherwise from the lower.
func (s surface) upwindSlope(grows plan.Bool) plan.Float {
	along := func(a, b plan.Float) plan.Float {
		return plan.Select(grows, a.Max(b).Sub(s.at(0, 0)), s.at(0, 0).Sub(a.Min(b))).Max(plan.F(0)).Square()
	}
	return along(s.at(-1, 0), s.at(1, 0)).Add(along(s.at(0, -1), s.at(0, 1))).Sqrt()
}

// curvatureFlow returns |grad phi| times the curvature of its contours, which is the second derivative along them.
func (s surface) curvatureFlow() plan.Float {
	x, y := slopes(s.Node, plan.I(0))
	twice := s.at(0, 0).Times(2)
	xx, yy := s.at(1, 0).Add(s.at(-1, 0)).Sub(twice), s.at(0, 1).Add(s.at(0, -1)).Sub(twice)
	twiceXY := s.at(1, 1).Add(s.at(-1, -1)).Sub(s.at(1, -1).Add(s.at(-1, 1))).Times(0.5)
	return xx.Mul(y.Square()).Add(yy.Mul(x.Square())).Sub(twiceXY.Mul(x.Mul(y))).Div(x.Square().Add(y.Square()).Plus(1e-4))
}
