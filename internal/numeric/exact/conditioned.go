package exact

import "math"

// WellConditionedInverse is [Inverse], but also refuses a matrix that only rounding keeps from being singular.
func WellConditionedInverse(matrix [][]float64) ([][]float64, bool) {
	const maxCondition = 1e12
	inverse, ok := Inverse(matrix)
	return inverse, ok && largestEntry(matrix)*largestEntry(inverse) <= maxCondition
}

func largestEntry(matrix [][]float64) float64 {
	largest := 0.0
	for _, row := range matrix {
		for _, v := range row {
			largest = max(largest, math.Abs(v))
		}
	}
	return largest
}
