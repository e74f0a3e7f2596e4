//go:build !purego && (linux || darwin)

package jit

import (
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// The constants, by their place in the table that bx points to.
const (
	zero = iota
	sign
	magnitude // also the largest integer
	notANumber
	twoTo31
	fiveBits
	constantCount
)

var constants = func() *[constantCount][16]uint32 {
	words := [constantCount]uint32{
		zero:       0,
		sign:       plan.SignBit,
		magnitude:  ^uint32(plan.SignBit),
		notANumber: plan.NaNBits,
		twoTo31:    math.Float32bits(1 << 31),
		fiveBits:   31,
	}
	var table [constantCount][16]uint32
	for i, word := range words {
		for lane := range table[i] {
			table[i][lane] = word
		}
	}
	return &table
}()

func constant(which int) operand { return operand{register: bx, inMemory: true, offset: 64 * which} }

// simpleOps are the steps that are one instruction on their two operands.
var simpleOps = map[plan.Op]opcode{
	plan.OpAdd:    vaddps,
	plan.OpSub:    vsubps,
	plan.OpMul:    vmulps,
	plan.OpIntAdd: vpaddd,
	plan.OpIntSub: vpsubd,
	plan.OpIntMul: vpmulld,
	plan.OpIntMin: vpminsd,
	plan.OpIntMax: vpmaxsd,
	plan.OpAnd:    vandps,
	plan.OpOr:     vorps,
	plan.OpXor:    vxorps,
}

// The predicates of vcmpps.
const (
	equal        = 0x00
	unordered    = 0x03
	less         = 0x11
	lessEqual    = 0x12
	greaterEqual = 0x1d
)

// The modes of vroundps.
const toNearest, down = 8, 9

// inRegister returns the register of an operand. If it is in memory, it is loaded into the temporary.
func (a *assembler) inRegister(o operand, temporary int) int {
	if !o.inMemory {
		return o.register
	}
	a.emit(vmovupsLoad, temporary, 0, o)
	return temporary
}

// compute is plan.Op.Apply. It writes dst last, since that may be an operand's register.
func (a *assembler) compute(op plan.Op, dst int, operands [3]operand) {
	x := a.inRegister(operands[0], firstLoaded)
	switch op.Arity() {
	case 1:
		a.unary(op, dst, x)
	case 2:
		a.binary(op, dst, x, operands[1])
	default:
		a.choose(dst, x, operands[1], operands[2])
	}
}

func (a *assembler) unary(op plan.Op, dst, x int) {
	switch op {
	case plan.OpSqrt:
		a.emit(vsqrtps, dst, 0, vector(x))
	case plan.OpAbs:
		a.emit(vandps, dst, x, constant(magnitude))
	case plan.OpNeg:
		a.emit(vxorps, dst, x, constant(sign))
	case plan.OpFloor:
		a.emit(vroundps, dst, 0, vector(x), down)
	case plan.OpRound:
		a.emit(vroundps, dst, 0, vector(x), toNearest)
	case plan.OpToInt: // the instruction gives the most negative integer for NaN and for any overflow
		a.emit(vcvttps2dq, partial, 0, vector(x))
		a.where(partial, greaterEqual, x, constant(twoTo31), constant(magnitude), partial)
		a.where(dst, unordered, x, vector(x), constant(zero), partial)
	case plan.OpToFloat:
		a.emit(vcvtdq2ps, dst, 0, vector(x))
	case plan.OpCanonical:
		a.emit(vaddps, partial, x, constant(zero)) // -0 becomes +0
		a.where(dst, unordered, x, vector(x), constant(notANumber), partial)
	default:
		panic("jit: no machine code for " + op.String())
	}
}

func (a *assembler) binary(op plan.Op, dst, x int, y operand) {
	if instruction, ok := simpleOps[op]; ok {
		a.emit(instruction, dst, x, y)
		return
	}
	switch op {
	case plan.OpDiv:
		a.emit(vaddps, partial, a.inRegister(y, secondLoaded), constant(zero)) // -0 becomes +0
		a.emit(vdivps, dst, x, vector(partial))
	case plan.OpMin:
		a.skippingNaN(vminps, dst, x, y)
	case plan.OpMax:
		a.skippingNaN(vmaxps, dst, x, y)
	case plan.OpLess:
		a.compare(vcmpps, dst, x, y, less)
	case plan.OpLessEq:
		a.compare(vcmpps, dst, x, y, lessEqual)
	case plan.OpEqual:
		a.compare(vcmpps, dst, x, y, equal)
	case plan.OpIntLess:
		a.compare(vpcmpgtd, dst, a.inRegister(y, secondLoaded), vector(x))
	case plan.OpIntEqual:
		a.compare(vpcmpeqd, dst, x, y)
	case plan.OpSaturate:
		a.emit(vmaxps, partial, x, constant(zero)) // gives zero for NaN
		a.emit(vminps, partial, partial, y)
		a.emit(vcvtps2dq, dst, 0, vector(partial))
	case plan.OpShiftLeft:
		a.shift(vpsllvd, dst, x, y)
	case plan.OpShiftRight:
		a.shift(vpsrlvd, dst, x, y)
	default:
		panic("jit: no machine code for " + op.String())
	}
}

// skippingNaN mends vminps or vmaxps, which return their second operand if either is NaN.
func (a *assembler) skippingNaN(op opcode, dst, x int, y operand) {
	second := a.inRegister(y, secondLoaded)
	a.emit(op, partial, x, vector(second))
	a.where(dst, unordered, second, vector(second), vector(x), partial)
}

func (a *assembler) shift(op opcode, dst, x int, count operand) {
	a.emit(vandps, partial, a.inRegister(count, secondLoaded), constant(fiveBits))
	a.emit(op, dst, x, vector(partial))
}

// compare leaves all ones in the lanes where a comparison holds.
func (a *assembler) compare(op opcode, dst, x int, y operand, predicate ...byte) {
	if !a.wide {
		a.emit(op, dst, x, y, predicate...)
		return
	}
	a.emit(op, condition, x, y, predicate...)
	a.emit(vpmovm2d, dst, 0, operand{register: condition})
}

// where gives yes in the lanes where x and y meet the predicate, and the register no elsewhere.
func (a *assembler) where(dst int, predicate byte, x int, y, yes operand, no int) {
	a.emit(vcmpps, condition, x, y, predicate)
	if !a.wide {
		a.emit(vblendvps, dst, no, yes, condition<<4)
		return
	}
	a.mask = condition
	a.emit(vblendmps, dst, no, yes)
}

// choose is plan.OpSelect. All bits of a truth value are equal, so AVX2 may go by its sign.
func (a *assembler) choose(dst, truth int, yes, no operand) {
	if !a.wide {
		a.emit(vblendvps, dst, a.inRegister(no, secondLoaded), yes, byte(truth)<<4)
		return
	}
	const firstChooses = 0xca // the truth table of vpternlogd
	a.emit(vmovupsLoad, partial, 0, vector(truth))
	a.emit(vpternlogd, partial, a.inRegister(yes, secondLoaded), no, firstChooses)
	a.emit(vmovupsLoad, dst, 0, vector(partial))
}
