package glsl

import (
	"fmt"
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

const (
	// maxDirectRun is the longest run of an element that is cheaper from the samples than from shorter runs.
	maxDirectRun = 8
	// maxExtremumSteps bounds the code for each pixel of an element.
	maxExtremumSteps = 400
)

// extremumPhases take an element by its runs. levels[j] holds the extreme of the 4^j samples from each pixel on,
// so that a run of any length is a few pieces.
type extremumPhases struct {
	*plan.Extremum
	topLevel int
	levels   []*plane
}

// extremumLayout takes as many levels as fit in shared memory.
func extremumLayout(n *plan.Node, p *plan.Extremum) *layout {
	const mostLevels = 3
	for topLevel := mostLevels; topLevel >= 0; topLevel-- {
		steps, used := 0, 0
		for _, run := range p.Runs {
			pieces := piecesUpTo(run.Length, topLevel)
			steps += len(pieces)
			used = max(used, pieces[0].Level)
		}
		if steps > maxExtremumSteps {
			break
		}
		topLevel = used
		best := bestLayout(n, tiles, func(l *layout) bool {
			e := &extremumPhases{Extremum: p, topLevel: topLevel, levels: []*plane{l.loaded}}
			for level := 1; level <= topLevel; level++ {
				e.addLevel(l, level)
			}
			rows := l.rowsEach(steps / 2) // the rows of an item share about half of their pieces
			l.phases = append(l.phases, unrolledPhase("element", l.addResult(true), rows, 2*steps, e.element))
			return true
		})
		if best != nil {
			return best
		}
	}
	return nil
}

// piecesUpTo covers a run with pieces of one level, of which the last may overlap the one before.
func piecesUpTo(length, topLevel int) []plan.Piece {
	piece := plan.Piece{}
	for length > maxDirectRun && piece.Level < topLevel && 4*piece.Length() < length {
		piece.Level++
	}
	var pieces []plan.Piece
	for start := 0; start < length; start += piece.Length() {
		piece.Start = min(start, length-piece.Length())
		pieces = append(pieces, piece)
	}
	return pieces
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

// element goes down the rows that an item reads, a few at a time.
func (e *extremumPhases) element(it *item) [][]string {
	const wordsEachRow = 6 // of bytes, and roughly
	rowsEachPart := maxLiveWords / (wordsEachRow * it.to.sample.Size())
	end := e.Reach.Max.Y + it.rows - 1
	var merged []string
	if end-e.Reach.Min.Y <= rowsEachPart {
		merged = e.rows(it, e.Reach.Min.Y, end)
	} else {
		merged = it.accumulators("merged", e.Combine, it.rows*quadPixels)
		for first := e.Reach.Min.Y; first < end; first += rowsEachPart {
			it.accumulate("if (opaque(0) == 0)", e.Combine, merged, func(inner *item) []string {
				return e.rows(inner, first, min(first+rowsEachPart, end))
			})
		}
	}
	return it.packRows(slices.Collect(slices.Chunk(merged, quadPixels)))
}

// rows combines the runs that lie in some rows of the input, for each pixel of an item. A pixel that has none there
// is left empty. A run that several rows of the item share is combined once.
func (e *extremumPhases) rows(it *item, first, end int) []string {
	merged := make([][]string, it.rows)
	for row := first; row < end; row++ {
		for _, run := range e.Runs {
			if y := row - run.Start.Y; y >= 0 && y < it.rows {
				merged[y] = it.combineLanes(e.Combine, merged[y], e.run(it, image.Pt(run.Start.X, row), run.Length))
			}
		}
	}
	pixels := make([]string, it.rows*quadPixels)
	for y, samples := range merged {
		copy(pixels[y*quadPixels:], samples)
	}
	return pixels
}

func (e *extremumPhases) run(it *item, start image.Point, length int) []string {
	pieces := piecesUpTo(length, e.topLevel)
	if pieces[0].Level == 0 {
		return it.rowRuns(e.Combine, e.levels[0], start, length)
	}
	var merged []string
	for _, piece := range pieces {
		merged = it.combineLanes(e.Combine, merged, it.quadAt(e.levels[piece.Level], start.Add(image.Pt(piece.Start, 0))))
	}
	return merged
}
