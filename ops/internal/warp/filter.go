// Package warp builds the plans that move pixels: resizing, and sampling at computed positions.
package warp

import (
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// A Filter is a way to find values between pixels.
type Filter string

// The filters.
const (
	Nearest  Filter = "nearest"
	Bilinear Filter = "bilinear"
	Bicubic  Filter = "bicubic" // Keys's, with a = -1/2
	Lanczos  Filter = "lanczos" // with three lobes
	Area     Filter = "area"    // the mean over a pixel's footprint; for Resize only
)

// radius returns the distance from which the weight is zero.
func (f Filter) radius() int { return map[Filter]int{Bilinear: 1, Bicubic: 2, Lanczos: 3}[f] }

// taps returns the pixels along an axis that the filter reads.
func (f Filter) taps() int { return max(2*f.radius(), 1) }

// The two pieces of Bicubic, as polynomials in the distance.
var cubicNear, cubicFar = []float64{1, 0, -2.5, 1.5}, []float64{2, -4, 2.5, -0.5}

// weight returns the filter's value at a distance that is not negative.
func (f Filter) weight(d float64) float64 {
	switch {
	case d >= float64(f.radius()):
		return 0
	case f == Bilinear || d == 0:
		return 1 - d
	case f == Bicubic && d < 1:
		return exact.Dot(cubicNear, []float64{1, d, d * d, d * d * d})
	case f == Bicubic:
		return exact.Dot(cubicFar, []float64{1, d, d * d, d * d * d})
	}
	wave, _ := exact.SinCos(d / 2)
	window, _ := exact.SinCos(d / 6)
	return wave * window / (d * d * (math.Pi * math.Pi / 3))
}

// weightAt is weight as an expression, for Bicubic and Lanczos within their radius.
func (f Filter) weightAt(d plan.Float) plan.Float {
	if f == Bicubic {
		return plan.Select(d.Less(plan.F(1)), d.Polynomial(cubicNear...), d.Polynomial(cubicFar...))
	}
	d = d.Max(plan.F(0x1p-14)) // nearer than this, the weight rounds to 1
	window, _ := d.Times(1.0 / 6).SinCosTurns()
	// sin 3a is sin a (3 - 4 sin² a).
	return window.Square().Times(-4).Plus(3).Mul(window.Div(d).Square()).Times(3 / (math.Pi * math.Pi))
}
