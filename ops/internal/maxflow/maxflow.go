// Package maxflow finds minimum cuts of pixel grids by the method of Boykov and Kolmogorov:
// search trees grow from both terminals, and are repaired rather than rebuilt after each path.
package maxflow

import (
	"context"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// MaxCapacity bounds a link between pixels, so that both its residual capacities fit in 16 bits.
const MaxCapacity = math.MaxInt16

// Links are the neighbours to which a pixel's links lead. A 4-connected grid has the first two.
var Links = [...]image.Point{{1, 0}, {0, 1}, {1, 1}, {-1, 1}}

// The trees.
const (
	free uint8 = iota
	source
	sink
)

// A node's parent is a direction, or one of these. Directions 2i and 2i+1 are along Links[i] and back.
const (
	terminal = 2*uint8(len(Links)) + iota
	orphan
)

// A node fills half a cache line.
type node struct {
	residual [2 * len(Links)]uint16
	// excess is the residual capacity from the source, or minus that to the sink.
	excess int32
	// depth is the distance to the terminal, as it was at time stamp.
	depth, stamp uint32
	tree, parent uint8
	active       bool
}

// A Grid is a graph with a node for each pixel, and a margin of nodes that have no links.
type Grid struct {
	w, h            int
	nodes           []node
	steps           []int // by direction
	active, orphans []uint32
	time            uint32
}

// NewGrid returns a 4- or 8-connected grid whose capacities are all zero.
func NewGrid(w, h, connectivity int) *Grid {
	g := &Grid{w: w, h: h, nodes: memory.Make[node]((w + 2) * (h + 2))}
	for _, link := range Links[:connectivity/2] {
		step := link.Y*(w+2) + link.X
		g.steps = append(g.steps, step, -step)
	}
	return g
}

func (g *Grid) index(x, y int) int { return (y+1)*(g.w+2) + x + 1 }

// Set gives a pixel its capacity from the source less that to the sink, and the
// capacities, the same both ways, of its Links. Those that leave the grid are dropped.
func (g *Grid) Set(x, y int, excess int32, links []uint16) {
	p := g.index(x, y)
	g.nodes[p].excess = excess
	for i, capacity := range links {
		if to := Links[i].Add(image.Pt(x, y)); to.X >= 0 && to.X < g.w && to.Y < g.h {
			g.nodes[p].residual[2*i], g.nodes[p+g.steps[2*i]].residual[2*i+1] = capacity, capacity
		}
	}
}

// OnSourceSide reports, after Cut, whether a pixel lies with the source in every minimum cut.
func (g *Grid) OnSourceSide(x, y int) bool { return g.nodes[g.index(x, y)].tree == source }

// Cut pushes the greatest flow through the grid.
func (g *Grid) Cut(ctx context.Context) error {
	const stepsPerCheck = 1 << 10
	for p := range g.nodes {
		if n := &g.nodes[p]; n.excess != 0 {
			if n.tree, n.parent, n.depth = source, terminal, 1; n.excess < 0 {
				n.tree = sink
			}
			g.activate(p)
		}
	}
	for step := 0; len(g.active) > 0; step++ {
		if step%stepsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		p := int(g.active[0])
		direction, met := g.grow(p)
		switch {
		case !met:
			g.nodes[p].active, g.active = false, g.active[1:]
			continue
		case g.nodes[p].tree == source:
			g.augment(p, direction)
		default:
			g.augment(p+g.steps[direction], direction^1)
		}
		g.tick()
		for i := 0; i < len(g.orphans); i++ {
			g.adopt(int(g.orphans[i]))
		}
		g.orphans = g.orphans[:0]
	}
	return nil
}

// tick makes all known depths stale.
func (g *Grid) tick() {
	if g.time++; g.time == 0 {
		for p := range g.nodes {
			g.nodes[p].stamp, g.nodes[p].depth = 0, 1
		}
		g.time = 1
	}
}

func (g *Grid) activate(p int) {
	if !g.nodes[p].active {
		g.nodes[p].active, g.active = true, append(g.active, uint32(p))
	}
}

// outward returns the capacity that would let the neighbour of p in a direction be its child in a tree.
func (g *Grid) outward(tree uint8, p int, direction uint8) *uint16 {
	if tree == source {
		return &g.nodes[p].residual[direction]
	}
	return &g.nodes[p+g.steps[direction]].residual[direction^1]
}

// inward returns the capacity that would let that neighbour be the parent of p.
func (g *Grid) inward(tree uint8, p int, direction uint8) *uint16 {
	return g.outward(source+sink-tree, p, direction)
}

// grow adds the free neighbours of p to its tree, until it meets the other tree.
func (g *Grid) grow(p int) (direction uint8, met bool) {
	n := &g.nodes[p]
	if n.tree == free {
		return 0, false
	}
	for i, step := range g.steps {
		direction := uint8(i)
		switch next := &g.nodes[p+step]; {
		case *g.outward(n.tree, p, direction) == 0:
		case next.tree == free:
			next.tree, next.parent, next.stamp, next.depth = n.tree, direction^1, n.stamp, n.depth+1
			g.activate(p + step)
		case next.tree != n.tree:
			return direction, true
		case next.stamp <= n.stamp && next.depth > n.depth:
			next.parent, next.stamp, next.depth = direction^1, n.stamp, n.depth+1
		}
	}
	return 0, false
}

// augment saturates the path through the link from p, in the source's tree, to a node of the sink's.
func (g *Grid) augment(p int, direction uint8) {
	q := p + g.steps[direction]
	flow := min(int32(g.nodes[p].residual[direction]), g.bottleneck(p), g.bottleneck(q))
	g.nodes[p].residual[direction] -= uint16(flow)
	g.nodes[q].residual[direction^1] += uint16(flow)
	g.push(p, flow)
	g.push(q, flow)
}

// bottleneck returns the least capacity between p and its terminal.
func (g *Grid) bottleneck(p int) int32 {
	least, tree := int32(math.MaxInt32), g.nodes[p].tree
	for ; g.nodes[p].parent != terminal; p += g.steps[g.nodes[p].parent] {
		least = min(least, int32(*g.inward(tree, p, g.nodes[p].parent)))
	}
	return min(least, max(g.nodes[p].excess, -g.nodes[p].excess))
}

// push sends flow between p and its terminal. The nodes below saturated links become orphans.
func (g *Grid) push(p int, flow int32) {
	tree := g.nodes[p].tree
	for g.nodes[p].parent != terminal {
		direction := g.nodes[p].parent
		*g.outward(tree, p, direction) += uint16(flow)
		left := g.inward(tree, p, direction)
		if *left -= uint16(flow); *left == 0 {
			g.abandon(p)
		}
		p += g.steps[direction]
	}
	if tree == sink {
		flow = -flow
	}
	if g.nodes[p].excess -= flow; g.nodes[p].excess == 0 {
		g.abandon(p)
	}
}

func (g *Grid) abandon(p int) { g.nodes[p].parent, g.orphans = orphan, append(g.orphans, uint32(p)) }

// adopt gives an orphan the parent nearest to its terminal. If there is none, it is freed, and its children are orphans.
func (g *Grid) adopt(p int) {
	n, parent, least := &g.nodes[p], orphan, uint32(math.MaxUint32)
	for i, step := range g.steps {
		if g.nodes[p+step].tree == n.tree && *g.inward(n.tree, p, uint8(i)) > 0 {
			if depth, rooted := g.depthOf(p + step); rooted && depth < least {
				parent, least = uint8(i), depth
			}
		}
	}
	if parent != orphan {
		n.parent, n.stamp, n.depth = parent, g.time, least+1
		return
	}
	for i, step := range g.steps {
		if g.nodes[p+step].tree != n.tree {
			continue
		}
		if *g.inward(n.tree, p, uint8(i)) > 0 {
			g.activate(p + step)
		}
		if g.nodes[p+step].parent == uint8(i)^1 {
			g.abandon(p + step)
		}
	}
	n.tree = free
}

// depthOf returns the distance from start to its terminal, unless an orphan lies between. It stamps the way for later searches.
func (g *Grid) depthOf(start int) (depth uint32, rooted bool) {
	p := start
	for ; g.nodes[p].stamp != g.time; p += g.steps[g.nodes[p].parent] {
		if n := &g.nodes[p]; n.parent == orphan {
			return 0, false
		} else if n.parent == terminal {
			n.stamp, n.depth = g.time, 1
			break
		}
		depth++
	}
	depth += g.nodes[p].depth
	for q, d := start, depth; q != p; q, d = q+g.steps[g.nodes[q].parent], d-1 {
		g.nodes[q].stamp, g.nodes[q].depth = g.time, d
	}
	return depth, true
}
