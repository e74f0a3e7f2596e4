package glsl

import (
	"fmt"
	"image"
	"math/bits"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A stage is a shader that is written by hand, as one step of an algorithm such as labelling. See stage.glsl.
type stage struct {
	Demands
	name string
	// files are the parts of the shader, in order. If generate is set, it writes the rest.
	files    []string
	generate func(g *generator)
	// size is that of the image on which the algorithm works.
	size image.Point
	// inputs are how the shader reads each of the node's inputs.
	inputs []stageInput
	// macros are part of the shader's text, while parameters are uniforms.
	macros     []macro
	parameters []parameter
	constants  []uint32

	// covers is the part of the result that a workgroup computes, unless groups is set.
	covers image.Point
	groups func(region image.Rectangle) image.Point
	// unit, if set, is a grid of which the stage can compute only whole cells.
	unit image.Point
	// steps is about how many plan steps a workgroup takes, at worst.
	steps int
}

type stageInput struct {
	// name is empty if only generated code reads the input.
	name string
	node *plan.Node
	// needs says what a region of the result reads. If it is nil, that is the whole input.
	needs func(out image.Rectangle) []plan.Need
}

type macro struct{ name, text string }

type parameter struct {
	name  string
	value int
}

func (s *stage) String() string { return s.name }

// StoresCanonical implements plan.Canonicalizing.
func (*stage) StoresCanonical() {}

// Needs implements plan.Primitive.
func (s *stage) Needs(n *plan.Node, input int, out image.Rectangle) []plan.Need {
	if needs := s.inputs[input].needs; needs != nil {
		return needs(out)
	}
	return []plan.Need{{Region: n.In[input].Bounds()}}
}

// readsAll adds an input of which the stage may read any pixel.
func (s *stage) readsAll(name string, n *plan.Node) {
	s.inputs = append(s.inputs, stageInput{name: name, node: n})
}

// reads adds an input of which a region of the result takes only a part.
func (s *stage) reads(name string, n *plan.Node, part func(out image.Rectangle) image.Rectangle) {
	needs := func(out image.Rectangle) []plan.Need {
		return []plan.Need{{Region: part(out).Intersect(n.Bounds())}}
	}
	s.inputs = append(s.inputs, stageInput{name: name, node: n, needs: needs})
}

func (s *stage) define(name, text string) { s.macros = append(s.macros, macro{name, text}) }

func (s *stage) defineInt(name string, value int) { s.define(name, strconv.Itoa(value)) }

func (s *stage) defineBool(name string, value bool) { s.define(name, strconv.FormatBool(value)) }

// set gives the shader an int that can change without a new shader.
func (s *stage) set(name string, value int) {
	s.parameters = append(s.parameters, parameter{name, value})
}

// node returns the result of the stage.
func (s *stage) node(shape plan.Shape) *plan.Node {
	n := &plan.Node{Shape: shape, Primitive: s}
	for _, in := range s.inputs {
		n.In = append(n.In, in.node)
	}
	return n
}

// wordTable returns the shape of a table of words.
func wordTable(w, h int) plan.Shape { return plan.Shape{W: w, H: h, C: 1, Type: plan.U32} }

// cellsOf returns the cells of a grid that hold any pixel of r.
func cellsOf(r image.Rectangle, cell image.Point) image.Rectangle {
	return image.Rect(r.Min.X/cell.X, r.Min.Y/cell.Y, memory.CeilDiv(r.Max.X, cell.X), memory.CeilDiv(r.Max.Y, cell.Y))
}

// pixelsOf returns the pixels in some cells of a grid.
func pixelsOf(cells image.Rectangle, cell image.Point) image.Rectangle {
	return image.Rect(cells.Min.X*cell.X, cells.Min.Y*cell.Y, cells.Max.X*cell.X, cells.Max.Y*cell.Y)
}

// widen returns the region of n that the stage has to compute so as to cover r.
func (s *stage) widen(n *plan.Node, r image.Rectangle) image.Rectangle {
	if s.unit == (image.Point{}) {
		return r
	}
	return pixelsOf(cellsOf(r, s.unit), s.unit).Intersect(n.Bounds())
}

func (s *stage) groupsFor(region image.Rectangle) image.Point {
	if s.groups != nil {
		return s.groups(region)
	}
	return cellsOf(region.Sub(region.Min), s.covers).Max
}

// overImage makes the workgroups cover the image, for a stage whose result is a table of another size.
func (s *stage) overImage(covers image.Point) {
	s.groups = func(image.Rectangle) image.Point { return cellsOf(image.Rectangle{Max: s.size}, covers).Max }
}

func (s *stage) work(region image.Rectangle) float64 {
	groups := s.groupsFor(region)
	return float64(groups.X) * float64(groups.Y) * float64(s.steps)
}

func (g *generator) stageShader(s *stage) {
	g.Demands = s.Demands
	g.Constants = s.constants
	g.groups = s.groupsFor
	// The macros follow the files that all shaders share, and so cannot clash with a name in those.
	define := func(name, text string) { g.line("#define %s %s", name, text) }
	uniform := func(value int) string { return fmt.Sprintf("opaque(int(%s))", g.uniform(uint32(value))) }
	define("IMAGE_SIZE", fmt.Sprintf("ivec2(%s, %s)", uniform(s.size.X), uniform(s.size.Y)))
	define("STATUS_BINDING", strconv.Itoa(StatusBinding))
	define("CHANGED_WORD", strconv.Itoa(ChangedWord))
	define("CUT_SHORT_WORD", strconv.Itoa(CutShortWord))
	for _, p := range s.parameters {
		define(p.name, uniform(p.value))
	}
	for _, m := range s.macros {
		define(m.name, m.text)
	}
	for i, in := range s.inputs {
		if in.name != "" {
			g.stageReaders(in.name, g.core.In[i])
		}
	}
	g.include("stage")
	for _, file := range s.files {
		g.include(file)
	}
	if s.generate != nil {
		s.generate(g)
	}
}

// stageReaders writes the functions by which a stage reads an input.
func (g *generator) stageReaders(name string, n *plan.Node) {
	const readers = `uint NAME(ivec2 p, int c) { return read%[1]d(p, c, REPLICATE); }
int NAMEIndex(ivec2 p) { return pixelIndex(p, %[2]s, %[3]s, REPLICATE); }
uint NAMEWord(int i) { return %[4]s[%[5]s + i]; }
uint NAMESample(int i) { return bitfieldExtract(NAMEWord(i >> %[7]d), (i * %[8]d) & 31, %[8]d); }
uvec4 NAMEQuad(ivec2 p) {
    int i = NAMEIndex(p);
    if ((i & 3) == 0) return %[6]s;
    return uvec4(NAME(p, 0), NAME(p + ivec2(1, 0), 0), NAME(p + ivec2(2, 0), 0), NAME(p + ivec2(3, 0), 0));
}
`
	alignedQuad := "uvec4(NAMEWord(i), NAMEWord(i + 1), NAMEWord(i + 2), NAMEWord(i + 3))"
	switch n.Type {
	case plan.U8:
		alignedQuad = "uvec4(NAMEWord(i >> 2)) >> uvec4(0u, 8u, 16u, 24u) & 0xffu"
	case plan.U16:
		alignedQuad = "uvec2(NAMEWord(i >> 1), NAMEWord((i >> 1) + 1)).xxyy >> uvec4(0u, 16u, 0u, 16u) & 0xffffu"
	}
	i := g.input(n)
	indexShift := bits.TrailingZeros(uint(samplesPerWord(n.Type)))
	text := fmt.Sprintf(readers,
		i, imageSize(i), heldRegion(i), inputBuffer(i), firstWord(i), alignedQuad, indexShift, sampleBits(n.Type))
	g.define("HAS_"+name, "1")
	g.line("%s", strings.ReplaceAll(text, "NAME", name))
}

// lowerToStages rewrites a primitive whose algorithm is a series of stages, and returns any other node as it is.
// If tiled is set, the image may not fit the device.
func lowerToStages(n *plan.Node, tiled bool) *plan.Node {
	switch p := n.Primitive.(type) {
	case plan.Labels:
		return newBlocks(n.In[0], p.Objects, tiled).labels()
	case plan.Seeded:
		return newBlocks(n.In[0], p.Objects, tiled).seeded(n.In[1])
	case plan.Sized:
		return newBlocks(n.In[0], p.Objects, tiled).sized(p.Least, p.Most)
	case plan.Hulls:
		return lowerHulls(n.In[0], p, tiled)
	case plan.Reconstruction:
		return lowerReconstruction(n.In[0], n.In[1], p)
	case plan.Distances:
		return lowerDistances(n.In[0], p.Metric)
	case plan.Spread:
		return lowerSpread(n.In[0], p.Metric)
	case *plan.Peeling:
		return lowerPeeling(n.In[0], p)
	case *plan.LineVotes:
		if tiled {
			return votesAsTally(n, p)
		}
		return lowerVotes(n, p)
	case *plan.Iteration:
		return lowerLocalLoop(n, p)
	}
	return n
}
