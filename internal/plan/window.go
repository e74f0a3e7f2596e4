package plan

import (
	"fmt"
	"image"
	"math"
)

// A Window is embedded by the primitives that compute each channel of a pixel
// from the same channel of the input around it.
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
	return []Need{{Grow(out, w.Reach), w.Border}}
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

// A Kernel is a weighted sum in float32. Starting from zero, it adds
// weight * (a + b) for each of the first Pairs weights, which take two offsets
// each, and then weight * a for each of the rest.
type Kernel struct {
	Weights []float32
	Offsets []image.Point
	Pairs   int
}

// Taps returns the offsets that weight i applies to.
func (k *Kernel) Taps(i int) []image.Point {
	if i < k.Pairs {
		return k.Offsets[2*i:][:2]
	}
	return k.Offsets[k.Pairs+i:][:1]
}

// NewKernel returns the kernel with the given weights at the offsets of reach,
// row by row. It drops zeros, and pairs opposite weights if all are equal.
func NewKernel(reach image.Rectangle, weights []float64) Kernel {
	offsets, last := Offsets(reach), len(weights)-1
	symmetric := true
	for i, w := range weights {
		symmetric = symmetric && float32(w) == float32(weights[last-i])
	}
	var k Kernel
	for i, w := range weights {
		if float32(w) == 0 || symmetric && i > last-i {
			continue
		}
		k.Weights, k.Offsets = append(k.Weights, float32(w)), append(k.Offsets, offsets[i])
		if symmetric && i < last-i {
			k.Offsets = append(k.Offsets, offsets[last-i])
			k.Pairs++
		}
	}
	if len(k.Weights) == 0 {
		return Kernel{Weights: []float32{0}, Offsets: []image.Point{{}}}
	}
	return k
}

// Filter correlates an input of any type but U32 with Kernel, and gives F32. If
// Row is set, Kernel is one column, and applies to the result of Row.
type Filter struct {
	Window
	Row    *Kernel
	Kernel Kernel
	// Fixed takes bytes to bytes in 16-bit arithmetic. Samples gain FixedBits bits of fraction,
	// which are rounded away at the end, and the weights are whole numbers for FixedProduct.
	Fixed bool
}

// FixedBits leaves room in a signed 16-bit word for the sum of two samples.
const FixedBits = 6

// FixedProduct returns v * weight / 32768, rounded.
func FixedProduct(v, weight uint32) uint32 { return (v*weight + 1<<14) >> 15 }

func (p *Filter) String() string {
	if p.Fixed {
		return p.describe("separable filter in fixed point")
	}
	if p.Row != nil {
		return p.describe("separable filter")
	}
	return p.describe("stencil")
}

// NewStencil correlates in with a kernel.
func NewStencil(in *Node, kernel Kernel, border Border) *Node {
	return newFilter(in, &Filter{Window{Hull(kernel.Offsets), border}, nil, kernel, false})
}

// NewSeparable correlates in with a kernel of one row, and then with a kernel of one column.
func NewSeparable(in *Node, row, column Kernel, border Border) *Node {
	return newFilter(in, &Filter{Window{Grow(Hull(row.Offsets), Hull(column.Offsets)), border}, &row, column, false})
}

// maxFixedRadius keeps the rounding errors of both passes below half a level, at worst.
const maxFixedRadius = 16

// NewBlur applies an odd number of symmetric, non-negative weights that sum to 1
// along both axes, and keeps the sample type. Bytes go through fixed point where it is accurate enough.
func NewBlur(in *Node, weights []float64, border Border) *Node {
	radius, whole, rest := len(weights)/2, make([]float64, len(weights)), float64(1<<15)
	for i, w := range weights {
		whole[i] = math.Round(w * (1 << 15))
		rest -= whole[i]
	}
	whole[radius] += rest
	fixed := in.Type == U8 && in.C <= 4 && radius <= maxFixedRadius && whole[radius] < 1<<15
	if fixed {
		weights = whole
	}
	n := NewSeparable(in, NewKernel(Centered(len(weights), 1), weights), NewKernel(Centered(1, len(weights)), weights), border)
	if fixed {
		n.Type, n.Primitive.(*Filter).Fixed = U8, true
	}
	return Convert(n, in.Type)
}

func newFilter(in *Node, p *Filter) *Node {
	if in.Type == U32 {
		in = Convert(in, F32)
	}
	return &Node{in.As(F32), p, []*Node{in}}
}

// Slide combines all samples in a rectangle, at a cost that hardly depends on
// its size. Integer sums wrap; floats can only be summed, in this order:
//
// Along a row, a run of 4^(j+1) samples is its four runs of 4^j, added from the
// left. The window is cut into such runs, longest first, and they are added from
// the left. Down a column, the row sums are cut into blocks as high as the window,
// the first starting at the top of row 0's window. A window's part in one block is
// added upwards, its part in the next downwards, and then the two together.
type Slide struct {
	Window
	Combine Combine
}

