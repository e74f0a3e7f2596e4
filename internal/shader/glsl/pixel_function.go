package glsl

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// A pixelFunction is a map as a GLSL function of one pixel. The samples that the map reads at fixed offsets are
// its parameters, so that a caller can fetch them for four pixels at once, as whole words.
type pixelFunction struct {
	name  string
	node  *plan.Node
	reads []fixedRead
	// own is the node whose samples the shader has just computed itself, if there is one.
	own *plan.Node
	// unrolled is set if the function is short enough to be written out for each pixel of a quad.
	unrolled bool
	// repeats has, for each channel of the result, the index of the read that it merely repeats, or else computed.
	repeats []int
	// hasFloatSteps is set if the careful form of the function is much longer than the fast one.
	hasFloatSteps bool

	// What is known of the results, over all channels.
	extent extent
	size   integerSize
}

const computed = -1

// A fixedRead is a sample at a distance and in a channel that are part of the code.
type fixedRead struct {
	instr   int
	from    *plan.Node
	offset  image.Point
	channel int
	border  plan.Border
}

// maxUnrolledSteps bounds the code that is written five times: for each pixel of a quad, and for the border.
const maxUnrolledSteps = 128

// isShort reports whether a map that is not flat is worth unrolling.
func isShort(n *plan.Node) bool {
	const divisionSteps = 12
	steps := 0
	for _, in := range n.Code().Instrs {
		switch in.Op {
		case plan.OpConst:
		case plan.OpDiv, plan.OpSqrt:
			steps += divisionSteps
		case plan.OpNear, plan.OpAt:
			if _, isFixed := fixedReadOf(n, in); !isFixed {
				steps += divisionSteps
			}
			steps++
		default:
			steps++
		}
	}
	return n.Code().Steps == 0 && steps <= maxUnrolledSteps
}

func fixedReadOf(n *plan.Node, in plan.Instr) (read fixedRead, ok bool) {
	if in.Op != plan.OpNear {
		return read, false
	}
	var numbers [3]int
	for i, arg := range in.Args {
		value := n.Code().Instrs[arg]
		if value.Op != plan.OpConst || !isSmallLiteral(value.Imm) {
			return read, false
		}
		numbers[i] = int(int32(value.Imm))
	}
	from := n.In[in.Input]
	channel := min(max(numbers[2], 0), from.C-1)
	return fixedRead{from: from, offset: image.Pt(numbers[0], numbers[1]), channel: channel, border: in.Border}, true
}

// newPixelFunction prepares the function of a map. own may be nil.
func newPixelFunction(name string, n, own *plan.Node) *pixelFunction {
	n = plan.Unflatten(n)
	f := &pixelFunction{name: name, node: n, own: own, unrolled: isShort(n)}
	for v, in := range n.Code().Instrs {
		if read, ok := fixedReadOf(n, in); ok && (f.unrolled || read.from == own) {
			read.instr = v
			f.reads = append(f.reads, read)
		}
	}
	return f
}

// writeResult writes a function whose results go to a buffer. ownExtent describes the samples of f.own.
func (g *generator) writeResult(f *pixelFunction, ownExtent extent) {
	g.writePixelFunction(f, ownExtent, (*emitter).stored)
}

// writeOperand writes a function whose results go on to a primitive, which wants its floats watched.
func (g *generator) writeOperand(f *pixelFunction) {
	g.writePixelFunction(f, extent{}, func(e *emitter, v int) string {
		if f.node.Type != plan.F32 {
			return e.stored(v)
		}
		e.watch(v)
		return e.names[v]
	})
}

func (g *generator) writePixelFunction(f *pixelFunction, ownExtent extent, finish func(e *emitter, v int) string) {
	e := g.newEmitter(f.node)
	parameters := []string{"ivec2 p"}
	for i, read := range f.reads {
		e.names[read.instr] = fmt.Sprintf("sample%d", i)
		parameters = append(parameters, "uint "+e.names[read.instr])
		if read.from == f.own {
			e.extents[read.instr] = ownExtent
		}
	}
	start := g.text.Len()
	g.line("void %s(%s, out uint pixel[%d]) {", f.name, strings.Join(parameters, ", "), f.node.C)
	e.emit()
	for c, v := range e.code.Out {
		word := finish(e, v)
		g.line("    pixel[%d] = %s;", c, word)
		f.repeats = append(f.repeats, slices.IndexFunc(f.reads, func(read fixedRead) bool { return word == e.names[read.instr] }))
		if c == 0 {
			f.extent = e.extents[v]
		}
		f.extent = f.extent.either(e.extents[v])
		f.size = f.size.either(e.sizes[v])
	}
	g.line("}\n")
	f.hasFloatSteps = dependsOnCare(g.text.String()[start:])
	if !f.size.fits(f.node.Type) {
		f.size = sizeOfType(f.node.Type)
	}
}

// apply writes a call that leaves its results in a new array, and returns the name of each.
func (f *pixelFunction) apply(b *block, array, position string, samples []string) []string {
	args := slices.Concat([]string{position}, samples, []string{array})
	b.line("%suint %s[%d];", b.indent, array, f.node.C)
	b.line("%s%s(%s);", b.indent, f.name, strings.Join(args, ", "))
	results := make([]string, f.node.C)
	for c, read := range f.repeats {
		if read == computed {
			results[c] = fmt.Sprintf("%s[%d]", array, c)
		} else {
			results[c] = samples[read]
		}
	}
	return results
}

// reaches returns the stored nodes that the parameters come from, and the offsets that are read in each.
func (f *pixelFunction) reaches() (nodes []*plan.Node, reach map[*plan.Node]image.Rectangle) {
	reach = map[*plan.Node]image.Rectangle{}
	for _, read := range f.reads {
		if read.from == f.own {
			continue
		}
		if !slices.Contains(nodes, read.from) {
			nodes = append(nodes, read.from)
		}
		reach[read.from] = reach[read.from].Union(plan.Hull([]image.Point{read.offset}))
	}
	return nodes, reach
}
