package glsl

import (
	"fmt"
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// columns is the half of a large Slide that goes down the columns. It gives whole words.
type columns struct {
	plan.Window
	combine plan.Combine
	isFloat bool
}

func (p *columns) String() string { return "sliding " + p.combine.String() + " down columns" }

func (g *generator) columnsShader(p *columns) {
	const width = 64
	g.define("GROUP_X", fmt.Sprint(width))
	combine, wrap := "((a) + (b))", "%s"
	switch {
	case p.combine == plan.Min:
		combine = "min(a, b)"
	case p.combine == plan.Max:
		combine = "max(a, b)"
	case p.isFloat:
		// Sums of watched values stay multiples of 2^-71, so they need no watching themselves.
		combine, wrap = "op_add(a, b)", "watched(%s)"
	}
	g.define("NEUTRAL", literal(neutral(p.combine)))
	g.define("COMBINE(a, b)", combine)
	g.sourceFunction(p.Border, wrap)
	g.include("columns")

	height := p.Reach.Dy()
	g.Constants = []uint32{uint32(p.Reach.Min.Y), uint32(height)}
	g.halo = 4 // the input is read twice, and the result is read back and written again
	g.groups = func(r image.Rectangle) image.Point {
		blocks := (r.Max.Y-1)/height - r.Min.Y/height + 1
		return image.Pt(memory.CeilDiv(r.Dx()*g.core.C, width), blocks)
	}
}
