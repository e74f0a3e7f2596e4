package plan

import (
	"fmt"
	"slices"
	"strings"
)

// Finish returns a node with the samples of n that a device can compute into the caller's image.
func Finish(n *Node) *Node {
	if n.IsSource() {
		return Copy(n)
	}
	return canonical(n)
}

// IsSource reports whether n's samples exist before a run.
func (n *Node) IsSource() bool {
	switch n.Primitive.(type) {
	case Input, Table:
		return true
	}
	return false
}

// Source returns the samples of a node for which IsSource holds.
func (n *Node) Source(inputs []Buffer) Buffer {
	if table, ok := n.Primitive.(Table); ok {
		return table.Data
	}
	return inputs[n.Primitive.(Input).Index]
}

// Code returns the code of a map or tally, and nil for other nodes.
func (n *Node) Code() *Code {
	switch p := n.Primitive.(type) {
	case *Map:
		return &p.Code
	case *Tally:
		return &p.Code
	}
	return nil
}

// Sorted lists the nodes that root depends on, each after its inputs, and root last.
func Sorted(root *Node) []*Node {
	var order []*Node
	seen := map[*Node]bool{}
	var visit func(*Node)
	visit = func(n *Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		for _, in := range n.In {
			visit(in)
		}
		order = append(order, n)
	}
	visit(root)
	return order
}

// Readers returns, for each node, the nodes that read it.
func Readers(nodes []*Node) map[*Node][]*Node {
	readers := map[*Node][]*Node{}
	for _, n := range nodes {
		for _, in := range n.In {
			if !slices.Contains(readers[in], n) {
				readers[in] = append(readers[in], n)
			}
		}
	}
	return readers
}

// Rewrite returns a new graph. change gets each node with its inputs already
// rewritten, beside the original, and returns a node with the same samples.
func Rewrite(root *Node, change func(n, original *Node) *Node) *Node {
	rewritten := map[*Node]*Node{}
	for _, original := range Sorted(root) {
		n := &Node{original.Shape, original.Primitive, make([]*Node, len(original.In))}
		for i, in := range original.In {
			n.In[i] = rewritten[in]
		}
		rewritten[original] = change(n, original)
	}
	return rewritten[root]
}

// Describe lists the nodes of a graph, one to a line.
func Describe(root *Node) string {
	var text strings.Builder
	number := map[*Node]int{}
	for i, n := range Sorted(root) {
		number[n] = i
		fmt.Fprintf(&text, "%3d  %-18s %s", i, n.Shape, n.Primitive)
		for j, in := range n.In {
			fmt.Fprintf(&text, "%s%d", [...]string{", from ", " and "}[min(j, 1)], number[in])
		}
		text.WriteByte('\n')
	}
	return text.String()
}

// Work estimates the steps that a graph takes, to tell light work from heavy.
func Work(root *Node) float64 {
	total := 0.0
	for _, n := range Sorted(root) {
		domain := n.Domain()
		total += float64(domain.W * domain.H * n.Cost())
	}
	return total
}

// Cost estimates the steps that one pixel of n's domain takes.
func (n *Node) Cost() int {
	switch p := n.Primitive.(type) {
	case *Map:
		return p.Cost() * n.C / len(p.Out)
	case *Tally:
		return (p.Cost() + 8*len(p.Out)) * p.Domain.C
	case *Filter:
		if p.Row != nil {
			return 2 * n.C * (len(p.Row.Offsets) + len(p.Kernel.Offsets))
		}
		return 2 * n.C * len(p.Kernel.Offsets)
	case *Extremum:
		return 2 * n.C * len(p.Runs)
	case *Rank:
		return n.C * p.Area() * 4 * n.Type.Size()
	case *FFT:
		return 12 * n.C * len(p.Stages)
	case *Correlation:
		return 300 * n.C
	case *Resample:
		return 2 * n.C * (p.Along[AlongRows].Taps + p.Along[AlongColumns].Taps)
	case *Iteration:
		const usualSteps = 20
		return int(Work(p.Body)) / (n.W * n.H) * min(p.Limit, usualSteps)
	case Shortcut:
		return 50 * n.C
	case *Slide:
		return 8 * n.C
	}
	return 0
}
