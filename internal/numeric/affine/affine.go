// Package affine has the maps of the plane that keep lines parallel. Their arithmetic gives the same bits on every machine.
package affine

// A Map takes the point x, y to XX x + XY y + X0, YX x + YY y + Y0.
type Map struct {
	XX, XY, X0 float64
	YX, YY, Y0 float64
}

// Identity leaves every point where it is.
var Identity = Scale(1, 1)

// Shift returns the map that adds x and y.
func Shift(x, y float64) Map { return Map{XX: 1, X0: x, YY: 1, Y0: y} }

// Scale returns the map that multiplies by x and y.
func Scale(x, y float64) Map { return Map{XX: x, YY: y} }

// dot rounds each product, so that no processor fuses it with the sum.
func dot(a, x, b, y float64) float64 { return float64(a*x) + float64(b*y) }

// Apply returns where a point goes.
func (m Map) Apply(x, y float64) (float64, float64) {
	return dot(m.XX, x, m.XY, y) + m.X0, dot(m.YX, x, m.YY, y) + m.Y0
}

// Then returns the map that applies m, and then next.
func (m Map) Then(next Map) Map {
	both := Map{
		XX: dot(next.XX, m.XX, next.XY, m.YX),
		XY: dot(next.XX, m.XY, next.XY, m.YY),
		YX: dot(next.YX, m.XX, next.YY, m.YX),
		YY: dot(next.YX, m.XY, next.YY, m.YY),
	}
	both.X0, both.Y0 = next.Apply(m.X0, m.Y0)
	return both
}

// Inverse returns the map that undoes m, which must not flatten the plane to a line.
func (m Map) Inverse() Map {
	determinant := dot(m.XX, m.YY, -m.XY, m.YX)
	linear := Map{XX: m.YY / determinant, XY: -m.XY / determinant, YX: -m.YX / determinant, YY: m.XX / determinant}
	return Shift(-m.X0, -m.Y0).Then(linear)
}

// KeepsDirections reports whether m only shifts and scales, and neither turns nor mirrors.
func (m Map) KeepsDirections() bool { return m.XY == 0 && m.YX == 0 && m.XX > 0 && m.YY > 0 }
