package plan

import (
	"fmt"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
)

// Warp interpolates its input at the positions that an affine mapping gives. They are
// computed in fixed point, and so are as accurate far from the origin as near it.
type Warp struct {
	Matrix        Affine
	Interpolation Interpolation
	Border        Border
}

// An Affine has a row for each coordinate in the input. A row weights the pixel's x, its y, and 1.
type Affine [2][3]float64

// IsPrecise reports whether m takes an image of that size only to where a float32 is right to a quarter of a pixel.
func (m Affine) IsPrecise(size image.Point) bool {
	corner := []float64{float64(size.X), float64(size.Y), 1}
	extent := func(row [3]float64) float64 {
		return exact.Dot([]float64{math.Abs(row[0]), math.Abs(row[1]), math.Abs(row[2])}, corner)
	}
	return max(extent(m[0]), extent(m[1])) <= 1<<20
}

// NewWarp returns the image of the given size whose pixels come from where m says. m must be precise for that size.
func NewWarp(in *Node, size image.Point, m Affine, f Interpolation, border Border) *Node {
	require(m.IsPrecise(size), "a warp must stay near its image")
	require(border != Ones, "a warp has no use for the border of a minimum")
	return newNode(in.Sized(size.X, size.Y), &Warp{Matrix: m, Interpolation: f, Border: border}, in)
}

func (p *Warp) String() string {
	return fmt.Sprintf("affine warp, %s, border %s", p.Interpolation, p.Border)
}

// Needs implements Primitive.
func (p *Warp) Needs(_ *Node, _ int, out image.Rectangle) []Need {
	return []Need{{Region: p.Source(out), Border: p.Border}}
}

// Source returns the pixels of the input that a region of the result reads.
func (p *Warp) Source(out image.Rectangle) image.Rectangle {
	span := func(axis Axis) (first, end int) {
		c := p.FirstTap(axis)
		start := c.At(out.Min)
		across := int64(out.Dx()-1) * c.PerColumn
		down := int64(out.Dy()-1) * c.PerRow
		lowest := start + min(across, 0) + min(down, 0)
		highest := start + max(across, 0) + max(down, 0)
		return int(lowest >> PixelBits), int(highest>>PixelBits) + p.Interpolation.Taps()
	}
	x0, x1 := span(AlongRows)
	y0, y1 := span(AlongColumns)
	return image.Rect(x0, y0, x1, y1)
}

func (p *Warp) cost(n *Node) int {
	taps := p.Interpolation.Taps()
	return n.C * (20 + 8*taps*taps)
}

const (
	// PixelBits is the number of bits after the point of a FixedCoordinate.
	PixelBits = 32
	// FractionBits of them decide the weights: few enough that their square is an ordinary number for the GPU.
	FractionBits = 22

	onePixel = 1 << PixelBits
)

// A FixedCoordinate is one row of an affine mapping, in fixed point.
type FixedCoordinate struct{ PerColumn, PerRow, Origin int64 }

func newFixedCoordinate(row [3]float64) FixedCoordinate {
	fixed := func(v float64) int64 { return int64(math.Round(v * onePixel)) }
	const rounding = onePixel >> FractionBits / 2
	return FixedCoordinate{PerColumn: fixed(row[0]), PerRow: fixed(row[1]), Origin: fixed(row[2]) + rounding}
}

// At returns the coordinate for a pixel of the result.
func (c FixedCoordinate) At(p image.Point) int64 {
	return int64(p.X)*c.PerColumn + int64(p.Y)*c.PerRow + c.Origin
}

// FirstTap returns the coordinate along an axis, moved so that its whole part is the first pixel that is read.
func (p *Warp) FirstTap(axis Axis) FixedCoordinate {
	c := newFixedCoordinate(p.Matrix[axis])
	if p.Interpolation == Nearest {
		c.Origin += (0.5 + tieMargin) * onePixel
	} else {
		c.Origin -= int64(p.Interpolation.Radius()-1) * onePixel
	}
	return c
}

func (p *Warp) expand(n *Node) *Node {
	x := precisePosition(p.Matrix[AlongRows])
	y := precisePosition(p.Matrix[AlongColumns])
	return Interpolate(n.In[0], n.Shape, x, y, p.Interpolation, p.Border)
}

// precisePosition is FixedCoordinate.At in 32 bits. Whole pixels overflow and vanish, and floats restore
// them: those alone would be off by a thousandth of a pixel in a large photograph.
func precisePosition(row [3]float64) Position {
	c := newFixedCoordinate(row)
	ofRow := Y().Mul(Word(uint32(c.PerRow))).Add(Word(uint32(c.Origin)))
	sum := X().Mul(Word(uint32(c.PerColumn))).Add(ofRow)
	// The mask changes nothing, but tells the tiling how large the fraction can be.
	bits := sum.ShiftRight(I(PixelBits - FractionBits)).And(I(1<<FractionBits - 1))
	fraction := bits.Float().Times(1.0 / (1 << FractionBits))
	rough := WeightedCoordinates([4]float64{row[0], row[1], row[2]})
	return Position{Pixel: rough.Sub(fraction).Round().Int(), Fraction: fraction}
}

// WeightedCoordinates returns the sum of the pixel's x, its y, 1 and xy, each times its weight.
// What depends on the row alone is kept together, so that it is computed once for each row.
func WeightedCoordinates(weights [4]float64) Float {
	for i, w := range weights {
		if math.Abs(w) < 0x1p-40 { // what rounding left of a zero would slow the GPU
			weights[i] = 0
		}
	}
	y := Y().Float()
	slope := F(weights[0])
	if weights[3] != 0 {
		slope = y.Times(weights[3]).Add(slope)
	}
	return X().Float().Mul(slope).Add(y.Times(weights[1]).Plus(weights[2]))
}
