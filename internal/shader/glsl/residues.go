package glsl

import (
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// Clean images give rise to floats outside the watched range in two ways, and neither should cost a careful shader.
//
// Rounding leaves residues where a result should be zero, and their products are smaller still. A map that reads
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

// readsComputedFloats reports whether a map or tally may meet residues.
func readsComputedFloats(n *plan.Node) bool {
	return slices.ContainsFunc(n.In, func(in *plan.Node) bool { return in.Type == plan.F32 && !in.IsSource() })
}

// mayBeSpecial reports whether a value can be one of the code's own infinities or NaNs.
func (e *emitter) mayBeSpecial(v int) bool {
	switch in := &e.code.Instrs[v]; in.Op {
	case plan.OpConst:
		return in.Imm>>fractionBits&0xff == 0xff
	case plan.OpState:
		return e.special[e.code.Init[in.Imm]]
	case plan.OpSelect:
		return e.special[in.Args[1]] || e.special[in.Args[2]]
	}
	return false
}

// takesSpecial reports whether a step is a minimum or maximum that is meant to meet infinity or NaN.
func (e *emitter) takesSpecial(in *plan.Instr) bool {
	isSpecial := func(v int) bool { return e.special[v] && !e.extents[v].known }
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
