package radix

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortIsTheStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, length := range []int{0, 1, 2, 100, longList - 1, longList + 1} {
		for _, differing := range []uint32{0, 1, 1 << 31, 0x3f, 0xffff, 0x7ff000, 0x80000001, 0xffffffff} {
			common := random.Uint32() &^ differing
			pairs := make([]Pair, length)
			for i := range pairs {
				pairs[i] = NewPair(common|random.Uint32()&differing, random.Uint32())
			}
			want := slices.Clone(pairs)
			slices.SortStableFunc(want, func(a, b Pair) int { return cmp.Compare(a.Key(), b.Key()) })
			if got := Sort(t.Context(), pairs, make([]Pair, length)); !slices.Equal(got, want) {
				t.Errorf("%d keys that differ in the bits %#x are out of order", length, differing)
			}
		}
	}
}
