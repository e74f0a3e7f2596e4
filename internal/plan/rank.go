package plan

import (
	"fmt"
	"image"
)

// Rank is the integer at position Index, from 0, among the sorted samples of a rectangle.
type Rank struct {
	Window
	Index int
}

func (p *Rank) String() string { return p.describe(fmt.Sprintf("rank %d of", p.Index)) }

func (p *Rank) cost(n *Node) int { return n.C * p.Area() * 4 * n.Type.Size() }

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
	if in.Type == F32 {
		return rankOfFloats(in, reach, index, border)
	}
	return newNode(in.Shape, &Rank{Window: Window{Reach: reach, Border: border}, Index: index}, in)
}

// rankOfFloats ranks the floats' keys, which are integers in the same order.
func rankOfFloats(in *Node, reach image.Rectangle, index int, border Border) *Node {
	source := in.Here(Channel())
	margin := image.Rect(0, 0, 1, 1)
	if border == Zero { // it is applied before the keys are taken, because the key of zero is not zero
		margin = reach.Union(margin)
		source = in.Offset(margin.Min.X, margin.Min.Y, Channel(), Zero)
	}
	size := Grow(in.Bounds(), margin).Size()
	keys := NewMap(in.Sized(size.X, size.Y).As(U32), source.Float().Key())
	ranked := NewRank(keys, reach, index, border)
	key := ranked.Offset(-margin.Min.X, -margin.Min.Y, Channel(), Replicate).Int()
	return NewMap(in.Shape, key.FromKey())
}
