package plan

import (
	"fmt"
	"image"
)

// A Window is embedded by the primitives that compute a pixel from the pixels around it.
type Window struct {
	Reach  image.Rectangle // the offsets that may be read
	Border Border
}

// Windowed is a primitive with a Window.
type Windowed interface {
	Primitive
	Extent() Window
}

// Extent implements Windowed.
func (w Window) Extent() Window { return w }

// Needs implements Primitive.
func (w Window) Needs(_ *Node, _ int, out image.Rectangle) []Need {
	return []Need{{Region: Grow(out, w.Reach), Border: w.Border}}
}

func (w Window) describe(name string) string {
	return fmt.Sprintf("%s %dx%d, border %s", name, w.Reach.Dx(), w.Reach.Dy(), w.Border)
}

// Centered returns the offsets of a w by h window. An even side has its extra pixel first.
func Centered(w, h int) image.Rectangle { return image.Rect(-(w / 2), -(h / 2), w-w/2, h-h/2) }

// Offsets lists the points of r row by row.
func Offsets(r image.Rectangle) []image.Point {
	points := make([]image.Point, 0, r.Dx()*r.Dy())
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			points = append(points, image.Pt(x, y))
		}
	}
	return points
}

// Hull returns the smallest rectangle that holds the points.
func Hull(points []image.Point) image.Rectangle {
	var hull image.Rectangle
	for _, p := range points {
		hull = hull.Union(image.Rect(p.X, p.Y, p.X+1, p.Y+1))
	}
	return hull
}
