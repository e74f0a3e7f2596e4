package main

import (
	"slices"
	"unsafe"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

func (g *generator) steps() {
	g.kernel("Run", "steps []Step, n int", g.run)
	g.kernel("Ramp", "dst *byte, first, step uint32, n int", g.ramp)
}

func (g *generator) ramp() {
	add := integer("VADD", plan.U32)
	dst := g.argument("dst")
	step := g.splatArgument("step")
	words := g.vectors(1)
	g.setWords(words[0], []uint32{0, 1, 2, 3})
	g.update(mul, words, step)
	g.update(add, words, g.splatArgument("first"))
	g.do(shift("VSHL", plan.U32, 2), step, step) // a vector has four lanes
	g.while(dst, g.element(dst, g.argument("n"), 4), func() {
		g.store(dst, words)
		g.update(add, words, step)
	})
}

// An interpreter keeps its accumulator in half of the vectors: enough work per step to hide its dispatch.
type interpreter struct {
	*generator
	accumulator     []vector
	current, offset register // the step, and the bytes of each strip that are done
	zero, fiveBits  vector
	canonical       func([]vector)
}

// run dispatches each step through a table of branches, which has an entry for each from plan.OpAdd on.
func (g *generator) run() {
	const stepBytes = int(unsafe.Sizeof(kernel.Step{}))
	const branchBytes = 4
	in := interpreter{
		generator:   g,
		accumulator: g.vectors(vectorCount / 2),
		current:     g.register(),
		offset:      g.number(0),
		zero:        g.zeros(1)[0],
		fiveBits:    g.splat(31),
		canonical:   g.canonicalizer(),
	}
	first := g.base("steps")
	table := g.result("ADR table")
	end := g.result("MADD %v, %v, %v", g.length("steps"), first, g.number(stepBytes))
	g.emit("SUB $%d, %v", branchBytes*int(plan.OpAdd), table)
	g.while(in.offset, g.result("LSL $2, %v", g.argument("n")), func() {
		g.emit("SUB $%d, %v, %v", stepBytes, first, in.current)
		g.place("next")
		g.emit("ADD $%d, %v", stepBytes, in.current)
		g.emit("CMP %v, %v", end, in.current)
		g.emit("BHS finished")
		g.scope(func() {
			op := g.result("MOVD (%v)", in.current)
			g.emit("JMP (%v)", g.element(table, op, branchBytes))
		})
		g.place("table")
		for op := int(plan.OpAdd); op <= kernel.SubtractFrom; op++ {
			g.emit("B %s", stepLabel(op))
		}
		for op := int(plan.OpAdd); op <= kernel.SubtractFrom; op++ {
			g.place(stepLabel(op))
			g.scope(func() { in.step(op) })
			g.emit("B next")
		}
		g.place("finished")
		g.emit("ADD $%d, %v", len(in.accumulator)*vectorBytes, in.offset)
	})
}

func stepLabel(op int) string {
	if op < int(plan.OpCount) {
		return plan.Op(op).String()
	}
	return map[int]string{
		kernel.Load: "load", kernel.Store: "store", kernel.Square: "square", kernel.Scale: "scale",
		kernel.MulAdd: "mulAdd", kernel.ScaleAdd: "scaleAdd", kernel.SubtractFrom: "subtractFrom",
	}[op]
}

// pointer returns where operand i starts, and its mask.
func (in interpreter) pointer(i int) (p, mask register) {
	return in.operandAt(in.current, int(unsafe.Offsetof(kernel.Step{}.Operands))+i*operandBytes)
}

func (in interpreter) repeated(i int) vector {
	p, _ := in.pointer(i)
	return in.nextWord(p)
}

// operand returns a function that loads the next list of operand i. A repeated value is one list long, and is read again.
func (in interpreter) operand(i int) func(into []vector) {
	p, stride := in.pointer(i)
	in.emit("ADD %v, %v", in.result("AND %v, %v", stride, in.offset), p)
	in.emit("AND $%d, %v", listBytes, stride)
	return func(into []vector) { in.emit("VLD1.P (%v)(%v), %s", p, stride, list(into, "B16")) }
}

// binary calls body with each vector of the accumulator, and the first operand's, which it may overwrite.
func (in interpreter) binary(body func(a, b vector)) {
	next := in.operand(0)
	b := in.vectors(listVectors)
	for a := range slices.Chunk(in.accumulator, listVectors) {
		next(b)
		for u := range a {
			in.scope(func() { body(a[u], b[u]) })
		}
	}
}

// The steps that are one instruction: on the accumulator, on it and the operand, or on the operand and it.
var (
	unarySteps = map[plan.Op]instruction{
		plan.OpSqrt: fsqrt, plan.OpAbs: fabs, plan.OpNeg: fneg, plan.OpFloor: frintm, plan.OpRound: frintn,
		plan.OpToInt: fcvtzs, plan.OpToFloat: scvtf,
	}
	binarySteps = map[plan.Op]instruction{
		plan.OpAdd: fadd, plan.OpSub: fsub, plan.OpMul: fmul, plan.OpEqual: fcmeq,
		plan.OpIntAdd: integer("VADD", plan.U32), plan.OpIntSub: integer("VSUB", plan.U32), plan.OpIntMul: mul,
		plan.OpIntMin: smin, plan.OpIntMax: smax, plan.OpIntEqual: integer("VCMEQ", plan.U32),
		plan.OpAnd: and, plan.OpOr: orr, plan.OpXor: eor,
	}
	reversedSteps = map[plan.Op]instruction{
		plan.OpLess: fcmgt, plan.OpLessEq: fcmge, plan.OpIntLess: cmgt, plan.Op(kernel.SubtractFrom): fsub,
	}
)

func (in interpreter) step(op int) {
	switch op {
	case kernel.Load:
		next := in.operand(0)
		for a := range slices.Chunk(in.accumulator, listVectors) {
			next(a)
		}
	case kernel.Store: // always to a strip
		p, _ := in.pointer(0)
		in.emit("ADD %v, %v", in.offset, p)
		in.store(p, in.accumulator)
	case kernel.Square:
		in.merge(fmul, in.accumulator, in.accumulator)
	case kernel.Scale:
		in.update(fmul, in.accumulator, in.repeated(0))
	case kernel.MulAdd:
		in.step(int(plan.OpMul))
		in.update(fadd, in.accumulator, in.repeated(1))
	case kernel.ScaleAdd:
		in.step(kernel.Scale)
		in.update(fadd, in.accumulator, in.repeated(1))
	default:
		if single, ok := unarySteps[plan.Op(op)]; ok {
			in.update(single, in.accumulator)
		} else if single, ok := binarySteps[plan.Op(op)]; ok {
			in.binary(func(a, b vector) { in.do(single, a, a, b) })
		} else if single, ok := reversedSteps[plan.Op(op)]; ok {
			in.binary(func(a, b vector) { in.do(single, a, b, a) })
		} else {
			in.compound(plan.Op(op))
		}
	}
}

func (in interpreter) compound(op plan.Op) {
	switch op {
	case plan.OpDiv:
		in.binary(func(a, b vector) { in.do(fdiv, a, a, in.compute(fadd, b, in.zero)) })
	case plan.OpMin: // fminnm would not skip a signalling NaN
		in.binary(func(a, b vector) { in.keepOrReplace(a, b, in.compute(fcmgt, b, a)) })
	case plan.OpMax:
		in.binary(func(a, b vector) { in.keepOrReplace(a, b, in.compute(fcmgt, a, b)) })
	case plan.OpSaturate:
		in.binary(func(a, b vector) { in.do(fcvtnu, a, in.compute(fmin, a, b)) })
	case plan.OpShiftLeft:
		in.binary(func(a, b vector) { in.do(ushl, a, a, in.compute(and, b, in.fiveBits)) })
	case plan.OpShiftRight:
		in.binary(func(a, b vector) { in.do(ushl, a, a, in.compute(neg, in.compute(and, b, in.fiveBits))) })
	case plan.OpCanonical:
		in.canonical(in.accumulator)
	case plan.OpSelect:
		next, c := in.operand(1), in.vectors(listVectors)
		in.binary(func(a, b vector) {
			u := int(a-in.accumulator[0]) % listVectors
			if u == 0 {
				next(c)
			}
			in.do(bsl, a, b, c[u])
		})
	case plan.OpIntDiv: // never a kernel.Step
		in.emit("UNDEF")
	default:
		panic("no vector code for " + op.String())
	}
}

// keepOrReplace makes a into b, except where keep is true or b is NaN.
func (in interpreter) keepOrReplace(a, b, keep vector) {
	in.do(bit, a, b, in.compute(bic, in.compute(fcmeq, b, b), keep))
}
