package segment

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// leastAffinity keeps every cut from being free, so that a speck of odd colour is not the best of all.
const leastAffinity = 1e-3

// A graph has weighted links between its nodes. A node's volume counts the links inside it too.
type graph struct {
	links   [][]link
	volumes []float64
}

type link struct {
	to     int
	weight float64
}

// NormalizedCut fills out with up to k regions, each a union of superpixels, which are labelled from 1 with no gaps.
// It keeps making the cheapest two-way normalised cut of any region (Shi and Malik). Two 4-neighbours have the
// affinity exp(-d²/2σ²), where d is the distance between the mean features of their superpixels.
func NormalizedCut(ctx context.Context, superpixels, features plan.Buffer, k int, sigma float64, out plan.Buffer) error {
	r := regions{channels: features.C}
	for y := range out.H {
		row, ids := plan.RowOf[uint32](superpixels, y), plan.RowOf[uint32](out, y)
		eachRun(row, func(start, end int) {
			for len(r.parents) < int(row[start]) {
				r.add()
			}
			r.include(row[start]-1, plan.RowOf[float32](features, y)[start*features.C:end*features.C])
		})
		for x, label := range row {
			ids[x] = label - 1
		}
	}
	g, all := r.affinities(out, sigma), make([]int, len(r.parents))
	for i := range all {
		all[i] = i
	}
	parts := []bisection{g.bisect(ctx, all)}
	for len(parts) < k && ctx.Err() == nil {
		best := 0
		for i, part := range parts {
			if part.cost < parts[best].cost {
				best = i
			}
		}
		part := parts[best]
		if len(part.nodes) == 1 {
			break
		}
		parts[best] = g.bisect(ctx, part.nodes[:part.first])
		parts = append(parts, g.bisect(ctx, part.nodes[part.first:]))
	}
	for _, part := range parts {
		for _, node := range part.nodes {
			r.parents[node] = uint32(part.nodes[0])
		}
	}
	r.number(out)
	return ctx.Err()
}

func (r *regions) affinities(ids plan.Buffer, sigma float64) graph {
	g := graph{make([][]link, len(r.parents)), make([]float64, len(r.parents))}
	lengthen := func(from, to uint32) {
		i := slices.IndexFunc(g.links[from], func(l link) bool { return l.to == int(to) })
		if i < 0 {
			i, g.links[from] = len(g.links[from]), append(g.links[from], link{to: int(to)})
		}
		g.links[from][i].weight++
	}
	eachBorder(ids, func(a, b uint32, _ bool) {
		lengthen(a, b)
		lengthen(b, a)
	})
	for from, links := range g.links {
		g.volumes[from] = 4 * r.sizes[from]
		for i, l := range links {
			links[i].weight *= max(exact.Exp(-r.contrast(uint32(from), uint32(l.to))/(2*sigma*sigma)), leastAffinity)
			g.volumes[from] += float64(links[i].weight) - l.weight
		}
	}
	return g
}

// A bisection parts the first so many of its nodes from the rest.
type bisection struct {
	nodes []int
	first int
	cost  float64
}

// bisect orders nodes by the Fiedler vector of the graph among them, and tries every cut of that order.
func (g graph) bisect(ctx context.Context, nodes []int) bisection {
	nodes = slices.Sorted(slices.Values(nodes))
	best := bisection{nodes: nodes, cost: math.Inf(1)}
	if len(nodes) == 1 {
		return best
	}
	part := g.among(nodes)
	vector, order := part.fiedler(ctx), make([]int, len(nodes))
	total := 0.0
	for i := range order {
		order[i], total = i, total+part.volumes[i]
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(vector[a], vector[b]) })
	moved, cut, volume := make([]bool, len(nodes)), 0.0, 0.0
	best.nodes = make([]int, len(nodes))
	for i, node := range order {
		best.nodes[i], moved[node], volume = nodes[node], true, volume+part.volumes[node]
		for _, l := range part.links[node] {
			if moved[l.to] {
				cut -= l.weight
			} else {
				cut += l.weight
			}
		}
		if cost := cut/volume + cut/(total-volume); i < len(order)-1 && cost < best.cost {
			best.first, best.cost = i+1, cost
		}
	}
	return best
}

// among returns the graph of some nodes, which are in ascending order, with the links between them.
func (g graph) among(nodes []int) graph {
	part := graph{make([][]link, len(nodes)), make([]float64, len(nodes))}
	for i, node := range nodes {
		part.volumes[i] = g.volumes[node]
		for _, l := range g.links[node] {
			if to, inside := slices.BinarySearch(nodes, l.to); inside {
				part.links[i] = append(part.links[i], link{to, l.weight})
			}
		}
	}
	return part
}
