package ops_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

// noiseOn returns what a pipeline makes of 256x256 floats that all have one level.
func noiseOn(t *testing.T, level float64, channels int, pipeline string) []float64 {
	t.Helper()
	flat := optest.Make(t, pix.Format{Width: 256, Height: 256, Channels: channels, Type: pix.F32}, func(_, _, _ int) float64 { return level })
	return optest.Samples(optest.Run(t, pipeline, flat))
}

func TestNoiseHasItsDistribution(t *testing.T) {
	type distribution interface {
		Mean() float64
		StdDev() float64
		ExKurtosis() float64
		CDF(x float64) float64
	}
	for _, c := range []struct {
		pipeline string
		want     distribution
		skew     float64
	}{
		{"noise", distuv.Normal{Sigma: 0.04}, 0},
		{"noise gaussian sigma=2 mean=-3", distuv.Normal{Mu: -3, Sigma: 2}, 0},
		{"noise uniform sigma=2 mean=1", distuv.Uniform{Min: 1 - math.Sqrt(12), Max: 1 + math.Sqrt(12)}, 0},
		{"noise rayleigh sigma=2", distuv.Weibull{K: 2, Lambda: 2 / math.Sqrt(1-math.Pi/4)}, 0.6311},
		{"noise exponential sigma=2", distuv.Exponential{Rate: 0.5}, 2},
		{"noise erlang sigma=2 order=9", distuv.Gamma{Alpha: 9, Beta: 1.5}, 2.0 / 3},
	} {
		z := noiseOn(t, 0, 3, c.pipeline)
		n, sigma := float64(len(z)), c.want.StdDev()
		optest.Near(t, c.pipeline+": mean and deviation", []float64{stat.Mean(z, nil), stat.StdDev(z, nil)}, []float64{c.want.Mean(), sigma}, 5*sigma/math.Sqrt(n))
		optest.Near(t, c.pipeline+": skewness", []float64{stat.Skew(z, nil)}, []float64{c.skew}, 0.03*(1+c.skew))
		optest.Near(t, c.pipeline+": kurtosis", []float64{stat.ExKurtosis(z, nil)}, []float64{c.want.ExKurtosis()}, 0.05+0.2*c.skew*c.skew) // a long tail makes the estimate itself noisy
		slices.Sort(z)
		gap := 0.0
		for i, v := range z {
			gap = max(gap, math.Abs(c.want.CDF(v)-float64(i)/n))
		}
		if gap > 1.95/math.Sqrt(n) { // Kolmogorov's bound for one chance in 1000
			t.Errorf("%s: the distribution function is off by %g", c.pipeline, gap)
		}
	}
	for _, model := range []string{"rayleigh", "erlang", "exponential"} {
		optest.Near(t, model+" with a mean", []float64{stat.Mean(noiseOn(t, 1, 1, "noise "+model+" sigma=1 mean=5"), nil)}, []float64{6}, 0.02)
	}
}

func TestNoiseIsIndependent(t *testing.T) {
	z := noiseOn(t, 0, 3, "noise seed=1")
	for name, other := range map[string][]float64{
		"the next channel": z[1:], "the next column": z[3:], "the next row": z[3*256:],
		"the next seed": noiseOn(t, 0, 3, "noise seed=2"), "a far seed": noiseOn(t, 0, 3, "noise seed=4294967297"),
	} {
		optest.Near(t, "correlation with "+name, []float64{stat.Correlation(z[:len(other)], other, nil)}, []float64{0}, 0.01)
	}
	optest.Near(t, "correlation of two models", []float64{stat.Correlation(noiseOn(t, 0, 3, "noise uniform"), noiseOn(t, 0, 3, "noise rayleigh"), nil)}, []float64{0}, 0.01)
	gray := noiseOn(t, 0, 1, "noise")
	for i, v := range noiseOn(t, 0, 3, "noise mono=true") {
		if v != gray[i/3] {
			t.Fatalf("mono noise has %g at sample %d, want %g", v, i, gray[i/3])
		}
	}
}

func TestSaltAndPepperHaveTheirShares(t *testing.T) {
	for pipeline, want := range map[string][]float64{
		"noise salt-pepper":                      {0.025, 0.95, 0.025},
		"noise salt-pepper amount=0.4 salt=0.25": {0.3, 0.6, 0.1},
		"noise salt-pepper amount=1 salt=0":      {1, 0, 0},
		"noise salt-pepper amount=0":             {0, 1, 0},
	} {
		shares := make([]float64, 3)
		for _, v := range noiseOn(t, 0.5, 1, pipeline) {
			shares[int(2*v)] += 1.0 / (256 * 256)
		}
		optest.Near(t, pipeline, shares, want, 0.006)
	}
}

func TestPeriodicNoiseIsASumOfSines(t *testing.T) {
	f := pix.Format{Width: 300, Height: 20, Type: pix.F32}
	want := optest.Make(t, f, func(x, y, _ int) float64 {
		u, v := 2*math.Pi*float64(x)/300, 2*math.Pi*float64(y)/20
		return 1 + 3*math.Sin(140.5*u-3*v) + 3*math.Cos(7*v)
	})
	got := optest.Run(t, "noise periodic at=140.5,-3,0;0,7,90 amplitude=3", optest.Make(t, f, func(_, _, _ int) float64 { return 1 }))
	optest.Near(t, "two waves", optest.Samples(got), optest.Samples(want), 1e-5)
}
