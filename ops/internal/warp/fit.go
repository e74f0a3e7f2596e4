package warp

import (
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
)

// A Model is a family of mappings.
type Model string

// The models.
const (
	TranslationModel Model = "translation"
	RigidModel       Model = "rigid"
	SimilarityModel  Model = "similarity"
	AffineModel      Model = "affine"
	BilinearModel    Model = "bilinear"
	ProjectiveModel  Model = "projective"
)

// Needs returns the fewest pairs of points that decide a mapping.
func (m Model) Needs() int {
	switch m {
	case TranslationModel:
		return 1
	case RigidModel, SimilarityModel:
		return 2
	case AffineModel:
		return 3
	case BilinearModel, ProjectiveModel:
		return 4
	}
	return 0
}

// Fit returns the mapping that takes from to to with the least squared error, or false if the points
// do not decide one. For ProjectiveModel the error is that of the equations multiplied by their divisor.
func (m Model) Fit(from, to []Point) (Mapping, bool) {
	fromCentre, fromScale := spread(from)
	toCentre, toScale := spread(to)
	if m == TranslationModel {
		return Shift(toCentre[0]-fromCentre[0], toCentre[1]-fromCentre[1]), true
	}
	// Centred and scaled, the points give equations whose square is still well conditioned.
	var rows [][]float64
	for i := range from {
		x, y := (from[i][0]-fromCentre[0])/fromScale, (from[i][1]-fromCentre[1])/fromScale
		u, v := (to[i][0]-toCentre[0])/toScale, (to[i][1]-toCentre[1])/toScale
		rows = append(rows, m.equations(x, y, u, v)...)
	}
	p, ok := leastSquares(rows)
	if !ok {
		return Mapping{}, false
	}
	var unit Mapping
	switch m {
	case RigidModel:
		length := math.Sqrt(exact.Dot(p, p)) * toScale / fromScale
		p[0] /= length
		p[1] /= length
		ok = length > 0
		fallthrough
	case SimilarityModel:
		unit = Affine(p[0], -p[1], 0, p[1], p[0], 0)
	case BilinearModel:
		unit = Mapping{{p[0], p[1], p[2], p[6]}, {p[3], p[4], p[5], p[7]}, {0, 0, 1}}
	default:
		p = append(p, 0, 0)
		unit = Mapping{{p[0], p[1], p[2]}, {p[3], p[4], p[5]}, {p[6], p[7], 1}}
	}
	return unit.ofUnscaled(fromCentre, fromScale).Then(Affine(toScale, 0, toCentre[0], 0, toScale, toCentre[1])), ok
}

// equations returns, for u and for v, the factor of each parameter and then the right-hand side.
func (m Model) equations(x, y, u, v float64) [][]float64 {
	switch m {
	case AffineModel:
		return [][]float64{{x, y, 1, 0, 0, 0, u}, {0, 0, 0, x, y, 1, v}}
	case BilinearModel:
		return [][]float64{{x, y, 1, 0, 0, 0, x * y, 0, u}, {0, 0, 0, x, y, 1, 0, x * y, v}}
	case ProjectiveModel:
		return [][]float64{{x, y, 1, 0, 0, 0, -x * u, -y * u, u}, {0, 0, 0, x, y, 1, -x * v, -y * v, v}}
	}
	return [][]float64{{x, -y, u}, {y, x, v}}
}

// ofUnscaled returns the mapping that applies m to (p - centre)/scale.
func (m Mapping) ofUnscaled(centre Point, scale float64) Mapping {
	x, y := -centre[0]/scale, -centre[1]/scale
	for i, row := range m {
		m[i] = [4]float64{
			exact.MulAdd(row[3], y, row[0]) / scale,
			exact.MulAdd(row[3], x, row[1]) / scale,
			m.row(i, Point{x, y}),
			row[3] / scale / scale,
		}
	}
	return m
}

// spread returns the mean of the points, and how far from it they reach along an axis.
func spread(points []Point) (centre Point, scale float64) {
	for _, p := range points {
		centre = Point{centre[0] + p[0], centre[1] + p[1]}
	}
	centre = Point{centre[0] / float64(len(points)), centre[1] / float64(len(points))}
	for _, p := range points {
		scale = max(scale, math.Abs(p[0]-centre[0]), math.Abs(p[1]-centre[1]))
	}
	return centre, max(scale, 1e-6)
}

// leastSquares solves the normal equations of rows that each end in their right-hand side.
func leastSquares(rows [][]float64) ([]float64, bool) {
	n := len(rows[0]) - 1
	normal, right := make([][]float64, n), make([]float64, n)
	for i := range normal {
		normal[i] = make([]float64, n)
		for _, row := range rows {
			right[i] = exact.MulAdd(row[i], row[n], right[i])
			for j := range n {
				normal[i][j] = exact.MulAdd(row[i], row[j], normal[i][j])
			}
		}
	}
	inverse, ok := exact.WellConditionedInverse(normal)
	solution := make([]float64, n)
	for i, row := range inverse {
		solution[i] = exact.Dot(row, right)
	}
	return solution, ok
}
