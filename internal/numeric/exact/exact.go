// Package exact has the float64 functions from which weights, tables and
// twiddles are made. Package math may differ between machines in the last bit;
// these use only correctly rounded steps, so they do not.
//
// Go may fuse x*y + z into one rounding. Write float64(x*y) + z, or use [MulAdd].
package exact

import "math"

// MulAdd returns a*b + c with two roundings, on every machine.
func MulAdd(a, b, c float64) float64 { return float64(a*b) + c }

// Dot returns the sum of a[i]*b[i], added from left to right.
func Dot(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		sum = MulAdd(a[i], b[i], sum)
	}
	return sum
}

// Exp returns e**x, to about 1e-15.
func Exp(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	const ln2High = 2977044471.0 / (1 << 32) // short, so that its product with n is exact
	x = min(max(x, -750), 750)
	n := math.RoundToEven(x * math.Log2E)
	r := MulAdd(-n, math.Ln2-ln2High, MulAdd(-n, ln2High, x))
	sum := 1.0
	for k := 16.0; k >= 1; k-- {
		sum = MulAdd(sum, r/k, 1)
	}
	return math.Ldexp(sum, int(n))
}

// Log returns the natural logarithm of x, to about 1e-15.
func Log(x float64) float64 {
	if !(x > 0) || math.IsInf(x, 1) {
		return math.Log(x)
	}
	m, exponent := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, exponent = m+m, exponent-1
	}
	s := (m - 1) / (m + 1)
	sum := 0.0
	for k := 25.0; k >= 1; k -= 2 {
		sum = MulAdd(sum, s*s, 2/k)
	}
	return MulAdd(float64(exponent), math.Ln2, float64(sum*s))
}

// Pow returns x**y for x >= 0.
func Pow(x, y float64) float64 {
	if y == 0 {
		return 1
	}
	return Exp(float64(y * Log(x)))
}

// SinCos returns the sine and cosine of an angle in turns. Quarter turns are exact.
func SinCos(turns float64) (sin, cos float64) {
	turns = float64(turns) - math.Floor(turns)
	quarter := math.RoundToEven(4 * turns)
	x := float64(MulAdd(quarter, -0.25, turns) * (2 * math.Pi))
	sin, cos = 1, 1
	for k := 20.0; k >= 2; k -= 2 {
		sin = MulAdd(sin, -x*x/(k*(k+1)), 1)
		cos = MulAdd(cos, -x*x/(k*(k-1)), 1)
	}
	sin = float64(sin * x)
	for range int(quarter) & 3 {
		sin, cos = cos, -sin
	}
	return sin, cos
}

// Inverse returns the inverse of a square matrix, or false if it is singular.
// It stands in for gonum, whose kernels round differently on each processor.
func Inverse(matrix [][]float64) ([][]float64, bool) {
	n := len(matrix)
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, 2*n)
		copy(rows[i], matrix[i])
		rows[i][n+i] = 1
	}
	for column := range n {
		for i := column + 1; i < n; i++ {
			if math.Abs(rows[i][column]) > math.Abs(rows[column][column]) {
				rows[i], rows[column] = rows[column], rows[i]
			}
		}
		pivot := rows[column][column]
		if pivot == 0 {
			return nil, false
		}
		for j := range rows[column] {
			rows[column][j] /= pivot
		}
		for i, row := range rows {
			if factor := row[column]; i != column {
				for j := range row {
					row[j] = MulAdd(-factor, rows[column][j], row[j])
				}
			}
		}
	}
	for i := range rows {
		rows[i] = rows[i][n:]
	}
	return rows, true
}
