package plan

import (
	"math"
	"math/big"
	"sync"

	"github.com/twinpix/twinpix/internal/numeric/exact"
)

// The functions here are expressions of correctly rounded steps, so they give
// the same bits on every device. Each is within a few units in the last place.

var (
	nan = Word(NaNBits).FromBits()
	inf = Word(InfBits).FromBits()
)

// NaN returns the float that is not a number.
func NaN() Float { return nan }

// Polynomial returns c[0] + c[1] a + c[2] a² + ...
func (a Float) Polynomial(c ...float64) Float {
	sum := F(c[len(c)-1])
	for i := len(c) - 2; i >= 0; i-- {
		sum = sum.Mul(a).Plus(c[i])
	}
	return sum
}

// Exp returns e**a.
func (a Float) Exp() Float {
	const ln2High = 355.0 / 512 // short, so that its product with n is exact
	x := a.Clamp(-105, 90)
	n := x.Times(math.Log2E).Round()
	r := x.Add(n.Times(-ln2High)).Add(n.Times(ln2High - math.Ln2))
	return Select(a.IsNaN(), nan, scaledExp(r, n))
}

// scaledExp returns e**r * 2**n, for |r| <= 0.35 and a whole |n| <= 250.
func scaledExp(r, n Float) Float {
	power := r.Polynomial(1, 1, 1.0/2, 1.0/6, 1.0/24, 1.0/120, 1.0/720, 1.0/5040)
	// Two factors reach the denormals and infinity, which one exponent field cannot.
	biased := n.Int().Plus(2 * 127)
	half := biased.ShiftRight(I(1))
	return power.Mul(half.ShiftLeft(I(23)).FromBits()).Mul(biased.Sub(half).ShiftLeft(I(23)).FromBits())
}

// logParts splits a positive finite a into 2**exponent * e**rest, with |rest| <= 0.35.
func (a Float) logParts() (exponent, rest Float) {
	const halfRoot2 = 0x3f3504f3
	bits := Int(a.Abs())
	// A denormal's bits, read as an integer, are its value times 2**149.
	denormal := bits.Less(I(1 << 23))
	bits = Select(denormal, Int(bits.Float()), bits).Plus(oneBits - halfRoot2)
	exponent = bits.ShiftRight(I(23)).Sub(Select(denormal, I(127+149), I(127))).Float()
	m := bits.And(I(1<<23 - 1)).Plus(halfRoot2).FromBits()
	s := m.Plus(-1).Div(m.Plus(1))
	return exponent, s.Square().Polynomial(2, 2.0/3, 2.0/5, 2.0/7, 2.0/9).Mul(s)
}

// Log returns the natural logarithm.
func (a Float) Log() Float {
	exponent, rest := a.logParts()
	log := Select(a.IsFinite(), exponent.Times(math.Ln2).Add(rest), a)
	return Select(a.Greater(F(0)), log, Select(a.Equal(F(0)), inf.Neg(), nan))
}

// Pow returns a**b, with the special cases of C's pow.
func (a Float) Pow(b Float) Float {
	if b.e.op == OpConst {
		switch k := float64(math.Float32frombits(b.e.imm)); {
		case k == 0.5:
			return a.Sqrt()
		case k == math.Trunc(k) && k >= 0 && k <= 16:
			return a.wholePower(int(k))
		}
	}
	exponent, rest := a.logParts()
	y := b.Clamp(-0x1p31, 0x1p31)
	// y*exponent can be large, so its leading part is made exact.
	yHigh := Int(y).And(Word(0xfffff000)).FromBits()
	high, low := yHigh.Mul(exponent), y.Sub(yHigh).Mul(exponent).Add(y.Mul(rest.Times(math.Log2E)))
	n := high.Add(low).Round()
	power := scaledExp(high.Sub(n).Add(low).Clamp(-1, 1).Times(math.Ln2), n.Clamp(-160, 140))

	zero := a.Equal(F(0))
	power = Select(zero.Or(a.IsFinite().Not()), Select(zero.Xor(b.Greater(F(0))), inf, F(0)), power)
	negative, whole := a.Less(F(0)), b.Floor().Equal(b)
	odd := whole.And(b.Times(0.5).Floor().Times(2).Less(b))
	power = Select(negative.And(odd), power.Neg(), power)
	power = Select(a.IsNaN().Or(b.IsNaN()).Or(negative.And(whole.Not()).And(a.IsFinite())), nan, power)
	return Select(b.Equal(F(0)).Or(a.Equal(F(1))), F(1), power)
}

func (a Float) wholePower(k int) Float {
	switch {
	case k == 0:
		return F(1)
	case k == 1:
		return a
	case k%2 == 1:
		return a.wholePower(k - 1).Mul(a)
	}
	return a.wholePower(k / 2).Square()
}

// RootPower returns a**(1 - j/k) for a positive, normal, finite a, with k 3 or 5 and j from 1 to 3.
// It costs a quarter of Pow.
func (a Float) RootPower(j, k int) Float {
	n := float64(k)
	// A float's bits are nearly its logarithm, which gives y within 4% of a**(-1/k).
	const nearlyOne = oneBits - 0.05*(1<<23)
	y := Int(a).Float().Times(-1 / n).Plus(nearlyOne + nearlyOne/n).Int().FromBits()
	guess := y.wholePower(j).Mul(a)
	// What is left is (1+e)**(-j/k) for a small e, which a polynomial through Chebyshev's nodes matches.
	terms, reach := 4+(k+1)/2, 0.036*n
	powers, values := make([][]float64, terms), make([]float64, terms)
	for i := range terms {
		_, cos := exact.SinCos(float64(2*i+1) / float64(4*terms))
		e := float64(reach * cos)
		powers[i], values[i] = []float64{1}, exact.Pow(1+e, -float64(j)/n)
		for p := range terms - 1 {
			powers[i] = append(powers[i], powers[i][p]*e)
		}
	}
	inverse, _ := exact.Inverse(powers)
	coefficients := make([]float64, terms)
	for i := range coefficients {
		coefficients[i] = exact.Dot(inverse[i], values)
	}
	return guess.Mul(y.wholePower(k - j).Mul(guess).Plus(-1).Polynomial(coefficients...))
}

