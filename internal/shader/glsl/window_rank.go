package glsl

import (
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/sortnet"
	"github.com/twinpix/twinpix/internal/plan"
)

const (
	// minHistogramArea is the window from which a histogram of bytes is cheaper than a network.
	minHistogramArea = 30
	// maxNetworkArea is the most samples that every GPU can hold in registers.
	maxNetworkArea = 81
)

func rankLayout(n *plan.Node, p *plan.Rank) *layout {
	if sortnet.Supports(p.MedianSide()) {
		return bestLayout(n, tiles, func(l *layout) bool { return l.addMedianNetwork(p) })
	}
	if n.Type == plan.U8 && p.Area() >= minHistogramArea {
		if l := bestLayout(n, histogramTiles, func(l *layout) bool { return l.addHistogram(p) }); l != nil {
			return l
		}
	}
	if p.Area() <= maxNetworkArea {
		return bestLayout(n, tiles, func(l *layout) bool { return l.addSelectionNetwork(p) })
	}
	return bestLayout(n, tiles, func(l *layout) bool { return l.addCounting(p) })
}

// addMedianNetwork finds the medians of a quad by a sorting network. Neighbours share their sorted columns.
func (l *layout) addMedianNetwork(p *plan.Rank) bool {
	side := p.MedianSide()
	compute := func(it *item) [][]string {
		var columns [][]string
		var medians []string
		for x := range side + quadPixels - 1 {
			column := make([]string, side)
			for y := range column {
				column[y] = it.sample(l.loaded, p.Reach.Min.Add(image.Pt(x, y)))
			}
			sortnet.Sort(it.block, column)
			columns = append(columns, column)
			if len(columns) >= side {
				medians = append(medians, sortnet.Median(it.block, columns[len(columns)-side:]))
			}
		}
		return it.packRows([][]string{medians})
	}
	l.phases = []*phase{unrolledPhase("medians", l.addResult(true), 1, side*side*side, compute)}
	return true
}

// addSelectionNetwork finds any rank by a network, one pixel after another so that the code stays short.
func (l *layout) addSelectionNetwork(p *plan.Rank) bool {
	write := func(w *windowWriter) {
		w.line("// The rank of the window whose first sample has the given index.")
		w.line("uint rankAt(int first) {")
		b := w.newBlock("    ")
		var samples []string
		for _, offset := range plan.Offsets(p.Reach.Sub(p.Reach.Min)) {
			rowStart := b.typed("int", fmt.Sprint("first + ", offset.X))
			samples = append(samples, b.word(fmt.Sprintf("sampleBelow(LOADED_BITS, %s, %d)", rowStart, offset.Y*l.loaded.rowStride)))
		}
		w.line("    return %s;\n}", sortnet.Select(b, samples, p.Index))
		w.include("rank_network")
	}
	const stepsPerSample = 16
	l.phases = []*phase{{
		name:       "selectRanks",
		to:         l.addResult(true),
		item:       oneQuad,
		write:      write,
		steps:      stepsPerSample * p.Area(),
		iterations: quadPixels,
	}}
	return true
}

// histogramTiles have a row for each invocation.
var histogramTiles = []image.Point{{X: 64, Y: 64}, {X: 32, Y: 64}, {X: 64, Y: 32}, {X: 32, Y: 32}, {X: 32, Y: 16}, {X: 32, Y: 8}}

// addHistogram has each invocation slide a histogram of its own along a row of the tile.
func (l *layout) addHistogram(p *plan.Rank) bool {
	const counters, stepsPerSample, searchSteps = 16 + 256, 20, 140
	countBits := 8
	if p.Area() > math.MaxUint8 {
		countBits = 16
	}
	wordsEach := counters * countBits / 32
	l.threads = l.tile.Y
	l.otherWords = wordsEach * l.threads
	write := func(w *windowWriter) {
		w.defineInt("COUNT_BITS", countBits)
		w.Constants = []uint32{uint32(p.Index)}
		w.include("rank_histogram")
	}
	l.phases = []*phase{{
		name:       "slideHistogram",
		to:         l.addResult(true),
		item:       image.Pt(l.tile.X, 1),
		write:      write,
		steps:      stepsPerSample*p.Reach.Dy()*(2*l.tile.X+p.Reach.Dx())/(2*l.tile.X) + searchSteps,
		iterations: wordsEach + (2*l.tile.X+p.Reach.Dx())*(p.Reach.Dy()+2) + 2*16*l.tile.X,
	}}
	return true
}

// addCounting finds a rank one bit at a time, which serves samples of any width.
func (l *layout) addCounting(p *plan.Rank) bool {
	bits := sampleBits(l.node.Type)
	write := func(w *windowWriter) {
		w.Constants = []uint32{uint32(p.Index)}
		w.line("// How many samples in one row of each window lie below a value.")
		w.line("uvec4 countBelow(uvec4 tried, int column, int row, int channel) {")
		it := &item{block: w.newBlock("    "), writer: w, to: l.result, rows: 1}
		w.line("    uvec4 below = uvec4(0u);")
		for x := p.Reach.Min.X; x < p.Reach.Max.X; x++ {
			samples := it.quadAt(l.loaded, image.Pt(x, p.Reach.Min.Y))
			w.line("    below += uvec4(lessThan(uvec4(%s, %s, %s, %s), tried));", samples[0], samples[1], samples[2], samples[3])
		}
		w.line("    return below;\n}")
		w.include("rank_counting")
	}
	l.phases = []*phase{{
		name:       "countRanks",
		to:         l.addResult(true),
		item:       oneQuad,
		write:      write,
		steps:      3 * bits * p.Area(),
		iterations: bits * (p.Reach.Dy() + 2),
	}}
	return p.Reach.Dx() <= maxUnrolledTaps && l.phases[0].steps <= maxInvocationCost
}
