package ops

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/maxflow"
)

// GraphCut parts object from background by a minimum cut.
type GraphCut struct {
	Foreground   Operand      `help:"a mask of pixels that are certainly object"`
	Background   Operand      `help:"a mask of pixels that are certainly background"`
	Smoothness   *float64     `default:"5" range:"[0,100]" help:"the cost of parting two equal neighbours"`
	Contrast     float64      `range:"[0.0001,10]" help:"the difference at which parting two neighbours costs 0.61 of smoothness, as a share of the image's range; by default the RMS difference"`
	Iterations   int          `default:"1" range:"[1,100]" help:"how many cuts are made, each with the colours learnt from the one before"`
	Connectivity Connectivity `default:"8" help:"which pixels are neighbours"`
}

var _ = declare[GraphCut](about{
	name: "graph-cut", family: familySegmentation, takes: realSamples, onHost: "the table of likelihoods, and the maximum flow",
	treats:  detecting,
	summary: "Part object from background by a minimum cut",
	details: `The result is the smallest mask of least cost (Boykov and Jolly), found exactly by the maximum flow of Boykov and Kolmogorov with costs
		in steps of 1/256. A pixel costs minus the logarithm of its colour's share in the smoothed histogram of its class. Two
		neighbours in different classes cost smoothness exp(-d²/2 contrast²) divided by their distance, where d is their difference
		in colour. A class learns its colours from its seeds, or without any from all unmarked
		pixels. With no seeds at all, Otsu's level parts the blurred image, and the brighter class is the object. A pixel in both masks is object.
		The image may have up to three colour channels. NaN counts as black.`,
	examples: []string{"graph-cut smoothness=5", `graph-cut background=(expr "x < 4") iterations=2 connectivity=4 contrast=0.1`},
})

const (
	costSteps = 256
	// certainCost is more than all of a pixel's links.
	certainCost = 2 * len(maxflow.Links) * (maxflow.MaxCapacity + 1)
)

func (o GraphCut) lower(in frame) (frame, error) {
	color, err := in.features()
	if err != nil {
		return in, err
	}
	if color.C > 3 {
		return in, unsuitable("the image has %d colour channels, and the limit is 3: reduce them first, with pca", color.C)
	}
	color = color.stretched(1)
	object, err := in.openMask(o.Foreground)
	if err != nil {
		return in, err
	}
	background, err := in.openMask(o.Background)
	if err != nil {
		return in, err
	}
	first, err := o.examples(color, object, background)
	if err != nil {
		return in, err
	}
	links := o.links(color)
	classes := plan.Iterate(plan.NewMap(in.With(1, plan.U8), first), o.Iterations, func(classes *plan.Node) *plan.Node {
		excess := plan.Select(background, plan.I(-certainCost), objectEvidence(color, classes.Here(plan.I(0)).Int()))
		return plan.NewHost("maximum flow", classes.Shape, minimumCut, plan.NewMap(classes.As(plan.U32), plan.Select(object, plan.I(certainCost), excess)), links)
	})
	return in.maskImage(in.bands(classes).anySet()), nil
}

// examples returns 1 where the object's colours are first learnt, 0 for the background's, and 2 elsewhere.
func (o GraphCut) examples(color frame, object, background plan.Bool) (plan.Int, error) {
	switch {
	case o.Foreground.given() && o.Background.given():
		return plan.Select(object, plan.I(1), plan.Select(background, plan.I(0), plan.I(2))), nil
	case o.Foreground.given():
		return object.Int(), nil
	case o.Background.given():
		return background.Not().Int(), nil
	}
	brighter, err := color.brighterPart()
	return brighter.Int(), err
}

// brighterPart is a rough guess at an object: where the blurred sum of the channels is above Otsu's level.
func (in frame) brighterPart() (plan.Bool, error) {
	sum := plan.F(0)
	for _, v := range in.colorValues() {
		sum = sum.Add(v)
	}
	mask, err := in.bands(plan.NewMap(in.With(1, plan.F32), sum)).then(Gaussian{Sigma: 2}, AutoThreshold{})
	return mask.anySet(), err
}

