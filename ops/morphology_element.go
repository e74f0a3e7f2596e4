package ops

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/internal/text/suggest"
)

// An Element is the shape that a morphological operation slides over an image.
// Its origin is its centre; with an even side, the pixel right of or below the middle.
type Element struct {
	shape  string
	size   Size // or the radius
	angle  float64
	matrix Matrix
}

// Square returns a square element. In text it is square:15.
func Square(side int) Element { return Element{shape: "square", size: Size{W: side}} }

// Rect returns a rectangular element. In text it is rect:5x3.
func Rect(width, height int) Element {
	if height == 0 {
		width = 0 // a Size would take it for a square
	}
	return Element{shape: "rect", size: Size{width, height}}
}

// Cross returns one row and one column of the given width. In text it is cross:3.
func Cross(width int) Element { return Element{shape: "cross", size: Size{W: width}} }

// Disk returns the offsets with x²+y² ≤ radius². In text it is disk:7.
func Disk(radius int) Element { return Element{shape: "disk", size: Size{W: radius}} }

// Diamond returns the offsets with |x|+|y| ≤ radius. In text it is diamond:2.
func Diamond(radius int) Element { return Element{shape: "diamond", size: Size{W: radius}} }

// Line returns a line of so many pixels, at an angle in degrees. In text it is line:9:45.
func Line(pixels int, angle float64) Element {
	return Element{shape: "line", size: Size{W: pixels}, angle: angle}
}

// Pattern returns the element made of the entries of m that are not zero. In text it is the matrix.
func Pattern(m Matrix) Element { return Element{shape: "matrix", matrix: m} }

// String returns the element as a pipeline's text has it.
func (e Element) String() string {
	switch e.shape {
	case "matrix":
		return e.matrix.String()
	case "line":
		return fmt.Sprintf("line:%s:%s", e.size, formatNumber(e.angle))
	}
	return e.shape + ":" + e.size.String()
}

func (Element) kind() string { return "element" }

func (e Element) given() bool { return e.shape != "" }

func (e Element) validate(option.Bounds) error {
	switch e.shape {
	case "matrix":
		if err := e.matrix.validate(option.Bounds{}); err != nil {
			return err
		}
		if len(e.runs()) == 0 {
			return errors.New("has no entry that is set")
		}
		return e.matrix.checkWindow("as a matrix")
	case "disk", "diamond":
		return e.size.validate(option.Bounds{Low: 0, High: maxWindowSide / 2})
	}
	if !isFloat32(e.angle) {
		return errors.New("has an angle that is not a number")
	}
	return e.size.validate(option.Bounds{Low: 1, High: maxWindowSide})
}

func (e *Element) parse(text string, p *parser) error {
	shapes := []string{"square", "rect", "cross", "disk", "diamond", "line"}
	shape, rest, hasSize := strings.Cut(text, ":")
	if !slices.Contains(shapes, shape) {
		e.shape = "matrix"
		err := e.matrix.parse(text, p)
		if err != nil && !strings.ContainsAny(text, ".,;") {
			return fmt.Errorf("%w An element is square:3, rect:5x3, cross:3, disk:2, diamond:2, line:9:45 or a matrix", suggest.Unknown("shape", shape, shapes))
		}
		return err
	}
	size, angle, hasAngle := strings.Cut(rest, ":")
	e.shape = shape
	if !hasSize || e.size.parse(size, p) != nil || e.size.H != 0 && shape != "rect" || hasAngle && shape != "line" {
		return fmt.Errorf("%q is not an element, such as square:3, rect:5x3, cross:3, disk:2, diamond:2 or line:9:45", text)
	}
	if v, err := strconv.Atoi(angle); err == nil || !hasAngle {
		e.angle = float64(v)
		return nil
	}
	var err error
	e.angle, err = parseNumber(angle)
	return err
}

// runs returns the element's offsets from its origin.
func (e Element) runs() []plan.Run {
	var runs []plan.Run
	add := func(x, y, length int) {
		if last := len(runs) - 1; last >= 0 && runs[last].Start.Add(image.Pt(runs[last].Length, 0)) == image.Pt(x, y) {
			runs[last].Length += length
		} else {
			runs = append(runs, plan.Run{Start: image.Pt(x, y), Length: length})
		}
	}
	box, radius := e.size.window(), e.size.W
	switch e.shape {
	case "disk", "diamond":
		for y := -radius; y <= radius; y++ {
			half := radius - max(y, -y)
			if e.shape == "disk" {
				half = int(math.Sqrt(float64(radius*radius - y*y)))
			}
			add(-half, y, 2*half+1)
		}
	case "line":
		for _, p := range e.linePoints() {
			add(p.X, p.Y, 1)
		}
	case "matrix":
		entries := e.matrix.flat()
		for i, p := range plan.Offsets(e.matrix.size().window()) {
			if entries[i] != 0 {
				add(p.X, p.Y, 1)
			}
		}
	default:
		for y := box.Min.Y; y < box.Max.Y; y++ {
			if e.shape == "cross" && y != 0 {
				add(0, y, 1)
			} else {
				add(box.Min.X, y, box.Dx())
			}
		}
	}
	return runs
}

// linePoints takes one pixel for each step along the nearer axis.
func (e Element) linePoints() []image.Point {
	sin, cos := exact.SinCos(e.angle / 360)
	points := make([]image.Point, e.size.W)
	for i := range points {
		step := i - e.size.W/2
		if math.Abs(cos) >= math.Abs(sin) {
			points[i] = image.Pt(step, int(math.Round(-float64(step)*sin/cos)))
		} else {
			points[i] = image.Pt(int(math.Round(-float64(step)*cos/sin)), step)
		}
	}
	return points
}

// reflectedRuns returns the offsets opposite to the element's.
func (e Element) reflectedRuns() []plan.Run {
	runs := e.runs()
	for i, run := range runs {
		runs[i].Start = image.Pt(1-run.Start.X-run.Length, -run.Start.Y)
	}
	return runs
}
