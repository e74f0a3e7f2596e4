package glsl

import (
	"fmt"
	"image"
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// groupThreads is the usual size of a workgroup. With more, Intel's compiler has to take 16 invocations
// to a thread, and then runs out of registers.
const groupThreads = 256

func (g *generator) defineGroup(shape image.Point) {
	g.define("GROUP_X", fmt.Sprint(shape.X))
	g.define("GROUP_Y", fmt.Sprint(shape.Y))
}

// groupShape lays a workgroup over a grid of invocations, as wide as pays.
func (g *generator) groupShape(width, height int) image.Point {
	shape := image.Pt(64, groupThreads/64)
	switch {
	case width <= 4:
		shape = image.Pt(4, groupThreads/4)
	case height == 1:
		shape = image.Pt(groupThreads, 1)
	}
	g.defineGroup(shape)
	return shape
}

// cover returns a groups function for workgroups of the given size, where a pixel counts as perPixel columns.
func cover(size image.Point, perPixel int) func(image.Rectangle) image.Point {
	return func(r image.Rectangle) image.Point {
		return image.Pt(memory.CeilDiv(r.Dx()*perPixel, size.X), memory.CeilDiv(r.Dy(), size.Y))
	}
}

func (g *generator) mapShader(p *plan.Map) {
	if f := quadFunction(g.core); f != nil {
		g.quadMapShader(f)
		return
	}
	perPixel := g.core.C / len(p.Out)
	shape := g.groupShape(g.core.W*perPixel, g.core.H)
	g.groups = cover(image.Pt(shape.X*samplesPerWord(g.core.Type), shape.Y), perPixel)
	g.defineBool("FLAT", p.Flat)
	g.line("void emit(inout Writer writer, ivec2 p, int c) {")
	e := g.newEmitter(g.core)
	e.emit()
	for _, v := range p.Out {
		g.line("    putStored(writer, %s);", e.stored(v))
	}
	g.line("}")
	g.include("map")
}

// quadFunction returns the function of a short map on narrow samples, which gains from taking a quad at a time.
// For any other map it returns nil.
func quadFunction(n *plan.Node) *pixelFunction {
	const leastHeight = 16
	if n.C > maxTileChannels || n.H < leastHeight || n.Code().Steps > 0 {
		return nil
	}
	f := newPixelFunction("mapped", n, nil)
	readsNarrow := slices.ContainsFunc(f.reads, func(read fixedRead) bool { return read.from.Type.Size() < 4 })
	if !f.unrolled || len(f.reads) == 0 || n.Type.Size() == 4 && !readsNarrow {
		return nil
	}
	return f
}

func (g *generator) quadMapShader(f *pixelFunction) {
	// In a narrow group, few of the invocations that run together meet the image's left or right edge.
	shape := image.Pt(16, groupThreads/16)
	g.defineGroup(shape)
	g.groups = cover(image.Pt(shape.X*quadPixels, shape.Y), 1)
	g.writeResult(f, extent{})
	g.line("void storeQuad(ivec2 p) {")
	g.writeQuad(quadMap{pixelFunction: f, arrange: (*block).interleave})
	g.line("    putQuad(p, words);\n}")
	g.include("quad_map")
}
