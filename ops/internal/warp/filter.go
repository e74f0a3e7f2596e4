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
	Bicubic  Filter = "bicubic"
	Lanczos  Filter = "lanczos"
	Area     Filter = "area" // the mean over a pixel's footprint; for Resize only
)

// Interpolation returns the plan's name for any filter but Area.
func (f Filter) Interpolation() plan.Interpolation {
	switch f {
	case Bilinear:
		return plan.Bilinear
	case Bicubic:
		return plan.Bicubic
	case Lanczos:
		return plan.Lanczos
	}
	return plan.Nearest
}

// radius returns the distance from which the weight is zero.
func (f Filter) radius() int { return f.Interpolation().Radius() }

// weight returns the filter's value at a distance that is not negative.
func (f Filter) weight(d float64) float64 {
	switch {
	case d >= float64(f.radius()):
		return 0
	case f == Bilinear || d == 0:
		return 1 - d
	case f == Bicubic && d < 1:
		return exact.Dot(plan.CubicNear[:], []float64{1, d, d * d, d * d * d})
	case f == Bicubic:
		return exact.Dot(plan.CubicFar[:], []float64{1, d, d * d, d * d * d})
	}
	wave, _ := exact.SinCos(d / 2)
	window, _ := exact.SinCos(d / 6)
	return wave * window / (d * d * (math.Pi * math.Pi / 3))
}
