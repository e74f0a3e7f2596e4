package glsl

import (
	"fmt"
	"math"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// An emitter writes the statements of one map or tally, at pixel p and channel c.
// Its slices have an entry for each instruction of the code.
type emitter struct {
	*generator
	node    *plan.Node
	code    *plan.Code
	names   []string
	extents []extent
	sizes   []integerSize
	special []bool
	indent  string
	// faintly is set if the values may be residues of rounding.
	faintly bool
	// sums has the additions of the loop's running sums.
	sums map[int]runningSum
}

func (g *generator) newEmitter(n *plan.Node) *emitter {
	steps := len(n.Code().Instrs)
	return &emitter{
		generator: g,
		node:      n,
		code:      n.Code(),
		names:     make([]string, steps),
		extents:   make([]extent, steps),
		sizes:     make([]integerSize, steps),
		special:   make([]bool, steps),
		faintly:   readsComputedFloats(n),
		indent:    "    ",
		sums:      runningSums(n.Code()),
	}
}

// expression writes the statements that evaluate n's code at pixel p and channel c, and returns the names of its results.
func (g *generator) expression(n *plan.Node) []string {
	e := g.newEmitter(n)
	e.emit()
	out := make([]string, len(e.code.Out))
	for i, v := range e.code.Out {
		out[i] = e.names[v]
	}
	return out
}

// emit writes every instruction that has no name yet.
func (e *emitter) emit() {
	e.statements(0, e.code.Body)
	if e.code.Steps > 0 {
		e.loop()
	}
	e.statements(e.code.Tail, len(e.code.Instrs))
}

func (e *emitter) loop() {
	for i, init := range e.code.Init {
		if e.isSum(e.code.Next[i]) {
			e.watch(init)
		}
		e.line("    uint state%d = %s;", i, e.names[init])
	}
	first := e.uniform(uint32(e.code.First))
	end := e.uniform(uint32(e.code.First + e.code.Steps))
	e.line("    for (uint count = %s; count < opaque(%s); count++) {", first, end)
	e.indent = "        "
	e.statements(e.code.Body, e.code.Tail)
	for i, next := range e.code.Next {
		e.line("        state%d = %s;", i, e.names[next])
	}
	e.line("    }")
	e.indent = "    "
}

func (e *emitter) statements(first, end int) {
	for v := first; v < end; v++ {
		in := &e.code.Instrs[v]
		e.sizes[v] = sizeOfStep(e.node, in, e.sizes)
		e.special[v] = e.mayBeSpecial(v)
		switch {
		case e.names[v] != "":
		case in.Op == plan.OpConst:
			e.names[v] = e.constant(in.Imm)
			e.extents[v] = extentOfConstant(in.Imm)
		default:
			e.names[v] = fmt.Sprintf("v%d", v)
			e.extents[v] = e.extentOf(v)
			e.line("%suint %s = %s;", e.indent, e.names[v], e.value(in))
		}
	}
}

// maxLiteral is the largest integer that is taken for a part of the code, and not for a parameter.
const maxLiteral = 32

func isSmallLiteral(word uint32) bool { return int32(word) >= -maxLiteral && int32(word) <= maxLiteral }

// constant writes small integers and masks into the text, where the compiler can use them.
func (e *emitter) constant(word uint32) string {
	isMask := word == math.MaxUint8 || word == math.MaxUint16 || word == plan.SignBit
	if isSmallLiteral(word) || isMask {
		return literal(word)
	}
	return e.uniform(word)
}

// extentOf returns the extent of an instruction's value, having its operands watched if that is what it takes.
func (e *emitter) extentOf(v int) extent {
	if sum, ok := e.sums[v]; ok {
		return e.extentOfSum(sum)
	}
	in := &e.code.Instrs[v]
	if e.takesSpecial(in) {
		return extent{}
	}
	switch in.Op {
	case plan.OpNear, plan.OpAt:
		return extentOfTable(e.node.In[in.Input])
	case plan.OpResult:
		if next := e.code.Next[in.Imm]; e.isSum(next) {
			return e.extents[next]
		}
	case plan.OpToFloat:
		return extentOfInteger(e.sizes[in.Args[0]])
	case plan.OpAbs:
		return e.extents[in.Args[0]].absolute()
	case plan.OpNeg:
		return e.extents[in.Args[0]].negated()
	case plan.OpCanonical:
		return e.extents[in.Args[0]]
	case plan.OpSelect:
		return e.extents[in.Args[1]].either(e.extents[in.Args[2]])
	case plan.OpLess, plan.OpLessEq, plan.OpEqual:
		e.makeSafe(in)
	case plan.OpAdd, plan.OpSub, plan.OpMin, plan.OpMax, plan.OpFloor, plan.OpRound:
		return e.makeSafe(in)
	case plan.OpMul:
		if in.Imm == plan.ReducedFactor {
			e.watchReduced(in.Args[1])
		}
		product := e.makeSafe(in)
		product.nonNegative = product.nonNegative || in.Args[0] == in.Args[1]
		return product
	case plan.OpDiv:
		if quotient := e.makeSafe(in); e.extents[in.Args[1]].nonZero {
			return quotient
		}
	case plan.OpSqrt:
		if root := e.makeSafe(in); root.nonNegative {
			return root
		}
	}
	return extent{}
}

// makeSafe watches as few operands of a float step as keep its result normal, and returns the result's extent.
func (e *emitter) makeSafe(in *plan.Instr) extent {
	operands := in.Operands()
	a, b := operands[0], operands[len(operands)-1]
	result := func() extent { return after(in.Op, e.extents[a], e.extents[b]) }
	for _, v := range operands {
		switch {
		case e.extents[v].known:
		case e.faintly:
			e.watchFaintly(v)
		default:
			e.watch(v)
		}
	}
	if !result().isNormal() && e.faintly {
		return e.makeResiduesSafe(in.Op, a, b)
	}
	for i, v := range operands {
		tooLarge, tooSmall := result().mayOverflow(), result().mayUnderflow()
		if isDivisor := in.Op == plan.OpDiv && i == 1; isDivisor {
			tooLarge, tooSmall = tooSmall, tooLarge
		}
		if tooLarge {
			e.watchLarge(v)
		}
		if tooSmall {
			e.watchSmall(v)
		}
	}
	return result()
}

// watch brings a value within the watched range, on whichever side that is not known already.
func (e *emitter) watch(v int) {
	if e.extents[v].known {
		e.watchLarge(v)
		e.watchSmall(v)
		return
	}
	e.line("%swatched(%s);", e.indent, e.names[v])
	e.extents[v] = extent{}.watched()
}

func (e *emitter) watchLarge(v int) {
	if e.extents[v].largest > watchedLargest {
		e.line("%swatchLarge(%s);", e.indent, e.names[v])
		e.extents[v] = e.extents[v].watchedLarge()
	}
}

// watchReduced holds the plan to its word that a value is small, which spares watching each power of it.
func (e *emitter) watchReduced(v int) {
	if !e.extents[v].known {
		e.watch(v)
	}
	if e.extents[v].largest > plan.ReducedLimit {
		e.line("%swatchReduced(%s);", e.indent, e.names[v])
		e.extents[v].largest = plan.ReducedLimit
	}
}

func (e *emitter) watchSmall(v int) {
	if e.extents[v].least < watchedLeast {
		e.line("%swatchSmall(%s);", e.indent, e.names[v])
		e.extents[v] = e.extents[v].watchedSmall()
	}
}

// value returns the GLSL expression of an instruction.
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
		position := fmt.Sprintf("ivec2(%s, %s)", args[0], args[1])
		if in.Op == plan.OpNear {
			position = "p + " + position
		}
		return e.read(e.node.In[in.Input], position, "int("+args[2]+")", in.Border)
	}
	return fmt.Sprintf("%s(%s)", e.function(in), strings.Join(args, ", "))
}

