package plan

import "math"

// Metric is how a distance is made of its parts along the two axes.
type Metric int

// The metrics.
const (
	SquaredEuclidean Metric = iota
	CityBlock
	Chessboard
)

// Of returns the distance between pixels that are dx and dy apart.
func (m Metric) Of(dx, dy int) int64 {
	across := int64(max(dx, -dx))
	down := int64(max(dy, -dy))
	switch m {
	case SquaredEuclidean:
		return across*across + down*down
	case CityBlock:
		return across + down
	}
	return max(across, down)
}

// NoDistance is the distance in an image that has no unset pixel.
const NoDistance = math.MaxUint32

// MaxSweptSide is the longest side of an image in which a GPU measures distances. It bounds the loops of a shader.
const MaxSweptSide = math.MaxUint16

// Distances is the distance from each pixel of a mask to the nearest one that is zero.
type Distances struct {
	whole
	Metric Metric
}

func (Distances) String() string { return "distances" }

// NewDistances returns the distance transform of one channel of U8, as U32. Squared distances have to fit a word.
func NewDistances(mask *Node, metric Metric, sequential HostFunc) *Node {
	require(mask.C == 1 && mask.Type == U8, "distances are measured in one channel of U8")
	return newSwept(mask, Distances{Metric: metric}, sequential)
}

// Spread is the reverse of Distances. Each pixel takes the most that is left of any sample, its own too,
// once the distance between them is taken off.
type Spread struct {
	whole
	Metric Metric
}

func (Spread) String() string { return "reverse distances" }

// NewSpread spreads one channel of U32, whose samples are below 2^31, by CityBlock or Chessboard.
func NewSpread(heights *Node, metric Metric, sequential HostFunc) *Node {
	require(heights.C == 1 && heights.Type == U32 && metric != SquaredEuclidean, "Spread takes one channel of U32, and whole steps")
	return newSwept(heights, Spread{Metric: metric}, sequential)
}

func newSwept(in *Node, p Primitive, sequential HostFunc) *Node {
	if max(in.W, in.H) > MaxSweptSide {
		return NewHost(p.String(), in.As(U32), sequential, in)
	}
	return withSequential(in.As(U32), p, sequential, in)
}
