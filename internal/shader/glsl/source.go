package glsl

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/shaders"
)

// Mode chooses the arithmetic of a shader. The zero Mode is fast, on the real hardware.
type Mode struct {
	// Careful handles denormals, infinities and NaN, in integer arithmetic.
	Careful bool
	// Hostile makes the hardware as bad as GLSL allows, and Uncorrected then trusts its quotients and roots. Both are for tests.
	Hostile, Uncorrected bool
}

// Source returns the whole text of the shader.
func (p *Pass) Source(mode Mode) string {
	hardware, floats, defines := "hardware", "fast", p.defines
	if mode.Hostile {
		hardware = "hostile"
	}
	if mode.Careful {
		floats = "careful"
	}
	if mode.Uncorrected {
		defines += "#define UNCORRECTED\n"
	}
	return strings.Join([]string{
		"#version 430 core", defines, shaders.Source(hardware), shaders.Source("words"), shaders.Source(floats), shaders.Source("image"), p.body,
	}, "\n")
}

// A generator writes the parts of a shader that depend on the pass.
type generator struct {
	*Pass
	defined, text strings.Builder
}

func (g *generator) line(format string, args ...any) { fmt.Fprintf(&g.text, format+"\n", args...) }

func (g *generator) define(name, value string) {
	fmt.Fprintf(&g.defined, "#define %s %s\n", name, value)
}
func (g *generator) defineInt(name string, value int)   { g.define(name, fmt.Sprintf("(%d)", value)) }
func (g *generator) defineBool(name string, value bool) { g.define(name, fmt.Sprint(value)) }

func (g *generator) include(name string) { g.line("\n%s", shaders.Source(name)) }

func (p *Pass) generate() {
	if iteration, ok := p.core.Primitive.(*plan.Iteration); ok {
		p.Loop = newLoop(iteration)
	}
	if p.halo = 1; p.IsHost() {
		p.Inputs = p.core.In
		return
	}
	g := &generator{Pass: p}
	g.defineInt("OUT_CHANNELS", p.Result.C)
	g.defineInt("OUT_BITS", 8*p.Result.Type.Size())
	g.defineBool("OUT_FLOAT", p.Result.Type == plan.F32)
	switch primitive := p.core.Primitive.(type) {
	case *plan.Map:
		g.mapShader(primitive)
	case *plan.Tally:
		g.tallyShader(primitive)
	case *columns:
		g.columnsShader(primitive)
	case *fftPart:
		g.fftShader(primitive)
	case plan.Windowed:
		g.windowShader(primitive.Extent())
	default:
		panic(fmt.Sprintf("glsl: no shader for %T", primitive))
	}
	body := g.text.String()
	g.text.Reset()
	g.declareInputs()
	p.defines, p.body = g.defined.String(), g.text.String()+body
}

// input returns the number of a stored node among the pass's inputs.
func (g *generator) input(n *plan.Node) int {
	if !slices.Contains(g.Inputs, n) {
		g.Inputs = append(g.Inputs, n)
	}
	return slices.Index(g.Inputs, n)
}

func (g *generator) declareInputs() {
	if len(g.Values) > 0 {
		g.Values = append(g.Values, make([]uint32, -len(g.Values)&3)...)
		g.line("// The constants of the expressions, which are uniforms so that new parameters need no new shader.")
		g.line("uniform uvec4 values[%d];\n", len(g.Values)/4)
	}
	if len(g.Inputs) > 0 {
		g.line("// For each input: the region that its buffer holds, then the image's size and its first word.")
		g.line("uniform ivec4 inputs[%d];\n", 2*len(g.Inputs))
	}
	for i, in := range g.Inputs {
		buffer, bits := min(i, LastInput), 8*in.Type.Size()
		if i == buffer {
			g.line("layout(std430, binding = %d) readonly buffer Input%d { uint input%[2]d[]; };", FirstInputBinding+i, i)
		}
		g.line("uint read%d(ivec2 p, int c, int border) {", i)
		g.line("    int i = pixelIndex(p, inputs[%d].xy, inputs[%d], border) * %d + clamp(c, 0, %d);", 2*i+1, 2*i, in.C, in.C-1)
		if first := fmt.Sprintf("input%d[inputs[%d].z + ", buffer, 2*i+1); bits == 32 {
			g.line("    uint v = %si];", first)
		} else {
			g.line("    uint v = bitfieldExtract(%s(i >> %d)], (i & %d) * %d, %[4]d);", first, 16/bits, 32/bits-1, bits)
		}
		g.line("    return isFilled(p, inputs[%d].xy, border) ? (border == ONES ? %#xu : 0u) : v;\n}\n", 2*i+1, in.Type.Max())
	}
}

func borderName(b plan.Border) string { return strings.ToUpper(b.String()) }