// links returns the cost of parting each pixel from the neighbours at maxflow.Links.
func (o GraphCut) links(color frame) *plan.Node {
	squared := func(link int) plan.Float {
		to := maxflow.Links[link]
		return sumOfSquares(color.C, func(c int) plan.Float {
			return color.Offset(to.X, to.Y, plan.I(c), plan.Replicate).Float().Sub(color.channel(c))
		})
	}
	twiceVariance := plan.F(2 * o.Contrast * o.Contrast)
	if o.Contrast == 0 {
		twiceVariance = imageMean(color.Shape, squared(0).Add(squared(1)), float64(2*color.C)).Max(plan.F(1e-8))
	}
	costs := make([]plan.Float, o.Connectivity.count()/2)
	for i := range costs {
		to := maxflow.Links[i]
		costs[i] = squared(i).Div(twiceVariance).Min(plan.F(16)).Neg().Exp().Times(*o.Smoothness * costSteps / math.Sqrt(float64(to.X*to.X+to.Y*to.Y)))
	}
	return plan.NewMap(color.With(len(costs), plan.U16), costs...)
}

// objectEvidence returns the logarithm of how much likelier each pixel's colour is in class 1 than in class 0.
func objectEvidence(color frame, class plan.Int) plan.Int {
	side, bins, bin := [...]int{1: 128, 2: 64, 3: 32}[color.C], 1, plan.I(0)
	for _, v := range color.colorValues() {
		bins, bin = bins*side, bin.Times(side).Add(v.Times(float64(side)).Int().Min(plan.I(side-1)))
	}
	counts := sumByGroup(color.Shape, 2*bins, class.Times(bins).Add(bin))
	table := plan.NewHost("colour likelihoods", counts.With(1, plan.U32).Sized(bins, 1), func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		background, object := colorDensity(in[0], 0, bins, side), colorDensity(in[0], bins, bins, side)
		for i := range bins {
			out.SetWord(i, 0, 0, uint32(int32(math.Round(costSteps*exact.Log(object[i]/background[i])))))
		}
		return nil
	}, counts.Node)
	return table.Entry(bin, 0).Int()
}

// colorDensity smooths a cube of counts, and makes them sum to 1. The kernel falls
// exponentially, so a colour that neither class has still leans to the nearer.
func colorDensity(tally plan.Buffer, first, bins, side int) []float64 {
	const bandwidth, floor = 1.0 / 64, 1e-9 // a share of the range; a share of a flat density
	density, line, decay := make([]float64, bins), make([]float64, side), exact.Exp(-1/(bandwidth*float64(side)))
	for i := range density {
		density[i] = float64(tally.Bin(first + i))
	}
	for stride := 1; stride < bins; stride *= side {
		for start := range bins {
			if start/stride%side != 0 {
				continue
			}
			before, after := 0.0, 0.0
			for i := range line {
				line[i] = before
				before = float64(decay * (before + density[start+i*stride]))
			}
			for i := side - 1; i >= 0; i-- {
				after = exact.MulAdd(decay, after, density[start+i*stride])
				density[start+i*stride] = line[i] + after
			}
		}
	}
	total := 0.0
	for _, d := range density {
		total += d
	}
	for i, d := range density {
		density[i] = d/max(total, 1) + floor/float64(bins)
	}
	return density
}

// minimumCut gives 1 on the source's side and 0 on the sink's, from each pixel's excess and links.
func minimumCut(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	each := in[1].C
	g := maxflow.NewGrid(out.W, out.H, 2*each)
	for y := range out.H {
		links := plan.RowOf[uint16](in[1], y)
		for x, excess := range plan.RowOf[int32](in[0], y) {
			g.Set(x, y, excess, links[x*each:][:each])
		}
	}
	if err := g.Cut(ctx); err != nil {
		return err
	}
	for y := range out.H {
		row := out.Row(y)
		for x := range row {
			if row[x] = 0; g.OnSourceSide(x, y) {
				row[x] = 1
			}
		}
	}
	return nil
}
