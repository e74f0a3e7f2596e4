package kernel

import "github.com/twinpix/twinpix/internal/plan"

func (s *Set) installRidges() {
	s.RidgeKeys = ridgeKeys
	s.RidgePeaks = ridgePeaks
}

// KeyAbove returns the highest key of RidgeKeys that is not longer than level.
func KeyAbove(level float64) int32 {
	const longest = 1 << 22 // above the squared gradient of any bytes
	return int32(min(level*level, longest))<<2 | plan.KeyNotFalling | plan.KeyNotRising
}

func ridgeKeys(dst, above, middle, below *byte, n int) {
	upper := Slice[uint8](above, n+2)
	level := Slice[uint8](middle, n+2)
	lower := Slice[uint8](below, n+2)
	// Each column serves three windows, with its weighted sum and with its rise.
	column := func(i int) (sum, rise int32) {
		return int32(upper[i]) + 2*int32(level[i]) + int32(lower[i]), int32(lower[i]) - int32(upper[i])
	}
	leftSum, leftRise := column(0)
	sum, rise := column(1)
	keys := Slice[int32](dst, n)
	for i := range keys {
		rightSum, rightRise := column(i + 2)
		x := rightSum - leftSum
		y := leftRise + 2*rise + rightRise
		cos := x*x - y*y
		sin := 2 * x * y
		keys[i] = (x*x+y*y)<<2 | (cos+sin)>>31&plan.KeyNotFalling | (cos-sin)>>31&plan.KeyNotRising
		leftSum, leftRise = sum, rise
		sum, rise = rightSum, rightRise
	}
}

func ridgePeaks(dst, above, middle, below *byte, low, high int32, n int) {
	upper := Slice[int32](above, n+2)
	level := Slice[int32](middle, n+2)
	lower := Slice[int32](below, n+2)
	marks := Slice[uint8](dst, n)
	clear(marks)
	const direction = plan.KeyNotFalling | plan.KeyNotRising
	for i, key := range level[1:][:n] {
		if key <= low {
			continue
		}
		rivals := [4]int32{
			0:                  max(level[i], level[i+2]-plan.KeyTie),
			plan.KeyNotFalling: max(upper[i+2], lower[i]),
			plan.KeyNotRising:  max(upper[i], lower[i+2]),
			direction:          max(upper[i+1], lower[i+1]-plan.KeyTie),
		}
		// Signs stand in for branches, which would be guessed wrong.
		peak := (rivals[key&direction] - key&plan.KeyLength) >> 31
		strong := (high - key) >> 31
		marks[i] = uint8(peak & (strong&plan.StrongRidge | plan.WeakRidge))
	}
}
