package plan

import (
	"math"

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

// ReducedFactor is the Imm of a product whose second factor is expected to stay within ReducedLimit.
// It changes no result. A GPU checks that factor once, in place of every product, and is slower where it is larger.
const (
	ReducedFactor = 1
	ReducedLimit  = 4
)

// Polynomial returns c[0] + c[1] a + c[2] a² + ... It is meant for an argument that has been reduced to ReducedLimit.
func (a Float) Polynomial(c ...float64) Float {
	sum := F(c[len(c)-1])
	for i := len(c) - 2; i >= 0; i-- {
		product := &expr{op: OpMul, args: [3]*expr{sum.e, a.e}, imm: ReducedFactor}
		sum = Float{product.folded()}.Plus(c[i])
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

// Expm1 returns e**a - 1, and stays accurate where a is near zero.
func (a Float) Expm1() Float {
	const reach = 0.35
	x := a.Clamp(-reach, reach)
	series := x.Polynomial(1, 1.0/2, 1.0/6, 1.0/24, 1.0/120, 1.0/720, 1.0/5040).Mul(x)
	return Select(a.Abs().Less(F(reach)), series, a.Exp().Plus(-1))
}

// scaledExp returns e**r * 2**n, for |r| <= 0.35 and a whole |n| <= 250.
func scaledExp(r, n Float) Float {
	power := r.Polynomial(1, 1, 1.0/2, 1.0/6, 1.0/24, 1.0/120, 1.0/720, 1.0/5040)
	// Two factors reach the denormals and infinity, which one exponent field cannot.
	biased := n.Int().Plus(2 * 127)
	half := biased.ShiftRight(I(1))
	first := half.ShiftLeft(I(23)).FromBits()
	second := biased.Sub(half).ShiftLeft(I(23)).FromBits()
	return power.Mul(first).Mul(second)
}

// logParts splits a positive finite a into 2**exponent * e**rest, with |rest| <= 0.35.
func (a Float) logParts() (exponent, rest Float) {
	const halfRoot2 = 0x3f3504f3
	bits := Int(a.Abs())
	// A denormal's bits, read as an integer, are its value times 2**149.
	denormal := bits.Less(I(1 << 23))
	bits = Select(denormal, Int(bits.Float()), bits)
	bias := Select(denormal, I(127+149), I(127))
	// This offset makes the exponent step at the root of two, which leaves a mantissa near 1.
	bits = bits.Plus(oneBits - halfRoot2)
	exponent = bits.ShiftRight(I(23)).Sub(bias).Float()
	mantissa := bits.And(I(1<<23 - 1)).Plus(halfRoot2).FromBits()
	// The logarithm of the mantissa is 2 artanh s.
	s := mantissa.Plus(-1).Div(mantissa.Plus(1))
	return exponent, s.Square().Polynomial(2, 2.0/3, 2.0/5, 2.0/7, 2.0/9).Mul(s)
}

// Log returns the natural logarithm.
func (a Float) Log() Float {
	exponent, rest := a.logParts()
	ofPositive := Select(a.IsFinite(), exponent.Times(math.Ln2).Add(rest), a)
	ofOthers := Select(a.Equal(F(0)), inf.Neg(), nan)
	return Select(a.Greater(F(0)), ofPositive, ofOthers)
}

// Log1p returns the logarithm of 1 + a, and stays accurate where a is near zero.
func (a Float) Log1p() Float {
	// Near 1 the logarithm has a slope of 1, so what the sum rounded away can be added back.
	sum := a.Plus(1)
	lost := Select(a.Abs().Less(F(0.5)), a.Sub(sum.Plus(-1)), F(0))
	return sum.Log().Add(lost)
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
	// The power of a zero would underflow, and though it is not used, that would take a GPU off its fast path.
	zero := a.Equal(F(0))
	power := Select(zero, F(1), a).magnitudePower(b)

	limit := Select(zero.Xor(b.Greater(F(0))), inf, F(0))
	power = Select(zero.Or(a.IsFinite().Not()), limit, power)

	negative := a.Less(F(0))
	whole := b.Floor().Equal(b)
	odd := whole.And(b.Times(0.5).Floor().Times(2).Less(b))
	power = Select(negative.And(odd), power.Neg(), power)

	notReal := negative.And(whole.Not()).And(a.IsFinite())
	power = Select(a.IsNaN().Or(b.IsNaN()).Or(notReal), nan, power)
	return Select(b.Equal(F(0)).Or(a.Equal(F(1))), F(1), power)
}

// magnitudePower returns |a|**b, for a finite a that is not zero.
func (a Float) magnitudePower(b Float) Float {
	exponent, rest := a.logParts()
	y := b.Clamp(-0x1p31, 0x1p31)
	// The binary logarithm of the result is high + low. y*exponent can be large, so its leading part is made exact.
	yHigh := Int(y).And(Word(0xfffff000)).FromBits()
	high := yHigh.Mul(exponent)
	low := y.Sub(yHigh).Mul(exponent).Add(y.Mul(rest.Times(math.Log2E)))
	n := high.Add(low).Round()
	fraction := high.Sub(n).Add(low).Clamp(-1, 1)
	return scaledExp(fraction.Times(math.Ln2), n.Clamp(-160, 140))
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
	// The guess lacks a factor of (1+e)**(-j/k), for the small e below.
	e := y.wholePower(k - j).Mul(guess).Plus(-1)
	return guess.Mul(e.Polynomial(fitPower(-float64(j)/n, 0.036*n, 4+(k+1)/2)...))
}

// fitPower returns a polynomial in e that is close to (1+e)**exponent for |e| <= reach.
// The two are equal at Chebyshev's nodes.
func fitPower(exponent, reach float64, terms int) []float64 {
	powers := make([][]float64, terms)
	values := make([]float64, terms)
	for i := range terms {
		_, cos := exact.SinCos(float64(2*i+1) / float64(4*terms))
		e := float64(reach * cos)
		values[i] = exact.Pow(1+e, exponent)
		powers[i] = []float64{1}
		for p := range terms - 1 {
			powers[i] = append(powers[i], powers[i][p]*e)
		}
	}
	inverse, _ := exact.Inverse(powers)
	coefficients := make([]float64, terms)
	for i := range coefficients {
		coefficients[i] = exact.Dot(inverse[i], values)
	}
	return coefficients
}

// Hypot returns the length of (x, y), even where the squares would overflow or vanish.
func Hypot(x, y Float) Float {
	large := x.Abs().Max(y.Abs())
	huge := large.Greater(F(0x1p40))
	tiny := large.Less(F(0x1p-40)).And(large.Greater(F(0)))
	scale := Select(huge, F(0x1p-70), Select(tiny, F(0x1p90), F(1)))
	unscale := Select(huge, F(0x1p70), Select(tiny, F(0x1p-90), F(1)))
	squared := x.Mul(scale).Square().Add(y.Mul(scale).Square())
	return squared.Sqrt().Mul(unscale)
}
