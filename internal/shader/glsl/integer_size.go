package glsl

import (
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
)

// An integerSize bounds an integer: it lies from 0, or from -2^bits if it is signed, to below 2^bits.
// A small integer needs no mask when it is stored, and becomes a float in one step.
type integerSize struct {
	bits   int
	signed bool
}

// anyInteger is the size of a word of which nothing is known.
var anyInteger = integerSize{bits: 31, signed: true}

func sizeOfType(t plan.Type) integerSize { return integerSize{bits: 8 * t.Size()}.orAny() }

func sizeOfConstant(word uint32) integerSize {
	if int32(word) < 0 {
		return integerSize{bits: bits.Len32(^word), signed: true}
	}
	return integerSize{bits: bits.Len32(word)}
}

// orAny gives up on an integer that may have wrapped around.
func (s integerSize) orAny() integerSize {
	if s.bits > anyInteger.bits {
		return anyInteger
	}
	return s
}

func (s integerSize) fits(t plan.Type) bool {
	return t.Size() == 4 || !s.signed && s.bits <= 8*t.Size()
}

func (s integerSize) isExactAsFloat() bool { return s.bits <= fractionBits+1 }

func (s integerSize) either(other integerSize) integerSize {
	return integerSize{bits: max(s.bits, other.bits), signed: s.signed || other.signed}
}

// sizeOfStep returns the size of an instruction's value, given the sizes of those before it.
func sizeOfStep(n *plan.Node, in *plan.Instr, sizes []integerSize) integerSize {
	a, b := sizes[in.Args[0]], sizes[in.Args[1]]
	both := a.either(b)
	switch in.Op {
	case plan.OpConst:
		return sizeOfConstant(in.Imm)
	case plan.OpNear, plan.OpAt:
		return sizeOfType(n.In[in.Input].Type)
	case plan.OpX, plan.OpY:
		return integerSize{bits: 24}
	case plan.OpSaturate:
		if top := n.Code().Instrs[in.Args[1]]; top.Op == plan.OpConst && extentOfConstant(top.Imm).largest < 1<<8 {
			return sizeOfType(plan.U8)
		}
		return sizeOfType(plan.U16)
	case plan.OpIntAdd:
		return integerSize{bits: both.bits + 1, signed: both.signed}.orAny()
	case plan.OpIntSub:
		return integerSize{bits: both.bits + 1, signed: true}.orAny()
	case plan.OpIntMul:
		if !both.signed {
			return integerSize{bits: a.bits + b.bits}.orAny()
		}
	case plan.OpIntDiv, plan.OpShiftRight:
		if !a.signed {
			return a
		}
	case plan.OpAnd:
		return sizeOfAnd(a, b)
	case plan.OpOr, plan.OpXor, plan.OpIntMin, plan.OpIntMax:
		return both
	case plan.OpSelect:
		return b.either(sizes[in.Args[2]])
	}
	return anyInteger
}

func sizeOfAnd(a, b integerSize) integerSize {
	switch {
	case a.signed && b.signed:
		return a.either(b)
	case a.signed:
		return b
	case b.signed:
		return a
	}
	return integerSize{bits: min(a.bits, b.bits)}
}
