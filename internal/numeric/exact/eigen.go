package exact

import (
	"cmp"
	"math"
	"slices"
)

// maxSweeps is far more than Jacobi's method takes, and ends it if the matrix holds a NaN.
const maxSweeps = 64

// SymmetricEigen returns the eigenvalues of a symmetric matrix, largest first, and a unit eigenvector for
// each, whose entry of largest magnitude is positive. It takes about 30 n³ steps, so it is for small matrices.
func SymmetricEigen(matrix [][]float64) (values []float64, vectors [][]float64) {
	n := len(matrix)
	a, basis, order := make([][]float64, n), make([][]float64, n), make([]int, n)
	for i := range n {
		a[i], basis[i], order[i] = slices.Clone(matrix[i]), make([]float64, n), i
		basis[i][i] = 1
	}
	for sweep, rotated := 0, true; rotated && sweep < maxSweeps; sweep++ {
		rotated = false
		for p := range n {
			for q := p + 1; q < n; q++ {
				if math.Abs(a[p][q]) > 0x1p-60*(math.Abs(a[p][p])+math.Abs(a[q][q])) {
					annihilate(a, basis, p, q)
					rotated = true
				}
			}
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(a[j][j], a[i][i]) })
	for _, i := range order {
		if slices.MaxFunc(basis[i], func(x, y float64) int { return cmp.Compare(math.Abs(x), math.Abs(y)) }) < 0 {
			for j := range basis[i] {
				basis[i][j] = -basis[i][j]
			}
		}
		values, vectors = append(values, a[i][i]), append(vectors, basis[i])
	}
	return values, vectors
}

// annihilate applies the Jacobi rotation that makes a[p][q] zero, and turns the basis with it.
func annihilate(a, basis [][]float64, p, q int) {
	pp, qq, pq := a[p][p], a[q][q], a[p][q]
	cot := (qq - pp) / (pq + pq)
	tan := math.Copysign(1, cot) / (math.Abs(cot) + math.Sqrt(MulAdd(cot, cot, 1)))
	cos := 1 / math.Sqrt(MulAdd(tan, tan, 1))
	sin := tan * cos
	for _, m := range [][][]float64{a, basis} {
		for i, x := range m[p] {
			y := m[q][i]
			m[p][i], m[q][i] = MulAdd(cos, x, float64(-sin*y)), MulAdd(sin, x, float64(cos*y))
		}
	}
	for i := range a {
		a[i][p], a[i][q] = a[p][i], a[q][i]
	}
	a[p][p], a[q][q], a[p][q], a[q][p] = MulAdd(-tan, pq, pp), MulAdd(tan, pq, qq), 0, 0
}
