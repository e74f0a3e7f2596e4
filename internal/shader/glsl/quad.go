package glsl

import (
	"fmt"
	"maps"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// A quadMap is a map applied to the quad that starts at pixel p. It has two paths. Where all that the quad reads
// lies inside the images, the plain path loads whole words and has no border logic. Elsewhere a loop takes
// one pixel at a time.
type quadMap struct {
	*pixelFunction
	// owned names the quad of each channel of pixelFunction.own.
	owned       []quad
	ownedFields map[string]field
	// window is set if the map is the input of a windowed primitive, and so is asked for pixels outside itself.
	window *plan.Window
	// arrange packs the results into words.
	arrange func(b *block, channels []quad, t plan.Type) []string
}

// writeQuad writes statements that fill a new array, words.
func (g *generator) writeQuad(m quadMap) {
	g.line("    uint words[%d];", m.node.C*m.node.Type.Size())
	if !m.unrolled {
		g.borderPath(m, "    ")
		return
	}
	condition := g.plainCondition(m)
	if m.hasFloatSteps {
		g.line("#if UNROLL")
	}
	g.line("    if (%s) {", condition)
	g.plainPath(m)
	switch {
	case m.hasFloatSteps:
		g.line("    } else\n#endif\n    {")
	case condition == "true":
		g.line("    }")
		return
	default:
		g.line("    } else {")
	}
	g.borderPath(m, "        ")
	g.line("    }")
}

// plainCondition writes the area of the quads that may take the plain path, and returns the test for it.
// The area depends on uniforms alone, so a GPU computes it once for many invocations.
func (g *generator) plainCondition(m quadMap) string {
	nodes, reach := m.reaches()
	if len(nodes) == 0 && m.window == nil {
		return "true"
	}
	if m.window != nil {
		g.line("    Area plain = quadsWithin(ivec2(0), %s);", g.sizeOfSource())
	} else {
		g.line("    Area plain = EVERYWHERE;")
	}
	for _, n := range nodes {
		r, i := reach[n], g.input(n)
		offsets := fmt.Sprintf("ivec4(%d, %d, %d, %d)", r.Min.X, r.Min.Y, r.Max.X-1, r.Max.Y-1)
		g.line("    plain = narrowed(plain, %s, %s, %s);", heldRegion(i), imageSize(i), offsets)
	}
	return "contains(plain, p)"
}

func (g *generator) plainPath(m quadMap) {
	b := g.newBlock("        ")
	maps.Copy(b.fields, m.ownedFields)
	channels := make([]quad, m.node.C)
	for x := range quadPixels {
		samples := make([]string, len(m.reads))
		for i, read := range m.reads {
			if read.from == m.own {
				samples[i] = m.owned[read.channel][x]
			} else {
				samples[i] = b.fetch(read, x)
			}
		}
		position := fmt.Sprintf("p + ivec2(%d, 0)", x)
		for c, result := range m.apply(b, fmt.Sprintf("pixel%d", x), position, samples) {
			channels[c][x] = result
		}
	}
	m.fillWords(b, channels)
}

// fetch returns what pixel x of the quad reads, out of a whole word.
func (b *block) fetch(read fixedRead, x int) string {
	n, i := read.from, b.input(read.from)
	wordsPerQuad := n.C * n.Type.Size()
	row := b.typed("int", fmt.Sprintf("%s + quadIndex(p, %d, %s) * %d", firstWord(i), read.offset.Y, heldRegion(i), wordsPerQuad))
	sample := (x+read.offset.X)*n.C + read.channel
	perWord := samplesPerWord(n.Type)
	place := plan.Wrap.Index(sample, perWord)
	word := b.word(fmt.Sprintf("%s[%s + %d]", inputBuffer(i), row, (sample-place)/perWord))
	return b.unpack(word, n.Type, place)
}

func (g *generator) borderPath(m quadMap, indent string) {
	channels := make([]quad, m.node.C)
	for c := range channels {
		g.line("%suvec4 channel%d = uvec4(0u);", indent, c)
		for x := range quadPixels {
			channels[c][x] = fmt.Sprintf("channel%d[%d]", c, x)
		}
	}
	b := g.newBlock(indent + "    ")
	if m.window != nil {
		g.startWindowLoop(m.window.Border, indent)
	} else {
		g.line("%sfor (int i = 0; i < opaque(4); i++) {", indent)
		g.line("%sivec2 at = ivec2(min(p.x + i, region.x + region.z - 1), p.y);", b.indent)
	}
	samples := make([]string, len(m.reads))
	for i, read := range m.reads {
		if read.from == m.own {
			samples[i] = fmt.Sprintf("uvec4(%s)[at.x - p.x]", strings.Join(m.owned[read.channel][:], ", "))
			continue
		}
		position := fmt.Sprintf("at + ivec2(%d, %d)", read.offset.X, read.offset.Y)
		samples[i] = b.word(g.read(read.from, position, fmt.Sprint(read.channel), read.border))
	}
	for c, result := range m.apply(b, "pixel", "at", samples) {
		if m.window != nil {
			result = fmt.Sprintf("filled ? %s : %s", literal(m.window.Border.Fill(m.node.Type)), result)
		}
		g.line("%schannel%d = uvec4(channel%[2]d.yzw, %s);", b.indent, c, result)
	}
	g.line("%s}", indent)
	m.fillWords(g.newBlock(indent), channels)
}

// startWindowLoop opens the loop over the pixels of a quad that may lie outside the image.
func (g *generator) startWindowLoop(border plan.Border, indent string) {
	g.line("%sfor (int i = 0; i < pixelsToLoad(p); i++) {", indent)
	g.line("%s    ivec2 wanted = nearestNeeded(p + ivec2(i, 0));", indent)
	g.line("%s    bool filled = isFilled(wanted, %s, %s);", indent, g.sizeOfSource(), borderName(border))
	g.line("%s    ivec2 at = fold(wanted, %s, %s);", indent, g.sizeOfSource(), borderName(border))
}

func (m quadMap) fillWords(b *block, channels []quad) {
	for i, word := range m.arrange(b, channels, m.node.Type) {
		b.line("%swords[%d] = %s;", b.indent, i, word)
	}
}
