package plan

// Border says what lies outside an image.
type Border uint8

// The borders.
const (
	Replicate Border = iota // aa|abcd|dd
	Symmetric               // ba|abcd|dc
	Mirror                  // cb|abcd|cb
	Wrap                    // cd|abcd|ab
	Zero
	Ones // the largest integer, which a minimum ignores
)

func (b Border) String() string {
	return [...]string{"replicate", "symmetric", "mirror", "wrap", "zero", "ones"}[b]
}

// Outside is the index of a position that holds the border's Fill.
const Outside = -1

// Index maps any coordinate on an axis of n pixels to the one that is read there.
func (b Border) Index(i, n int) int {
	if i >= 0 && i < n {
		return i
	}
	switch b {
	case Replicate:
		return min(max(i, 0), n-1)
	case Symmetric:
		i = floorMod(i, 2*n)
		return min(i, 2*n-1-i)
	case Mirror:
		i = floorMod(i, max(2*n-2, 1))
		return min(i, 2*n-2-i)
	case Wrap:
		return floorMod(i, n)
	default:
		return Outside
	}
}

// Fill returns the sample at an Outside position.
func (b Border) Fill(t Type) uint32 {
	if b == Ones {
		return t.Max()
	}
	return 0
}

// Span returns a non-empty range within [0, n) that holds every index read for the coordinates [lo, hi).
func (b Border) Span(lo, hi, n int) (first, end int) {
	if lo >= 0 && hi <= n {
		return lo, hi
	}
	if b == Replicate || b == Zero || b == Ones {
		return Replicate.Index(lo, n), Replicate.Index(hi-1, n) + 1
	}
	if hi-lo > 2*n {
		return 0, n
	}
	first = n
	for i := lo; i < hi; i++ {
		index := b.Index(i, n)
		first = min(first, index)
		end = max(end, index+1)
	}
	return first, end
}

func floorMod(i, n int) int { return (i%n + n) % n }
