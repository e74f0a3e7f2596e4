package maxflow

import (
	"context"
	"errors"
	"image"
	"math"
	"math/rand/v2"
	"testing"
)

// reachable saturates shortest paths in a matrix of capacities, from the last node
// but one to the last, and returns the nodes that the source can still reach.
func reachable(capacity [][]int) map[int]int {
	from, to := len(capacity)-2, len(capacity)-1
	for {
		parents := map[int]int{from: from}
		for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
			for next, c := range capacity[queue[0]] {
				if c == 0 {
					continue
				}
				if _, seen := parents[next]; !seen {
					parents[next], queue = queue[0], append(queue, next)
				}
			}
		}
		if _, reached := parents[to]; !reached {
			return parents
		}
		flow := math.MaxInt
		for p := to; p != from; p = parents[p] {
			flow = min(flow, capacity[parents[p]][p])
		}
		for p := to; p != from; p = parents[p] {
			capacity[parents[p]][p] -= flow
			capacity[p][parents[p]] += flow
		}
	}
}

func TestCutMatchesEdmondsKarp(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		w, h, connectivity, most := 1+random.IntN(12), 1+random.IntN(12), 4<<(trial%2), []int{3, 40, MaxCapacity}[trial%3]
		g, capacity := NewGrid(w, h, connectivity), make([][]int, w*h+2)
		if trial%5 == 0 {
			g.time = math.MaxUint32 - 10
		}
		for p := range capacity {
			capacity[p] = make([]int, len(capacity))
		}
		for p := range w * h {
			excess, links := 0, make([]uint16, connectivity/2)
			if random.IntN(1+trial%7) == 0 {
				excess = random.IntN(8*most+1) - 4*most
			}
			capacity[w*h][p], capacity[p][w*h+1] = max(excess, 0), max(-excess, 0)
			for i := range links {
				links[i] = uint16(random.IntN(most + 1))
				if to := Links[i].Add(image.Pt(p%w, p/w)); to.In(image.Rect(0, 0, w, h)) {
					capacity[p][to.Y*w+to.X], capacity[to.Y*w+to.X][p] = int(links[i]), int(links[i])
				}
			}
			g.Set(p%w, p/w, int32(excess), links)
		}
		if err := g.Cut(t.Context()); err != nil {
			t.Fatal(err)
		}
		side := reachable(capacity)
		for p := range w * h {
			if _, want := side[p]; g.OnSourceSide(p%w, p/w) != want {
				t.Fatalf("trial %d: pixel %d of %dx%d is on the wrong side", trial, p, w, h)
			}
		}
	}
}

func TestCutCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	g := NewGrid(2, 1, 4)
	g.Set(0, 0, 5, []uint16{1, 1})
	if err := g.Cut(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
