package exact_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/internal/numeric/exact"
)

// An orthonormal set with A v = λ v is the whole answer, so the definition is the test.
func TestSymmetricEigen(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct{ n, rank int }{{1, 1}, {2, 2}, {3, 0}, {3, 1}, {7, 7}, {40, 5}, {40, 60}} {
		matrix := make([][]float64, c.n)
		for i := range matrix {
			matrix[i] = make([]float64, c.n)
		}
		for range c.rank {
			v, weight := make([]float64, c.n), random.NormFloat64()
			for i := range v {
				v[i] = random.NormFloat64()
				for j := range i + 1 {
					matrix[i][j] += weight * v[i] * v[j]
					matrix[j][i] = matrix[i][j]
				}
			}
		}
		values, vectors := exact.SymmetricEigen(matrix)
		for k, v := range vectors {
			if k > 0 && values[k] > values[k-1] {
				t.Errorf("%v: the values do not descend: %v", c, values)
			}
			for i := range c.n {
				residual, overlap := exact.Dot(matrix[i], v)-values[k]*v[i], exact.Dot(v, vectors[i])
				if i == k {
					overlap--
				}
				if !(math.Abs(residual) < 1e-11 && math.Abs(overlap) < 1e-13) {
					t.Fatalf("%v: vector %d, row %d: residual %g, overlap %g", c, k, i, residual, overlap)
				}
			}
		}
	}
}
