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
		inputs := make([]*Node, len(original.In))
		for i, in := range original.In {
			inputs[i] = rewritten[in]
		}
		rewritten[original] = change(newNode(original.Shape, original.Primitive, inputs...), original)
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
		separator := ", from"
		for _, in := range n.In {
			fmt.Fprintf(&text, "%s %d", separator, number[in])
			separator = " and"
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
		total += float64(int64(domain.W) * int64(domain.H) * int64(n.Cost()))
	}
	return total
}

// A costed primitive estimates the steps that one pixel of its node's domain takes. Any other counts as free.
type costed interface{ cost(n *Node) int }

// Cost estimates the steps that one pixel of n's domain takes.
func (n *Node) Cost() int {
	if p, ok := n.Primitive.(costed); ok {
		return p.cost(n)
	}
	return 0
}
