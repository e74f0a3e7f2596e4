package bilateral

import (
	"math"
	"slices"
)

//go:generate go -C ../../../cpu/internal/asmgen run ./bilateral -pkg bilateral -out ../../../ops/internal/bilateral/kernels_amd64.s -stubs ../../../ops/internal/bilateral/kernels_amd64.go

const vectorLength = 16

// A kernel filters width pixels, a whole number of vectors. Their samples begin at ring[center], and those
// of neighbour i at ring[starts[i]]. In ring and in out, each further channel lies one plane later.
type kernel func(out, ring []float32, starts []int, exponents, constants []float32, center, plane, width int)

type kernels struct{ gray, euclidean, cityblock kernel }

var portable = kernels{inGo(1, false), inGo(3, false), inGo(3, true)}

// newConstants returns a vector each of the factor for squared differences, lowestExponent, and the terms of powerOfTwo.
func newConstants(sigma float64) (constants []float32) {
	for _, v := range append([]float64{exponentPerSquare(sigma), lowestExponent}, powerOfTwo[:]...) {
		constants = append(constants, slices.Repeat([]float32{float32(v)}, vectorLength)...)
	}
	return constants
}

func inGo(channels int, cityblock bool) kernel {
	return func(out, ring []float32, starts []int, exponents, constants []float32, center, plane, width int) {
		for x := range width {
			var sums, differences [3]float32
			total := float32(1)
			for i, start := range starts {
				var length float32
				for c := range channels {
					d := ring[start+c*plane+x] - ring[center+c*plane+x]
					if differences[c] = d; cityblock {
						length += float32(math.Abs(float64(d)))
					} else {
						length += float32(d * d)
					}
				}
				if cityblock {
					length *= length
				}
				weight := weightInGo(float32(length*constants[0])+exponents[i], constants[2*vectorLength:])
				for c := range channels {
					sums[c] += float32(weight * differences[c])
				}
				total += weight
			}
			for c := range channels {
				out[c*plane+x] = sums[c]/total + ring[center+c*plane+x]
			}
		}
	}
}

func weightInGo(exponent float32, terms []float32) float32 {
	if !(exponent > lowestExponent) {
		return 0
	}
	whole, power := float32(math.RoundToEven(float64(exponent))), float32(0)
	for i := len(powerOfTwo) - 1; i >= 0; i-- {
		power = float32(power*(exponent-whole)) + terms[i*vectorLength]
	}
	return math.Float32frombits(math.Float32bits(power) + uint32(int32(whole)<<23))
}
