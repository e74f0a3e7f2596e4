package sortnet

import "testing"

type ints struct{}

func (ints) Min(a, b int) int { return min(a, b) }
func (ints) Max(a, b int) int { return max(a, b) }

// A network that is right for all inputs of zeros and ones is right for all inputs.
func TestEveryWindowOfZerosAndOnes(t *testing.T) {
	for _, side := range []int{3, 5} {
		for bits := range 1 << side {
			column := make([]int, side)
			for i := range column {
				column[i] = bits >> i & 1
			}
			Sort(ints{}, column)
			for i := 1; i < side; i++ {
				if column[i-1] > column[i] {
					t.Fatalf("sorting %b gives %v", bits, column)
				}
			}
		}
		var try func(columns [][]int, ones int)
		try = func(columns [][]int, ones int) {
			if len(columns) == side {
				if got, want := Median(ints{}, columns), 2*ones/(side*side); got != min(want, 1) {
					t.Fatalf("the median of %v is not %d", columns, got)
				}
				return
			}
			for count := range side + 1 {
				column := make([]int, side)
				for i := range count {
					column[side-1-i] = 1
				}
				try(append(columns, column), ones+count)
			}
		}
		try(nil, 0)
	}
}
