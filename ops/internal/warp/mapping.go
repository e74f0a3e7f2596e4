package warp

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// A Point is x and y. Pixel centres have whole coordinates.
type Point [2]float64

// A Mapping takes a point to (X/W, Y/W), where each of its rows X, Y and W weights x, y, 1 and xy.
// That covers affine, projective and bilinear maps. Only Apply and Through take the last kind.
type Mapping [3][4]float64

// Affine returns the mapping to (a x + b y + c, d x + e y + f).
func Affine(a, b, c, d, e, f float64) Mapping { return Mapping{{a, b, c}, {d, e, f}, {0, 0, 1}} }

// Shift returns a translation.
func Shift(dx, dy float64) Mapping { return Affine(1, 0, dx, 0, 1, dy) }

// Then returns the mapping that applies m and then next, which must not be bilinear.
func (m Mapping) Then(next Mapping) Mapping {
	var product Mapping
	for i := range product {
		for j := range product[i] {
			product[i][j] = exact.Dot(next[i][:3], []float64{m[0][j], m[1][j], m[2][j]})
		}
	}
	return product
}

// About returns m with its origin moved to p.
func (m Mapping) About(p Point) Mapping { return Shift(-p[0], -p[1]).Then(m).Then(Shift(p[0], p[1])) }

// Inverse returns the mapping that undoes m, or false if m flattens the plane.
func (m Mapping) Inverse() (Mapping, bool) {
	var inverse Mapping
	for i := range 3 {
		for j := range 3 {
			a, b := m[(j+1)%3], m[(j+2)%3]
			inverse[i][j] = float64(a[(i+1)%3]*b[(i+2)%3]) - float64(a[(i+2)%3]*b[(i+1)%3])
		}
	}
	var determinant, size float64
	for j := range 3 {
		product := float64(m[2][j] * inverse[j][2])
		determinant += product
		size += math.Abs(product)
	}
	size += math.Abs(float64(m[0][0] * m[1][1] * m[2][2]))
	for i := range 3 {
		for j := range 3 {
			inverse[i][j] /= determinant
		}
	}
	return inverse, math.Abs(determinant) > 1e-12*size
}

// Matrix returns the 3x3 matrix of m, scaled so that its last entry is 1 unless that is 0.
func (m Mapping) Matrix() []float64 {
	var entries []float64
	for _, row := range m.normalized() {
		entries = append(entries, row[:3]...)
	}
	return entries
}

func (m Mapping) normalized() Mapping {
	if scale := m[2][2]; scale != 0 {
		for i := range m {
			for j := range m[i] {
				m[i][j] /= scale
			}
		}
	}
	return m
}

func (m Mapping) row(i int, p Point) float64 {
	return exact.Dot(m[i][:], []float64{p[0], p[1], 1, p[0] * p[1]})
}

// Apply returns where p goes.
func (m Mapping) Apply(p Point) Point {
	return Point{m.row(0, p) / m.row(2, p), m.row(1, p) / m.row(2, p)}
}

// Bounds returns the box around where the pixels of an image go, or false if some go to infinity.
// A pixel counts as far as the middles of its sides, so that a shear by whole pixels adds no more than those.
func (m Mapping) Bounds(size image.Point) (low, high Point, ok bool) {
	low, high = Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}
	right, bottom := float64(size.X-1), float64(size.Y-1)
	for _, p := range []Point{
		{-0.5, 0}, {0, -0.5},
		{right + 0.5, 0}, {right, -0.5},
		{-0.5, bottom}, {0, bottom + 0.5},
		{right + 0.5, bottom}, {right, bottom + 0.5},
	} {
		if !(m.row(2, p)*m[2][2] > 0) {
			return low, high, false
		}
		for axis, v := range m.Apply(p) {
			low[axis], high[axis] = min(low[axis], v), max(high[axis], v)
		}
	}
	return low, high, true
}

func (m Mapping) isAffine() bool {
	return m[2][0] == 0 && m[2][1] == 0 && m[0][3] == 0 && m[1][3] == 0
}

// KeepsGrid reports whether every pixel centre goes to one, so that there is nothing to interpolate.
func (m Mapping) KeepsGrid() bool {
	for _, v := range m.Matrix() {
		if v != math.Trunc(v) {
			return false
		}
	}
	return m.isAffine()
}

// Through returns the image of the given size whose pixels come from where m says.
func (m Mapping) Through(in *plan.Node, size image.Point, f Filter, border plan.Border) *plan.Node {
	m = m.normalized()
	if m.isPrecise(size) {
		return plan.NewWarp(in, size, m.affine(), f.Interpolation(), border)
	}
	divisor := plan.WeightedCoordinates(m[2])
	position := func(row [4]float64) plan.Position {
		return plan.PositionOf(plan.WeightedCoordinates(row).DivOr(divisor, plan.F(plan.Farthest)))
	}
	return plan.Interpolate(in, in.Sized(size.X, size.Y), position(m[0]), position(m[1]), f.Interpolation(), border)
}

// isPrecise reports whether plan.NewWarp takes the normalised m.
func (m Mapping) isPrecise(size image.Point) bool { return m.isAffine() && m.affine().IsPrecise(size) }

func (m Mapping) affine() plan.Affine { return plan.Affine{[3]float64(m[0][:3]), [3]float64(m[1][:3])} }
