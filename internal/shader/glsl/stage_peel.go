package glsl

import (
	"fmt"
	"image"
	"strings"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// The sizes of peel.glsl, in words and rows.
var (
	peelTile = image.Pt(8, 256)
	peelHalo = image.Pt(1, 32)
)

// lowerPeeling packs the mask into bits, and takes as many rounds in each dispatch as the halo allows.
func lowerPeeling(mask *plan.Node, p *plan.Peeling) *plan.Node {
	packed := inBatches(packBits(mask), p.Rounds, peelHalo.Y/p.Passes, func(state *plan.Node, rounds int) *stage {
		return peelStage(state, mask.Bounds().Size(), p, rounds)
	})
	x := plan.X()
	word := packed.At(x.Div(plan.I(32)), plan.Y(), plan.I(0), plan.Replicate).Int()
	return plan.NewMap(mask.Shape, word.ShiftRight(x).And(plan.I(1)).Times(255))
}

func packBits(mask *plan.Node) *plan.Node {
	s := &stage{name: "a bit for each pixel", files: []string{"pack"}, covers: image.Pt(16, 16), steps: 256 * 256}
	s.reads("mask", mask, func(out image.Rectangle) image.Rectangle { return pixelsOf(out, image.Pt(32, 1)) })
	return s.node(wordTable(memory.CeilDiv(mask.W, 32), mask.H))
}

func peelStage(packed *plan.Node, size image.Point, p *plan.Peeling, rounds int) *stage {
	const stepsPerWord = 64
	s := &stage{
		name:   fmt.Sprintf("%d rounds of thinning in shared memory", rounds),
		files:  []string{"flags"},
		size:   size,
		covers: peelTile.Sub(peelHalo.Mul(2)),
		steps:  stepsPerWord * peelTile.X * peelTile.Y * rounds * p.Passes,
		generate: func(g *generator) {
			g.rulesAsCircuits(p)
			g.include("peel")
		},
	}
	s.defineInt("PASSES", p.Passes)
	s.defineBool("OUTSIDE_SET", p.OutsideSet)
	s.set("ROUNDS", rounds)
	s.reads("packedMask", packed, func(out image.Rectangle) image.Rectangle {
		return image.Rectangle{Min: out.Min.Sub(peelHalo), Max: out.Max.Add(peelHalo)}
	})
	return s
}

// rulesAsCircuits writes the function removed, which looks 32 pixels up in a pass's table at once.
func (g *generator) rulesAsCircuits(p *plan.Peeling) {
	g.line("uint removed(int pass, uint n0, uint n1, uint n2, uint n3, uint n4, uint n5, uint n6, uint n7) {")
	for pass := range p.Passes {
		var table strings.Builder
		for _, passes := range p.Removes {
			table.WriteByte('0' + passes>>pass&1)
		}
		g.line("    if (pass == %d) {", pass)
		c := circuit{generator: g, gates: map[string]string{"0": "0u", "1": "ALL_BITS"}}
		g.line("        return %s;\n    }", c.gate(table.String(), len(plan.Compass)-1))
	}
	g.line("    return 0u;\n}")
}

// A circuit is a binary decision diagram, in which each decision is one bitwise selection.
type circuit struct {
	*generator
	// gates names the value of each truth table that has been written, as a string of 0 and 1.
	gates map[string]string
}

// gate returns the name of the value of a truth table over the neighbours up to last, which is its highest bit.
func (c circuit) gate(table string, last int) string {
	if name, ok := c.gates[table]; ok {
		return name
	}
	ifUnset := c.gate(table[:len(table)/2], last-1)
	ifSet := c.gate(table[len(table)/2:], last-1)
	name := ifSet
	if ifSet != ifUnset {
		name = fmt.Sprintf("g%d", len(c.gates))
		c.line("        uint %s = n%d & %s | ~n%[2]d & %[4]s;", name, last, ifSet, ifUnset)
	}
	c.gates[table] = name
	return name
}
