package main

import (
	"slices"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

// A step takes a in a register, and b and c in memory.
type step func(a, b, c op) op

func (g *generator) steps() {
	g.run()
	g.kernel("Ramp", "dst *byte, first, step uint32, n int", func() {
		dst, step := g.argument("dst"), g.splatArgument("step")
		v := g.do(g.VPADDD, g.splatArgument("first"), g.do(g.VPMULLD, step, g.lanesOf(func(i int) int { return i })))
		stride := g.do(g.VPMULLD, step, g.splat(uint32(g.lanes())))
		g.count(g.argument("n"), g.lanes(), func(i register) {
			g.VMOVUPS(v, indexed(dst, i, 4, 0))
			g.VPADDD(stride, v, v)
		})
	})
}

func (g *generator) splatArgument(name string) op { return g.do(g.VBROADCASTSS, g.address(name)) }

// The layout of kernel.Step, and its steps besides plan's. The package cannot be imported while it is being generated.
const stepBytes, operandBytes = 40, 16

const (
	load = plan.OpCount + iota
	store
	square
	scale
	mulAdd
	scaleAdd
	subtractFrom
)

// run writes an interpreter whose accumulator is eight vectors: enough work per step to hide its dispatch.
func (g *generator) run() {
	g.kernel("Run", "steps []Step, n int", func() {
		end := g.length("steps")
		g.IMUL3Q(imm(stepBytes), end, end)
		g.ADDQ(g.base("steps"), end)
		accumulator := g.vectors(8, func(int) reg.VecVirtual { return g.zero() })
		g.count(g.inBytes(plan.U32), len(accumulator)*g.bytes, func(offset register) {
			current, next := g.base("steps"), g.label("next")
			g.while(current, end, func() {
				var rare []plan.Op
				for operation := plan.OpAdd; operation <= subtractFrom; operation++ {
					if operation != plan.OpIntDiv && !slices.Contains(common, operation) { // no vector instruction divides integers
						rare = append(rare, operation)
					}
				}
				code := g.copyOf(at(current, 0))
				body := func(operation plan.Op) {
					g.step(operation, accumulator, current, offset)
					g.JMP(next)
				}
				for _, operation := range common {
					g.branch(code, operation, g.JNE, func() { body(operation) })
				}
				g.search(code, rare, body)
				g.Label(string(next))
				g.ADDQ(imm(stepBytes), current)
			})
		})
	})
}

var common = []plan.Op{store, load, mulAdd, plan.OpMul, scale, plan.OpAdd}

// branch emits then, to be skipped if comparing code with operation takes the jump.
func (g *generator) branch(code register, operation plan.Op, jump func(op), then func()) {
	skip := g.label("skip")
	g.CMPQ(code, imm(int(operation)))
	jump(skip)
	then()
	g.Label(string(skip))
}

func (g *generator) search(code register, sorted []plan.Op, body func(plan.Op)) {
	if half := len(sorted) / 2; half == 0 {
		body(sorted[0])
	} else {
		g.branch(code, sorted[half], g.JGE, func() { g.search(code, sorted[:half], body) })
		g.search(code, sorted[half:], body)
	}
}

func (g *generator) step(operation plan.Op, accumulator []reg.VecVirtual, current, offset register) {
	operands := 1
	switch {
	case operation < load:
		operands = operation.Arity() - 1
	case operation == square || operation == scale || operation == scaleAdd:
		operands = 0
	}
	// A repeated value is loaded once, for all the vectors.
	repeated := func(i int) op { return g.load(at(g.copyOf(at(g.copyOf(at(current, 8+i*operandBytes)), 0)), 0)) }
	var factor, term op
	if operation == scale || operation == scaleAdd {
		factor = repeated(0)
	}
	if operation == mulAdd || operation == scaleAdd {
		term = repeated(1)
	}
	var addresses [2]func(u int) memory
	for i := range addresses {
		addresses[i] = func(int) memory { return memory{} }
		if i >= operands {
			continue
		}
		first, stride := g.copyOf(at(g.copyOf(at(current, 8+i*operandBytes)), 0)), g.copyOf(at(current, 16+i*operandBytes))
		moved := g.copyOf(offset)
		g.ANDQ(stride, moved)
		g.ADDQ(moved, first)
		g.ANDQ(imm(g.bytes), stride)
		addresses[i] = func(u int) memory {
			if u%3 == 0 && u > 0 {
				g.LEAQ(indexed(first, stride, 2, 0), first)
				g.ADDQ(stride, first)
			}
			if u%3 == 0 {
				return at(first, 0)
			}
			return indexed(first, stride, u%3, 0)
		}
	}
	direct := g.binaryFor(operation)
	var compute step
	if direct == nil {
		compute = g.stepFor(operation)
	}
	for u, a := range accumulator {
		switch b := addresses[0](u); {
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
	return map[plan.Op]instruction{
		plan.OpAdd: g.VADDPS, plan.OpSub: g.VSUBPS, plan.OpMul: g.VMULPS,
		plan.OpIntAdd: g.VPADDD, plan.OpIntSub: g.VPSUBD, plan.OpIntMul: g.VPMULLD, plan.OpIntMin: g.VPMINSD, plan.OpIntMax: g.VPMAXSD,
		plan.OpAnd: g.VANDPS, plan.OpOr: g.VORPS, plan.OpXor: g.VXORPS,
		scale: g.VMULPS, mulAdd: g.VMULPS, scaleAdd: g.VMULPS,
		square:       func(o ...op) { g.VMULPS(o[1], o[1], o[1]) },
		load:         func(o ...op) { g.VMOVUPS(o[0], o[1]) },
		store:        func(o ...op) { g.VMOVUPS(o[1], o[0]) },
		subtractFrom: func(o ...op) { g.VSUBPS(o[1], g.load(o[0]), o[1]) },
	}[operation]
}

func (g *generator) stepFor(operation plan.Op) step {
	switch operation {
	case plan.OpDiv:
		zero := g.zero()
		return func(a, b, _ op) op { return g.do(g.VDIVPS, g.do(g.VADDPS, b, zero), a) }
	case plan.OpMin, plan.OpMax:
		f := map[plan.Op]instruction{plan.OpMin: g.VMINPS, plan.OpMax: g.VMAXPS}[operation]
		return func(a, b, _ op) op {
			second := g.load(b) // the instruction returns this if either is NaN
			return g.where(unordered, second, second, a, g.do(f, second, a))
		}
	case plan.OpLess, plan.OpLessEq, plan.OpEqual:
		predicate := map[plan.Op]int{plan.OpLess: less, plan.OpLessEq: lessEqual, plan.OpEqual: equal}[operation]
		return func(a, b, _ op) op { return g.compare(predicate, a, b) }
	case plan.OpSaturate:
		zero := g.zero()
		return func(a, b, _ op) op { return g.saturate(a, zero, b) }
	case plan.OpIntLess:
		return func(a, b, _ op) op { return g.compareIntegers(g.VPCMPGTD, g.load(b), a) }
	case plan.OpIntEqual:
		return func(a, b, _ op) op { return g.compareIntegers(g.VPCMPEQD, a, b) }
	case plan.OpShiftLeft, plan.OpShiftRight:
		f, fiveBits := map[plan.Op]instruction{plan.OpShiftLeft: g.VPSLLVD, plan.OpShiftRight: g.VPSRLVD}[operation], g.splat(31)
		return func(a, b, _ op) op { return g.do(f, g.do(g.VANDPS, b, fiveBits), a) }
	case plan.OpSelect:
		return func(a, b, c op) op { return g.do(g.VORPS, g.do(g.VANDPS, b, a), g.do(g.VANDNPS, c, a)) }
	default:
		compute := g.unaryFor(operation)
		return func(a, _, _ op) op { return compute(a) }
	}
}

func (g *generator) unaryFor(operation plan.Op) func(a op) op {
	const toNearest, down = 8, 9
	round := pick(g, g.VRNDSCALEPS, three(g.VROUNDPS))
	switch operation {
	case plan.OpSqrt:
		return func(a op) op { return g.do(g.VSQRTPS, a) }
	case plan.OpAbs:
		sign := g.splat(plan.SignBit)
		return func(a op) op { return g.do(g.VANDNPS, a, sign) }
	case plan.OpNeg:
		sign := g.splat(plan.SignBit)
		return func(a op) op { return g.do(g.VXORPS, a, sign) }
	case plan.OpFloor:
		return func(a op) op { return g.do(round, imm8(down), a) }
	case plan.OpRound:
		return func(a op) op { return g.do(round, imm8(toNearest), a) }
	case plan.OpToInt:
		zero, limit, largest := g.zero(), g.splatFloat(1<<31), g.splat(1<<31-1)
		return func(a op) op {
			return g.where(unordered, a, a, zero, g.where(greaterEq, a, limit, largest, g.do(g.VCVTTPS2DQ, a)))
		}
	case plan.OpToFloat:
		return func(a op) op { return g.do(g.VCVTDQ2PS, a) }
	case plan.OpCanonical:
		canonical := g.canonicalizer()
		return func(a op) op { return canonical(a) }
	default:
		panic("no vector code for " + operation.String())
	}
}

// saturate relies on VMAXPS returning zero, its second operand, for NaN.
func (g *generator) saturate(v, zero, top op) op {
	return g.do(g.VCVTPS2DQ, g.do(g.VMINPS, top, g.do(g.VMAXPS, zero, v)))
}

func (g *generator) compareIntegers(f instruction, a, b op) op {
	if !g.wide() {
		return g.do(f, b, a)
	}
	k := g.K()
	f(b, a, k)
	return g.expand(k)
}
