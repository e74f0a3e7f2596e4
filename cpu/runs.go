package cpu

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// A runBuilder adds the stages that combine runs of samples along rows.
type runBuilder struct {
	sweep *sweep
	how   plan.Combine
	merge mergeFunc
	// levels[j] holds the runs of 4^j samples. They are added as they are needed.
	levels []*stage
}

func (s *sweep) newRunBuilder(padded *stage, how plan.Combine) *runBuilder {
	return &runBuilder{sweep: s, how: how, merge: combining(how, padded.shape.Type), levels: []*stage{padded}}
}

func (b *runBuilder) level(j int) *stage {
	for len(b.levels) <= j {
		below := len(b.levels) - 1
		step := plan.Piece{Level: below}.Length()
		quarters := tapsAt(b.levels[below], []image.Point{{}, {X: step}, {X: 2 * step}, {X: 3 * step}})
		b.levels = append(b.levels, b.sweep.addRowTaps(quarters, b.merge))
	}
	return b.levels[j]
}

// pieces returns the taps that make up a run.
func (b *runBuilder) pieces(run plan.Run) []tap {
	var taps []tap
	for _, piece := range plan.Pieces(run.Length, b.how) {
		taps = append(taps, tap{from: b.level(piece.Level), offset: run.Start.Add(image.Pt(piece.Start, 0))})
	}
	return taps
}

// addRun adds a stage that holds the run from so many columns to the right of each sample.
func (b *runBuilder) addRun(start, length int) *stage {
	return b.sweep.addRowTaps(b.pieces(plan.Run{Start: image.Pt(start, 0), Length: length}), b.merge)
}

// maxRunLengths is how many lengths of run an element may have and still keep a ring for each.
const maxRunLengths = 12

// addExtremum combines each run of the element once per row, and then the rows (Urbach and Wilkinson's method).
func (s *sweep) addExtremum(padded *stage, p *plan.Extremum) *stage {
	b := s.newRunBuilder(padded, p.Combine)
	lengths := []int{1}
	for _, run := range p.Runs {
		lengths = append(lengths, run.Length)
	}
	slices.Sort(lengths)
	lengths = slices.Compact(lengths)

	var taps []tap
	if len(lengths) > maxRunLengths {
		for _, run := range p.Runs {
			taps = append(taps, b.pieces(run)...)
		}
		return s.addTaps(taps, b.merge)
	}
	byLength := map[int]*stage{1: padded}
	for i, length := range lengths[1:] {
		shorter := lengths[i]
		if length <= 2*shorter { // two of the shorter runs cover it
			ends := tapsAt(byLength[shorter], []image.Point{{}, {X: length - shorter}})
			byLength[length] = s.addRowTaps(ends, b.merge)
		} else {
			byLength[length] = b.addRun(0, length)
		}
	}
	for _, run := range p.Runs {
		taps = append(taps, tap{from: byLength[run.Length], offset: run.Start})
	}
	return s.addTaps(taps, b.merge)
}
