package glsl

import (
	"fmt"
	"image"
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
)

// maxSlideSteps is the cost beyond which a Slide is cheaper one axis at a time, and then one length of run at a time.
const maxSlideSteps = 110

// slideLayout serves integers, and sums of floats along a row. Down a column those have an order that no tile can keep.
func slideLayout(n *plan.Node, p *plan.Slide) *layout {
	const maxFloatRun = 64 // the careful form has no loop to fall back on
	if n.Type == plan.F32 && (p.Reach.Dy() > 1 || p.Reach.Dx() > maxFloatRun) {
		return nil
	}
	return bestLayout(n, tiles, func(l *layout) bool {
		const ownSteps = 4
		s := &slidePhases{Slide: p, layout: l, rows: l.loaded}
		rowSteps := ownSteps + 2*p.Reach.Dx()/quadPixels
		if p.Reach.Dy() == 1 {
			l.phases = append(l.phases, unrolledPhase("alongRows", l.addResult(true), 1, rowSteps, s.alongRows))
			return l.steps() <= maxSlideSteps
		}
		if p.Reach.Dx() > 1 {
			s.rows = l.addPlane("rows", n.Type, columnOf(p.Reach))
			l.phases = append(l.phases, unrolledPhase("alongRows", s.rows, 1, rowSteps, s.alongRows))
		}
		const itemRows = 4
		result := l.addResult(s.rows == l.loaded)
		l.phases = append(l.phases, unrolledPhase("downColumns", result, itemRows, ownSteps+2*p.Reach.Dy()/itemRows, s.downColumns))
		return l.steps() <= maxSlideSteps
	})
}

type slidePhases struct {
	*plan.Slide
	layout *layout
	// rows is the plane that downColumns reads.
	rows *plane
}

// mayWrap reports whether a sum of the whole window can exceed the sample type.
func (s *slidePhases) mayWrap(it *item) bool {
	size := it.writer.sizes[s.layout.loaded]
	size.bits += bits.Len(uint(s.Reach.Dx()*s.Reach.Dy() - 1))
	return s.Combine == plan.Sum && !size.fits(s.rows.sample)
}

func (s *slidePhases) packed(it *item, rows [][]string) [][]string {
	if s.mayWrap(it) {
		for _, row := range rows {
			for x, sum := range row {
				row[x] = it.word(sum + " & " + literal(s.rows.sample.Max()))
			}
		}
	}
	return it.packRows(rows)
}

func (s *slidePhases) alongRows(it *item) [][]string {
	start := image.Pt(s.Reach.Min.X, 0)
	if s.Reach.Dy() == 1 {
		start.Y = s.Reach.Min.Y
	}
	if s.rows.sample == plan.F32 {
		return [][]string{s.floatSums(it, start)}
	}
	return s.packed(it, [][]string{it.rowRuns(s.Combine, s.layout.loaded, start, s.Reach.Dx())})
}

// floatSums adds in the order that plan.Slide lays down. Sums of watched values need no watching themselves.
func (s *slidePhases) floatSums(it *item, start image.Point) []string {
	var run func(x, level int) string
	run = func(x, level int) string {
		if level == 0 {
			return it.sample(s.layout.loaded, start.Add(image.Pt(x, 0)))
		}
		quarter := plan.Piece{Level: level - 1}.Length()
		sum := run(x, level-1)
		for i := 1; i < 4; i++ {
			sum = it.call("op_add", sum, run(x+i*quarter, level-1))
		}
		return sum
	}
	sums := make([]string, quadPixels)
	for i, piece := range plan.Pieces(s.Reach.Dx(), plan.Sum) {
		for x := range sums {
			if term := run(x+piece.Start, piece.Level); i == 0 {
				sums[x] = term
			} else {
				sums[x] = it.call("op_add", sums[x], term)
			}
		}
	}
	return sums
}

func (s *slidePhases) downColumns(it *item) [][]string {
	corner := image.Pt(0, s.Reach.Min.Y)
	if s.rows == s.layout.loaded {
		corner = s.Reach.Min
	}
	// Where no sum can carry into its neighbour, whole words are added.
	if s.Combine == plan.Sum && !s.mayWrap(it) && corner.X%quadPixels == 0 {
		return s.columnRuns(it, s.rows.sample.Size(), func(it *item, y int) []string {
			words, _ := it.words(s.rows, corner.Add(image.Pt(0, y)))
			return words
		})
	}
	return s.packed(it, s.columnRuns(it, quadPixels, func(it *item, y int) []string {
		return it.quadAt(s.rows, corner.Add(image.Pt(0, y)))
	}))
}

// columnRuns combines the rows of each window of an item. row gives the lanes of one, counted from the first window's top.
func (s *slidePhases) columnRuns(it *item, lanes int, row func(it *item, y int) []string) [][]string {
	height := s.Reach.Dy()
	if height*s.rows.sample.Size() <= maxLiveWords {
		return it.slide(s.Combine, it.rows, height, func(y int) []string { return row(it, y) })
	}
	// The rows that all the windows share are combined by a loop, and then count as one.
	above := it.rows - 1
	shared := it.accumulators("middle", s.Combine, lanes)
	loop := fmt.Sprintf("for (int y = %d; y < opaque(%d); y++)", above, height)
	it.accumulate(loop, s.Combine, shared, func(inner *item) []string {
		inner.shift = " + y"
		return row(inner, 0)
	})
	return it.slide(s.Combine, it.rows, it.rows, func(y int) []string {
		switch {
		case y < above:
			return row(it, y)
		case y == above:
			return shared
		}
		return row(it, y-it.rows+height)
	})
}
