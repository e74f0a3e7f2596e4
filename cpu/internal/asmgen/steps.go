package main

import (
	"github.com/twinpix/twinpix/internal/plan"
)

// A step takes a in a register, and b and c in memory.
type step func(a, b, c op) op

func (g *generator) steps() {
	for operation := plan.OpAdd; operation < plan.OpCount; operation++ {
		if operation != plan.OpIntDiv { // no vector instruction divides integers
			g.step("Step[plan.Op"+title(operation)+"]", operation.Arity(), func() step { return g.stepFor(operation) })
		}
	}
	g.step("MulAdd", 3, func() step {
		return func(a, b, c op) op { return g.do(g.VADDPS, c, g.do(g.VMULPS, b, a)) }
	})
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

// step writes a kernel.StepFunc. prepare loads the constants.
func (g *generator) step(field string, arity int, prepare func() step) {
	g.kernel(field, "dst, a, b, c *byte, maskA, maskB, maskC, n int", func() {
		const unroll = 4
		dst, compute := g.argument("dst"), prepare()
		var pointers, strides [3]register
		for i, name := range []string{"A", "B", "C"}[:arity] {
			pointers[i], strides[i] = g.argument(string(name[0]+'a'-'A')), g.argument("mask"+name)
			g.ANDQ(imm(unroll*g.bytes), strides[i])
		}
		end := g.argument("n")
		g.LEAQ(indexed(dst, end, 4, 0), end)
		g.while(dst, end, func() {
			for u := range unroll {
				offset := u * g.bytes
				g.VMOVUPS(compute(g.load(at(pointers[0], offset)), at(pointers[1], offset), at(pointers[2], offset)), at(dst, offset))
			}
			for i := range arity {
				g.ADDQ(strides[i], pointers[i])
			}
			g.ADDQ(imm(unroll*g.bytes), dst)
		})
	})
}

func (g *generator) stepFor(operation plan.Op) step {
	if f := (map[plan.Op]instruction{
		plan.OpAdd: g.VADDPS, plan.OpSub: g.VSUBPS, plan.OpMul: g.VMULPS,
		plan.OpIntAdd: g.VPADDD, plan.OpIntSub: g.VPSUBD, plan.OpIntMul: g.VPMULLD, plan.OpIntMin: g.VPMINSD, plan.OpIntMax: g.VPMAXSD,
		plan.OpAnd: g.VANDPS, plan.OpOr: g.VORPS, plan.OpXor: g.VXORPS,
	})[operation]; f != nil {
		return func(a, b, _ op) op { return g.do(f, b, a) }
	}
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
