//go:build !purego && (linux || darwin)

package jit

import (
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// temporaries are the first vector registers. The others form groups, each with
// several vectors of one value, so that one's work fills the waits of another.
const (
	temporaries = 4
	nobody      = -1
)

type assembler struct {
	encoder
	Chain
	vectorBytes, group int
	// holds says which value each group has, and uses which steps have yet to read a value.
	holds []int
	uses  map[int][]int
	saved map[int]bool
}

func assemble(chain Chain, wide bool) []byte {
	a := &assembler{encoder: encoder{wide: wide}, Chain: chain, vectorBytes: 32, group: 2, uses: map[int][]int{}, saved: map[int]bool{}}
	if wide {
		a.vectorBytes, a.group = 64, 4
	}
	a.holds = slices.Repeat([]int{nobody}, (a.vectorBytes/2-temporaries)/a.group)
	for i, step := range chain.Steps {
		for _, v := range step.Args[:step.Op.Arity()] {
			a.uses[v] = append(a.uses[v], i)
		}
	}
	a.loop(a.group*a.vectorBytes, func() {
		for _, step := range chain.Steps {
			a.step(step)
		}
	})
	return a.code
}

// locate returns where each vector of a value is. If that is memory, it takes a general register.
func (a *assembler) locate(v, general int) func(u int) operand {
	if group := slices.Index(a.holds, v); group >= 0 {
		return func(u int) operand { return operand{register: temporaries + group*a.group + u} }
	}
	return a.home(v, general)
}

func (a *assembler) home(v, general int) func(u int) operand {
	a.loadAddress(general, v)
	return func(u int) operand {
		if a.Uniform[v] {
			return operand{register: general, inMemory: true}
		}
		return operand{general, u * a.vectorBytes, true, true}
	}
}

func (a *assembler) save(v int) {
	from, to := a.locate(v, ax), a.home(v, ax)
	for u := range a.group {
		a.emit(vmovupsStore, from(u).register, 0, to(u))
	}
	a.saved[v] = true
}

// claim returns a group that is free after the current step, or else frees the one that is needed last.
func (a *assembler) claim(args []int) int {
	best := nobody
	for group, v := range a.holds {
		if v == nobody || len(a.uses[v]) == 0 {
			return group
		}
		if !slices.Contains(args, v) && (best == nobody || a.uses[v][0] > a.uses[a.holds[best]][0]) {
			best = group
		}
	}
	if !a.saved[a.holds[best]] {
		a.save(a.holds[best])
	}
	a.holds[best] = nobody
	return best
}

func (a *assembler) step(s Step) {
	args := s.Args[:s.Op.Arity()]
	if s.Op.IsCommutative() && !slices.Contains(a.holds, args[0]) {
		args[0], args[1] = args[1], args[0]
	}
	for _, v := range args {
		a.uses[v] = a.uses[v][1:]
	}
	group := a.claim(args)
	var places [3]func(int) operand
	for i, v := range args {
		places[i] = a.locate(v, []int{ax, dx, r8}[i])
	}
	// A repeated value is loaded once for the whole group.
	if _, simple := simpleOps[s.Op]; simple && a.Uniform[args[1]] {
		loaded := operand{register: a.inRegister(places[1](0), 1)}
		places[1] = func(int) operand { return loaded }
	}
	for u := range a.group {
		var operands [3]operand
		for i := range args {
			operands[i] = places[i](u)
		}
		a.compute(s.Op, temporaries+group*a.group+u, operands)
	}
	if a.holds[group] = s.Dst; s.Kept {
		a.save(s.Dst)
	}
}

// The constants, by their place in the table that bx points to.
const (
	zero = iota
	sign
	magnitude
	notANumber
	twoTo31
	fiveBits
	constantCount
)

var constants = func() *[constantCount][16]uint32 {
	var table [constantCount][16]uint32
	for i, word := range [...]uint32{zero: 0, sign: plan.SignBit, magnitude: ^uint32(plan.SignBit), notANumber: plan.NaNBits, twoTo31: 0x4f000000, fiveBits: 31} {
		for lane := range table[i] {
			table[i][lane] = word
		}
	}
	return &table
}()

func constant(which int) operand { return operand{register: bx, offset: 64 * which, inMemory: true} }

var simpleOps = map[plan.Op]opcode{
	plan.OpAdd: vaddps, plan.OpSub: vsubps, plan.OpMul: vmulps, plan.OpIntAdd: vpaddd, plan.OpIntSub: vpsubd, plan.OpIntMul: vpmulld,
	plan.OpIntMin: vpminsd, plan.OpIntMax: vpmaxsd, plan.OpAnd: vandps, plan.OpOr: vorps, plan.OpXor: vxorps,
}

// The predicates of vcmpps.
const equal, unordered, less, lessEqual, greaterEqual = 0x00, 0x03, 0x11, 0x12, 0x1d

func (a *assembler) inRegister(o operand, temporary int) int {
	if !o.inMemory {
		return o.register
	}
	a.emit(vmovupsLoad, temporary, 0, o)
	return temporary
}

// compute is plan.Op.Apply. It writes dst last, since that may be an operand's register.
func (a *assembler) compute(op plan.Op, dst int, operands [3]operand) {
	x, y := a.inRegister(operands[0], 0), operands[1]
	first, spare := operand{register: x}, operand{register: 2}
	switch op {
	case plan.OpDiv:
		a.emit(vaddps, 2, a.inRegister(y, 1), constant(zero)) // -0 becomes +0
		a.emit(vdivps, dst, x, spare)
	case plan.OpMin, plan.OpMax:
		second := operand{register: a.inRegister(y, 1)} // the instructions return this if either is NaN
		a.emit(map[plan.Op]opcode{plan.OpMin: vminps, plan.OpMax: vmaxps}[op], 2, x, second)
		a.where(dst, unordered, second.register, second, first, 2)
	case plan.OpLess, plan.OpLessEq, plan.OpEqual:
		a.compare(vcmpps, dst, x, y, map[plan.Op]byte{plan.OpLess: less, plan.OpLessEq: lessEqual, plan.OpEqual: equal}[op])
	case plan.OpIntLess:
		a.compare(vpcmpgtd, dst, a.inRegister(y, 1), first)
	case plan.OpIntEqual:
		a.compare(vpcmpeqd, dst, x, y)
	case plan.OpSaturate:
		a.emit(vmaxps, 2, x, constant(zero))
		a.emit(vminps, 2, 2, y)
		a.emit(vcvtps2dq, dst, 0, spare)
	case plan.OpShiftLeft, plan.OpShiftRight:
		a.emit(vandps, 2, a.inRegister(y, 1), constant(fiveBits))
		a.emit(map[plan.Op]opcode{plan.OpShiftLeft: vpsllvd, plan.OpShiftRight: vpsrlvd}[op], dst, x, spare)
	case plan.OpSelect:
		a.choose(dst, x, y, operands[2])
	case plan.OpSqrt:
		a.emit(vsqrtps, dst, 0, first)
	case plan.OpAbs:
		a.emit(vandps, dst, x, constant(magnitude))
	case plan.OpNeg:
		a.emit(vxorps, dst, x, constant(sign))
	case plan.OpFloor, plan.OpRound:
		a.emit(vroundps, dst, 0, first, map[plan.Op]byte{plan.OpRound: 8, plan.OpFloor: 9}[op])
	case plan.OpToInt:
		a.emit(vcvttps2dq, 2, 0, first)
		a.where(2, greaterEqual, x, constant(twoTo31), constant(magnitude), 2)
		a.where(dst, unordered, x, first, constant(zero), 2)
	case plan.OpToFloat:
		a.emit(vcvtdq2ps, dst, 0, first)
	case plan.OpCanonical:
		a.emit(vaddps, 2, x, constant(zero))
		a.where(dst, unordered, x, first, constant(notANumber), 2)
	default:
		a.emit(simpleOps[op], dst, x, y)
	}
}

// compare leaves all ones in the lanes where a comparison holds.
func (a *assembler) compare(op opcode, dst, x int, y operand, predicate ...byte) {
	if !a.wide {
		a.emit(op, dst, x, y, predicate...)
		return
	}
	a.emit(op, 1, x, y, predicate...)
	a.emit(vpmovm2d, dst, 0, operand{register: 1})
}

// where gives yes in the lanes where x and y meet the predicate, and the register no elsewhere.
func (a *assembler) where(dst int, predicate byte, x int, y, yes operand, no int) {
	const holds = 3 // a temporary, or a mask register
	if a.emit(vcmpps, holds, x, y, predicate); a.wide {
		a.mask = holds
		a.emit(vblendmps, dst, no, yes)
	} else {
		a.emit(vblendvps, dst, no, yes, holds<<4)
	}
}

func (a *assembler) choose(dst, condition int, yes, no operand) {
	if !a.wide {
		a.emit(vblendvps, dst, a.inRegister(no, 1), yes, byte(condition)<<4)
		return
	}
	const firstChooses = 0xca
	a.emit(vmovupsLoad, 2, 0, operand{register: condition})
	a.emit(vpternlogd, 2, a.inRegister(yes, 1), no, firstChooses)
	a.emit(vmovupsLoad, dst, 0, operand{register: 2})
}
