package tiling

import (
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// twins maps the result of each pass that repeats an earlier one to the earlier result.
// Operations and their branches are written apart, so they do repeat each other.
type twins map[*plan.Node]*plan.Node

// first returns the node that stands for n.
func (t twins) first(n *plan.Node) *plan.Node {
	if earlier := t[n]; earlier != nil {
		return earlier
	}
	return n
}

// inputs returns the nodes that stand for the inputs of a pass.
func (t twins) inputs(p *glsl.Pass) []*plan.Node {
	nodes := make([]*plan.Node, len(p.Inputs))
	for i, n := range p.Inputs {
		nodes[i] = t.first(n)
	}
	return nodes
}

// withoutTwins leaves out the passes that repeat earlier ones, but never the last.
func withoutTwins(passes []*glsl.Pass) ([]*glsl.Pass, twins) {
	found := twins{}
	var kept []*glsl.Pass
	for i, p := range passes {
		twin := slices.IndexFunc(kept, func(earlier *glsl.Pass) bool { return found.areAlike(earlier, p) })
		if twin >= 0 && i < len(passes)-1 {
			found[p.Result] = kept[twin].Result
		} else {
			kept = append(kept, p)
		}
	}
	return kept, found
}

// areAlike reports whether two passes run the same shader, with the same constants, on the same inputs.
func (t twins) areAlike(a, b *glsl.Pass) bool {
	if a.IsHost() || b.IsHost() || a.Result.Shape != b.Result.Shape || a.Domain() != b.Domain() {
		return false
	}
	return slices.EqualFunc(a.Inputs, b.Inputs, func(m, n *plan.Node) bool { return t.first(m) == t.first(n) }) &&
		slices.Equal(a.Values, b.Values) &&
		slices.Equal(a.Constants, b.Constants) &&
		a.Source(glsl.Mode{}) == b.Source(glsl.Mode{})
}
