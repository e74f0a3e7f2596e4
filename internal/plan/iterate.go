package plan

import (
	"fmt"
	"slices"
)

// Iteration applies Body to its own result until that no longer changes, or Limit times.
// Body is a graph of its own: its input 0 is the state, which starts as the node's
// first input, and its other inputs are the node's.
type Iteration struct {
	whole
	Body  *Node
	Limit int
}

func (p *Iteration) String() string {
	body := Sorted(p.Body)
	text := fmt.Sprintf("iteration of %d nodes to a fixed point, at most %d times", len(body), p.Limit)
	for _, n := range body {
		if host, ok := n.Primitive.(Host); ok {
			text += fmt.Sprintf(" (%s)", host)
		}
	}
	return text
}

// Iterate returns step(step(...(initial))). step may read any other node; what does not depend on the state is computed once.
func Iterate(initial *Node, limit int, step func(state *Node) *Node) *Node {
	state := NewInput(0, initial.Shape)
	next := Finish(step(state))
	require(next.Shape == initial.Shape && limit > 0, "an iteration keeps its shape, and runs at least once")
	body := bodyBuilder{
		inputs:   []*Node{initial},
		varying:  map[*Node]*Node{state: state},
		captured: map[*Node]*Node{},
	}
	for _, n := range Sorted(next) {
		body.add(n)
	}
	if body.varying[next] == nil {
		return next
	}
	return newNode(initial.Shape, &Iteration{Body: body.varying[next], Limit: limit}, body.inputs...)
}

// A bodyBuilder cuts the nodes that depend on an iteration's state out of the graph around them.
type bodyBuilder struct {
	inputs   []*Node         // those of the iteration
	varying  map[*Node]*Node // the body's copy of each node that depends on the state
	captured map[*Node]*Node // the body's input for each other node that it reads
}

// add copies n into the body if it depends on the state. Its inputs have been added before.
func (b *bodyBuilder) add(n *Node) {
	if !slices.ContainsFunc(n.In, func(in *Node) bool { return b.varying[in] != nil }) {
		return
	}
	inputs := make([]*Node, len(n.In))
	for i, in := range n.In {
		inputs[i] = b.inside(in)
	}
	b.varying[n] = newNode(n.Shape, n.Primitive, inputs...)
}

// inside returns the node by which the body reads n.
func (b *bodyBuilder) inside(n *Node) *Node {
	if b.varying[n] != nil {
		return b.varying[n]
	}
	if _, isTable := n.Primitive.(Table); isTable {
		return n
	}
	if b.captured[n] == nil {
		b.captured[n] = NewInput(len(b.inputs), n.Shape)
		b.inputs = append(b.inputs, n)
	}
	return b.captured[n]
}

// Repeat runs an iteration on host memory. apply runs Body, and spare has the shape of out.
func (p *Iteration) Repeat(in []Buffer, out, spare Buffer, apply func(in []Buffer, out Buffer) error) error {
	in = slices.Clone(in)
	states := [2]Buffer{out, spare}
	for i := range p.Limit {
		next := states[(p.Limit-1-i)%2] // the last one lands in out
		if err := apply(in, next); err != nil {
			return err
		}
		if next.Equal(in[0]) {
			// After any later step both buffers hold the fixed point. After the first, only one has been written.
			if i == 0 && p.Limit%2 == 0 {
				out.CopyFrom(next)
			}
			return nil
		}
		in[0] = next
	}
	return nil
}

func (p *Iteration) cost(n *Node) int {
	const usualSteps = 20
	return int(Work(p.Body)/float64(n.W*n.H)) * min(p.Limit, usualSteps)
}
