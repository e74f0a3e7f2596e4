package glsl

import (
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// An extent is what the generator knows of a float in a fast shader. The zero extent knows nothing.
// A known float is zero or normal, so the hardware can be trusted with it.
type extent struct {
	known bool
	// Unless it is zero, the magnitude is at least 2^least.
	least int
	// The value is a whole multiple of 2^grain, which bounds how far a sum of such values can cancel.
	grain int
	// The magnitude is at most largest.
	largest float64

	nonZero     bool
	nonNegative bool
}

const (
	fractionBits = 23
	leastNormal  = -126

	// A watched value has to be zero or between these, or the run is repeated carefully. fast.glsl has the same numbers.
	watchedLeast   = -48
	watchedLargest = 0x1p62
)

// extentOfInteger describes the float that is nearest to an integer.
func extentOfInteger(size integerSize) extent {
	return extent{known: true, largest: math.Ldexp(1, size.bits), nonNegative: !size.signed}
}

func extentOfConstant(word uint32) extent {
	if word&^plan.SignBit == 0 {
		const noLimit = 127
		return extent{known: true, least: noLimit, grain: noLimit, nonNegative: true}
	}
	value := float64(math.Float32frombits(word))
	exponent := int(word>>fractionBits&0xff) - 127
	e := extent{
		known:       true,
		least:       exponent,
		grain:       exponent - fractionBits,
		largest:     math.Abs(value),
		nonZero:     true,
		nonNegative: value > 0,
	}
	if value == math.Trunc(value) {
		e.grain = max(e.grain, 0)
	}
	if !e.isNormal() {
		return extent{}
	}
	return e
}

func (e extent) mayUnderflow() bool { return e.least < leastNormal }
func (e extent) mayOverflow() bool  { return !(e.largest < math.MaxFloat32) }
func (e extent) isNormal() bool     { return e.known && !e.mayUnderflow() && !e.mayOverflow() }
func (e extent) isPositive() bool   { return e.nonZero && e.nonNegative }

// watched returns what is known once the value has been watched on both sides.
func (e extent) watched() extent {
	if !e.known {
		e = extent{known: true, least: leastNormal, grain: leastNormal - fractionBits, largest: watchedLargest}
	}
	return e.watchedSmall().watchedLarge()
}

func (e extent) watchedSmall() extent { return e.atLeast(watchedLeast) }

func (e extent) atLeast(exponent int) extent {
	e.least = max(e.least, exponent)
	return e.tightened()
}

func (e extent) watchedLarge() extent {
	e.largest = min(e.largest, watchedLargest)
	return e
}

// tightened lets the least value and the grain bound each other.
func (e extent) tightened() extent {
	e.grain = max(e.grain, e.least-fractionBits)
	e.least = max(e.least, e.grain)
	return e
}

// roundedUp bounds what rounding to a float32 can make of a magnitude.
func roundedUp(magnitude float64) float64 { return float64(magnitude * (1 + 0x1p-22)) }

func (e extent) negated() extent {
	e.nonNegative = false
	return e
}

func (e extent) absolute() extent {
	e.nonNegative = e.known
	return e
}

// either describes a value that is e or other.
func (e extent) either(other extent) extent {
	if !e.known || !other.known {
		return extent{}
	}
	return extent{
		known:       true,
		least:       min(e.least, other.least),
		grain:       min(e.grain, other.grain),
		largest:     max(e.largest, other.largest),
		nonZero:     e.nonZero && other.nonZero,
		nonNegative: e.nonNegative && other.nonNegative,
	}
}

func (e extent) plus(other extent) extent {
	sum := e.either(other)
	sum.largest = roundedUp(e.largest + other.largest)
	// A term cancels no further than to half its own last place.
	cancelled := fractionBits + 1
	if sum.nonNegative {
		cancelled = 0
		sum.nonZero = e.nonZero || other.nonZero
	} else {
		sum.least = sum.grain
		sum.nonZero = false
	}
	for _, term := range []extent{e, other} {
		if term.nonZero {
			sum.least = max(sum.least, term.least-cancelled)
		}
	}
	return sum.tightened()
}

func (e extent) times(other extent) extent {
	product := e.either(other)
	product.least = e.least + other.least
	product.grain = e.grain + other.grain
	product.largest = roundedUp(e.largest * other.largest)
	return product.tightened()
}

// over describes the quotient where the divisor is not zero.
func (e extent) over(divisor extent) extent {
	quotient := e.either(divisor)
	_, exponent := math.Frexp(divisor.largest)
	quotient.least = e.least - exponent
	quotient.grain = quotient.least - fractionBits
	quotient.largest = roundedUp(math.Ldexp(e.largest, -divisor.least))
	return quotient
}

// root describes the square root where the value is not negative.
func (e extent) root() extent {
	e.least >>= 1
	e.grain = e.least - fractionBits
	e.largest = roundedUp(math.Sqrt(e.largest))
	return e
}

// whole describes the value after it is rounded to an integer, in any direction.
func (e extent) whole() extent {
	e.grain = max(e.grain, 0)
	e.largest = math.Ceil(e.largest)
	e.nonZero = false
	return e.tightened()
}

func (e extent) smaller(other extent) extent {
	result := e.either(other)
	if result.nonNegative {
		result.largest = min(e.largest, other.largest)
	}
	return result
}

func (e extent) larger(other extent) extent {
	result := e.either(other)
	result.nonNegative = e.nonNegative || other.nonNegative
	for _, floor := range []extent{e, other} {
		if floor.isPositive() {
			result.least = max(result.least, floor.least)
			result.nonZero = true
		}
	}
	return result.tightened()
}

// after describes the result of a float step on known operands. A step with one operand takes it twice.
// A comparison gives no float, and is described by its operands.
func after(op plan.Op, a, b extent) extent {
	switch op {
	case plan.OpAdd:
		return a.plus(b)
	case plan.OpSub:
		return a.plus(b.negated())
	case plan.OpMul:
		return a.times(b)
	case plan.OpDiv:
		return a.over(b)
	case plan.OpSqrt:
		return a.root()
	case plan.OpFloor, plan.OpRound:
		return a.whole()
	case plan.OpMin:
		return a.smaller(b)
	case plan.OpMax:
		return a.larger(b)
	}
	return a.either(b)
}
