package ops

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/segment"
)

// followsLinks reports whether the result is just what a chain of like neighbours links to a seed, with distances
// that are exact in integers. The order of growing then does not matter, and a GPU can grow everywhere at once.
func (o RegionGrow) followsLinks(color frame, growth segment.Growth) bool {
	isWhole := color.Type == plan.U8 || color.Type == plan.U16
	return isWhole && o.Output == "mask" && growth.Reference == segment.Neighbor && growth.Tolerance*growth.Tolerance <= math.MaxUint32
}

// spreadAlongLinks returns the mask of the seeds and of the allowed pixels that are linked to one. levels holds whole numbers.
func spreadAlongLinks(levels, seeds, allowed *plan.Node, growth segment.Growth) *plan.Node {
	neighbors := []image.Point{{X: -1}, {X: 1}, {Y: -1}, {Y: 1}, {X: -1, Y: -1}, {X: 1, Y: -1}, {X: -1, Y: 1}, {X: 1, Y: 1}}
	neighbors = neighbors[:growth.Connectivity]
	zero := plan.I(0)

	// Bit i says that the pixel may join from neighbour i.
	bits := zero
	isAllowed := allowed.Here(zero).Int().Equal(zero).Not()
	for i, offset := range neighbors {
		near := isWithinTolerance(growth.Tolerance, levels.C, func(c int) plan.Int {
			other := levels.Offset(offset.X, offset.Y, plan.I(c), plan.Replicate).Float()
			return levels.Here(plan.I(c)).Float().Sub(other).Int()
		})
		bits = bits.Or(near.And(isAllowed).Int().ShiftLeft(plan.I(i)))
	}
	links := plan.NewMap(allowed.Shape, bits)

	start := plan.NewMap(allowed.Shape, plan.Select(seeds.Here(zero).Int().Equal(zero), zero, plan.I(math.MaxUint8)))
	return plan.Iterate(start, math.MaxInt32, func(reached *plan.Node) *plan.Node {
		around := zero
		for i, offset := range neighbors {
			around = around.Or(reached.Offset(offset.X, offset.Y, zero, plan.Zero).Int().And(plan.I(1 << i)))
		}
		staysAsItIs := around.And(links.Here(zero).Int()).Equal(zero)
		return plan.NewMap(allowed.Shape, plan.Select(staysAsItIs, reached.Here(zero).Int(), plan.I(math.MaxUint8)))
	})
}
