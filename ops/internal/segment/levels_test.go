package segment

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/plan"
)

func TestBothWaysRankLevelsAlike(t *testing.T) {
	random, g := rand.New(rand.NewPCG(1, 2)), newGrid(70, 30)
	relief := plan.NewBuffer(plan.Shape{W: g.w, H: g.h, C: 1, Type: plan.U32})
	var values []uint32
	for i := range g.w * g.h {
		values = append(values, random.Uint32N(900)*4771235)
		relief.SetWord(i%g.w, i/g.w, 0, values[i])
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	for way, rank := range []func(context.Context, grid, plan.Buffer, []uint32) ([]uint32, error){hashLevels, sortLevels} {
		cells, want := words(g.size()), make([]uint32, len(distinct))
		counts, err := rank(t.Context(), g, relief, cells)
		for i, v := range values {
			level := cells[g.index(i%g.w, i/g.w)]
			if want[level]++; distinct[level] != v {
				t.Fatalf("way %d: pixel %d has the level of %d, not of %d", way, i, distinct[level], v)
			}
		}
		if err != nil || !slices.Equal(counts, want) {
			t.Errorf("way %d miscounts, with the error %v", way, err)
		}
	}
}
