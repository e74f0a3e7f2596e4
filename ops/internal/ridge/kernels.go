package ridge

import "github.com/twinpix/twinpix/ops/internal/connect"

//go:generate go -C ../../../cpu/internal/asmgen run ./ridge -pkg ridge -out ../../../ops/internal/ridge/avx2_amd64.s -stubs ../../../ops/internal/ridge/avx2_amd64.go

const vectorLength = 8

// kernels are the inner loops. Their keys hold the squared length as an integer, above the two bits of the direction.
// Each fills its first argument, a whole number of vectors, from three rows that start a pixel earlier.
type kernels struct {
	measure  func(keys []int32, above, middle, below []byte)
	suppress func(marks []byte, above, middle, below []int32, low, high int32)
}

var portable = kernels{measure, suppress}

func measure(keys []int32, above, middle, below []byte) {
	column := func(i int) (sum, rise int32) {
		return int32(above[i]) + 2*int32(middle[i]) + int32(below[i]), int32(below[i]) - int32(above[i])
	}
	leftSum, leftRise := column(0)
	sum, rise := column(1)
	for i := range keys {
		rightSum, rightRise := column(i + 2)
		x, y := rightSum-leftSum, leftRise+2*rise+rightRise
		cos, sin := x*x-y*y, 2*x*y
		keys[i] = (x*x+y*y)<<2 | (cos+sin)>>31&notFalling | (cos-sin)>>31&notRising
		leftSum, leftRise, sum, rise = sum, rise, rightSum, rightRise
	}
}

func suppress(marks []byte, above, middle, below []int32, low, high int32) {
	clear(marks)
	for i, key := range middle[1:][:len(marks)] {
		if key <= low {
			continue
		}
		rivals := [4]int32{
			0:                      max(middle[i], middle[i+2]-tie),
			notFalling:             max(above[i+2], below[i]),
			notRising:              max(above[i], below[i+2]),
			notFalling | notRising: max(above[i+1], below[i+1]-tie),
		}
		// Signs stand in for branches, which would be guessed wrong.
		marks[i] = uint8((rivals[key&3] - key&lengthBits) >> 31 & ((high-key)>>31&connect.Seed | 1))
	}
}
