package glsl

import (
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// lowerHulls lists how far each object reaches to the left and right in each of its rows, makes those outlines
// convex, and fills the rows between them. The tables have room for the most objects that an image can hold.
func lowerHulls(objects *plan.Node, p plan.Hulls, tiled bool) *plan.Node {
	labels := newBlocks(objects, p.Objects, tiled).labels()
	mostRuns := objects.W * objects.H
	if objects.Type == plan.U8 {
		mostRuns = memory.CeilDiv(objects.W, 2) * objects.H
	}
	x, y := plan.X(), plan.Y()
	label := labels.Here(plan.I(0)).Int()
	object := label.Plus(-1)
	// Only pixels at the edge of an object vote, which spares most of the atomics.
	ifEdge := func(dx, dy int, bin, value plan.Int) plan.Vote {
		inside := labels.Offset(dx, dy, plan.I(0), plan.Zero).Int().Equal(label).Or(label.Equal(plan.I(0)))
		return plan.Vote{Bin: bin, Value: plan.Select(inside, plan.I(0), value)}
	}

	// Each object has two bins: how far it reaches up from the bottom of the image, and down from the top.
	upAndDown := plan.NewTally(labels.Shape, plan.Max, 2*mostRuns,
		ifEdge(0, -1, object.Times(2), plan.I(labels.H).Sub(y)),
		ifEdge(0, 1, object.Times(2).Plus(1), y.Plus(1)))
	bottomOf := func(object plan.Int) plan.Int { return entryOrZero(upAndDown, object.Times(2).Plus(1)) }
	height := entryOrZero(upAndDown, x.Times(2)).Add(bottomOf(x)).Plus(-labels.H).Max(plan.I(0))
	heights := plan.NewMap(wordTable(mostRuns, 1), height)
	ends := plan.NewMap(heights.Shape, newScan(heights, "entry").upTo(x))

	// So has each row of each object: how far it reaches left from the right of the image, and right from the left.
	leftBin := entryOrZero(ends, object).Sub(bottomOf(object)).Add(y).Times(2)
	reaches := plan.NewTally(labels.Shape, plan.Max, 2*mostRuns,
		ifEdge(-1, 0, leftBin, plan.I(labels.W).Sub(x)),
		ifEdge(1, 0, leftBin.Plus(1), x.Plus(1)))
	convex := convexOutlines(reaches, ends, labels.H)

	// Hulls may overlap many times over, so a row of one is only noted: its end, at its start.
	start := plan.I(labels.W).Sub(entryOrZero(convex, leftBin))
	notes := plan.NewTally(labels.Shape, plan.Max, labels.W*labels.H,
		ifEdge(-1, 0, y.Times(labels.W).Add(start), entryOrZero(convex, leftBin.Plus(1))))
	noted := plan.NewMap(labels.As(plan.U16), entryOrZero(notes, y.Times(labels.W).Add(x)))
	end := plan.Prefix(noted, plan.Max, image.Pt(1, 0)).Here(plan.I(0)).Int()
	return plan.NewMap(objects.As(plan.U8), plan.Select(x.Less(end), plan.I(255), plan.I(0)))
}

// convexOutlines runs outlines.glsl, for objects of up to so many rows.
func convexOutlines(reaches, ends *plan.Node, rows int) *plan.Node {
	const objectsPerGroup, stepsPerRow = 32, 200
	groups := memory.CeilDiv(ends.W, objectsPerGroup)
	s := &stage{
		name:   "convex outlines",
		files:  []string{"outlines"},
		groups: func(image.Rectangle) image.Point { return image.Pt(groups, 1) },
		// All objects together have no more rows than the table has room for.
		steps: stepsPerRow * (objectsPerGroup + rows/groups),
	}
	s.Whole = true
	s.set("OBJECTS", ends.W)
	s.readsAll("reaches", reaches)
	s.readsAll("ends", ends)
	return s.node(reaches.Shape)
}
