// Package ridge is the non-maximum suppression of Canny's detector.
package ridge

import (
	"math"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/connect"
)

// A key is a gradient in one word: the bits of its squared length as a float, with its direction in place of the lowest two.
// Those of the Sobel gradient of bytes are zero anyway.
const (
	lengthBits = 0x7ffffffc
	// With neither of these the gradient lies along a row, and with both along a column.
	notFalling, notRising = 1, 2
	// tie takes a key down to just below its length.
	tie = 4
)

// Levels are the lengths above which a gradient is weak, and strong.
type Levels struct{ Low, High float64 }

// keyAbove returns the highest key that is not longer than level.
func keyAbove(level float64) int32 {
	square := float32(level * level)
	bits := math.Float32bits(square)
	if float64(square) > level*level {
		bits--
	}
	return int32(bits | 3)
}

// Mark returns a u8 image of the given size. It is zero except where the length of the gradient (x, y), which is never NaN,
// peaks along its direction, taken to the nearest 45 degrees: there it is 1 if weak, and connect.Seed if strong.
// Of two equal neighbours in a row or a column, the first is the peak.
func Mark(shape plan.Shape, x, y plan.Float, levels Levels) *plan.Node {
	// At twice the angle, opposite directions are one, and the four sectors are quadrants.
	cos, sin := x.Square().Sub(y.Square()), x.Mul(y).Times(2)
	flag := func(b plan.Bool, bit int) plan.Int { return plan.Int(b).And(plan.I(bit)) }
	direction := flag(cos.Less(sin.Neg()), notFalling).Or(flag(cos.Less(sin), notRising))
	keys := plan.NewMap(shape.With(1, plan.U32), plan.Int(x.Square().Add(y.Square())).And(plan.I(lengthBits)).Or(direction))

	at := func(dx, dy int) plan.Int { return keys.Offset(dx, dy, plan.I(0), plan.Zero).Int() }
	key := at(0, 0)
	mayFall, mayRise := key.And(plan.I(notFalling)).Equal(plan.I(0)), key.And(plan.I(notRising)).Equal(plan.I(0))
	along := func(s int) plan.Int {
		return plan.Select(mayFall, plan.Select(mayRise, at(s, 0), at(s, s)), plan.Select(mayRise, at(-s, s), at(0, s)))
	}
	after := along(1).Add(plan.Select(mayFall.Xor(mayRise), plan.I(0), plan.I(-tie)))
	peaks := along(-1).Max(after).Max(plan.I(int(keyAbove(levels.Low)))).Less(key.And(plan.I(lengthBits)))
	strong := plan.I(int(keyAbove(levels.High))).Less(key)
	return plan.NewMap(shape.With(1, plan.U8), plan.Select(strong, plan.I(connect.Seed), plan.I(1)).And(plan.Int(peaks)))
}
