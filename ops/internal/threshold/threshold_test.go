package threshold_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops/internal/threshold"
)

func histogram(values []float64, bins int) []uint64 {
	counts := make([]uint64, bins)
	for _, v := range values {
		counts[int(v)]++
	}
	return counts
}

// mixture returns the histogram of Gaussians, each given as its share, mean and deviation.
func mixture(bins int, modes ...[3]float64) []uint64 {
	counts := make([]uint64, bins)
	for i := range counts {
		for _, m := range modes {
			z := (float64(i) - m[1]) / m[2]
			counts[i] += uint64(1e8 * m[0] / m[2] * math.Exp(-z*z/2))
		}
	}
	return counts
}

func TestWorkedExamples(t *testing.T) {
	e := optest.Worked(t, "threshold-iterative-mean")
	e.Check("threshold", []float64{threshold.Iterative(histogram(e.Given("image"), 256))})

	e = optest.Worked(t, "otsu-3bit")
	counts := histogram(e.Given("image"), 8)
	level := threshold.Otsu(counts)
	between, _ := threshold.Variances(counts, level)
	e.Check("threshold", []float64{level})
	e.Check("max_between_variance", []float64{between})
	e.Check("separability", []float64{threshold.Separability(counts, level)})

	table := make([]float64, 8)
	for k := range table {
		table[k], _ = threshold.Variances(counts, float64(k))
	}
	optest.Worked(t, "otsu-3bit-tables").Check("between_variance", table)
}

func TestMultiOtsuMatchesExhaustiveSearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		counts := make([]uint64, 14)
		for i := range counts {
			counts[i] = uint64(max(random.IntN(100)-30, 0))
		}
		best := 0.0
		for a := range counts {
			for b := a; b < len(counts); b++ {
				for c := b; c < len(counts); c++ {
					best = max(best, threshold.Separability(counts, float64(a), float64(b), float64(c)))
				}
			}
		}
		got := threshold.Separability(counts, threshold.MultiOtsu(counts, 4)...)
		optest.Near(t, fmt.Sprint(counts), []float64{got}, []float64{best}, 1e-12)
	}
}

func TestMinErrorFindsTheBayesLevel(t *testing.T) {
	// The weighted densities cross at 73.1, far from Otsu's level.
	counts := mixture(256, [3]float64{0.9, 50, 6}, [3]float64{0.1, 150, 28})
	optest.Near(t, "level", []float64{threshold.MinError(counts)}, []float64{73.1}, 1.5)
}

func TestPeaksFindsValleys(t *testing.T) {
	for _, scale := range []float64{1, 256} {
		counts := mixture(256*int(scale), [3]float64{1, 40 * scale, 15 * scale}, [3]float64{1, 120 * scale, 15 * scale}, [3]float64{1, 210 * scale, 15 * scale})
		optest.Near(t, "valleys", threshold.Peaks(counts, 3), []float64{80 * scale, 165 * scale}, 1.5*scale)
	}
}

func TestPercentile(t *testing.T) {
	counts := []uint64{0, 2, 0, 5, 3, 0}
	for percent, want := range map[float64]float64{0: 1, 20: 1, 21: 3, 70: 3, 71: 4, 100: 4} {
		if got := threshold.Percentile(counts, percent); got != want {
			t.Errorf("%g%%: level %g, want %g", percent, got, want)
		}
	}
}

func TestFewOccupiedBins(t *testing.T) {
	all := func(counts ...uint64) []float64 {
		return []float64{threshold.Otsu(counts), threshold.MinError(counts), threshold.Peaks(counts, 2)[0], threshold.Iterative(counts)}
	}
	optest.Near(t, "none", all(0, 0), []float64{0, 0, 0, 0}, 0)
	optest.Near(t, "one", all(0, 0, 9, 0), []float64{2, 2, 2, 2}, 0)
	optest.Near(t, "two", all(4, 0, 0, 0, 9), []float64{1.5, 1.5, 1.5, 2}, 0)
	optest.Near(t, "two in four classes", threshold.MultiOtsu([]uint64{4, 0, 0, 0, 9}, 4), []float64{1.5, 4, 4}, 0)
}
