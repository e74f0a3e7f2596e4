package plan

import (
	"math"
)

// Add returns a + b.
func (a Float) Add(b Float) Float { return Float{apply(OpAdd, a.e, b.e)} }

// Sub returns a - b.
func (a Float) Sub(b Float) Float { return Float{apply(OpSub, a.e, b.e)} }

// Mul returns a * b.
func (a Float) Mul(b Float) Float { return Float{apply(OpMul, a.e, b.e)} }

// Div returns a / b. Zero divides as +0.
func (a Float) Div(b Float) Float { return Float{apply(OpDiv, a.e, b.e)} }

// DivOr returns a / b, or fallback where b is zero.
func (a Float) DivOr(b, fallback Float) Float {
	none := b.Equal(F(0))
	return Select(none, fallback, a.Div(Select(none, F(1), b))) // an infinity, even unused, slows a GPU
}

// Plus returns a + k.
func (a Float) Plus(k float64) Float { return a.Add(F(k)) }

// Times returns a * k.
func (a Float) Times(k float64) Float { return a.Mul(F(k)) }

// Square returns a * a.
func (a Float) Square() Float { return a.Mul(a) }

// Sqrt returns the square root.
func (a Float) Sqrt() Float { return Float{apply(OpSqrt, a.e)} }

// Min returns the smaller value, skipping a NaN.
func (a Float) Min(b Float) Float { return Float{apply(OpMin, a.e, b.e)} }

// Max returns the larger value, skipping a NaN.
func (a Float) Max(b Float) Float { return Float{apply(OpMax, a.e, b.e)} }

// Clamp limits a to [lo, hi]. NaN becomes lo.
func (a Float) Clamp(lo, hi float64) Float { return a.Max(F(lo)).Min(F(hi)) }

// Abs returns the magnitude.
func (a Float) Abs() Float { return Float{apply(OpAbs, a.e)} }

// Neg returns -a.
func (a Float) Neg() Float { return Float{apply(OpNeg, a.e)} }

// Floor rounds down.
func (a Float) Floor() Float { return Float{apply(OpFloor, a.e)} }

// Round rounds to the nearest integer, ties to even.
func (a Float) Round() Float { return Float{apply(OpRound, a.e)} }

// Less reports a < b. Like every comparison, it is false for NaN.
func (a Float) Less(b Float) Bool { return Bool{apply(OpLess, a.e, b.e)} }

// LessEq reports a <= b.
func (a Float) LessEq(b Float) Bool { return Bool{apply(OpLessEq, a.e, b.e)} }

// Greater reports a > b.
func (a Float) Greater(b Float) Bool { return b.Less(a) }

// Equal reports a == b.
func (a Float) Equal(b Float) Bool { return Bool{apply(OpEqual, a.e, b.e)} }

// IsNaN reports whether a is not a number.
func (a Float) IsNaN() Bool { return Word(InfBits).Less(Int(a.Abs())) }

// IsFinite reports whether a is neither infinite nor NaN.
func (a Float) IsFinite() Bool { return Int(a.Abs()).Less(Word(InfBits)) }

// Int truncates and saturates. NaN becomes 0.
func (a Float) Int() Int { return Int{apply(OpToInt, a.e)} }

// Saturate returns the nearest value of an integer type, ties to even. NaN becomes 0.
func (a Float) Saturate(t Type) Int {
	if t != U32 {
		return Int{apply(OpSaturate, a.e, F(float64(t.Max())).e)}
	}
	// Int stops at 2^31, so the upper half of the range is moved down for it, and back up by the top bit.
	lowerHalf := a.Max(F(0)).Round().Int()
	upperHalf := a.Plus(math.MinInt32).Int().Xor(Word(SignBit))
	return Select(F(-math.MinInt32).LessEq(a), upperHalf, lowerHalf)
}

// Bits returns the canonical bits of a.
func (a Float) Bits() Int { return Int{apply(OpCanonical, a.e)} }

