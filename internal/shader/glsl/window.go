package glsl

import (
	"fmt"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// A windowWriter writes the shader of a windowed primitive, around the frame in window.glsl.
type windowWriter struct {
	*generator
	*layout
	// What is known of the samples in each plane that has been filled so far.
	extents map[*plane]extent
	sizes   map[*plane]integerSize
}

func (g *generator) windowShader() {
	l := layoutFor(g.core)
	w := &windowWriter{generator: g, layout: l, extents: map[*plane]extent{}, sizes: map[*plane]integerSize{}}
	g.groups = cover(l.tile, 1)
	g.halo = l.share(l.loaded)
	g.coreSteps = int(l.steps()) * g.core.C

	w.defineLayout()
	g.include("window")
	for _, p := range l.planes {
		g.line("int %sAt(int column, int row, int channel) {", p.name)
		g.line("    return %d + channel * %d + row * %d + column;\n}\n", p.first, p.channelStride, p.rowStride)
	}
	if filter, ok := g.core.Primitive.(*plan.Filter); ok && !filter.Fixed {
		g.include("filter")
	}
	w.writeLoad()
	w.writePhases()
	w.writeStore()
}

func (w *windowWriter) defineLayout() {
	w.define("THREADS", fmt.Sprint(w.threads))
	w.defineInt("CHANNELS", w.core.C)
	w.definePoint("TILE", w.tile)
	w.definePoint("REACH_CORNER", w.window().Reach.Min)
	w.definePoint("REACH_SIZE", w.window().Reach.Size())
	w.definePoint("LOADED_CORNER", w.loaded.area.Min)
	w.definePoint("LOADED_SIZE", w.loaded.area.Size())
	w.defineInt("LOADED_BITS", sampleBits(w.loaded.sample))
	for _, size := range []int{1, 2, 4} {
		w.defineInt(fmt.Sprintf("QUADS_%d", 8*size), w.arrayQuads(size))
	}
}

// array names the shared array that a plane lies in.
func (p *plane) array() string { return fmt.Sprintf("quads%d", sampleBits(p.sample)) }

// quadType names the GLSL type that holds a quad of the plane.
func (p *plane) quadType() string {
	if p.sample.Size() == 1 {
		return "uint"
	}
	return fmt.Sprintf("uvec%d", p.sample.Size())
}

// putQuad writes the statement that stores words as the quad at an index.
func (w *windowWriter) putQuad(p *plane, index string, words []string) {
	w.line("    %s[%s] = %s(%s);", p.array(), index, p.quadType(), strings.Join(words, ", "))
}

// writeLoad defines loadQuad, which takes a quad of the input through the fused map and the border to its planes.
func (w *windowWriter) writeLoad() {
	source := w.load
	if source == nil {
		source = plan.Copy(w.core.In[0])
	}
	f := newPixelFunction("loadedPixel", source, nil)
	w.writeOperand(f)
	w.sizes[w.loaded] = f.size
	w.extents[w.loaded] = extentOfInteger(f.size)
	if source.Type == plan.F32 {
		w.extents[w.loaded] = f.extent.either(extentOfConstant(0)) // a border may add zeros
	}
	window := w.window()
	if window.Border == plan.Ones {
		w.sizes[w.loaded] = sizeOfType(source.Type)
	}

	w.line("void loadQuad(ivec2 p, int column, int row) {")
	w.writeQuad(quadMap{pixelFunction: f, window: &window, arrange: (*block).separate})
	for c := range source.C {
		words := make([]string, source.Type.Size())
		for i := range words {
			words[i] = fmt.Sprintf("words[%d]", c*len(words)+i)
		}
		w.putQuad(w.loaded, fmt.Sprintf("loadedAt(column, row, %d)", c), words)
	}
	w.line("}\n")
}

// writePhases defines each phase's function, and runPhases, which takes one channel through them all.
func (w *windowWriter) writePhases() {
	w.inBothForms(func(s *phase) { s.write(w) })
	w.line("void runPhases(int channel, int rows) {")
	w.inBothForms(func(s *phase) {
		halo := s.to.area.Dy() - w.tile.Y
		w.line("    PHASE(%s, %d, rows + %d, ivec2(%d, %d))", s.name, s.to.area.Dx(), halo, s.item.X, s.item.Y)
	})
	w.line("}\n")
}

// inBothForms visits the phases in order. It leaves the choice between a phase and its compact form to the preprocessor.
func (w *windowWriter) inBothForms(visit func(*phase)) {
	for _, s := range w.phases {
		if s.compact == nil {
			visit(s)
			continue
		}
		w.line("#if UNROLL")
		visit(s)
		w.line("#else")
		visit(s.compact)
		w.line("#endif")
	}
}

// writeStore defines storeQuad, which takes a finished quad through the fused map to the result.
func (w *windowWriter) writeStore() {
	after := w.store
	if after == nil {
		after = plan.Copy(w.core)
	}
	f := newPixelFunction("storedPixel", after, w.core)
	w.writeResult(f, w.extents[w.result])

	w.line("void storeQuad(ivec2 p, int column, int row) {")
	b := w.newBlock("    ")
	b.prefix = "own"
	owned := make([]quad, w.core.C)
	for c := range owned {
		words := b.quadWords(w.result, fmt.Sprintf("finishedAt(column, row, %d)", c))
		for x := range quadPixels {
			owned[c][x] = b.sampleOfQuad(words, w.core.Type, x)
		}
	}
	w.writeQuad(quadMap{pixelFunction: f, owned: owned, ownedFields: b.fields, arrange: (*block).interleave})
	w.line("    putQuad(p, words);\n}")
}
