package ops

import (
	"cmp"
	"context"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/segment"
)

// KMeans clusters the pixels by their colour.
type KMeans struct {
	K          int   `default:"4" range:"[1,256]" help:"the number of clusters"`
	Iterations int   `default:"30" range:"[1,10000]" help:"the most steps over the whole image; they end sooner if nothing changes"`
	Seed       int64 `help:"chooses the random start"`
}

var _ = declare[KMeans](about{
	name: "kmeans", family: familySegmentation, takes: realSamples, onHost: "choosing the first centres from a sample",
	treats:  clustering,
	summary: "Cluster the pixels by their colour",
	details: `The result is u32 labels from 1, in the order of the sums of the centres' channels. Lloyd's method starts from the best of several
		k-means++ clusterings of about 8000 pixels. Distances are Euclidean in the image's own channels: convert to Lab first for perceived colour.
		u32 and f32 samples are taken in 65535 steps over their range. Pixels with NaN or an infinity get 0.`,
	examples: []string{"kmeans k=4 iterations=5"},
})

func (o KMeans) lower(in frame) (frame, error) {
	color, err := in.features()
	if err != nil {
		return in, err
	}
	points := color.whole(16)
	centers := plan.Iterate(o.start(points), o.Iterations, func(centers *plan.Node) *plan.Node {
		sums := points.sumsByGroup(o.K, nearestCenter(points.frame, centers))
		return plan.NewMap(centers.Shape, sums.mean(plan.X(), plan.Channel(), centers.Here(plan.Channel()).Float()))
	})
	return in.labelImage(plan.Select(points.known, nearestCenter(points.frame, darkestFirst(centers)).Plus(1), plan.I(0))), nil
}

// nearestCenter returns the number of the first of the nearest centres.
func nearestCenter(points frame, centers *plan.Node) plan.Int {
	index := leastOf(centers.W, func(i plan.Int) (plan.Float, plan.Int) {
		return sumOfSquares(points.C, func(c int) plan.Float { return points.channel(c).Sub(centers.Entry(i, c).Float()) }), i
	})
	return plan.NewMap(points.With(1, plan.U8), index).Here(plan.I(0)).Int()
}

// leastOf returns the name of the first candidate with the least cost. Costs are not negative, so they order as their bits do.
func leastOf(count int, candidate func(i plan.Int) (cost plan.Float, name plan.Int)) plan.Int {
	return plan.Loop(count, []plan.Int{plan.Word(plan.InfBits), plan.I(0)}, func(i plan.Int, best []plan.Int) []plan.Int {
		cost, name := candidate(i)
		return []plan.Int{plan.Int(cost).Min(best[0]), plan.Select(plan.Int(cost).Less(best[0]), name, best[1])}
	})[1]
}

// kMeansSample is the number of pixels from which the first centres are found.
const kMeansSample = 8192

// start returns the first centres, a pixel for each.
func (o KMeans) start(points wholeSamples) *plan.Node {
	// The sample has one pixel from each of equal runs in raster order, at a scrambled place so that it misses no pattern.
	pixels := points.W * points.H
	size, run := min(pixels, kMeansSample), pixels/min(pixels, kMeansSample)
	first := plan.X().Times(run).Add(plan.X().Times(pixels % size).Div(plan.I(size)))
	index := first.Add(plan.X().Mul(plan.Word(goldenWord)).ShiftRight(plan.I(8)).Mod(plan.I(run)))
	sampleOf := func(n *plan.Node) *plan.Node {
		return plan.NewMap(n.Sized(size, 1).As(plan.F32), n.At(index.Mod(plan.I(n.W)), index.Div(plan.I(n.W)), plan.Channel(), plan.Replicate).Float())
	}
	shape := plan.Shape{W: o.K, H: 1, C: points.C, Type: plan.F32}
	return plan.NewHost("k-means++ on a sample", shape, func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		var sample [][]float32
		for i, known := range plan.RowOf[float32](in[1], 0) {
			if known != 0 {
				sample = append(sample, plan.RowOf[float32](in[0], 0)[i*out.C:][:out.C])
			}
		}
		return segment.StartCenters(ctx, sample, uint64(o.Seed), out)
	}, sampleOf(points.Node), sampleOf(points.maskImage(points.known).Node))
}

// goldenWord is 2**32 divided by the golden ratio. Its multiples spread evenly, with neighbours far apart.
const goldenWord = 0x9e3779b9

func darkestFirst(centers *plan.Node) *plan.Node {
	return plan.NewHost("sorting the centres", centers.Shape, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		rows := slices.Collect(slices.Chunk(plan.RowOf[float32](in[0], 0), out.C))
		slices.SortStableFunc(rows, func(a, b []float32) int {
			difference := 0.0
			for c := range a {
				difference += float64(a[c]) - float64(b[c])
			}
			return cmp.Compare(difference, 0)
		})
		copy(plan.RowOf[float32](out, 0), slices.Concat(rows...))
		return nil
	}, centers)
}
