// Package contour traces the boundaries of objects, and describes closed curves.
package contour

import (
	"context"
	"image"
)

// steps are the moves of the Freeman code of eight directions: east first, then counter-clockwise as displayed.
var steps = [8]image.Point{{1, 0}, {1, -1}, {0, -1}, {-1, -1}, {-1, 0}, {-1, 1}, {0, 1}, {1, 1}}

const west = 4

// A Crack is the side of an object's pixel that faces a pixel outside it.
type Crack struct {
	X, Y int32
	side uint8 // an even Freeman code
}

// FacesWest reports whether the crack is the start of a run. Every boundary has such a crack.
func (c Crack) FacesWest() bool { return c.side == west }

func (c Crack) inner() image.Point { return image.Pt(int(c.X), int(c.Y)) }
func (c Crack) outer() image.Point { return c.inner().Add(steps[c.side]) }

// An Outline is the cracks of one boundary in order, with the object on the right.
type Outline []Crack

// Trace follows the boundary on the west side of start, into the memory of an earlier outline. Pixels that
// touch at a corner belong together. It stops early if ctx is cancelled.
//
// It visits the pixels that Moore's algorithm does. Since no crack comes twice, it needs no special rule for stopping.
func Trace(ctx context.Context, earlier Outline, start image.Point, inside func(image.Point) bool) Outline {
	outline := earlier[:0]
	for p, side := start, uint8(west); ; {
		outline = append(outline, Crack{int32(p.X), int32(p.Y), side})
		diagonal, ahead := p.Add(steps[(side-1)&7]), p.Add(steps[(side-2)&7])
		switch {
		case inside(diagonal):
			p, side = diagonal, (side+2)&7
		case inside(ahead):
			p = ahead
		default:
			side = (side - 2) & 7
		}
		if p == start && side == west || len(outline)%(1<<16) == 0 && ctx.Err() != nil {
			return outline
		}
	}
}

// IsHole reports whether the outline runs counter-clockwise, round a hole.
func (o Outline) IsHole() bool {
	enclosed := 0
	for _, c := range o {
		enclosed += steps[c.side].X * int(c.X+c.X+int32(steps[c.side].X))
	}
	return enclosed < 0
}

// Path returns the pixels that the outline passes.
func (o Outline) Path() Path {
	path := Path{o[0].inner()}
	for _, c := range o {
		if c.inner() != path[len(path)-1] {
			path = append(path, c.inner())
		}
	}
	if n := len(path); n > 1 && path[n-1] == path[0] {
		return path[:n-1]
	}
	return path
}

// Coarse returns the outline of the cells that a path passes through. Cell (i, j) is centred on origin + size (i, j), and no point lies before origin.
func Coarse(ctx context.Context, path Path, origin image.Point, size int) Outline {
	cells := map[image.Point]bool{}
	var first image.Point
	for i, p := range path {
		cell := p.Sub(origin).Add(image.Pt(size/2, size/2)).Div(size)
		if cells[cell] = true; i == 0 || cell.Y < first.Y || cell.Y == first.Y && cell.X < first.X {
			first = cell
		}
	}
	return Trace(ctx, nil, first, func(p image.Point) bool { return cells[p] })
}

// Polygon returns the minimum-perimeter polygon: the shortest loop that has the centres of the inner pixels on its
// right and those of the outer pixels on its left. The outline must begin at the first of its west cracks in raster order.
func (o Outline) Polygon() Path {
	start := o[0].inner()
	if o.IsHole() {
		start = o[0].outer()
	}
	// The loop is pulled taut through the cracks. From its last corner, all that can be seen lies in a funnel, whose
	// sides each end at a crack. When one side crosses the other, the other's end is the next corner.
	polygon, ends, endsAt := Path{start}, [2]image.Point{start, start}, [2]int{}
	for i := 1; i <= len(o); i++ {
		gate := [2]image.Point{start, start}
		if i < len(o) {
			gate = [2]image.Point{o[i].inner(), o[i].outer()}
		}
		for side, outward := range [2]int{1, -1} {
			corner, other := polygon[len(polygon)-1], 1-side
			if outward*turn(corner, ends[side], gate[side]) > 0 {
				continue
			}
			if outward*turn(corner, ends[other], gate[side]) >= 0 {
				ends[side], endsAt[side] = gate[side], i
				continue
			}
			polygon, i = append(polygon, ends[other]), endsAt[other]
			ends[side], endsAt[side] = ends[other], i
			break
		}
	}
	return polygon.corners()
}

// turn is positive if b lies to the right of the line from origin through a, as displayed.
func turn(origin, a, b image.Point) int {
	a, b = a.Sub(origin), b.Sub(origin)
	cross := int64(a.X)*int64(b.Y) - int64(a.Y)*int64(b.X)
	return int(min(max(cross, -1), 1))
}

// corners leaves out the points at which the path goes straight on.
func (p Path) corners() Path {
	var corners Path
	for i, at := range p {
		before, after := p[(i+len(p)-1)%len(p)], p[(i+1)%len(p)]
		in, out := vector(at.Sub(before)), vector(after.Sub(at))
		if turn(before, at, after) != 0 || real(in)*real(out)+imag(in)*imag(out) <= 0 {
			corners = append(corners, at)
		}
	}
	return corners
}
