package plan

import "image"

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

func (p *Slide) cost(n *Node) int { return 8 * n.C }

// NewSlide combines the samples of in at the offsets of reach.
func NewSlide(in *Node, combine Combine, reach image.Rectangle, border Border) *Node {
	require(combine != Sum || in.Type != U8, "Slide sums no bytes")
	require(combine == Sum || in.Type != F32, "Slide orders no floats")
	return newNode(in.Shape, &Slide{Window: Window{Reach: reach, Border: border}, Combine: combine}, in)
}

// A Piece is a run of 4^Level samples, Start samples into a row of a window.
type Piece struct{ Start, Level int }

// Length returns the samples in the piece.
func (p Piece) Length() int { return 1 << (2 * p.Level) }

// Pieces cuts a run as Slide does. A minimum or maximum may count a sample
// twice, so it takes at most four pieces, which overlap.
func Pieces(length int, combine Combine) []Piece {
	if combine == Sum {
		return disjointPieces(length)
	}
	var piece Piece
	for 4*piece.Length() < length {
		piece.Level++
	}
	var pieces []Piece
	for start := 0; start < length; start += piece.Length() {
		piece.Start = min(start, length-piece.Length())
		pieces = append(pieces, piece)
	}
	return pieces
}

// disjointPieces takes the longest piece that fits, again and again.
func disjointPieces(length int) []Piece {
	var pieces []Piece
	for start := 0; start < length; {
		piece := Piece{Start: start}
		for start+4*piece.Length() <= length {
			piece.Level++
		}
		pieces = append(pieces, piece)
		start += piece.Length()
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

func (p *Extremum) cost(n *Node) int { return 2 * n.C * len(p.Runs) }

// NewExtremum returns the minimum or maximum of in over runs that do not overlap, ignoring what lies outside.
func NewExtremum(in *Node, combine Combine, runs []Run) *Node {
	require(in.Type != F32 && combine != Sum && len(runs) > 0, "Extremum orders integers")
	window := Window{Border: Zero}
	if combine == Min {
		window.Border = Ones
	}
	area := 0
	for _, run := range runs {
		window.Reach = window.Reach.Union(image.Rect(0, 0, run.Length, 1).Add(run.Start))
		area += run.Length
	}
	if area == window.Reach.Dx()*window.Reach.Dy() {
		return NewSlide(in, combine, window.Reach, window.Border)
	}
	return newNode(in.Shape, &Extremum{Window: window, Combine: combine, Runs: runs}, in)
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
