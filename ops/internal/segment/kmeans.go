package segment

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

const (
	// centersTried, divided by k, is how many starts compete.
	centersTried = 48
	startRounds  = 15
)

// StartCenters fills centers, a row of features, with the best of several k-means++ clusterings of a small sample.
func StartCenters(ctx context.Context, sample [][]float32, seed uint64, centers plan.Buffer) error {
	clear(centers.Row(0))
	random, least := rand.NewPCG(seed, 0), math.Inf(1)
	for try := 0; try <= centersTried/centers.W && len(sample) > 0; try++ {
		found, cost := spreadCenters(sample, centers.W, random), math.Inf(1)
		for range startRounds {
			if err := ctx.Err(); err != nil {
				return err
			}
			before := cost
			if cost = moveCenters(sample, found); cost == before {
				break
			}
		}
		if cost < least {
			least = cost
			copy(plan.RowOf[float32](centers, 0), slices.Concat(found...))
		}
	}
	return nil
}

// spreadCenters draws each centre with a chance in proportion to its squared distance from those before it.
func spreadCenters(sample [][]float32, k int, random *rand.PCG) [][]float32 {
	centers := [][]float32{slices.Clone(sample[random.Uint64()%uint64(len(sample))])}
	nearest := slices.Repeat([]float64{math.Inf(1)}, len(sample))
	for len(centers) < k {
		total := 0.0
		for i, point := range sample {
			nearest[i] = min(nearest[i], squaredDistance(point, centers[len(centers)-1]))
			total += nearest[i]
		}
		chosen, rest := 0, float64(float64(random.Uint64()>>11)*0x1p-53*total)
		for ; chosen < len(sample)-1 && rest >= nearest[chosen]; chosen++ {
			rest -= nearest[chosen]
		}
		centers = append(centers, slices.Clone(sample[chosen]))
	}
	return centers
}

// moveCenters takes one step of Lloyd's method, and returns the sum of squared distances before it.
func moveCenters(sample, centers [][]float32) (cost float64) {
	channels := len(sample[0])
	sums, sizes := make([]float64, len(centers)*channels), make([]float64, len(centers))
	for _, point := range sample {
		best, least := 0, math.Inf(1)
		for i, center := range centers {
			if d := squaredDistance(point, center); d < least {
				best, least = i, d
			}
		}
		cost += least
		sizes[best]++
		for c, v := range point {
			sums[best*channels+c] += float64(v)
		}
	}
	for i, center := range centers {
		for c := 0; c < channels && sizes[i] > 0; c++ {
			center[c] = float32(sums[i*channels+c] / sizes[i])
		}
	}
	return cost
}