// sourceFunction defines source(p, c): the primitive's input through a border and the fused map.
// wrap is a format that converts or watches the word.
func (g *generator) sourceFunction(border plan.Border, wrap string) {
	in := g.core.In[0]
	g.line("uint source(ivec2 p, int c) {")
	if g.load == nil {
		g.line("    return "+wrap+";\n}", fmt.Sprintf("read%d(p, c, %s)", g.input(in), borderName(border)))
		return
	}
	g.line("    ivec2 size = ivec2(%s, %s);", g.uniform(uint32(in.W)), g.uniform(uint32(in.H)))
	g.line("    bool filled = isFilled(p, size, %s);", borderName(border))
	g.line("    p = ivec2(fold(p.x, size.x, %s), fold(p.y, size.y, %[1]s));", borderName(border))
	out := g.expression(g.load)
	word := out[len(out)-1]
	for c, name := range slices.Backward(out[:len(out)-1]) {
		word = fmt.Sprintf("c == %d ? %s : %s", c, name, word)
	}
	g.line("    return "+wrap+";\n}", fmt.Sprintf("filled ? %#xu : (%s) & %#xu", border.Fill(in.Type), word, in.Type.Max()))
}

// groupShape lays 256 invocations over a grid, as wide as pays.
func (g *generator) groupShape(width, height int) image.Point {
	shape := image.Pt(64, 4)
	switch {
	case width <= 4:
		shape = image.Pt(4, 64)
	case height == 1:
		shape = image.Pt(256, 1)
	}
	g.define("GROUP_X", fmt.Sprint(shape.X))
	g.define("GROUP_Y", fmt.Sprint(shape.Y))
	return shape
}

// cover returns a groups function for workgroups of the given size, where a pixel counts as perPixel columns.
func cover(size image.Point, perPixel int) func(image.Rectangle) image.Point {
	return func(r image.Rectangle) image.Point {
		return image.Pt(memory.CeilDiv(r.Dx()*perPixel, size.X), memory.CeilDiv(r.Dy(), size.Y))
	}
}

func (g *generator) mapShader(p *plan.Map) {
	perPixel := g.core.C / len(p.Out)
	shape := g.groupShape(g.core.W*perPixel, g.core.H)
	g.groups = cover(image.Pt(shape.X*4/g.core.Type.Size(), shape.Y), perPixel)
	g.defineBool("FLAT", p.Flat)
	g.line("void emit(inout Writer writer, ivec2 p, int c) {")
	g.putAll(g.expression(g.core))
	g.include("map")
}

func (g *generator) putAll(words []string) {
	for _, word := range words {
		g.line("    put(writer, %s);", word)
	}
	g.line("}")
}

func (g *generator) tallyShader(p *plan.Tally) {
	const rowsEach, maxSharedWords = 16, 4096
	shape, shared := g.groupShape(p.Domain.W*p.Domain.C, p.Domain.H), 0
	if g.core.W*g.core.C <= maxSharedWords {
		shared = memory.RoundUp(g.core.W, 256)
	}
	g.groups, g.Constants = cover(image.Pt(shape.X, shape.Y*rowsEach), p.Domain.C), []uint32{uint32(g.core.W)}
	g.defineInt("ROWS_EACH", rowsEach)
	g.defineInt("SHARED_BINS", shared)
	g.defineInt("DOMAIN_CHANNELS", p.Domain.C)
	g.line("void vote(uint bin, uint value);\n\nvoid castVotes(ivec2 p, int c) {")
	for vote := range slices.Chunk(g.expression(g.core), 2) {
		g.line("    vote(%s, %s);", vote[0], vote[1])
	}
	g.line("}")
	g.include("tally")
}

func (g *generator) defineCombine(how plan.Combine) {
	g.define("COMBINE(a, b)", [...]string{plan.Min: "min(a, b)", plan.Max: "max(a, b)", plan.Sum: "((a) + (b))"}[how])
}

func (g *generator) columnsShader(p *columns) {
	const width = 64
	height, neutral := p.Reach.Dy(), "0u"
	if p.combine == plan.Min {
		neutral = "0xffffffffu"
	}
	g.define("GROUP_X", fmt.Sprint(width))
	g.define("NEUTRAL", neutral)
	if p.isFloat {
		// Sums of watched values stay multiples of 2^-71, so they need no watching themselves.
		g.define("COMBINE(a, b)", "op_add(a, b)")
		g.sourceFunction(p.Border, "watched(%s)")
	} else {
		g.defineCombine(p.combine)
		g.sourceFunction(p.Border, "%s")
	}
	g.include("columns")
	g.Constants, g.halo = []uint32{uint32(p.Reach.Min.Y), uint32(height)}, 4
	g.groups = func(r image.Rectangle) image.Point {
		return image.Pt(memory.CeilDiv(r.Dx()*g.core.C, width), (r.Max.Y-1)/height-r.Min.Y/height+1)
	}
}
