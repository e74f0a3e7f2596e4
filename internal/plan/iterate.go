package plan

import "fmt"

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
	inputs, inside := []*Node{initial}, map[*Node]*Node{state: state}
	outside := map[*Node]*Node{}
	capture := func(n *Node) *Node {
		if _, isTable := n.Primitive.(Table); isTable {
			return n
		}
		if outside[n] == nil {
			outside[n], inputs = NewInput(len(inputs), n.Shape), append(inputs, n)
		}
		return outside[n]
	}
	for _, n := range Sorted(next) {
		varies := false
		for _, in := range n.In {
			varies = varies || inside[in] != nil
		}
		if !varies {
			continue
		}
		inside[n] = &Node{n.Shape, n.Primitive, make([]*Node, len(n.In))}
		for i, in := range n.In {
			if inside[n].In[i] = inside[in]; inside[in] == nil {
				inside[n].In[i] = capture(in)
			}
		}
	}
	if inside[next] == nil {
		return next
	}
	return &Node{initial.Shape, &Iteration{Body: inside[next], Limit: limit}, inputs}
}

// Repeat runs an iteration on host memory. apply runs Body, and spare has the shape of out.
func (p *Iteration) Repeat(in []Buffer, out, spare Buffer, apply func(in []Buffer, out Buffer) error) error {
	in, states := append([]Buffer(nil), in...), [2]Buffer{out, spare}
	for i := range p.Limit {
		next := states[(p.Limit-1-i)%2] // the last one lands in out
		if err := apply(in, next); err != nil {
			return err
		}
		if next.Equal(in[0]) {
			if i == 0 && p.Limit%2 == 0 {
				out.CopyFrom(next)
			}
			return nil
		}
		in[0] = next
	}
	return nil
}

// Shortcut is a result that has only one right answer, with two ways to it. The
// CPU device runs the sequential one, and the others a graph of primitives.
type Shortcut struct {
	Host
	parallel func(in []*Node) *Node
}

func (p Shortcut) String() string { return p.Name + ", by the CPU's own algorithm" }

// NewShortcut returns a node that sequential and parallel both compute from in. parallel may read no other image.
func NewShortcut(name string, shape Shape, sequential HostFunc, parallel func(in []*Node) *Node, in ...*Node) *Node {
	n := NewHost(name, shape, sequential, in...)
	n.Primitive = Shortcut{n.Primitive.(Host), parallel}
	return n
}

func (p Shortcut) expand(n *Node) *Node {
	inputs := make([]*Node, len(n.In))
	for i, in := range n.In {
		inputs[i] = NewInput(i, in.Shape)
	}
	graph := Finish(p.parallel(inputs))
	require(graph.Shape == n.Shape, "both ways of a shortcut must give the same shape")
	return Rewrite(Expand(graph), func(m, _ *Node) *Node {
		if input, ok := m.Primitive.(Input); ok {
			return n.In[input.Index]
		}
		return m
	})
}

// Expand returns a graph in which each Correlation and Shortcut is replaced by what defines it.
func Expand(root *Node) *Node {
	return Rewrite(root, func(n, _ *Node) *Node {
		switch p := n.Primitive.(type) {
		case *Correlation:
			return p.expand(n)
		case Shortcut:
			return p.expand(n)
		}
		return n
	})
}
