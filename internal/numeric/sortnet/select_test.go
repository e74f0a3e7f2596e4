package sortnet

import (
	"math/rand/v2"
	"testing"
)

func TestSelectFindsEveryRankOfEveryCount(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for count := 1; count <= 81; count++ {
		for rank := range count {
			for range 5 {
				if got := Select(ints{}, random.Perm(count), rank); got != rank {
					t.Fatalf("rank %d of the numbers below %d is %d", rank, count, got)
				}
			}
		}
	}
}
