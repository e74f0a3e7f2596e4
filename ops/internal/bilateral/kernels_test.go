package bilateral

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/internal/plan"
)

func TestEveryInstructionSetGivesTheSameBits(t *testing.T) {
	const plane, width = 300, 256
	random, ring := rand.New(rand.NewPCG(1, 2)), make([]float32, 3*plane)
	odd := []float32{float32(math.NaN()), float32(math.Inf(1)), -math.MaxFloat32, 1e-42, 1e6}
	for i := range ring {
		if ring[i] = random.Float32(); i%53 == 0 {
			ring[i] = odd[random.IntN(len(odd))]
		}
	}
	results := func(set kernels, sigma float64) (out [3][3 * plane]float32) {
		for i, filterRow := range []kernel{set.gray, set.euclidean, set.cityblock} {
			filterRow(out[i][:], ring, []int{0, 3, 9, 20}, []float32{-0.5, -1.5, -7, -30.9}, newConstants(sigma), 5, plane, width)
		}
		return out
	}
	for _, sigma := range []float64{0.05, 0.3, 1e9} {
		want := results(portable, sigma)
		for s, set := range vectors {
			for k, row := range results(set, sigma) {
				for i, got := range row {
					if plan.Canonical(math.Float32bits(got)) != plan.Canonical(math.Float32bits(want[k][i])) {
						t.Fatalf("range %g, set %d, kernel %d: sample %d is %g, want %g", sigma, s, k, i, got, want[k][i])
					}
				}
			}
		}
	}
}
