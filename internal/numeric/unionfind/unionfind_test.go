package unionfind

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSetsAreThoseOfRelabelling(t *testing.T) {
	const size = 60
	random := rand.New(rand.NewPCG(1, 2))
	for unions := range 2 * size {
		forest := make(Forest, size)
		forest.Separate(0, size)
		first := slices.Clone(forest) // the first element of each element's set
		for range unions {
			a, b := random.Uint32N(size), random.Uint32N(size)
			forest.Unite(a, b)
			kept, dropped := min(first[a], first[b]), max(first[a], first[b])
			for i := range first {
				if first[i] == dropped {
					first[i] = kept
				}
			}
			if root := forest.Root(a); root != kept {
				t.Fatalf("the root of %d is %d, not %d", a, root, kept)
			}
		}
		roots := slices.Compact(slices.Sorted(slices.Values(first)))
		if count := forest.Number(); count != len(roots) {
			t.Fatalf("there are %d sets, not %d", count, len(roots))
		}
		for i, number := range forest {
			if roots[number-1] != first[i] {
				t.Fatalf("after %d unions, element %d has the number of another set", unions, i)
			}
		}
	}
}
