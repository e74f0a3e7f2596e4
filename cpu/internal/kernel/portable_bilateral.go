package kernel

import (
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// A Metric is how the difference of two pixels is measured.
type Metric int

// The metrics. The last two take three channels.
const (
	Gray Metric = iota
	Euclidean
	Cityblock
)

// Channels returns the number of channels that the metric takes.
func (m Metric) Channels() int {
	if m == Gray {
		return 1
	}
	return 3
}

// A BilateralFunc is plan.Bilateral on n pixels, which fill whole vectors. Their samples begin at ring[center],
// and those of neighbour i at ring[starts[i]]. In ring and in dst, each further channel lies plane floats later.
// exponents and rangeFactor are those of the plan.
type BilateralFunc func(dst, ring []float32, starts []int, exponents []float32, rangeFactor float32, center, plane, n int)

func (s *Set) installBilateral() {
	for metric := Gray; metric <= Cityblock; metric++ {
		s.Bilateral[metric] = bilateral(metric)
	}
}

func bilateral(metric Metric) BilateralFunc {
	channels := metric.Channels()
	var terms [len(plan.PowerOfTwo)]float32
	for i, term := range plan.PowerOfTwo {
		terms[i] = float32(term)
	}
	return func(dst, ring []float32, starts []int, exponents []float32, rangeFactor float32, center, plane, n int) {
		for x := range n {
			var sums, differences [3]float32
			total := float32(1)
			for i, start := range starts {
				var length float32
				for c := range channels {
					d := ring[start+c*plane+x] - ring[center+c*plane+x]
					differences[c] = d
					if metric == Cityblock {
						length += float32(math.Abs(float64(d)))
					} else {
						length += float32(d * d)
					}
				}
				if metric == Cityblock {
					length *= length
				}
				weight := powerOfTwo(float32(length*rangeFactor)+exponents[i], &terms)
				for c := range channels {
					sums[c] += float32(weight * differences[c])
				}
				total += weight
			}
			for c := range channels {
				dst[c*plane+x] = sums[c]/total + ring[center+c*plane+x]
			}
		}
	}
}

// powerOfTwo returns 2**exponent, or 0 if the exponent is NaN or too low.
func powerOfTwo(exponent float32, terms *[len(plan.PowerOfTwo)]float32) float32 {
	if !(exponent > plan.LowestExponent) {
		return 0
	}
	whole := float32(math.RoundToEven(float64(exponent)))
	power := terms[len(terms)-1]
	for i := len(terms) - 2; i >= 0; i-- {
		power = float32(power*(exponent-whole)) + terms[i]
	}
	return math.Float32frombits(math.Float32bits(power) + uint32(int32(whole)<<23))
}
