package connect

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// A forest is a u32 image in which each pixel holds the id of its parent, and a root its own.
// Ids count the pixels in raster order, from 1. The id 0 is a root outside the image.

func ownID(shape plan.Shape) plan.Int { return plan.Y().Times(shape.W).Add(plan.X()).Plus(1) }

func isZero(v plan.Int) plan.Bool { return v.Equal(plan.I(0)) }

func complement(v plan.Int) plan.Int { return v.Xor(plan.I(-1)) }

func word(n *plan.Node, c int) plan.Int { return n.Here(plan.I(c)).Int() }

func wordBeside(n *plan.Node, d image.Point, c int) plan.Int {
	return n.Offset(d.X, d.Y, plan.I(c), plan.Zero).Int()
}

// wordAt reads n at the pixel with an id. The id 0 wraps to a row outside, and reads 0.
func wordAt(n *plan.Node, id plan.Int) plan.Int {
	index := id.Plus(-1)
	y := index.Div(plan.I(n.W))
	return n.At(index.Sub(y.Times(n.W)), y, plan.I(0), plan.Zero).Int()
}

// flattened returns the forest in which each pixel points at its root. It jumps often
// enough for the deepest tree, so that the GPU need not be asked whether it is done.
func flattened(parents *plan.Node) *plan.Node {
	const hops = 8
	for depth := 1; depth < parents.W*parents.H; depth *= hops {
		id := word(parents, 0)
		for range hops - 1 {
			id = wordAt(parents, id)
		}
		parents = plan.NewMap(parents.Shape, id)
	}
	return parents
}

// perTree combines a value over each tree of a flat forest, in a row with an entry for each id. Entry 0 stays zero.
func perTree(roots *plan.Node, combine plan.Combine, value plan.Int) *plan.Node {
	root := word(roots, 0)
	vote := plan.Vote{Bin: root, Value: plan.Select(isZero(root), plan.I(0), value)}
	return plan.NewTally(roots.With(1, plan.U32), combine, roots.W*roots.H+1, vote)
}

// firstPixels returns for each pixel the id of its object's first, and 0 for the background.
// In a round each tree hooks on to its earliest neighbour, so that two rounds at least halve their number.
func firstPixels(objects *plan.Node, c Connectivity) *plan.Node {
	shape := objects.As(plan.U32)
	alone := plan.NewMap(shape, plan.Select(isZero(word(objects, 0)), plan.I(0), ownID(shape)))
	return plan.Iterate(alone, math.MaxInt32, func(roots *plan.Node) *plan.Node {
		root := word(roots, 0)
		earliest := root
		for _, d := range c.neighbors() {
			other := wordBeside(roots, d, 0)
			joins := isZero(other).Not()
			if objects.Type == plan.U32 {
				joins = wordBeside(objects, d, 0).Equal(word(objects, 0))
			}
			earliest = earliest.Min(plan.Select(joins, other, root))
		}
		gain := perTree(roots, plan.Max, root.Sub(earliest))
		return flattened(plan.NewMap(shape, root.Sub(gain.Entry(root, 0).Int())))
	})
}

// numbered replaces the id of each root by its rank among the roots.
func numbered(roots *plan.Node) *plan.Node {
	inRow := plan.Prefix(plan.NewMap(roots.Shape, word(roots, 0).Equal(ownID(roots.Shape)).Int()), plan.Sum, image.Pt(1, 0))
	rowAbove := plan.Extract(inRow, image.Rect(roots.W-1, -1, roots.W, roots.H-1), plan.Zero)
	above := plan.Prefix(rowAbove, plan.Sum, image.Pt(0, 1))
	ranks := plan.NewMap(roots.Shape, word(inRow, 0).Add(above.At(plan.I(0), plan.Y(), plan.I(0), plan.Zero).Int()))
	return plan.NewMap(roots.Shape, wordAt(ranks, word(roots, 0)))
}

// maskOf returns the mask of the pixels that are in an object, and for which keep holds.
func maskOf(roots *plan.Node, keep plan.Bool) *plan.Node {
	return plan.NewMap(roots.As(plan.U8), plan.Select(keep.And(isZero(word(roots, 0)).Not()), plan.I(255), plan.I(0)))
}