// turnsPerUnit holds, for each exponent field, the fraction of a turn in one unit of the mantissa, in 64 bits.
var turnsPerUnit = sync.OnceValue(func() *Node {
	const fractionBits = 192
	perRadian, _ := new(big.Int).SetString("28be60db9391054a7f09d5f47d4d377036d8a5664f10e410", 16) // 1/2π
	words := make([]uint32, 0, 512)
	for field := range 256 {
		shifted := new(big.Int).Rsh(perRadian, uint(fractionBits-64-(field-150)))
		fraction := shifted.And(shifted, new(big.Int).SetUint64(math.MaxUint64)).Uint64()
		words = append(words, uint32(fraction>>32), uint32(fraction))
	}
	return NewTable(Shape{256, 1, 2, U32}, words)
})

// SinCos returns the sine and cosine of an angle in radians, of any size.
func (a Float) SinCos() (sin, cos Float) {
	bits := Int(a.Abs())
	field, mantissa := bits.ShiftRight(I(23)), bits.And(I(1<<23-1)).Or(I(1<<23))
	high, low := turnsPerUnit().Entry(field, 0).Int(), turnsPerUnit().Entry(field, 1).Int()
	// Whole turns overflow and vanish. What is left counts 2**-32 of a turn.
	upper, lower, lowUpper, lowMiddle := mantissa.ShiftRight(I(12)), mantissa.And(I(0xfff)), low.ShiftRight(I(20)), low.ShiftRight(I(8)).And(I(0xfff))
	phase := mantissa.Mul(high).Add(upper.Mul(lowUpper)).Add(upper.Mul(lowMiddle).Add(lower.Mul(lowUpper)).ShiftRight(I(12)))
	quarter := phase.Plus(1 << 29).ShiftRight(I(30))
	x := phase.Sub(quarter.ShiftLeft(I(30))).Float().Times(2 * math.Pi / (1 << 32))
	sin, cos = sinCosNear(Select(a.Abs().Less(F(0.75)), a.Abs(), x), quarter)
	return Select(a.IsFinite(), Select(a.Less(F(0)), sin.Neg(), sin), nan), Select(a.IsFinite(), cos, nan)
}

// SinCosTurns returns the sine and cosine of an angle in turns. Quarter turns are exact.
func (a Float) SinCosTurns() (sin, cos Float) {
	quarters := a.Sub(a.Round()).Times(4)
	return sinCosNear(quarters.Sub(quarters.Round()).Times(math.Pi/2), quarters.Round().Int())
}

// sinCosNear returns the sine and cosine of x + quarter*π/2, for |x| <= π/4.
func sinCosNear(x Float, quarter Int) (sin, cos Float) {
	s := x.Square().Polynomial(1, -1.0/6, 1.0/120, -1.0/5040, 1.0/362880).Mul(x)
	c := x.Square().Polynomial(1, -1.0/2, 1.0/24, -1.0/720, 1.0/40320, -1.0/3628800)
	even, firstHalf := quarter.And(I(1)).Equal(I(0)), quarter.And(I(2)).Equal(I(0))
	sin, cos = Select(even, s, c), Select(even, c, s.Neg())
	return Select(firstHalf, sin, sin.Neg()), Select(firstHalf, cos, cos.Neg())
}

// Atan2 returns the angle of the point (x, y) in radians, in (-π, π]. That of the origin is 0.
func Atan2(y, x Float) Float {
	ax, ay := x.Abs(), y.Abs()
	small, large := ax.Min(ay), ax.Max(ay)
	t := Select(small.IsFinite(), small.DivOr(large, F(0)), F(1))
	far := t.Greater(F(math.Sqrt2 - 1))
	t = Select(far, t.Plus(-1).Div(t.Plus(1)), t)
	angle := t.Square().Polynomial(1, -1.0/3, 1.0/5, -1.0/7, 1.0/9, -1.0/11, 1.0/13, -1.0/15, 1.0/17).Mul(t)
	angle = Select(far, angle.Plus(math.Pi/4), angle)
	angle = Select(ax.Less(ay), F(math.Pi/2).Sub(angle), angle)
	angle = Select(x.Less(F(0)), F(math.Pi).Sub(angle), angle)
	return Select(x.IsNaN().Or(y.IsNaN()), nan, Select(y.Less(F(0)), angle.Neg(), angle))
}

// Hypot returns the length of (x, y), even where the squares would overflow or vanish.
func Hypot(x, y Float) Float {
	large := x.Abs().Max(y.Abs())
	huge, tiny := large.Greater(F(0x1p40)), large.Less(F(0x1p-40)).And(large.Greater(F(0)))
	down := Select(huge, F(0x1p-70), Select(tiny, F(0x1p90), F(1)))
	up := Select(huge, F(0x1p70), Select(tiny, F(0x1p-90), F(1)))
	return x.Mul(down).Square().Add(y.Mul(down).Square()).Sqrt().Mul(up)
}
