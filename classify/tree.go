package classify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// A tree lists its nodes in preorder, the low side first.
type tree struct {
	Nodes []node `json:"nodes"`
}

// A node sends a row to the next node if its Feature is at most Threshold, and to High otherwise. A leaf has no High.
type node struct {
	Feature   int     `json:"feature,omitempty"`
	Threshold float64 `json:"threshold,omitempty"`
	High      int     `json:"high,omitempty"`
	// Class is the commonest among the training rows that came here, and Share its part of them.
	Class int     `json:"class"`
	Share float64 `json:"share"`
}

func (t *tree) prepare(features, classes int) error {
	if len(t.Nodes) == 0 {
		return errors.New("the tree has no nodes")
	}
	for i, n := range t.Nodes {
		leadsOn := n.High == 0 || n.High > i+1 && n.High < len(t.Nodes)
		if !leadsOn || n.Feature < 0 || n.Feature >= features || n.Class < 0 || n.Class >= classes {
			return fmt.Errorf("node %d names an unknown feature or class, or does not lead to later nodes", i)
		}
	}
	return nil
}

func (t *tree) decide(row []float64) (class int, confidence float64) {
	for i := 0; ; {
		switch n := t.Nodes[i]; {
		case n.High == 0:
			return n.Class, n.Share
		case row[n.Feature] <= n.Threshold:
			i++
		default:
			i = n.High
		}
	}
}

// A split parts the rows of a node between two neighbouring values of a feature.
type split struct {
	feature      int
	below, above float64
	// For the low side and the high side: the rows, and the sum of the squares of each class's count.
	rows    [2]int
	squares [2]int64
}

// purity is the rows of both sides, less each side's Gini impurity times its rows.
func (s split) purity() float64 {
	return float64(s.squares[0])/float64(s.rows[0]) + float64(s.squares[1])/float64(s.rows[1])
}

func (s split) threshold() float64 {
	return min((s.below+s.above)/2, math.Nextafter(s.above, s.below))
}

// A grower builds a tree from the splits of highest merit. Of equal ones it takes the lowest feature, then the lowest threshold.
type grower struct {
	samples
	depth, leaf int
	merit       func(split) float64
}

func (g grower) grow(ctx context.Context) *tree {
	// Each feature's rows are sorted once, and stay sorted as they are parted.
	orders := make([][]int, len(g.rows[0]))
	for feature := range orders {
		orders[feature] = make([]int, len(g.rows))
		for i := range g.rows {
			orders[feature][i] = i
		}
		slices.SortFunc(orders[feature], func(a, b int) int { return cmp.Compare(g.rows[a][feature], g.rows[b][feature]) })
	}
	t := &tree{}
	g.branch(ctx, t, orders, g.depth)
	return t
}

func (g grower) branch(ctx context.Context, t *tree, orders [][]int, depth int) {
	counts := make([]int, g.classes)
	for _, i := range orders[0] {
		counts[g.classOf[i]]++
	}
	at, most := len(t.Nodes), slices.Max(counts)
	t.Nodes = append(t.Nodes, node{Class: slices.Index(counts, most), Share: float64(most) / float64(len(orders[0]))})
	if depth == 0 || most == len(orders[0]) || ctx.Err() != nil {
		return
	}
	best, found := g.bestSplit(orders, counts)
	if !found {
		return
	}
	lows, highs := g.part(orders, best)
	g.branch(ctx, t, lows, depth-1)
	t.Nodes[at].Feature, t.Nodes[at].Threshold, t.Nodes[at].High = best.feature, best.threshold(), len(t.Nodes)
	g.branch(ctx, t, highs, depth-1)
}

func (g grower) bestSplit(orders [][]int, counts []int) (best split, found bool) {
	squares, highest := int64(0), 0.0
	for _, n := range counts {
		squares += int64(n) * int64(n)
	}
	low := make([]int, g.classes)
	for feature, order := range orders {
		clear(low)
		s := split{feature: feature, rows: [2]int{0, len(order)}, squares: [2]int64{0, squares}}
		for k, i := range order[:len(order)-1] {
			class := g.classOf[i]
			s.rows[0]++
			s.rows[1]--
			s.squares[0] += int64(2*low[class] + 1)
			s.squares[1] -= int64(2*(counts[class]-low[class]) - 1)
			low[class]++
			if s.below, s.above = g.rows[i][feature], g.rows[order[k+1]][feature]; s.below == s.above || min(s.rows[0], s.rows[1]) < g.leaf {
				continue
			}
			if merit := g.merit(s); !found || merit > highest {
				best, highest, found = s, merit, true
			}
		}
	}
	return best, found
}

// part moves the rows of the low side to the front of each order.
func (g grower) part(orders [][]int, s split) (lows, highs [][]int) {
	high := make([]int, 0, s.rows[1])
	for _, order := range orders {
		low := order[:0]
		for _, i := range order {
			if g.rows[i][s.feature] <= s.below {
				low = append(low, i)
			} else {
				high = append(high, i)
			}
		}
		copy(order[len(low):], high)
		lows, highs, high = append(lows, low), append(highs, order[len(low):]), high[:0]
	}
	return lows, highs
}
