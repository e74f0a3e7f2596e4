package glsl

import (
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// far is the height of an unset pixel. What is left of it elsewhere tells the distance, and 0 that there is none.
const far = 1 << 29

// The directions of a sweep.
var (
	alongRows    = image.Pt(1, 0)
	alongColumns = image.Pt(0, 1)
	downRight    = image.Pt(1, 1)
	downLeft     = image.Pt(-1, 1)
)

// lowerDistances first measures along the columns, and then along the rows.
func lowerDistances(mask *plan.Node, metric plan.Metric) *plan.Node {
	nearness := sweep(mask, alongColumns)
	if metric != plan.CityBlock {
		return nearestInRows(nearness, metric)
	}
	left := sweep(nearness, alongRows).Here(plan.I(0)).Int()
	distance := plan.Select(left.Equal(plan.I(0)), plan.Word(plan.NoDistance), plan.I(far).Sub(left))
	return plan.NewMap(nearness.Shape, distance)
}

// lowerSpread uses that between any two pixels there is a shortest way of at most two straight legs, which stays
// inside the image whichever leg comes first.
func lowerSpread(heights *plan.Node, metric plan.Metric) *plan.Node {
	if metric == plan.Chessboard {
		heights = sweep(sweep(heights, downRight), downLeft)
	}
	return sweep(sweep(heights, alongColumns), alongRows)
}

// sweep runs sweep.glsl on a mask of U8, or on heights of U32.
func sweep(in *plan.Node, direction image.Point) *plan.Node {
	const threads, stepsPerPixel = 256, 64
	s := &stage{name: "sweep along the columns", files: []string{"sweep"}, size: in.Bounds().Size(), unit: image.Pt(1, in.H)}
	linesPerGroup := 16
	length := in.H
	lines := image.Rectangle.Dx
	switch direction {
	case alongRows:
		s.name = "sweep along the rows"
		s.unit = image.Pt(in.W, 1)
		linesPerGroup = 4
		length = in.W
		lines = image.Rectangle.Dy
	case downRight, downLeft:
		s.name = "sweep along the diagonals"
		s.Whole = true
		length = min(in.W+linesPerGroup, in.H)
		lines = func(image.Rectangle) int { return in.W + in.H - 1 }
	}
	s.groups = func(r image.Rectangle) image.Point { return image.Pt(memory.CeilDiv(lines(r), linesPerGroup), 1) }
	s.steps = stepsPerPixel * linesPerGroup * length
	s.defineInt("THREADS", threads)
	s.defineInt("LINES", linesPerGroup)
	s.defineInt("FAR", far)
	s.defineBool("ALONG_ROWS", direction == alongRows)
	s.defineInt("SLOPE", direction.X)
	s.defineBool("IS_MASK", in.Type == plan.U8)
	s.reads("source", in, func(out image.Rectangle) image.Rectangle { return out })
	return s.node(in.As(plan.U32))
}

// nearestInRows runs nearest.glsl.
func nearestInRows(nearness *plan.Node, metric plan.Metric) *plan.Node {
	const segment = 512
	s := &stage{
		name:   "nearest columns along the rows",
		files:  []string{"nearest"},
		size:   nearness.Bounds().Size(),
		covers: image.Pt(segment, 1),
		steps:  200*segment + 16*nearness.W,
	}
	s.defineInt("FAR", far)
	s.defineBool("EUCLIDEAN", metric == plan.SquaredEuclidean)
	s.reads("nearness", nearness, func(out image.Rectangle) image.Rectangle {
		return image.Rect(0, out.Min.Y, nearness.W, out.Max.Y)
	})
	return s.node(nearness.Shape)
}
