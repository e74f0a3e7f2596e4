package glsl

import (
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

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
