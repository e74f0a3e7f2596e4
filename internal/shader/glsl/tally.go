package glsl

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

const (
	// tallyRows is the number of rows that one invocation goes down, so that merging a group's bins costs little.
	tallyRows = 16
	// maxSharedTally is the most words of bins that a group gathers in shared memory.
	maxSharedTally = 4096
)

func (g *generator) tallyShader(p *plan.Tally) {
	shape := g.groupShape(p.Domain.W*p.Domain.C, p.Domain.H)
	g.groups = cover(image.Pt(shape.X, shape.Y*tallyRows), p.Domain.C)
	bins, sharedBins := g.core.W, 0
	if bins*g.core.C <= maxSharedTally {
		sharedBins = memory.RoundUp(bins, groupThreads)
	}
	g.Constants = []uint32{uint32(bins)}
	g.defineInt("ROWS_EACH", tallyRows)
	g.defineInt("SHARED_BINS", sharedBins)
	g.defineInt("DOMAIN_CHANNELS", p.Domain.C)
	g.line("void vote(uint bin, uint value);\n")
	g.line("void castVotes(ivec2 p, int c) {")
	for vote := range slices.Chunk(g.expression(g.core), 2) {
		g.line("    vote(%s, %s);", vote[0], vote[1])
	}
	g.line("}")
	g.include("tally")
}
