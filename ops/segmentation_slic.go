package ops

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/segment"
	"github.com/twinpix/twinpix/pix"
)

// SLIC divides the image into superpixels.
type SLIC struct {
	Count       int     `default:"400" range:"[1,1000000]" help:"about how many superpixels there are"`
	Compactness float64 `default:"10" range:"[0.01,10000]" help:"the difference in colour that weighs as much as one superpixel's width; black to white is 100"`
	Iterations  int     `default:"10" range:"[1,1000]" help:"the most steps"`
	Sigma       float64 `range:"[0,100]" help:"the standard deviation of a blur before clustering, for noisy images"`
}

var _ = declare[SLIC](about{
	name: "slic", family: familySegmentation, takes: realSamples, onHost: "merging stray fragments",
	treats:  detecting,
	summary: "Divide the image into superpixels, by simple linear iterative clustering",
	details: `The result is u32 labels, from 1 in raster order, each 4-connected. Centres start at the means of the cells of a grid, and each pixel chooses
		among those of its own cell and the eight around it. RGB is compared as Lab, and other images are stretched to span 100. A fragment smaller than
		a quarter of a cell joins the neighbour that is most like it. NaN counts as black.`,
	examples: []string{"slic count=60 iterations=3"},
})

// RGB is compared as Lab.
func (SLIC) treatment(in frame, declared treatment) treatment {
	if in.space == pix.RGB {
		return declared.byWhite()
	}
	return declared
}

func (o SLIC) lower(in frame) (frame, error) {
	features, err := in.labFeatures()
	if err != nil {
		return in, err
	}
	return in.bands(o.superpixels(features)), nil
}

// A slicGrid is the cells in which the centres start.
type slicGrid struct {
	features     *plan.Node
	across, down int
}

func (o SLIC) superpixels(features *plan.Node) *plan.Node {
	if o.Sigma > 0 {
		features = Gaussian{Sigma: o.Sigma, Border: Replicate}.blur(features)
	}
	w, h := features.W, features.H
	down := min(max(int(math.Round(math.Sqrt(float64(o.Count)*float64(h)/float64(w)))), 1), h, o.Count)
	g := slicGrid{features, min((o.Count+down/2)/down, w), down}
	cellArea := float64(w*h) / float64(g.across*g.down)
	weight := o.Compactness * o.Compactness / cellArea

	column, row := g.cell()
	centers := plan.Iterate(g.centers(row.Times(g.across).Add(column), plan.F(0)), o.Iterations, func(centers *plan.Node) *plan.Node {
		return g.centers(g.assign(centers, weight).Here(plan.I(0)).Int(), centers.Here(plan.Channel()).Float())
	})
	return plan.NewHost("connecting superpixels", features.With(1, plan.U32), func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return segment.Connect(ctx, in[0], in[1], int(math.Ceil(cellArea/4)), out)
	}, g.assign(centers, weight), features)
}

func (g slicGrid) cell() (column, row plan.Int) {
	along := func(at plan.Int, cells, pixels int) plan.Int {
		return at.Float().Plus(0.5).Times(float64(cells) / float64(pixels)).Int().Min(plan.I(cells - 1))
	}
	return along(plan.X(), g.across, g.features.W), along(plan.Y(), g.down, g.features.H)
}

// centers returns a table of the mean x, y and features of each cluster. An empty one takes fallback.
func (g slicGrid) centers(cluster plan.Int, fallback plan.Float) *plan.Node {
	const steps = 1024 // for each unit of a feature
	values := []plan.Int{plan.X(), plan.Y()}
	for c := range g.features.C {
		values = append(values, g.features.Here(plan.I(c)).Float().Plus(labRange).Times(steps).Round().Int())
	}
	mean := sumByGroup(g.features.Shape, g.across*g.down, cluster, values...).mean(plan.X(), plan.Channel(), plan.F(-1))
	center := plan.Select(plan.Channel().Less(plan.I(2)), mean, mean.Times(1.0/steps).Plus(-labRange))
	return plan.NewMap(plan.Shape{W: g.across * g.down, H: 1, C: len(values), Type: plan.F32}, plan.Select(mean.Less(plan.F(0)), fallback, center))
}

// assign returns each pixel's cluster. weight is what a squared pixel of distance counts for.
func (g slicGrid) assign(centers *plan.Node, weight float64) *plan.Node {
	column, row := g.cell()
	return plan.NewMap(g.features.With(1, plan.U32), leastOf(9, func(i plan.Int) (plan.Float, plan.Int) {
		near := func(at, step plan.Int, cells int) plan.Int {
			return at.Add(step.Plus(-1)).Max(plan.I(0)).Min(plan.I(cells - 1))
		}
		cluster := near(row, i.Div(plan.I(3)), g.down).Times(g.across).Add(near(column, i.Mod(plan.I(3)), g.across))
		center := func(c int) plan.Float { return centers.Entry(cluster, c).Float() }
		apart := plan.X().Float().Sub(center(0)).Square().Add(plan.Y().Float().Sub(center(1)).Square())
		unlike := sumOfSquares(g.features.C, func(c int) plan.Float { return g.features.Here(plan.I(c)).Float().Sub(center(2 + c)) })
		return apart.Times(weight).Add(unlike), cluster
	}))
}

// NormalizedCut groups superpixels into regions that are weakly tied to each other for their size.
type NormalizedCut struct {
	K           int     `default:"4" range:"[1,256]" help:"the number of regions"`
	Contrast    float64 `default:"5" range:"[0.01,1000]" help:"the difference in colour at which neighbours' affinity has fallen to 0.61; black to white is 100"`
	Superpixels int     `default:"600" range:"[1,4000]" help:"about how many superpixels the regions are made of"`
	Sigma       float64 `range:"[0,100]" help:"the standard deviation of a blur before the superpixels are found, for noisy images"`
}

var _ = declare[NormalizedCut](about{
	name: "normalized-cut", family: familySegmentation, takes: realSamples, onHost: "merging stray fragments, and cutting the graph of superpixels",
	treats:  detecting,
	summary: "Divide the image into regions by normalised cuts",
	details: `The result is u32 labels, from 1 in raster order. The image is divided as by slic. Two adjacent pixels have the affinity
		exp(-d²/2 contrast²), but at least 0.001, where d is the distance between the means of their superpixels. Each region is cut where
		cut/volume(A) + cut/volume(B) is least along its second generalised eigenvector (Shi and Malik), and the cheapest such cut is made until there are k regions.`,
	examples: []string{"normalized-cut k=4 superpixels=100"},
})

func (NormalizedCut) treatment(in frame, declared treatment) treatment {
	if in.space == pix.RGB {
		return declared.byWhite()
	}
	return declared
}

func (o NormalizedCut) lower(in frame) (frame, error) {
	features, err := in.labFeatures()
	if err != nil {
		return in, err
	}
	superpixels := SLIC{Count: o.Superpixels, Compactness: 10, Iterations: 5, Sigma: o.Sigma}.superpixels(features)
	return in.bands(plan.NewHost("normalised cuts", superpixels.Shape, func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return segment.NormalizedCut(ctx, in[0], in[1], o.K, o.Contrast, out)
	}, superpixels, features)), nil
}
