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
	// maxHeldVotes bounds the registers that an invocation gives to votes.
	maxHeldVotes = 16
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
	g.include("tally")
	g.writeVotes(p)
}

// writeVotes defines castVotes and castHeldVotes. A vote whose bin is the same at every pixel, as in a reduction,
// is held in registers until the invocation ends, since atomics on one bin run one after another.
func (g *generator) writeVotes(p *plan.Tally) {
	var held []int
	for i := 0; i < len(p.Out) && len(held) < maxHeldVotes; i += 2 {
		if p.Instrs[p.Out[i]].Varies&(plan.ByX|plan.ByY) == 0 {
			held = append(held, i)
			g.line("Vote held%d = Vote(0u, 0u, 0u);", i)
		}
	}
	g.line("\nvoid castVotes(ivec2 p, int c) {")
	out := g.expression(g.core)
	for i := 0; i < len(out); i += 2 {
		if slices.Contains(held, i) {
			g.line("    hold(held%d, %s, %s);", i, out[i], out[i+1])
		} else {
			g.line("    submit(Vote(%s, %s, 0u));", out[i], out[i+1])
		}
	}
	g.line("}\n\nvoid castHeldVotes() {")
	for _, i := range held {
		g.line("    submit(held%d);", i)
	}
	g.line("}")
}
