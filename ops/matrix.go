package ops

import (
	"errors"
	"fmt"
	"image"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/text/option"
)

// Limits on windows and matrices.
const (
	maxWindowSide    = 30001
	maxMatrixEntries = 1 << 24
)

// A Matrix is rows of numbers, all of one length. In text it is 1,2,1;2,4,2;1,2,1,
// where an entry may be a fraction such as 1/9, or the name of a .npy, .csv or .txt file.
type Matrix [][]float64

// String returns the matrix as a pipeline's text has it.
func (m Matrix) String() string {
	var text []byte
	for y, row := range m {
		for x, v := range row {
			if x > 0 {
				text = append(text, ',')
			} else if y > 0 {
				text = append(text, ';')
			}
			text = append(text, formatNumber(v)...)
		}
	}
	return string(text)
}

func (Matrix) kind() string { return "matrix" }

func (m Matrix) validate(option.Bounds) error {
	if len(m) == 0 || len(m[0]) == 0 {
		return errors.New("is empty")
	}
	if len(m)*len(m[0]) > maxMatrixEntries {
		return fmt.Errorf("has more than %d entries", maxMatrixEntries)
	}
	for y, row := range m {
		if len(row) != len(m[0]) {
			return fmt.Errorf("has %d entries in row %d, but %d in row 1", len(row), y+1, len(m[0]))
		}
		if x := slices.IndexFunc(row, func(v float64) bool { return !isFloat32(v) }); x >= 0 {
			return fmt.Errorf("has %g in row %d, column %d", row[x], y+1, x+1)
		}
	}
	return nil
}

func (m *Matrix) parse(text string, p *parser) (err error) {
	if slices.Contains([]string{".npy", ".csv", ".txt", ".tsv"}, strings.ToLower(path.Ext(text))) {
		if p.files.Matrix == nil {
			return fmt.Errorf("%q names a file, and none may be opened here", text)
		}
		*m, err = p.files.Matrix(text)
		return err
	}
	for line := range strings.SplitSeq(strings.TrimSuffix(text, ";"), ";") {
		var row []float64
		for entry := range strings.SplitSeq(line, ",") {
			v, err := parseNumber(entry)
			if err != nil {
				return fmt.Errorf("%w; a matrix is 1,2;3,4 or a .npy, .csv or .txt file", err)
			}
			row = append(row, v)
		}
		*m = append(*m, row)
	}
	return nil
}

func (m Matrix) size() Size { return Size{len(m[0]), len(m)} }

func (m Matrix) flat() []float64 { return slices.Concat(m...) }

// checkWindow says whether m, the parameter called name, is small enough to slide over an image.
func (m Matrix) checkWindow(name string) error {
	if m != nil && max(len(m), len(m[0])) > maxWindowSide {
		return fmt.Errorf("%s may be at most %d wide and high", name, maxWindowSide)
	}
	return nil
}

// table returns the matrix as a constant image.
func (m Matrix) table() *plan.Node { return floatTable(len(m[0]), len(m), 1, m.flat()) }

// floatTable returns a constant image of w by h pixels.
func floatTable(w, h, channels int, values []float64) *plan.Node {
	samples := make([]float32, len(values))
	for i, v := range values {
		samples[i] = float32(v)
	}
	return plan.NewTable(plan.Shape{W: w, H: h, C: channels, Type: plan.F32}, samples)
}

// A Size is a width and a height. An H of zero means the same as W. In text it is 5x3, or 5 for a square.
type Size struct{ W, H int }

// String returns the size as a pipeline's text has it.
func (s Size) String() string {
	if s.H == 0 {
		return strconv.Itoa(s.W)
	}
	return fmt.Sprintf("%dx%d", s.W, s.H)
}

func (Size) kind() string { return "size" }

func (s Size) validate(sides option.Bounds) error {
	w, h := s.sides()
	if err := sides.Check(float64(w)); err != nil {
		return err
	}
	return sides.Check(float64(h))
}

func (s *Size) parse(text string, _ *parser) error {
	width, height, hasHeight := strings.Cut(strings.ToLower(text), "x")
	var errW, errH error
	if s.W, errW = strconv.Atoi(width); hasHeight {
		s.H, errH = strconv.Atoi(height)
	}
	if errW != nil || errH != nil || hasHeight && s.H == 0 {
		return fmt.Errorf("%q is not a size in pixels, such as 5 or 5x3", text)
	}
	return nil
}

func (s Size) sides() (w, h int) {
	if s.H == 0 {
		return s.W, s.W
	}
	return s.W, s.H
}

func (s Size) area() int {
	w, h := s.sides()
	return w * h
}

// window returns the offsets of a window of this size. An even side has its extra pixel to the left, or above.
func (s Size) window() image.Rectangle { return plan.Centered(s.sides()) }

// checkOdd says whether s, the parameter called name, has a centre.
func (s Size) checkOdd(name string) error {
	if s.area()%2 == 0 {
		return fmt.Errorf("%s must be odd, not %s", name, s)
	}
	return nil
}

// reflected returns the offsets opposite to those of r.
func reflected(r image.Rectangle) image.Rectangle {
	return image.Rect(1-r.Max.X, 1-r.Max.Y, 1-r.Min.X, 1-r.Min.Y)
}

// Border says what an operation finds outside the image.
type Border string

// The borders, shown on the row abcd.
const (
	Replicate Border = "replicate" // aa|abcd|dd
	Symmetric Border = "symmetric" // ba|abcd|dc
	Mirror    Border = "mirror"    // cb|abcd|cb
	Wrap      Border = "wrap"      // cd|abcd|ab
	Zero      Border = "zero"      // 00|abcd|00
)

// choices are in the order of plan's constants.
func (Border) choices() []string { return []string{"replicate", "symmetric", "mirror", "wrap", "zero"} }

func (b Border) plan() plan.Border { return plan.Border(slices.Index(b.choices(), string(b))) }

// checkList says whether m, the parameter called name, is left out or has as many numbers as form has parts.
func (m Matrix) checkList(name, form string, count int) error {
	if m != nil && len(m.flat()) != count {
		return fmt.Errorf("%s must be %s, not %d numbers", name, form, len(m.flat()))
	}
	return nil
}
