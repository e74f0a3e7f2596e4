package glsl

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/internal/plan"
)

// A described is a float with what the generator would claim of it.
type described struct {
	word   uint32
	extent extent
}

func (d described) holds() bool {
	value, e := float64(math.Float32frombits(d.word)), d.extent
	if value == 0 {
		return !e.nonZero
	}
	size, inGrains := math.Abs(value), math.Ldexp(value, -e.grain)
	inRange := size >= math.Ldexp(1, e.least) && size <= e.largest
	return inRange && inGrains == math.Trunc(inGrains) && (value > 0 || !e.nonNegative)
}

// A wrong extent would let a denormal or an infinity reach the hardware unwatched.
func TestExtentsHoldThroughRandomSteps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	steps := []plan.Op{plan.OpAdd, plan.OpSub, plan.OpMul, plan.OpDiv, plan.OpSqrt, plan.OpMin, plan.OpMax, plan.OpFloor, plan.OpRound}
	checked := 0
	for range 2000 {
		// Neighbouring floats of both signs make sums cancel as far as they can.
		word := math.Float32bits(float32(math.Ldexp(1+float64(random.IntN(3))/2, random.IntN(80)-40)))
		small := random.IntN(256)
		values := []described{
			{word, extentOfConstant(word)},
			{word - 1, extent{}.watched()},
			{(word + 1) | plan.SignBit, extentOfConstant((word + 1) | plan.SignBit)},
			{0, extentOfConstant(0)},
			{math.Float32bits(float32(small)), extentOfInteger(sizeOfType(plan.U8))},
		}
		for range 30 {
			op := steps[random.IntN(len(steps))]
			a, b := values[random.IntN(len(values))], values[random.IntN(len(values))]
			if op.Arity() == 1 {
				b = a
			}
			result := described{op.Apply(a.word, b.word, 0), after(op, a.extent, b.extent)}
			isDefined := (op != plan.OpDiv || b.extent.nonZero) && (op != plan.OpSqrt || a.extent.nonNegative)
			if !isDefined || !result.extent.isNormal() {
				continue
			}
			if !result.holds() {
				t.Fatalf("%s of %+v and %+v is %+v", op, a, b, result)
			}
			values = append(values, result)
			checked++
		}
	}
	if checked < 20000 {
		t.Errorf("only %d results had an extent", checked)
	}
}