// function names the GLSL function of an arithmetic step: a shorter one where its operands have no special cases.
func (e *emitter) function(in *plan.Instr) string {
	first := e.extents[in.Args[0]]
	switch {
	case e.takesSpecial(in):
		return "any_" + in.Op.String()
	case in.Op == plan.OpToFloat && e.sizes[in.Args[0]].isExactAsFloat():
		return "smallToFloat"
	case in.Op == plan.OpToInt && first.known && first.largest < 1<<31:
		return "ordinaryToInt"
	case in.Op == plan.OpSaturate && first.known:
		return "ordinarySaturate"
	case in.Op == plan.OpCanonical && first.known:
		return "ordinaryCanonical"
	case in.Op == plan.OpSqrt && first.nonNegative:
		return "ordinarySqrt"
	case in.Op == plan.OpDiv && e.extents[in.Args[1]].nonZero:
		return "ordinaryDiv"
	}
	return "op_" + in.Op.String()
}

// stored returns the word that a sample of the node's type holds for value v.
func (e *emitter) stored(v int) string {
	switch t := e.node.Type; {
	case t == plan.F32 && e.extents[v].known:
		return "ordinaryCanonical(" + e.names[v] + ")"
	case t == plan.F32:
		return "op_canonical(" + e.names[v] + ")"
	case !e.sizes[v].fits(t):
		return e.names[v] + " & " + literal(t.Max())
	}
	return e.names[v]
}
