package glsl

import (
	"fmt"
	"image"
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
)

// fold combines values from the left. Compilers turn such a chain into instructions with three operands.
func (b *block) fold(how plan.Combine, values []string) string {
	merged := values[0]
	for _, v := range values[1:] {
		merged = b.combine(how, merged, v)
	}
	return merged
}

// combineLanes combines two lists of values, place by place. The first may be nil.
func (b *block) combineLanes(how plan.Combine, first, second []string) []string {
	if first == nil {
		return second
	}
	merged := make([]string, len(first))
	for i := range merged {
		merged[i] = b.combine(how, first[i], second[i])
	}
	return merged
}

// slide combines each run of length entries, for the runs that start at 0 to count-1. An entry is a list of
// values that are treated alike. Neighbouring runs share their middle, which is combined only once.
func (b *block) slide(how plan.Combine, count, length int, entry func(i int) []string) [][]string {
	runs := make([][]string, count)
	for first := 0; first < count; first += length {
		last := min(first+length, count) - 1
		var suffix, prefix []string
		for i := first + length - 1; i >= first; i-- {
			suffix = b.combineLanes(how, suffix, entry(i))
			if i <= last {
				runs[i] = suffix
			}
		}
		for i := first + 1; i <= last; i++ {
			prefix = b.combineLanes(how, prefix, entry(i+length-1))
			runs[i] = b.combineLanes(how, runs[i], prefix)
		}
	}
	return runs
}

// rowRuns combines length samples of a plane for each pixel of a quad. The first pixel's run begins at start.
func (it *item) rowRuns(how plan.Combine, from *plane, start image.Point, length int) []string {
	runs := it.slide(how, quadPixels, length, func(i int) []string {
		return []string{it.sample(from, start.Add(image.Pt(i, 0)))}
	})
	samples := make([]string, quadPixels)
	for x, run := range runs {
		samples[x] = run[0]
	}
	return samples
}

// maxSlideSteps is the cost of a Slide in several passes, which does not grow with the window.
const maxSlideSteps = 160

func slideLayout(n *plan.Node, p *plan.Slide) *layout {
	if n.Type == plan.F32 { // its sums have an order of their own
		return nil
	}
	return bestLayout(n, tiles, func(l *layout) bool {
		s := slidePhases{Slide: p, layout: l}
		s.rows = l.addPlane("rows", n.Type, image.Rect(0, p.Reach.Min.Y, 1, p.Reach.Max.Y))
		const ownSteps = 4
		itemRows := l.rowsEach(p.Reach.Dy() / 2)
		l.phases = []*phase{
			unrolledPhase("alongRows", s.rows, 1, ownSteps+2*p.Reach.Dx()/quadPixels, s.alongRows),
			unrolledPhase("downColumns", l.addResult(false), itemRows, ownSteps+2*p.Reach.Dy()/itemRows, s.downColumns),
		}
		return l.steps() <= maxSlideSteps
	})
}

type slidePhases struct {
	*plan.Slide
	layout *layout
	rows   *plane
}

// mayWrap reports whether a sum of the whole window can exceed the sample type.
func (s slidePhases) mayWrap(it *item) bool {
	size := it.writer.sizes[s.layout.loaded]
	size.bits += bits.Len(uint(s.Reach.Dx()*s.Reach.Dy() - 1))
	return s.Combine == plan.Sum && !size.fits(s.rows.sample)
}

func (s slidePhases) packed(it *item, rows [][]string) [][]string {
	if s.mayWrap(it) {
		for _, row := range rows {
			for x, sum := range row {
				row[x] = it.word(sum + " & " + literal(s.rows.sample.Max()))
			}
		}
	}
	return it.packRows(rows)
}

func (s slidePhases) alongRows(it *item) [][]string {
	return s.packed(it, [][]string{it.rowRuns(s.Combine, s.layout.loaded, image.Pt(s.Reach.Min.X, 0), s.Reach.Dx())})
}

func (s slidePhases) downColumns(it *item) [][]string {
	start := func(i int) image.Point { return image.Pt(0, s.Reach.Min.Y+i) }
	if s.Combine == plan.Sum && !s.mayWrap(it) {
		// No sum carries into its neighbour, so whole words are added.
		return it.slide(plan.Sum, it.rows, s.Reach.Dy(), func(i int) []string {
			words, _ := it.words(s.rows, start(i))
			return words
		})
	}
	return s.packed(it, it.slide(s.Combine, it.rows, s.Reach.Dy(), func(i int) []string { return it.quadAt(s.rows, start(i)) }))
}

const (
	// maxDirectRun is the longest run of an element that is cheaper from the samples than from shorter runs.
	maxDirectRun = 8
	// maxExtremumSteps bounds the code for each pixel of an element.
	maxExtremumSteps = 400
)

// extremumPhases take an element by its runs. levels[j] holds the extreme of the 4^j samples from each pixel on,
// so that a run of any length is at most four pieces.
type extremumPhases struct {
	*plan.Extremum
	levels []*plane
}

func extremumLayout(n *plan.Node, p *plan.Extremum) *layout {
	steps, topLevel := 0, 0
	for _, run := range p.Runs {
		if run.Length <= maxDirectRun {
			steps += min(run.Length, 4)
			continue
		}
		pieces := plan.Pieces(run.Length, p.Combine)
		steps += len(pieces)
		topLevel = max(topLevel, pieces[0].Level)
	}
	if steps > maxExtremumSteps {
		return nil
	}
	return bestLayout(n, tiles, func(l *layout) bool {
		e := &extremumPhases{Extremum: p, levels: []*plane{l.loaded}}
		for level := 1; level <= topLevel; level++ {
			e.addLevel(l, level)
		}
		l.phases = append(l.phases, unrolledPhase("element", l.addResult(true), l.rowsEach(steps), 2*steps, e.element))
		return true
	})
}

func (e *extremumPhases) addLevel(l *layout, level int) {
	length := plan.Piece{Level: level}.Length()
	reach := e.Reach
	reach.Max.X -= length - 1
	shorter := e.levels[level-1]
	runs := l.addPlane(fmt.Sprintf("runs%d", length), l.node.Type, reach)
	e.levels = append(e.levels, runs)

	const steps = 6
	l.phases = append(l.phases, unrolledPhase(fmt.Sprintf("joinRuns%d", length), runs, 1, steps, func(it *item) [][]string {
		var merged []string
		for quarter := range 4 {
			merged = it.combineLanes(e.Combine, merged, it.quadAt(shorter, image.Pt(quarter*length/4, 0)))
		}
		return it.packRows([][]string{merged})
	}))
}

// element goes down the rows that an item reads. A run that several of its rows share is combined once.
func (e *extremumPhases) element(it *item) [][]string {
	merged := make([][]string, it.rows)
	for row := e.Reach.Min.Y; row < e.Reach.Max.Y+it.rows-1; row++ {
		for _, run := range e.Runs {
			if y := row - run.Start.Y; y >= 0 && y < it.rows {
				merged[y] = it.combineLanes(e.Combine, merged[y], e.run(it, image.Pt(run.Start.X, row), run.Length))
			}
		}
	}
	return it.packRows(merged)
}

func (e *extremumPhases) run(it *item, start image.Point, length int) []string {
	if length <= maxDirectRun {
		return it.rowRuns(e.Combine, e.levels[0], start, length)
	}
	var merged []string
	for _, piece := range plan.Pieces(length, e.Combine) {
		merged = it.combineLanes(e.Combine, merged, it.quadAt(e.levels[piece.Level], start.Add(image.Pt(piece.Start, 0))))
	}
	return merged
}
