package region

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/convex"
)

// Bounds returns the smallest rectangle that holds the object.
func (r Runs) Bounds() image.Rectangle {
	left, right := r[0].Start, r[0].End
	for _, run := range r {
		left, right = min(left, run.Start), max(right, run.End)
	}
	return image.Rect(int(left), int(r[0].Y), int(right), int(r[len(r)-1].Y)+1)
}

// Spread is the mean and the covariance of the centres of an object's pixels.
type Spread struct{ X, Y, XX, XY, YY float64 }

// Spread sums about the object's first pixel, where the sums are small whole numbers, so that a symmetric object has an XY of exactly 0.
func (r Runs) Spread() Spread {
	var area, sx, sy, sxx, sxy, syy float64
	for _, run := range r {
		n, y := float64(run.End-run.Start), float64(run.Y-r[0].Y)
		middle := float64(run.Start+run.End-1-2*r[0].Start) / 2
		area, sx, sy = area+n, sx+n*middle, sy+n*y
		sxx, sxy, syy = sxx+n*(12*middle*middle+n*n-1), sxy+n*middle*y, syy+n*y*y
	}
	x, y := sx/area, sy/area
	return Spread{
		X: x + float64(r[0].Start), Y: y + float64(r[0].Y),
		XX: (sxx/12 - x*sx) / area, XY: (area*sxy - sx*sy) / (area * area), YY: (syy - y*sy) / area,
	}
}

// Quads counts the kinds of 2x2 window that lie on an object's edge, as in Gray (1971).
type Quads struct{ one, side, diagonal, three int }

// Quads looks only where a run begins or ends.
func (r Runs) Quads() Quads {
	var counts [16]int
	var above Runs
	for len(r) > 0 {
		row, rest := r.firstRow()
		if above != nil && above[0].Y+1 != row[0].Y {
			countQuads(&counts, above, nil)
			above = nil
		}
		countQuads(&counts, above, row)
		above, r = row, rest
	}
	countQuads(&counts, above, nil)
	return Quads{
		one:      counts[0b0001] + counts[0b0010] + counts[0b0100] + counts[0b1000],
		side:     counts[0b0011] + counts[0b1100] + counts[0b0101] + counts[0b1010],
		diagonal: counts[0b0110] + counts[0b1001],
		three:    counts[0b1110] + counts[0b1101] + counts[0b1011] + counts[0b0111],
	}
}

// countQuads counts the windows across two rows. A window is two bits for its left column, then two for its right.
func countQuads(counts *[16]int, upper, lower Runs) {
	var column, last int32
	for i, j := 0, 0; i < 2*len(upper) || j < 2*len(lower); {
		a, b := upper.change(i), lower.change(j)
		x, next := min(a, b), column
		if a == x {
			next, i = next^2, i+1
		}
		if b == x {
			next, j = next^1, j+1
		}
		counts[(column<<2|column)&15] += int(x - last - 1)
		counts[(column<<2|next)&15]++
		column, last = next, x
	}
}

// change returns where a row is entered or left for the i-th time.
func (r Runs) change(i int) int32 {
	switch {
	case i >= 2*len(r):
		return math.MaxInt32
	case i&1 == 0:
		return r[i>>1].Start
	}
	return r[i>>1].End
}

// Perimeter returns the length of all the object's 8-connected boundaries, through the centres of their pixels.
func (q Quads) Perimeter() float64 {
	return float64(q.side) + math.Sqrt2*float64(q.three+2*q.diagonal)
}

// Euler returns the number of pieces less the number of holes. The connectivity of the pieces is 4 or 8, and that of the holes the other.
func (q Quads) Euler(connectivity int) int {
	if connectivity == 4 {
		return (q.one - q.three + 2*q.diagonal) / 4
	}
	return (q.one - q.three - 2*q.diagonal) / 4
}

// Hull makes hull the convex hull of the centres of the pixels.
func (r Runs) Hull(hull *convex.Hull) {
	hull.Reset()
	for _, run := range r {
		hull.Add(run.Y, run.Start, run.End)
	}
}
