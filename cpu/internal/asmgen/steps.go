package main

import (
	"slices"
	"unsafe"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// A step takes a in a register, and b and c in memory.
type step func(a, b, c op) op

func (g *generator) steps() {
	g.run()
	g.ramp()
}

func (g *generator) ramp() {
	g.kernel("Ramp", "dst *byte, first, step uint32, n int", func() {
		dst := g.argument("dst")
		step := g.splatArgument("step")
		first := g.splatArgument("first")
		lane := g.lanesOf(func(i int) int { return i })
		v := g.addWords(g.mulWords(lane, step), first)
		stride := g.mulWords(g.splat(uint32(g.lanes())), step)
		g.count(g.argument("n"), g.lanes(), func(i register) {
			g.VMOVUPS(v, indexed(dst, i, 4, 0))
			g.VPADDD(stride, v, v)
		})
	})
}

// The layout of kernel.Step and kernel.Operand.
const (
	stepBytes      = int(unsafe.Sizeof(kernel.Step{}))
	operandsOffset = int(unsafe.Offsetof(kernel.Step{}.Operands))
	operandBytes   = int(unsafe.Sizeof(kernel.Operand{}))
	maskOffset     = int(unsafe.Offsetof(kernel.Operand{}.Mask))
)

// The steps besides plan's.
const (
	load         = plan.Op(kernel.Load)
	store        = plan.Op(kernel.Store)
	square       = plan.Op(kernel.Square)
	scale        = plan.Op(kernel.Scale)
	mulAdd       = plan.Op(kernel.MulAdd)
	scaleAdd     = plan.Op(kernel.ScaleAdd)
	subtractFrom = plan.Op(kernel.SubtractFrom)
)

// run writes an interpreter whose accumulator is eight vectors: enough work per step to hide its dispatch.
func (g *generator) run() {
	g.kernel("Run", "steps []Step, n int", func() {
		end := g.length("steps")
		g.IMUL3Q(imm(stepBytes), end, end)
		g.ADDQ(g.base("steps"), end)
		accumulator := g.zeros(8)
		g.count(g.inBytes(plan.U32), len(accumulator)*g.bytes, func(offset register) {
			current := g.base("steps")
			next := g.label("next")
			g.while(current, end, func() {
				g.dispatch(g.copyOf(at(current, 0)), func(operation plan.Op) {
					g.step(operation, accumulator, current, offset)
					g.JMP(next)
				})
				g.Label(string(next))
				g.ADDQ(imm(stepBytes), current)
			})
		})
	})
}

// common lists the steps that are tried first, the commonest first.
var common = []plan.Op{store, load, mulAdd, plan.OpMul, scale, plan.OpAdd}

// dispatch emits body for every operation, and the jumps to the one whose number is in code. body must not fall through.
func (g *generator) dispatch(code register, body func(plan.Op)) {
	for _, operation := range common {
		g.branch(code, operation, g.JNE, func() { body(operation) })
	}
	var rare []plan.Op
	for operation := plan.OpAdd; operation <= subtractFrom; operation++ {
		// No vector instruction divides integers.
		if operation != plan.OpIntDiv && !slices.Contains(common, operation) {
			rare = append(rare, operation)
		}
	}
	g.search(code, rare, body)
}

// branch emits then, to be skipped if comparing code with operation takes the jump.
func (g *generator) branch(code register, operation plan.Op, jump func(op), then func()) {
	skip := g.label("skip")
	g.CMPQ(code, imm(int(operation)))
	jump(skip)
	then()
	g.Label(string(skip))
}

// search is dispatch by bisection.
func (g *generator) search(code register, sorted []plan.Op, body func(plan.Op)) {
	if len(sorted) == 1 {
		body(sorted[0])
		return
	}
	half := len(sorted) / 2
	g.branch(code, sorted[half], g.JGE, func() { g.search(code, sorted[:half], body) })
	g.search(code, sorted[half:], body)
}

// operandData returns the address of the words of the kernel.Operand at o.
func (g *generator) operandData(o memory) register { return g.copyOf(at(g.copyOf(o), 0)) }

// operandVectors returns the address of each vector of the kernel.Operand at o, from byte offset of a strip on.
// They have to be asked for in order. The operand's mask makes a repeated value stand still.
func (g *generator) operandVectors(o memory, offset register) func(u int) memory {
	first := g.operandData(o)
	stride := g.copyOf(o.Offset(maskOffset))
	moved := g.copyOf(offset)
	g.ANDQ(stride, moved)
	g.ADDQ(moved, first)
	g.ANDQ(imm(g.bytes), stride)
	return func(u int) memory {
		if u%3 > 0 {
			return indexed(first, stride, u%3, 0)
		}
		if u > 0 { // no address scales by three
			g.LEAQ(indexed(first, stride, 2, 0), first)
			g.ADDQ(stride, first)
		}
		return at(first, 0)
	}
}

// movingOperands returns how many of a step's operands may be strips.
func movingOperands(operation plan.Op) int {
	switch operation {
	case square, scale, scaleAdd:
		return 0
	case load, store, mulAdd, subtractFrom:
		return 1
	}
	return operation.Arity() - 1
}

// step applies the kernel.Step at current to each vector of the accumulator.
func (g *generator) step(operation plan.Op, accumulator []reg.VecVirtual, current, offset register) {
	operand := func(i int) memory { return at(current, operandsOffset+i*operandBytes) }
	// A value that is known to be repeated is loaded once, for all the vectors.
	var factor, term op
	if operation == scale || operation == scaleAdd {
		factor = g.load(at(g.operandData(operand(0)), 0))
	}
	if operation == mulAdd || operation == scaleAdd {
		term = g.load(at(g.operandData(operand(1)), 0))
	}
	unused := func(int) memory { return memory{} }
	addresses := [2]func(u int) memory{unused, unused}
	for i := range movingOperands(operation) {
		addresses[i] = g.operandVectors(operand(i), offset)
	}
	direct := g.binaryFor(operation)
	var compute step
	if direct == nil {
		compute = g.stepFor(operation)
	}
	for u, a := range accumulator {
		b := addresses[0](u)
		switch {
		case factor != nil:
			direct(factor, a, a)
		case direct != nil:
			direct(b, a, a)
		default:
			g.VMOVAPS(compute(a, b, addresses[1](u)), a)
		}
		if term != nil {
			g.VADDPS(term, a, a)
		}
	}
}

// binaryFor returns the steps that are a single instruction on the accumulator, and nil for others.
func (g *generator) binaryFor(operation plan.Op) instruction {
	instructions := map[plan.Op]instruction{
		plan.OpAdd:    g.VADDPS,
		plan.OpSub:    g.VSUBPS,
		plan.OpMul:    g.VMULPS,
		plan.OpIntAdd: g.VPADDD,
		plan.OpIntSub: g.VPSUBD,
		plan.OpIntMul: g.VPMULLD,
		plan.OpIntMin: g.VPMINSD,
		plan.OpIntMax: g.VPMAXSD,
		plan.OpAnd:    g.VANDPS,
		plan.OpOr:     g.VORPS,
		plan.OpXor:    g.VXORPS,
		scale:         g.VMULPS,
		mulAdd:        g.VMULPS,
		scaleAdd:      g.VMULPS,
		square:        func(o ...op) { g.VMULPS(o[1], o[1], o[1]) },
		load:          func(o ...op) { g.VMOVUPS(o[0], o[1]) },
		store:         func(o ...op) { g.VMOVUPS(o[1], o[0]) },
		subtractFrom:  func(o ...op) { g.VSUBPS(o[1], g.load(o[0]), o[1]) },
	}
	return instructions[operation]
}

// stepFor loads the constants of a step that takes several instructions, and returns the step.
func (g *generator) stepFor(operation plan.Op) step {
	switch operation {
	case plan.OpDiv:
		zero := g.zero()
		return func(a, b, _ op) op { return g.do(g.VDIVPS, g.addFloats(zero, b), a) } // -0 divides as +0
	case plan.OpMin:
		return g.skippingNaN(g.VMINPS)
	case plan.OpMax:
		return g.skippingNaN(g.VMAXPS)
	case plan.OpLess:
		return g.comparison(less)
	case plan.OpLessEq:
		return g.comparison(lessEqual)
	case plan.OpEqual:
		return g.comparison(equal)
	case plan.OpSaturate:
		zero := g.zero()
		return func(a, b, _ op) op { return g.saturate(a, zero, b) }
	case plan.OpIntLess:
		return func(a, b, _ op) op { return g.compareIntegers(g.VPCMPGTD, g.load(b), a) }
	case plan.OpIntEqual:
		return func(a, b, _ op) op { return g.compareIntegers(g.VPCMPEQD, a, b) }
	case plan.OpShiftLeft:
		return g.shift(g.VPSLLVD)
	case plan.OpShiftRight:
		return g.shift(g.VPSRLVD)
	case plan.OpSelect:
		return func(a, b, c op) op {
			yes := g.and(a, b)
			return g.or(g.unless(a, c), yes)
		}
	default:
		compute := g.unaryFor(operation)
		return func(a, _, _ op) op { return compute(a) }
	}
}

// skippingNaN mends VMINPS or VMAXPS, which return their second operand if either is NaN.
func (g *generator) skippingNaN(f instruction) step {
	return func(a, b, _ op) op {
		second := g.load(b)
		return g.where(unordered, second, second, a, g.do(f, second, a))
	}
}

func (g *generator) comparison(predicate int) step {
	return func(a, b, _ op) op { return g.compare(predicate, a, b) }
}

func (g *generator) shift(f instruction) step {
	fiveBits := g.splat(31)
	return func(a, b, _ op) op { return g.do(f, g.and(fiveBits, b), a) }
}

func (g *generator) unaryFor(operation plan.Op) func(a op) op {
	const toNearest, down = 8, 9
	round := pick(g, g.VRNDSCALEPS, three(g.VROUNDPS))
	switch operation {
	case plan.OpSqrt:
		return func(a op) op { return g.do(g.VSQRTPS, a) }
	case plan.OpAbs:
		sign := g.splat(plan.SignBit)
		return func(a op) op { return g.unless(sign, a) }
	case plan.OpNeg:
		sign := g.splat(plan.SignBit)
		return func(a op) op { return g.xor(sign, a) }
	case plan.OpFloor:
		return func(a op) op { return g.do(round, imm8(down), a) }
	case plan.OpRound:
		return func(a op) op { return g.do(round, imm8(toNearest), a) }
	case plan.OpToInt:
		zero := g.zero()
		limit := g.splatFloat(1 << 31)
		largest := g.splat(1<<31 - 1)
		return func(a op) op {
			saturated := g.where(greaterEq, a, limit, largest, g.do(g.VCVTTPS2DQ, a))
			return g.where(unordered, a, a, zero, saturated)
		}
	case plan.OpToFloat:
		return func(a op) op { return g.toFloats(a) }
	case plan.OpCanonical:
		canonical := g.canonicalizer()
		return func(a op) op { return canonical(a) }
	default:
		panic("no vector code for " + operation.String())
	}
}

// saturate relies on VMAXPS returning zero, its second operand, for NaN.
func (g *generator) saturate(v, zero, top op) op {
	return g.toWords(g.do(g.VMINPS, top, g.do(g.VMAXPS, zero, v)))
}