func (p *Slide) String() string { return p.describe("sliding " + p.Combine.String()) }

// NewSlide combines the samples of in at the offsets of reach.
func NewSlide(in *Node, combine Combine, reach image.Rectangle, border Border) *Node {
	require(combine == Sum && in.Type != U8 || combine != Sum && in.Type != F32, "Slide sums no bytes and orders no floats")
	return &Node{in.Shape, &Slide{Window{reach, border}, combine}, []*Node{in}}
}

// A Piece is a run of 4^Level samples, Start samples into a row of a window.
type Piece struct{ Start, Level int }

// Length returns the samples in the piece.
func (p Piece) Length() int { return 1 << (2 * p.Level) }

// Pieces cuts a run as Slide does. A minimum or maximum may count a sample
// twice, so it takes at most four pieces, which overlap.
func Pieces(length int, combine Combine) []Piece {
	var pieces []Piece
	level := 0
	for 4<<(2*level) < length || combine == Sum && 4<<(2*level) == length {
		level++
	}
	for start := 0; start < length; {
		piece := Piece{start, level}
		switch {
		case combine != Sum:
			piece.Start = min(start, length-piece.Length())
		case start+piece.Length() > length:
			level--
			continue
		}
		pieces, start = append(pieces, piece), start+piece.Length()
	}
	return pieces
}

// A Run is Length offsets side by side, from Start.
type Run struct {
	Start  image.Point
	Length int
}

// Extremum is the minimum or maximum of integers over any set of offsets.
type Extremum struct {
	Window
	Combine Combine
	Runs    []Run
}

func (p *Extremum) String() string { return p.describe(p.Combine.String() + " over an element") }

// NewExtremum returns the minimum or maximum of in over runs that do not overlap, ignoring what lies outside.
func NewExtremum(in *Node, combine Combine, runs []Run) *Node {
	require(in.Type != F32 && combine != Sum && len(runs) > 0, "Extremum orders integers")
	window, area := Window{Border: Zero}, 0
	if combine == Min {
		window.Border = Ones
	}
	for _, run := range runs {
		window.Reach = window.Reach.Union(image.Rectangle{Min: run.Start, Max: run.Start.Add(image.Pt(run.Length, 1))})
		area += run.Length
	}
	if area == window.Reach.Dx()*window.Reach.Dy() {
		return NewSlide(in, combine, window.Reach, window.Border)
	}
	return &Node{in.Shape, &Extremum{window, combine, runs}, []*Node{in}}
}

// RunOffsets lists the offsets of runs.
func RunOffsets(runs []Run) []image.Point {
	var offsets []image.Point
	for _, run := range runs {
		for i := range run.Length {
			offsets = append(offsets, run.Start.Add(image.Pt(i, 0)))
		}
	}
	return offsets
}

// Rank is the integer at position Index, from 0, among the sorted samples of a rectangle.
type Rank struct {
	Window
	Index int
}

func (p *Rank) String() string { return p.describe(fmt.Sprintf("rank %d of", p.Index)) }

// Area returns the number of samples ranked.
func (p *Rank) Area() int { return p.Reach.Dx() * p.Reach.Dy() }

// MedianSide returns the side of the window if p is the median of a square, and 0 otherwise.
func (p *Rank) MedianSide() int {
	if p.Reach.Dx() == p.Reach.Dy() && 2*p.Index+1 == p.Area() {
		return p.Reach.Dx()
	}
	return 0
}

// NewRank ranks the samples of in at the offsets of reach. NaN ranks above everything.
func NewRank(in *Node, reach image.Rectangle, index int, border Border) *Node {
	require(index >= 0 && index < reach.Dx()*reach.Dy(), "a rank must lie in its window")
	if in.Type != F32 {
		return &Node{in.Shape, &Rank{Window{reach, border}, index}, []*Node{in}}
	}
	// The border is applied before the keys are taken, because the key of zero is not zero.
	source, margin := in.Here(Channel()), image.Rect(0, 0, 1, 1)
	if border == Zero {
		margin = reach.Union(margin)
		source = in.Offset(margin.Min.X, margin.Min.Y, Channel(), Zero)
	}
	keys := NewMap(Shape{in.W + margin.Dx() - 1, in.H + margin.Dy() - 1, in.C, U32}, source.Float().Key())
	ranked := NewRank(keys, reach, index, border)
	return NewMap(in.Shape, ranked.Offset(-margin.Min.X, -margin.Min.Y, Channel(), Replicate).Int().FromKey())
}
