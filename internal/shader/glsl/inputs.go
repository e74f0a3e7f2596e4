package glsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// input returns the number of a stored node among the pass's inputs.
func (g *generator) input(n *plan.Node) int {
	if !slices.Contains(g.Inputs, n) {
		g.Inputs = append(g.Inputs, n)
	}
	return slices.Index(g.Inputs, n)
}

// The GLSL names of an input's buffer, and of what the uniform "inputs" says about it.

func inputBuffer(input int) string { return fmt.Sprintf("input%d", min(input, LastInput)) }
func heldRegion(input int) string  { return fmt.Sprintf("inputs[%d]", 2*input) }
func imageSize(input int) string   { return fmt.Sprintf("inputs[%d].xy", 2*input+1) }
func firstWord(input int) string   { return fmt.Sprintf("inputs[%d].z", 2*input+1) }

func borderName(b plan.Border) string { return strings.ToUpper(b.String()) }

// read returns an expression for one sample of a stored node, at any position.
func (g *generator) read(n *plan.Node, position, channel string, border plan.Border) string {
	if reader, ok := g.readers[n]; ok {
		return fmt.Sprintf("%s(%s, %s, %s)", reader, position, channel, borderName(border))
	}
	return fmt.Sprintf("read%d(%s, %s, %s)", g.input(n), position, channel, borderName(border))
}

// declareInputs writes the uniforms, the buffers and a read function for each input.
func (g *generator) declareInputs() {
	for len(g.Values)%4 != 0 {
		g.Values = append(g.Values, 0)
	}
	if len(g.Values) > 0 {
		g.line("// The constants of the expressions, which are uniforms so that new parameters need no new shader.")
		g.line("uniform uvec4 values[%d];\n", len(g.Values)/4)
	}
	if len(g.Inputs) > 0 {
		g.line("// For each input: the region that its buffer holds, then the image's size and its first word.")
		g.line("uniform ivec4 inputs[%d];\n", 2*len(g.Inputs))
	}
	for i, in := range g.Inputs {
		if i <= LastInput {
			g.line("layout(std430, binding = %d) readonly buffer Input%d { uint %s[]; };", FirstInputBinding+i, i, inputBuffer(i))
		}
		g.readFunction(i, in)
	}
}

func (g *generator) readFunction(input int, n *plan.Node) {
	size, perWord := imageSize(input), samplesPerWord(n.Type)
	g.line("uint read%d(ivec2 p, int c, int border) {", input)
	index := "plainPixelIndex"
	if g.wrapped[n] {
		index = "pixelIndex"
	}
	g.line("    uint i = uint(%s(p, %s, %s, border) * %d + clamp(c, 0, %d));", index, size, heldRegion(input), n.C, n.C-1)
	g.line("    uint word = %s[uint(%s) + i / %du];", inputBuffer(input), firstWord(input), perWord)
	if perWord > 1 {
		g.line("    word = bitfieldExtract(word, int(i %% %du) * %d, %[2]d);", perWord, sampleBits(n.Type))
	}
	g.line("    return isFilled(p, %s, border) ? (border == ONES ? %s : 0u) : word;", size, literal(n.Type.Max()))
	g.line("}\n")
}

// sizeOfSource returns an expression for the size of the primitive's input, which may be a fused map.
func (g *generator) sizeOfSource() string {
	source := g.core.In[0]
	if g.load == nil {
		return imageSize(g.input(source))
	}
	if g.loadSize == "" {
		g.loadSize = fmt.Sprintf("ivec2(%s, %s)", g.uniform(uint32(source.W)), g.uniform(uint32(source.H)))
	}
	return g.loadSize
}

// sourceFunction defines source(p, c): the primitive's input through a border and the fused map.
// wrap is a format that converts or watches the word.
func (g *generator) sourceFunction(border plan.Border, wrap string) {
	in := g.core.In[0]
	g.line("uint source(ivec2 p, int c) {")
	if g.load == nil {
		g.line("    return "+wrap+";\n}", g.read(in, "p", "c", border))
		return
	}
	g.line("    bool filled = isFilled(p, %s, %s);", g.sizeOfSource(), borderName(border))
	g.line("    p = fold(p, %s, %s);", g.sizeOfSource(), borderName(border))
	out := g.expression(g.load)
	word := out[len(out)-1]
	for c, name := range slices.Backward(out[:len(out)-1]) {
		word = fmt.Sprintf("c == %d ? %s : %s", c, name, word)
	}
	word = fmt.Sprintf("filled ? %s : (%s) & %s", literal(border.Fill(in.Type)), word, literal(in.Type.Max()))
	g.line("    return "+wrap+";\n}", word)
}

// markWrapped tells each pass which nodes some pass reads through a wrapping border.
// Only the buffer of such a node may hold a region that goes round the image's edge.
func markWrapped(passes []*Pass) {
	wrapped := map[*plan.Node]bool{}
	for _, p := range passes {
		p.wrapped = wrapped
		p.Needs(itself, func(input *plan.Node, part plan.Need) {
			wrapped[input] = wrapped[input] || part.Border == plan.Wrap
		})
	}
}
