package plan

// LineVotes is the Hough transform for straight lines. Its result has a column for each of Normals.
// In each column, the set pixel (x, y) adds 1 to the row Reach + round(x*normal[0] + y*normal[1]).
// The products and their sum are float32, and ties round to even.
type LineVotes struct {
	whole
	// Normals are all of one length, which is so short that no vote falls outside the result.
	Normals [][2]float32
	// Reach is the number of rows on either side of the middle one.
	Reach int
}

func (*LineVotes) String() string { return "Hough votes" }

// NewLineVotes returns the votes of one channel of U8 that holds zeros and ones, as U32.
func NewLineVotes(set *Node, p *LineVotes, sequential HostFunc) *Node {
	require(set.C == 1 && set.Type == U8, "LineVotes takes one channel of U8")
	return withSequential(Shape{W: len(p.Normals), H: 2*p.Reach + 1, C: 1, Type: U32}, p, sequential, set)
}
