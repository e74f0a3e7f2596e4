package glsl

import (
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// Clean images give rise to floats outside the watched range in two ways, and neither should cost a careful shader.
//
// Rounding leaves residues where a result should be zero, and their products are smaller still. What derives from
// a computed image is therefore watched faintly: only a value or product that is really near a denormal is flagged.
// That takes more instructions than the usual watch, which flags any operand that might lead to one.
//
// And a plan may use infinity or NaN as the start of a minimum or maximum, which is then taken in integers.

// These bounds are those of fast.glsl, with a bit to spare for its rough logarithms.
const (
	// faintLeast is the least exponent of a faintly watched value. Sums of such values cannot cancel to a denormal.
	faintLeast      = -101
	largestQuotient = 0x1p121
)

// An origin says where a value may come from.
type origin struct{ computedImage, specialConstant bool }

func (e *emitter) originOf(in *plan.Instr) (o origin) {
	switch in.Op {
	case plan.OpConst:
		return origin{specialConstant: in.Imm>>fractionBits&0xff == 0xff}
	case plan.OpNear, plan.OpAt:
		from := e.node.In[in.Input]
		return origin{computedImage: from.Type == plan.F32 && !from.IsSource()}
	case plan.OpState:
		return e.origins[e.code.Init[in.Imm]]
	case plan.OpResult:
		return e.origins[e.code.Next[in.Imm]]
	case plan.OpSelect:
		a, b := e.origins[in.Args[1]], e.origins[in.Args[2]]
		return origin{a.computedImage || b.computedImage, a.specialConstant || b.specialConstant}
	case plan.OpAdd, plan.OpSub, plan.OpMul, plan.OpDiv, plan.OpSqrt, plan.OpMin, plan.OpMax, plan.OpAbs, plan.OpNeg, plan.OpCanonical:
		o.computedImage = slices.ContainsFunc(in.Operands(), e.mayBeResidue)
	}
	return o
}

func (e *emitter) mayBeResidue(v int) bool { return e.origins[v].computedImage }

// takesSpecial reports whether a step is a minimum or maximum that is meant to meet infinity or NaN.
func (e *emitter) takesSpecial(in *plan.Instr) bool {
	isSpecial := func(v int) bool { return e.origins[v].specialConstant && !e.extents[v].known }
	return (in.Op == plan.OpMin || in.Op == plan.OpMax) && slices.ContainsFunc(in.Operands(), isSpecial)
}

// watchFaintly is watch for a value that may be a residue.
func (e *emitter) watchFaintly(v int) {
	if !e.extents[v].known {
		e.line("%swatchNotHuge(%s);", e.indent, e.names[v])
		e.extents[v] = extent{known: true, least: leastNormal, grain: leastNormal - fractionBits, largest: watchedLargest}
	}
	if e.extents[v].least < faintLeast {
		e.line("%swatchFaint(%s);", e.indent, e.names[v])
		e.extents[v] = e.extents[v].atLeast(faintLeast)
	}
}

// makeResiduesSafe is makeSafe for a step whose operands are known, but whose result may not be normal.
func (e *emitter) makeResiduesSafe(op plan.Op, a, b int) extent {
	result := func() extent { return after(op, e.extents[a], e.extents[b]) }
	if op == plan.OpDiv {
		e.line("%swatchQuotient(%s, %s);", e.indent, e.names[a], e.names[b])
		quotient := result().atLeast(faintLeast)
		quotient.largest = min(quotient.largest, largestQuotient)
		return quotient
	}
	for _, v := range []int{a, b} {
		if result().mayOverflow() {
			e.watchLarge(v)
		}
		if result().mayUnderflow() && op != plan.OpMul {
			e.watchFaintly(v)
		}
	}
	if !result().mayUnderflow() {
		return result()
	}
	e.line("%swatchProduct(%s, %s);", e.indent, e.names[a], e.names[b])
	return result().atLeast(faintLeast)
}
