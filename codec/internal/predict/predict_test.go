package predict

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/codec/internal/entropy"
	"github.com/twinpix/twinpix/codec/internal/raster"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"gonum.org/v1/gonum/stat"
)

func bitsPerSample(values []float64) float64 {
	shares := make([]float64, 512)
	for _, v := range values {
		shares[int(v)+256] += 1 / float64(len(values))
	}
	return stat.Entropy(shares) / stat.Entropy([]float64{0.5, 0.5})
}

func TestWorkedExample(t *testing.T) {
	example := optest.Worked(t, "predictive-coding")
	var residuals []float64
	// The example predicts nothing in the first column, so each row is a plane of its own.
	for _, row := range example.Matrix("image") {
		plane := raster.New[int32](len(row), 1)
		for x, v := range row {
			plane.Data[x] = int32(v)
		}
		_, symbols := Symbols(Left, Source{Ints: plane, Top: 255})
		for _, s := range symbols.Data {
			residuals = append(residuals, float64(entropy.Unfold(s)))
		}
	}
	example.Check("residual", residuals)
	example.Check("image_entropy", []float64{bitsPerSample(example.Given("image"))})
	example.Check("residual_entropy", []float64{bitsPerSample(residuals)})
}

func TestFixedPredictors(t *testing.T) {
	plane := raster.Ints{W: 2, H: 2, Data: []int32{10, 31, 16, 50}}
	for kind, want := range map[Kind]int32{Left: 16, Up: 31, Average: 24, Planar: 37, Median: 31} {
		if _, symbols := Symbols(kind, Source{Ints: plane, Top: 255}); 50-entropy.Unfold(symbols.Data[3]) != want {
			t.Errorf("predictor %d gives %d, want %d", kind, 50-entropy.Unfold(symbols.Data[3]), want)
		}
	}
}

func TestOptimalWeightsAreThoseOfTheSource(t *testing.T) {
	random, plane := rand.New(rand.NewPCG(1, 2)), raster.New[int32](150, 100)
	for i := range plane.Data {
		level := 30000.0
		if i > plane.W && i%plane.W > 0 {
			level = 0.9*float64(plane.Data[i-1]) + 0.6*float64(plane.Data[i-plane.W]) - 0.5*float64(plane.Data[i-plane.W-1])
		}
		plane.Data[i] = int32(level + 50*random.NormFloat64())
	}
	// The weights are of differences from the mean of W and N, which makes up their sum to 1.
	got := make([]float64, neighbors)
	got[west], got[north] = 0.5, 0.5
	for i, stored := range fit(Optimal, Source{Ints: plane, Top: 65535}) {
		w := float64(stored) / (1 << storedBits)
		got[i] += w
		got[west] -= w / 2
		got[north] -= w / 2
	}
	optest.Near(t, "weights", got, slices.Concat([]float64{0.9, 0.6, -0.5}, make([]float64, neighbors-3)), 0.04)
}
