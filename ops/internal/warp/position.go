package warp

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// A Position is a coordinate as a pixel and the fraction, from 0 to 1, of the way to the next.
type Position struct {
	Pixel    plan.Int
	Fraction plan.Float
}

// farthest keeps a pixel's neighbours within 32 bits.
const farthest = 1 << 30

// PositionOf splits a coordinate.
func PositionOf(v plan.Float) Position {
	v = v.Clamp(-farthest, farthest)
	return Position{v.Floor().Int(), v.Sub(v.Floor())}
}

// isPrecise reports whether m, normalised, is affine and stays where a float32 is right to a quarter of a pixel.
func (m Mapping) isPrecise(size image.Point) bool {
	extent := func(row [4]float64) float64 {
		return exact.Dot([]float64{math.Abs(row[0]), math.Abs(row[1]), math.Abs(row[2])}, []float64{float64(size.X), float64(size.Y), 1})
	}
	return m.isAffine() && max(extent(m[0]), extent(m[1])) <= 1<<20
}

// positions returns where each pixel of a map of the given size goes, for a normalised m.
func (m Mapping) positions(size image.Point) (x, y Position) {
	if m.isPrecise(size) {
		return precisePosition(m[0]), precisePosition(m[1])
	}
	w := weighted(m[2])
	return PositionOf(weighted(m[0]).DivOr(w, plan.F(farthest))), PositionOf(weighted(m[1]).DivOr(w, plan.F(farthest)))
}

// weighted keeps what depends on the row alone together, so that it is computed once for each.
func weighted(row [4]float64) plan.Float {
	for i, w := range row {
		if math.Abs(w) < 0x1p-40 { // what rounding left of a zero would slow the GPU
			row[i] = 0
		}
	}
	y, slope := plan.Y().Float(), plan.F(row[0])
	if row[3] != 0 {
		slope = y.Times(row[3]).Add(slope)
	}
	return plan.X().Float().Mul(slope).Add(y.Times(row[1]).Plus(row[2]))
}

const (
	onePixel = 1 << 32
	// fractionBits are kept of a position: few enough that their square is ordinary for the GPU.
	fractionBits = 22
)

// A fixedAxis is one coordinate of an affine mapping, in units of which onePixel make a pixel.
type fixedAxis struct{ perColumn, perRow, origin int64 }

func newFixedAxis(row [4]float64) fixedAxis {
	fixed := func(v float64) int64 { return int64(math.Round(v * onePixel)) }
	return fixedAxis{fixed(row[0]), fixed(row[1]), fixed(row[2]) + onePixel>>fractionBits/2}
}

func (a fixedAxis) at(p image.Point) int64 {
	return int64(p.X)*a.perColumn + int64(p.Y)*a.perRow + a.origin
}

// precisePosition is fixedAxis.at in 32 bits. Whole pixels overflow and vanish, and floats restore
// them: those alone would be off by a thousandth of a pixel in a large photograph.
func precisePosition(row [4]float64) Position {
	a, low := newFixedAxis(row), func(v int64) plan.Int { return plan.Word(uint32(v)) }
	sum := plan.X().Mul(low(a.perColumn)).Add(plan.Y().Mul(low(a.perRow)).Add(low(a.origin)))
	// The mask changes nothing, but tells the tiling how large the fraction can be.
	fraction := sum.ShiftRight(plan.I(32 - fractionBits)).And(plan.I(1<<fractionBits - 1)).Float().Times(1.0 / (1 << fractionBits))
	return Position{weighted(row).Sub(fraction).Round().Int(), fraction}
}
