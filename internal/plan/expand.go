package plan

// A composite primitive is defined by a graph of simpler ones. A device may run that graph,
// or have code of its own that gives the same bits.
type composite interface {
	// expand returns a node with the samples of n, computed from n's inputs.
	expand(n *Node) *Node
}

// Expand returns a graph in which each composite primitive, such as a Correlation or a Shortcut,
// is replaced by what defines it.
func Expand(root *Node) *Node {
	return ExpandWhere(root, func(*Node) bool { return true })
}

// ExpandWhere is Expand for a device that has code of its own for some nodes. It replaces only those that it is told to.
func ExpandWhere(root *Node, wanted func(n *Node) bool) *Node {
	return Rewrite(root, func(n, _ *Node) *Node {
		if p, ok := n.Primitive.(composite); ok && wanted(n) {
			return p.expand(n)
		}
		return n
	})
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
	p := Shortcut{Host: Host{Name: name, Run: sequential}, parallel: parallel}
	return newNode(shape, p, canonicalAll(in)...)
}

// expand builds the parallel graph on stand-ins for the inputs, so that only that graph is expanded in turn.
func (p Shortcut) expand(n *Node) *Node {
	standIns := make([]*Node, len(n.In))
	for i, in := range n.In {
		standIns[i] = NewInput(i, in.Shape)
	}
	graph := Finish(p.parallel(standIns))
	require(graph.Shape == n.Shape, "both ways of a shortcut must give the same shape")
	return Rewrite(Expand(graph), func(m, _ *Node) *Node {
		if input, ok := m.Primitive.(Input); ok {
			return n.In[input.Index]
		}
		return m
	})
}

func (Shortcut) cost(n *Node) int { return 50 * n.C }
