package glsl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// maxValues leaves room for the inputs among the 512 uniform components that OpenGL promises.
const maxValues = 192

// uniform returns the name of a word that can change without a new shader.
func (g *generator) uniform(word uint32) string {
	if len(g.Values) == maxValues {
		return fmt.Sprintf("%#xu", word)
	}
	g.Values = append(g.Values, word)
	i := len(g.Values) - 1
	return fmt.Sprintf("values[%d].%c", i/4, "xyzw"[i%4])
}

// An extent says what is known of a float in a fast shader: it is zero, or normal and between 2^least and 2^most.
type extent struct {
	known       bool
	least, most int
}

// watchedExtent is what fast.glsl's watched guarantees.
var watchedExtent = extent{true, -48, 62}

func (e extent) isNormal() bool { return e.known && e.least >= -126 && e.most <= 127 }

func extentOfConstant(word uint32) extent {
	exponent := int(word>>23&0xff) - 127
	if word<<1 == 0 {
		return extent{known: true}
	}
	return extent{exponent > -127 && exponent < 128, exponent, exponent + 1}
}

// after returns the extent of a float step's result, and whether the hardware can be trusted to reach it.
func after(op plan.Op, a, b extent) (result extent, safe bool) {
	result = extent{a.known && b.known, min(a.least, b.least), max(a.most, b.most)}
	switch op {
	case plan.OpAdd, plan.OpSub:
		result.least, result.most = result.least-23, result.most+1
	case plan.OpMul:
		result.least, result.most = a.least+b.least, a.most+b.most
	case plan.OpDiv:
		result.least, result.most = a.least-b.most, a.most-b.least
	case plan.OpFloor, plan.OpRound:
		result.least, result.most = 0, max(a.most, 0)
	}
	return result, result.isNormal()
}

// An emitter writes the statements of one plan.Code.
type emitter struct {
	*generator
	node    *plan.Node
	code    *plan.Code
	names   []string
	extents []extent
	indent  string
}

// expression writes the statements that evaluate n's code at pixel p and channel c, and returns the names of its results.
func (g *generator) expression(n *plan.Node) []string {
	code := n.Code()
	e := &emitter{g, n, code, make([]string, len(code.Instrs)), make([]extent, len(code.Instrs)), "    "}
	e.statements(0, code.Body)
	if code.Steps > 0 {
		for i, init := range code.Init {
			g.line("    uint state%d = %s;", i, e.names[init])
		}
		// The group's z is 0. It keeps zink from compiling a variant for each count, which Mesa 22.3 then mixes up.
		g.line("    for (uint count = %s; count < %s + gl_WorkGroupID.z; count++) {", g.uniform(uint32(code.First)), g.uniform(uint32(code.First+code.Steps)))
		e.indent = "        "
		e.statements(code.Body, code.Tail)
		for i, next := range code.Next {
			g.line("        state%d = %s;", i, e.names[next])
		}
		g.line("    }")
		e.indent = "    "
	}
	e.statements(code.Tail, len(code.Instrs))
	out := make([]string, len(code.Out))
	for i, v := range code.Out {
		out[i] = e.names[v]
	}
	return out
}

func (e *emitter) statements(first, end int) {
	for v := first; v < end; v++ {
		in := &e.code.Instrs[v]
		if in.Op == plan.OpConst {
			e.names[v], e.extents[v] = e.constant(in.Imm), extentOfConstant(in.Imm)
			continue
		}
		e.names[v], e.extents[v] = fmt.Sprintf("v%d", v), e.extentOf(in)
		e.line("%suint %s = %s;", e.indent, e.names[v], e.value(in))
	}
}

// constant writes small integers and masks into the text, where the compiler can use them.
func (e *emitter) constant(word uint32) string {
	if small := int32(word); small >= -32 && small <= 32 || word == math.MaxUint8 || word == math.MaxUint16 || word == plan.SignBit {
		return fmt.Sprintf("%#xu", word)
	}
	return e.uniform(word)
}

// extentOf returns the extent of an instruction's value, having its operands watched if that is what it takes.
func (e *emitter) extentOf(in *plan.Instr) extent {
	operands := in.Operands()
	switch in.Op {
	case plan.OpToFloat:
		return extent{true, 0, e.bits(in.Args[0])}
	case plan.OpAbs, plan.OpNeg, plan.OpCanonical:
		return e.extents[in.Args[0]]
	case plan.OpSelect:
		result, _ := after(in.Op, e.extents[in.Args[1]], e.extents[in.Args[2]])
		return result
	case plan.OpAdd, plan.OpSub, plan.OpMul, plan.OpDiv, plan.OpSqrt, plan.OpMin, plan.OpMax,
		plan.OpLess, plan.OpLessEq, plan.OpEqual, plan.OpFloor, plan.OpRound:
	default:
		return extent{}
	}
	a, b := &e.extents[operands[0]], &e.extents[operands[len(operands)-1]]
	result, safe := after(in.Op, *a, *b)
	for _, v := range operands {
		if x := &e.extents[v]; !safe && (!x.known || x.least < watchedExtent.least || x.most > watchedExtent.most) {
			e.line("%swatched(%s);", e.indent, e.names[v])
			*x = watchedExtent
			result, safe = after(in.Op, *a, *b)
		}
	}
	divisor := e.code.Instrs[in.Args[1]]
	mayBeInfinite := in.Op == plan.OpSqrt || in.Op == plan.OpDiv && (divisor.Op != plan.OpConst || divisor.Imm<<1 == 0)
	result.known = !mayBeInfinite && !slices.Contains([]plan.Op{plan.OpLess, plan.OpLessEq, plan.OpEqual}, in.Op)
	return result
}

// bits bounds the size of an integer.
func (e *emitter) bits(v int) int {
	switch in := &e.code.Instrs[v]; {
	case in.Op.IsRead():
		return 8 * e.node.In[in.Input].Type.Size()
	case in.Op == plan.OpSaturate:
		return 16
	case in.Op == plan.OpX || in.Op == plan.OpY:
		return 24
	}
	return 32
}

func (e *emitter) value(in *plan.Instr) string {
	var args []string
	for _, v := range in.Operands() {
		args = append(args, e.names[v])
	}
	switch in.Op {
	case plan.OpX:
		return "uint(p.x)"
	case plan.OpY:
		return "uint(p.y)"
	case plan.OpChannel:
		return "uint(c)"
	case plan.OpStep:
		return "count"
	case plan.OpState, plan.OpResult:
		return fmt.Sprintf("state%d", in.Imm)
	case plan.OpNear, plan.OpAt:
		from := e.node.In[in.Input]
		if e.node == e.store && from == e.core {
			return fmt.Sprintf("pixel[%s]", args[2])
		}
		position := fmt.Sprintf("ivec2(%s, %s)", args[0], args[1])
		if in.Op == plan.OpNear {
			position = "p + " + position
		}
		return fmt.Sprintf("read%d(%s, int(%s), %s)", e.input(from), position, args[2], borderName(in.Border))
	}
	if in.Op == plan.OpToFloat && e.bits(in.Args[0]) <= 24 {
		return fmt.Sprintf("smallToFloat(%s)", args[0])
	}
	return fmt.Sprintf("op_%s(%s)", in.Op, strings.Join(args, ", "))
}
