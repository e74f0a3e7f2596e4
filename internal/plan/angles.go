package plan

import (
	"math"
	"math/big"
	"sync"
)

// turnsPerUnit holds, for each exponent field, the fraction of a turn in one unit of the mantissa, in 64 bits.
var turnsPerUnit = sync.OnceValue(func() *Node {
	const fractionBits = 192
	const unitField = 150 // the exponent field at which a unit of the mantissa is 1
	// The digits of 1/2π.
	perRadian, _ := new(big.Int).SetString("28be60db9391054a7f09d5f47d4d377036d8a5664f10e410", 16)
	words := make([]uint32, 0, 512)
	for field := range 256 {
		shifted := new(big.Int).Rsh(perRadian, uint(fractionBits-64-(field-unitField)))
		fraction := shifted.And(shifted, new(big.Int).SetUint64(math.MaxUint64)).Uint64()
		words = append(words, uint32(fraction>>32), uint32(fraction))
	}
	return NewTable(Shape{W: 256, H: 1, C: 2, Type: U32}, words)
})

// turnFraction returns what is left of the angle |a| after its whole turns, in units of 2**-32 of a turn.
// The whole turns overflow and vanish.
func (a Float) turnFraction() Int {
	bits := Int(a.Abs())
	field := bits.ShiftRight(I(23))
	mantissa := bits.And(I(1<<23 - 1)).Or(I(1 << 23))
	high := turnsPerUnit().Entry(field, 0).Int()
	low := turnsPerUnit().Entry(field, 1).Int()

	// Of mantissa*low only the upper word counts. It is put together from products of 12 bits by 12.
	upper := mantissa.ShiftRight(I(12))
	lower := mantissa.And(I(0xfff))
	lowUpper := low.ShiftRight(I(20))
	lowMiddle := low.ShiftRight(I(8)).And(I(0xfff))
	carry := upper.Mul(lowMiddle).Add(lower.Mul(lowUpper)).ShiftRight(I(12))
	return mantissa.Mul(high).Add(upper.Mul(lowUpper)).Add(carry)
}

// SinCos returns the sine and cosine of an angle in radians, of any size.
func (a Float) SinCos() (sin, cos Float) {
	fraction := a.turnFraction()
	quarter := fraction.Plus(1 << 29).ShiftRight(I(30))
	rest := fraction.Sub(quarter.ShiftLeft(I(30))).Float().Times(2 * math.Pi / (1 << 32))
	small := a.Abs().Less(F(0.75)) // such an angle is more accurate as it is
	sin, cos = sinCosNear(Select(small, a.Abs(), rest), quarter)
	sin = Select(a.Less(F(0)), sin.Neg(), sin)
	return Select(a.IsFinite(), sin, nan), Select(a.IsFinite(), cos, nan)
}

// SinCosTurns returns the sine and cosine of an angle in turns. Quarter turns are exact.
func (a Float) SinCosTurns() (sin, cos Float) {
	quarters := a.Sub(a.Round()).Times(4)
	whole := quarters.Round()
	return sinCosNear(quarters.Sub(whole).Times(math.Pi/2), whole.Int())
}

// sinCosNear returns the sine and cosine of x + quarter*π/2, for |x| <= π/4.
func sinCosNear(x Float, quarter Int) (sin, cos Float) {
	s := x.Square().Polynomial(1, -1.0/6, 1.0/120, -1.0/5040, 1.0/362880).Mul(x)
	c := x.Square().Polynomial(1, -1.0/2, 1.0/24, -1.0/720, 1.0/40320, -1.0/3628800)
	even := quarter.And(I(1)).Equal(I(0))
	sin = Select(even, s, c)
	cos = Select(even, c, s.Neg())
	firstHalf := quarter.And(I(2)).Equal(I(0))
	return Select(firstHalf, sin, sin.Neg()), Select(firstHalf, cos, cos.Neg())
}

// Atan2 returns the angle of the point (x, y) in radians, in (-π, π]. That of the origin is 0.
func Atan2(y, x Float) Float {
	// t is the tangent of the angle to the nearer axis, or beyond π/8 of the angle to the diagonal.
	ax, ay := x.Abs(), y.Abs()
	small, large := ax.Min(ay), ax.Max(ay)
	t := Select(small.IsFinite(), small.DivOr(large, F(0)), F(1))
	far := t.Greater(F(math.Sqrt2 - 1))
	t = Select(far, t.Plus(-1).Div(t.Plus(1)), t)
	angle := t.Square().Polynomial(1, -1.0/3, 1.0/5, -1.0/7, 1.0/9, -1.0/11, 1.0/13, -1.0/15, 1.0/17).Mul(t)

	angle = Select(far, angle.Plus(math.Pi/4), angle)
	angle = Select(ax.Less(ay), F(math.Pi/2).Sub(angle), angle)
	angle = Select(x.Less(F(0)), F(math.Pi).Sub(angle), angle)
	angle = Select(y.Less(F(0)), angle.Neg(), angle)
	return Select(x.IsNaN().Or(y.IsNaN()), nan, angle)
}
