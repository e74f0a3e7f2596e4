package plan

import "fmt"

// Combine is an operation that merges samples. On integers it is unsigned.
type Combine uint8

// The ways to combine.
const (
	Min Combine = iota
	Max
	Sum
)

func (c Combine) String() string { return [...]string{"minimum", "maximum", "sum"}[c] }

// Tally is the histogram and the reduction. Each sample of Domain casts votes:
// Out lists a bin, then a value, for each. The result is a row of bins that start
// at zero. Max keeps one word per bin; Sum keeps 64 bits, as the channels low and
// high. Votes outside the row are dropped. Integers make the order irrelevant.
type Tally struct {
	Code
	Domain  Shape
	Combine Combine
}

func (p *Tally) String() string {
	return fmt.Sprintf("tally (%s) of %d steps", p.Combine, len(p.Instrs))
}

func (p *Tally) cost(*Node) int { return (p.Cost() + 8*len(p.Out)) * p.Domain.C }

// A Vote merges an unsigned Value into a Bin.
type Vote struct{ Bin, Value Int }

// NewTally returns the bins after every sample of domain has cast its votes, which may use Channel.
func NewTally(domain Shape, combine Combine, bins int, votes ...Vote) *Node {
	require(combine != Min, "a minimum is the maximum of complements")
	var out []*expr
	for _, vote := range votes {
		out = append(out, vote.Bin.e, vote.Value.e)
	}
	shape := Shape{W: bins, H: 1, C: 1, Type: U32}
	if combine == Sum {
		shape.C = 2
	}
	return newTally(shape, domain, combine, out)
}

// Total returns a bin of a tally of sums, whose two words are the halves of a 64-bit number.
func (n *Node) Total(bin Int) Float {
	return n.Entry(bin, 1).Float().Times(0x1p32).Add(n.Entry(bin, 0).Float())
}

func newTally(shape, domain Shape, combine Combine, out []*expr) *Node {
	code, inputs := compile(out)
	require(code.Steps == 0, "a tally cannot loop")
	if domain.C == 1 {
		code, inputs = code.repeatedPerChannel(inputs, 1)
	}
	return newNode(shape, &Tally{Code: code, Domain: domain, Combine: combine}, inputs...)
}

// Domain returns the shape over which n's primitive is evaluated: its own, except for a tally.
func (n *Node) Domain() Shape {
	if tally, ok := n.Primitive.(*Tally); ok {
		return tally.Domain
	}
	return n.Shape
}

// Bin returns bin i of a tally's result.
func (b Buffer) Bin(i int) uint64 {
	words := RowOf[uint32](b, 0)[i*b.C:]
	if b.C == 1 {
		return uint64(words[0])
	}
	return uint64(words[0]) | uint64(words[1])<<32
}

// MergeBin adds the votes of a part of the domain to bin i of a tally's result.
func (b Buffer) MergeBin(i int, votes uint64) {
	words := RowOf[uint32](b, 0)[i*b.C:]
	if b.C == 1 {
		words[0] = max(words[0], uint32(votes))
		return
	}
	votes += b.Bin(i)
	words[0], words[1] = uint32(votes), uint32(votes>>32)
}
