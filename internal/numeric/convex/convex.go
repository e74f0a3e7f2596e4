// Package convex finds the convex hull of the centres of pixels, in exact integer arithmetic.
package convex

import (
	"math"
	"slices"
)

type point struct{ x, y int32 }

func (p point) minus(q point) point { return point{p.x - q.x, p.y - q.y} }

func (p point) mirrored() point { return point{-p.x, p.y} }

func (p point) squaredLength() int64 { return int64(p.x)*int64(p.x) + int64(p.y)*int64(p.y) }

// cross is positive if b turns clockwise from a, as displayed.
func cross(a, b point) int64 { return int64(a.x)*int64(b.y) - int64(a.y)*int64(b.x) }

// A side is the corners of the left side of a hull, from the top down.
type side []point

// extended returns the side with a further point at its foot, less the corners that no longer stick out.
// This is Andrew's monotone chain.
func (s side) extended(p point) side {
	n := len(s)
	for n >= 2 && cross(s[n-1].minus(s[n-2]), p.minus(s[n-2])) >= 0 {
		n--
	}
	return append(s[:n], p)
}

// firstInside returns the first pixel of row y that is not left of the side, and drops the corners that rows further down do not need.
func (s *side) firstInside(y int32) int32 {
	if len(*s) > 1 && (*s)[1].y == y {
		*s = (*s)[1:]
	}
	top := (*s)[0]
	if top.y == y {
		return top.x
	}
	edge := (*s)[1].minus(top)
	across := int64(edge.x) * int64(y-top.y)
	// Division rounds towards zero, which is up already for an edge that goes to the left.
	if across > 0 {
		across += int64(edge.y) - 1
	}
	return top.x + int32(across/int64(edge.y))
}

// A Hull is the convex hull of the runs of pixels that were added to it. The zero Hull is empty.
type Hull struct {
	// The right side is mirrored, so that both are treated as the left.
	left, right side
	// polygon is space for corners.
	polygon []point
}

// Reset empties the hull, and keeps its memory.
func (h *Hull) Reset() {
	h.left = h.left[:0]
	h.right = h.right[:0]
}

// Add includes the pixels of row y from start up to end. Runs must come in raster order.
func (h *Hull) Add(y, start, end int32) {
	if n := len(h.right); n > 0 && h.right[n-1].y == y {
		h.right = h.right[:n-1] // The row reaches further right than it seemed.
	} else {
		h.left = h.left.extended(point{start, y})
	}
	h.right = h.right.extended(point{end - 1, y}.mirrored())
}

// EachRow visits the pixels whose centres lie in the hull, as runs from the top down.
func (h *Hull) EachRow(visit func(y, start, end int32)) {
	if len(h.left) == 0 {
		return
	}
	left, right := h.left, h.right
	for y, last := left[0].y, left[len(left)-1].y; y <= last; y++ {
		start, end := left.firstInside(y), 1-right.firstInside(y)
		if start < end {
			visit(y, start, end)
		}
	}
}

// corners returns each corner once, clockwise as displayed.
func (h *Hull) corners() []point {
	polygon := h.polygon[:0]
	for _, p := range h.right {
		polygon = append(polygon, p.mirrored())
	}
	for _, p := range slices.Backward(h.left) {
		if p != polygon[len(polygon)-1] && p != polygon[0] {
			polygon = append(polygon, p)
		}
	}
	h.polygon = polygon
	return polygon
}

// Area returns the area inside the hull.
func (h *Hull) Area() float64 {
	corners := h.corners()
	var twice int64
	for i := 2; i < len(corners); i++ {
		twice += cross(corners[i-1].minus(corners[0]), corners[i].minus(corners[0]))
	}
	return float64(twice) / 2
}

// Diameter returns the largest distance between two corners, by rotating calipers.
func (h *Hull) Diameter() float64 {
	corners := h.corners()
	next := func(i int) int {
		if i+1 == len(corners) {
			return 0
		}
		return i + 1
	}
	var longest int64
	far := next(0)
	for i, from := range corners {
		to := corners[next(i)]
		for cross(to.minus(from), corners[next(far)].minus(corners[far])) > 0 {
			far = next(far)
		}
		longest = max(longest, corners[far].minus(from).squaredLength(), corners[far].minus(to).squaredLength())
	}
	return math.Sqrt(float64(longest))
}
