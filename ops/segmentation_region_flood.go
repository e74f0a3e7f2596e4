package ops

import (
	"context"
	"image"
	"math"
	"sort"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/segment"
)

// floodRule says which pixels may join a region, if that does not depend on the order in which they are reached.
// The regions are then just what is connected to the seeds, which every device finds in parallel.
func (o RegionGrow) floodRule(color frame, points []image.Point, growth segment.Growth) (joins plan.Bool, ok bool) {
	switch {
	case math.IsInf(growth.Tolerance, 1) && (len(points) == 1 || o.Output == "mask"):
		return everywhere, true
	case len(points) != 1 || growth.Reference != segment.Seed:
		return joins, false
	case color.Type == plan.U8 || color.Type == plan.U16:
		return color.isNearInIntegers(points[0], growth.Tolerance)
	case color.C == 1:
		return isNearInFloats(color.finiteFloats(), points[0], growth.Tolerance), true
	}
	return joins, false
}

// pixelAt returns an image of one pixel.
func pixelAt(n *plan.Node, p image.Point) *plan.Node {
	return plan.Extract(n, image.Rect(0, 0, 1, 1).Add(p), plan.Replicate)
}

// isNearInIntegers reports whether a pixel is within tolerance of the one at seed, if the square of that fits a word.
func (in frame) isNearInIntegers(seed image.Point, tolerance float64) (near plan.Bool, ok bool) {
	if tolerance*tolerance > math.MaxUint32 {
		return near, false
	}
	own := pixelAt(in.Node, seed)
	difference := func(c int) plan.Int { return in.Here(plan.I(c)).Int().Sub(own.Entry(plan.I(0), c).Int()) }
	return isWithinTolerance(tolerance, in.C, difference), true
}

// isWithinTolerance reports whether the channels' differences have a length of at most tolerance, whose square fits a word.
func isWithinTolerance(tolerance float64, channels int, difference func(c int) plan.Int) plan.Bool {
	within := everywhere
	// Each channel's square is taken off what the tolerance leaves, so no sum can overflow unnoticed.
	left := plan.Word(uint32(tolerance * tolerance))
	for c := range channels {
		d := difference(c)
		within = within.And(left.Below(d.Mul(d)).Not())
		left = left.Sub(d.Mul(d))
	}
	return within
}

// isNearInFloats reports whether a pixel of one finite channel is within tolerance of the one at seed.
// Distances are taken in float64, so the host turns the seed's value into the least and greatest float32 that pass.
func isNearInFloats(values *plan.Node, seed image.Point, tolerance float64) plan.Bool {
	findBounds := func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		bounds := plan.RowOf[float32](out, 0)
		bounds[0] = -greatestWithin(-in[0].Value(0, 0, 0), tolerance)
		bounds[1] = greatestWithin(in[0].Value(0, 0, 0), tolerance)
		return nil
	}
	bounds := plan.NewHost("bounds around the seed", values.Sized(2, 1), findBounds, pixelAt(values, seed))
	v := values.Here(plan.I(0)).Float()
	return bounds.Entry(plan.I(0), 0).Float().LessEq(v).And(v.LessEq(bounds.Entry(plan.I(1), 0).Float()))
}

// greatestWithin returns the greatest finite float32 whose squared distance from center is at most that of tolerance.
func greatestWithin(center, tolerance float64) float32 {
	// Floats of one sign are ordered as their bits.
	float := func(sign float32, bits int) float32 { return sign * math.Float32frombits(uint32(bits)) }
	isBeyond := func(v float32) bool {
		d := float64(v) - center
		return d > 0 && d*d > tolerance*tolerance
	}
	if isBeyond(0) {
		return float(-1, sort.Search(plan.InfBits, func(bits int) bool { return !isBeyond(float(-1, bits)) }))
	}
	return float(1, sort.Search(plan.InfBits, func(bits int) bool { return isBeyond(float(1, bits)) })-1)
}

// maxComparedSeeds is the most points that each pixel is compared with. More are drawn into an image.
const maxComparedSeeds = 16

// flood returns the regions of the pixels where joins holds.
func (o RegionGrow) flood(in frame, joins plan.Bool, seeds frame, points []image.Point) frame {
	isSeed := seeds.anySet()
	if len(points) > 0 && len(points) <= maxComparedSeeds {
		var coordinates []int32
		for _, p := range points {
			coordinates = append(coordinates, int32(p.X), int32(p.Y))
		}
		table := plan.NewTable(plan.Shape{W: len(points), H: 1, C: 2, Type: plan.U32}, coordinates)
		isSeed = plan.Fold(len(points), everywhere.Not(), func(i plan.Int, found plan.Bool) plan.Bool {
			return found.Or(table.Entry(i, 0).Int().Equal(plan.X()).And(table.Entry(i, 1).Int().Equal(plan.Y())))
		})
	}
	reached := in.connectedTo(joins.Or(isSeed), isSeed, o.Connectivity)
	if o.Output == "mask" {
		return reached
	}
	return in.labelImage(reached.anySet().Int())
}
