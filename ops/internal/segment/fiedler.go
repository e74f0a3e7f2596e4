package segment

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/twinpix/twinpix/internal/numeric/exact"
)

const (
	// laplacianShift, times the volumes, makes the Laplacian invertible.
	laplacianShift   = 1e-11
	maxInverseSteps  = 300
	settledDirection = 1e-12
)

// fiedler returns the solution of L y = λ D y with the second smallest λ, where L is the Laplacian and D holds the
// volumes. It is found by inverse iteration. Nodes in raster order have links only to nodes with nearby numbers,
// so factoring L takes about n² steps, where a dense eigen-solver takes 30 n³.
func (g graph) fiedler(ctx context.Context) []float64 {
	factor, random := g.factorLaplacian(), rand.NewPCG(1, 0)
	y, next := make([]float64, len(g.volumes)), make([]float64, len(g.volumes))
	for i := range y {
		y[i] = float64(random.Uint64() >> 40)
	}
	g.standardize(y)
	for step := 0; step < maxInverseSteps && ctx.Err() == nil; step++ {
		for i := range y {
			next[i] = y[i] * g.volumes[i]
		}
		factor.solve(next)
		g.standardize(next)
		if y, next = next, y; g.product(y, next) > 1-settledDirection {
			break
		}
	}
	return y
}

// product is the inner product weighted by the volumes.
func (g graph) product(a, b []float64) float64 {
	sum := 0.0
	for i, volume := range g.volumes {
		sum = exact.MulAdd(a[i]*b[i], volume, sum)
	}
	return sum
}

// standardize takes the constant vector, which has λ = 0, out of y, and gives the rest unit length.
func (g graph) standardize(y []float64) {
	total := 0.0
	for _, volume := range g.volumes {
		total += volume
	}
	mean := exact.Dot(y, g.volumes) / total
	for i := range y {
		y[i] -= mean
	}
	length := math.Sqrt(g.product(y, y))
	for i := range y {
		y[i] /= length
	}
}

// A cholesky is a lower triangle. Each row runs from its first entry other than zero to the diagonal.
type cholesky [][]float64

func (c cholesky) start(row int) int { return row + 1 - len(c[row]) }

func (g graph) factorLaplacian() cholesky {
	c := make(cholesky, len(g.links))
	for i, links := range g.links {
		start := i
		for _, l := range links {
			start = min(start, l.to)
		}
		row, shift := make([]float64, i+1-start), float64(laplacianShift*g.volumes[i])
		diagonal := shift
		for _, l := range links {
			if diagonal += l.weight; l.to < i {
				row[l.to-start] = -l.weight
			}
		}
		for j := start; j < i; j++ {
			from, other := max(start, c.start(j)), c[j]
			row[j-start] = (row[j-start] - exact.Dot(row[from-start:j-start], other[from-c.start(j):])) / other[len(other)-1]
		}
		row[i-start] = math.Sqrt(max(diagonal-exact.Dot(row[:i-start], row), shift))
		c[i] = row
	}
	return c
}

// solve replaces b by the x for which C Cᵀ x = b.
func (c cholesky) solve(b []float64) {
	for i, row := range c {
		b[i] = (b[i] - exact.Dot(b[c.start(i):i], row)) / row[len(row)-1]
	}
	for i := len(c) - 1; i >= 0; i-- {
		row, earlier := c[i], b[c.start(i):i]
		b[i] /= row[len(row)-1]
		for j := range earlier {
			earlier[j] = exact.MulAdd(-row[j], b[i], earlier[j])
		}
	}
}