// Key returns a word whose unsigned order is the order of the floats, with NaN last.
func (a Float) Key() Int {
	// A negative float has all its bits flipped, and any other only its sign.
	bits := a.Bits()
	negative := bits.Less(I(0))
	return bits.Xor(Int(negative).Or(Word(SignBit)))
}

// FromKey undoes Key. The keys 0 and ^0 give NaN.
func (a Int) FromKey() Float {
	wasNegative := I(-1).Less(a)
	return a.Xor(Int(wasNegative).Or(Word(SignBit))).FromBits()
}

// FromBits returns the float with the bits of a.
func (a Int) FromBits() Float { return Float(a) }

// Float returns the float nearest to a.
func (a Int) Float() Float { return Float{apply(OpToFloat, a.e)} }

// Unsigned returns the float nearest to a, taken as unsigned.
func (a Int) Unsigned() Float {
	high := a.ShiftRight(I(16)).Float()
	low := a.And(I(0xffff)).Float()
	return high.Times(1 << 16).Add(low)
}

// Add returns a + b.
func (a Int) Add(b Int) Int { return Int{apply(OpIntAdd, a.e, b.e)} }

// Sub returns a - b.
func (a Int) Sub(b Int) Int { return Int{apply(OpIntSub, a.e, b.e)} }

// Mul returns the low 32 bits of a * b.
func (a Int) Mul(b Int) Int { return Int{apply(OpIntMul, a.e, b.e)} }

// Plus returns a + k.
func (a Int) Plus(k int) Int { return a.Add(I(k)) }

// Times returns a * k.
func (a Int) Times(k int) Int { return a.Mul(I(k)) }

// Div returns a / b, both taken as unsigned. A divisor of 0 counts as 1.
func (a Int) Div(b Int) Int { return Int{apply(OpIntDiv, a.e, b.e)} }

// Mod returns the remainder of Div.
func (a Int) Mod(b Int) Int { return a.Sub(a.Div(b).Mul(b)) }

// Min returns the smaller value.
func (a Int) Min(b Int) Int { return Int{apply(OpIntMin, a.e, b.e)} }

// Max returns the larger value.
func (a Int) Max(b Int) Int { return Int{apply(OpIntMax, a.e, b.e)} }

// Less reports a < b.
func (a Int) Less(b Int) Bool { return Bool{apply(OpIntLess, a.e, b.e)} }

// Below reports a < b, both taken as unsigned.
func (a Int) Below(b Int) Bool { return a.Xor(Word(SignBit)).Less(b.Xor(Word(SignBit))) }

// Equal reports a == b.
func (a Int) Equal(b Int) Bool { return Bool{apply(OpIntEqual, a.e, b.e)} }

// And returns a & b.
func (a Int) And(b Int) Int { return Int{apply(OpAnd, a.e, b.e)} }

// Or returns a | b.
func (a Int) Or(b Int) Int { return Int{apply(OpOr, a.e, b.e)} }

// Xor returns a ^ b.
func (a Int) Xor(b Int) Int { return Int{apply(OpXor, a.e, b.e)} }

// ShiftLeft returns a << (n & 31).
func (a Int) ShiftLeft(n Int) Int { return Int{apply(OpShiftLeft, a.e, n.e)} }

// ShiftRight returns a >> (n & 31), shifting zeros in.
func (a Int) ShiftRight(n Int) Int { return Int{apply(OpShiftRight, a.e, n.e)} }

// And reports whether both hold.
func (a Bool) And(b Bool) Bool { return Bool(Int(a).And(Int(b))) }

// Or reports whether either holds.
func (a Bool) Or(b Bool) Bool { return Bool(Int(a).Or(Int(b))) }

// Xor reports whether exactly one holds.
func (a Bool) Xor(b Bool) Bool { return Bool(Int(a).Xor(Int(b))) }

// Not reports the opposite.
func (a Bool) Not() Bool { return Bool(Int(a).Xor(I(-1))) }

// Int returns 1 where a holds and 0 elsewhere.
func (a Bool) Int() Int { return Int(a).And(I(1)) }
