package plan

import "math"

// Op is one step of an expression. Every value is a 32-bit word, which a step
// takes as a float, a signed integer, or a truth value with all bits equal.
type Op uint8

// The steps. Apply defines those from OpAdd on.
const (
	OpConst   Op = iota // Imm
	OpX                 // the pixel's column
	OpY                 // its row
	OpChannel           // its channel, in a flat map
	OpStep              // the loop's counter
	OpState             // loop variable Imm, during a step
	OpResult            // loop variable Imm, after the last step
	OpNear              // a sample at (dx, dy, channel) from the pixel
	OpAt                // a sample at (x, y, channel)

	OpAdd
	OpSub
	OpMul
	OpDiv
	OpMin
	OpMax
	OpLess
	OpLessEq
	OpEqual
	OpSaturate
	OpIntAdd
	OpIntSub
	OpIntMul
	OpIntDiv
	OpIntMin
	OpIntMax
	OpIntLess
	OpIntEqual
	OpAnd
	OpOr
	OpXor
	OpShiftLeft
	OpShiftRight

	OpSqrt
	OpAbs
	OpNeg
	OpFloor
	OpRound
	OpToInt
	OpToFloat
	OpCanonical

	OpSelect

	OpCount
)

var opNames = [OpCount]string{
	"const", "x", "y", "channel", "step", "state", "result", "near", "at",
	"add", "sub", "mul", "div", "min", "max", "less", "lessEq", "equal", "saturate",
	"intAdd", "intSub", "intMul", "intDiv", "intMin", "intMax", "intLess", "intEqual",
	"and", "or", "xor", "shiftLeft", "shiftRight",
	"sqrt", "abs", "neg", "floor", "round", "toInt", "toFloat", "canonical", "select",
}

func (op Op) String() string { return opNames[op] }

// Arity returns the number of arguments.
func (op Op) Arity() int {
	switch {
	case op < OpNear:
		return 0
	case op <= OpAt || op == OpSelect:
		return 3
	case op < OpSqrt:
		return 2
	}
	return 1
}

// IsRead reports whether op reads an image.
func (op Op) IsRead() bool { return op == OpNear || op == OpAt }

// IsArithmetic reports whether op's value depends on its arguments alone.
func (op Op) IsArithmetic() bool { return op >= OpAdd }

// IsCommutative reports whether op's two arguments may change places.
func (op Op) IsCommutative() bool {
	switch op {
	case OpAdd, OpMul, OpMin, OpMax, OpEqual, OpIntAdd, OpIntMul, OpIntMin, OpIntMax, OpIntEqual, OpAnd, OpOr, OpXor:
		return true
	}
	return false
}

// Bit patterns of a float32.
const (
	SignBit = 0x80000000
	NaNBits = 0x7fc00000
	InfBits = 0x7f800000
)

// Canonical returns the one pattern that stands for a float: +0 for both zeros, NaNBits for every NaN.
func Canonical(word uint32) uint32 {
	switch magnitude := word &^ SignBit; {
	case magnitude == 0:
		return 0
	case magnitude > InfBits:
		return NaNBits
	}
	return word
}

// Apply is the definition of the arithmetic steps. Floats follow IEEE 754, with
// denormals, except that no step can tell the zeros, or the NaNs, apart.
func (op Op) Apply(a, b, c uint32) uint32 {
	x, y := math.Float32frombits(a), math.Float32frombits(b)
	switch op {
	case OpAdd:
		return math.Float32bits(x + y)
	case OpSub:
		return math.Float32bits(x - y)
	case OpMul:
		return math.Float32bits(x * y)
	case OpDiv:
		return math.Float32bits(x / math.Float32frombits(Canonical(b)))
	case OpMin: // skips a NaN
		return choose(x < y || isNaN(b), a, b)
	case OpMax:
		return choose(x > y || isNaN(b), a, b)
	case OpLess:
		return truth(x < y)
	case OpLessEq:
		return truth(x <= y)
	case OpEqual:
		return truth(x == y)
	case OpSaturate: // the nearest integer in [0, y], ties to even; 0 for NaN
		if !(x > 0) {
			return 0
		}
		return uint32(math.RoundToEven(float64(min(x, y))))
	case OpSqrt:
		return math.Float32bits(float32(math.Sqrt(float64(x))))
	case OpAbs:
		return a &^ SignBit
	case OpNeg:
		return a ^ SignBit
	case OpFloor:
		return math.Float32bits(float32(math.Floor(float64(x))))
	case OpRound:
		return math.Float32bits(float32(math.RoundToEven(float64(x))))
	case OpToInt: // truncates and saturates; 0 for NaN
		if isNaN(a) {
			return 0
		}
		return uint32(int32(min(max(float64(x), math.MinInt32), math.MaxInt32)))
	case OpToFloat:
		return math.Float32bits(float32(int32(a)))
	case OpCanonical:
		return Canonical(a)
	default:
		return op.applyInteger(a, b, c)
	}
}

func (op Op) applyInteger(a, b, c uint32) uint32 {
	switch op {
	case OpIntAdd:
		return a + b
	case OpIntSub:
		return a - b
	case OpIntMul:
		return a * b
	case OpIntDiv: // unsigned; a divisor of 0 counts as 1
		return a / max(b, 1)
	case OpIntMin:
		return choose(int32(a) < int32(b), a, b)
	case OpIntMax:
		return choose(int32(a) > int32(b), a, b)
	case OpIntLess:
		return truth(int32(a) < int32(b))
	case OpIntEqual:
		return truth(a == b)
	case OpAnd:
		return a & b
	case OpOr:
		return a | b
	case OpXor:
		return a ^ b
	case OpShiftLeft:
		return a << (b & 31)
	case OpShiftRight:
		return a >> (b & 31)
	case OpSelect:
		return a&b | ^a&c
	default:
		panic("plan: " + op.String() + " is not arithmetic")
	}
}

func isNaN(word uint32) bool { return word&^SignBit > InfBits }

func truth(ok bool) uint32 { return choose(ok, ^uint32(0), 0) }

func choose(first bool, a, b uint32) uint32 {
	if first {
		return a
	}
	return b
}
