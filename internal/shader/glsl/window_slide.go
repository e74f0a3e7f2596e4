package glsl

import (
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
	start := func(i int) image.Point { return image.Pt(0, s.Reach.Min.Y+i) }
	if s.rows == s.layout.loaded {
		start = func(i int) image.Point { return s.Reach.Min.Add(image.Pt(0, i)) }
	}
	if s.Combine == plan.Sum && !s.mayWrap(it) && start(0).X%quadPixels == 0 {
		// No sum carries into its neighbour, so whole words are added.
		return it.slide(plan.Sum, it.rows, s.Reach.Dy(), func(i int) []string {
			words, _ := it.words(s.rows, start(i))
			return words
		})
	}
	return s.packed(it, it.slide(s.Combine, it.rows, s.Reach.Dy(), func(i int) []string { return it.quadAt(s.rows, start(i)) }))
}
