package ops

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/segment"
)

// RegionGrow grows regions from seeds, over pixels that are like them.
type RegionGrow struct {
	At           Matrix       `help:"the seeds, as x,y;x,y"`
	Seeds        Operand      `help:"the seeds, as labels or as a mask in which each object is one seed"`
	Tolerance    *float64     `range:"[0,]" help:"how far a pixel may be from the reference, in the image's units; by default a tenth of white, or no limit if low or high is given"`
	Reference    string       `default:"seed" choices:"seed,mean,neighbor" help:"what a pixel is compared with: the mean of the seed, that of the region so far, or the pixel that it touches"`
	Low          *float64     `help:"the least value that may join"`
	High         *float64     `help:"the greatest value that may join"`
	Connectivity Connectivity `default:"8" help:"which pixels touch"`
	Output       string       `default:"mask" choices:"mask,labels" help:"give one mask of all regions, or u32 labels in which each region has its seed's number"`
}

var _ = declare[RegionGrow](about{
	name: "region-grow", family: familySegmentation, takes: realSamples,
	onHost: "the growing, unless it is a plain flood: a mask with no tolerance, a mask of u8 or u16 with reference=neighbor, " +
		"or one point as the reference (in colour, of u8 or u16)",
	treats:  clustering.byWhite("Tolerance", "Low", "High"),
	summary: "Grow regions from seeds, over pixels that are like them",
	details: `Distances are Euclidean over the channels, and low and high apply to each channel. Regions compete: the pixel nearest
		to its reference joins first, and of those within 1% of each other, the one reached first (Adams and Bischof). A seed always
		belongs to its region. Points are labelled from 1 in their order. NaN never joins.`,
	examples: []string{"region-grow at=20,10;60,20 tolerance=30", `region-grow seeds=(expr "(x%16 == 0) * (y%12 == 0)") high=150 connectivity=4 output=labels`},
})

func (o RegionGrow) check() error {
	switch {
	case (o.At != nil) == o.Seeds.given():
		return errors.New("give either at or seeds")
	case o.At != nil && len(o.At[0]) != 2:
		return fmt.Errorf("at must be points, x,y;x,y, not rows of %d numbers", len(o.At[0]))
	}
	return checkBand(o.Low, o.High)
}

func (o RegionGrow) lower(in frame) (frame, error) {
	color, err := in.features()
	if err != nil {
		return in, err
	}
	points, err := o.points(in)
	if err != nil {
		return in, err
	}
	seeds, err := o.seeds(in, points)
	if err != nil {
		return in, err
	}
	if color.hasMissing() { // a seed in a hole has no level to compare with
		seeds = seeds.labelImage(plan.Select(color.whereValid(everywhere), seeds.Here(plan.I(0)).Int(), plan.I(0)))
	}
	allowed := color.whereValid(inBand(color.channel(0), o.Low, o.High))
	for _, v := range color.colorValues()[1:] {
		allowed = allowed.And(inBand(v, o.Low, o.High))
	}
	growth := segment.Growth{
		Reference: map[string]segment.Reference{"seed": segment.Seed, "mean": segment.Mean, "neighbor": segment.Neighbor}[o.Reference],
		Tolerance: *cmp.Or(o.Tolerance, new(in.white/10)), Connectivity: o.Connectivity.count(),
	}
	if o.Tolerance == nil && (o.Low != nil || o.High != nil) {
		growth.Tolerance = math.Inf(1)
	}
	if joins, ok := o.floodRule(color, points, growth); ok {
		return o.flood(in, joins.And(allowed), seeds, points), nil
	}
	shape := seeds.Shape
	if o.Output == "mask" {
		shape.Type = plan.U8
	}
	grow := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return growth.Run(ctx, in[0], in[1], in[2], out)
	}
	inputs := []*plan.Node{color.finiteFloats(), seeds.Node, in.maskImage(allowed).Node}
	if o.followsLinks(color, growth) {
		spread := func(in []*plan.Node) *plan.Node { return spreadAlongLinks(in[0], in[1], in[2], growth) }
		return in.bands(plan.NewShortcut("growing from neighbour to neighbour", shape, grow, spread, inputs...)), nil
	}
	return in.bands(plan.NewHost("region growing", shape, grow, inputs...)), nil
}

// points returns the pixels that At names.
func (o RegionGrow) points(in frame) ([]image.Point, error) {
	var points []image.Point
	for _, p := range o.At {
		x, y := math.Round(p[0]), math.Round(p[1])
		if x < 0 || y < 0 || x >= float64(in.W) || y >= float64(in.H) {
			return nil, unsuitable("the seed %s lies outside the image, which is %dx%d", Matrix{p}, in.W, in.H)
		}
		points = append(points, image.Pt(int(x), int(y)))
	}
	return points, nil
}

func (o RegionGrow) seeds(in frame, points []image.Point) (frame, error) {
	if o.At == nil {
		return in.openMarkers(o.Seeds)
	}
	return in.bands(plan.NewHost("seed points", in.With(1, plan.U32), func(_ context.Context, _ []plan.Buffer, out plan.Buffer) error {
		for y := range out.H {
			clear(out.Row(y))
		}
		for i, p := range points {
			out.SetWord(p.X, p.Y, 0, uint32(i+1))
		}
		return nil
	})), nil
}

// SplitMerge quarters the image until its blocks are uniform, and merges neighbours that are uniform together.
type SplitMerge struct {
	Tolerance *float64 `range:"[0,]" help:"the most that each channel of a uniform region varies, in the image's units; by default white/25 for std and white/5 for range"`
	Criterion string   `default:"std" choices:"std,range" help:"how variation is measured: the standard deviation, or largest minus smallest"`
	MinSize   int      `default:"2" range:"[1,65536]" help:"the shortest side of a block"`
	Merge     *bool    `default:"true" help:"if false, the result is the quadtree's blocks"`
}

var _ = declare[SplitMerge](about{
	name: "split-merge", family: familySegmentation, takes: realSamples, onHost: "the splitting and merging",
	treats:  detecting.byWhite("Tolerance"),
	summary: "Split into uniform blocks by a quadtree, and merge those that are uniform together",
	details: `The result is u32 labels, from 1 in raster order. An odd side gives its extra pixel to the first half. Neighbours merge,
		those with the nearest means first, if their union is uniform and their means are within twice the tolerance. NaN counts as 0.`,
	examples: []string{"split-merge tolerance=10", "split-merge criterion=range min-size=1 merge=false"},
})

func (o SplitMerge) lower(in frame) (frame, error) {
	color, err := in.features()
	if err != nil {
		return in, err
	}
	usual := in.white / map[string]float64{"std": 25, "range": 5}[o.Criterion]
	method := segment.SplitMerge{Tolerance: *cmp.Or(o.Tolerance, &usual), ByRange: o.Criterion == "range", MinSize: o.MinSize, Merge: *o.Merge}
	return in.bands(plan.NewHost("split and merge", in.With(1, plan.U32), func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return method.Run(ctx, in[0], out)
	}, color.finiteFloats())), nil
}
