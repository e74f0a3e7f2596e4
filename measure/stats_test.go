package measure_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

func TestStatsAsSciPy(t *testing.T) {
	archive := optest.Oracles(t, "measure")
	for i, m := range []*pix.Image{optest.Photo(t, "camera"), optest.Photo(t, "coffee"), archive.Image("floats.npy")} {
		s := run(t, measure.Stats, m, measure.StatsOptions{})
		got := []float64{s.Min, s.Max, s.Mean, s.Median, s.Std, s.ThirdMoment, s.FourthMoment, s.Skewness, s.Kurtosis, s.Entropy}
		nearly(t, m.Format().String(), got, archive.Matrix("stats.npy")[i], 1e-10)
	}
	d := run(t, measure.Histogram, archive.Image("floats.npy"), measure.HistogramOptions{Bins: 7, Range: &[2]float64{-1, 1.25}})
	optest.Near(t, "histogram", floats(d.Counts...), archive.Matrix("histogram.npy")[0], 0)
}

func TestStatsLeaveOutAlphaAndMissingSamples(t *testing.T) {
	samples := []float64{1, 10, 99, math.NaN(), 30, 99, -3, math.Inf(1), 99}
	m := optest.Make(t, pix.Format{Width: 3, Height: 1, Channels: 3, Alpha: true, Type: pix.F32}, func(x, _, c int) float64 { return samples[3*x+c] })
	s := run(t, measure.Stats, m, measure.StatsOptions{})
	last := run(t, measure.Stats, m, measure.StatsOptions{Channel: new(2), Box: measure.Box{1, 0, 2, 1}})
	optest.Near(t, "statistics",
		append(floats(s.Count, s.Missing, len(s.Channels), last.Count), s.Mean, s.Median, s.Channels[0].Mean, s.Channels[1].Std, last.Median),
		[]float64{4, 2, 2, 2, 9.5, 5.5, -1, 10, 99}, 0)
}

func TestWorkedHistogramAndItsStatistics(t *testing.T) {
	for _, id := range []string{"histogram-8bit", "texture-histogram-stats"} {
		e := optest.Worked(t, id)
		var levels, counts []int
		for level, n := range run(t, measure.Histogram, e.Image("image", pix.U8), measure.HistogramOptions{}).Counts {
			if n > 0 {
				levels, counts = append(levels, level), append(counts, n)
			}
		}
		e.Check("occupied_levels", floats(levels...))
		e.Check("counts", floats(counts...))
	}
	e := optest.Worked(t, "texture-histogram-stats")
	s := run(t, measure.Stats, e.Image("image", pix.U8), measure.StatsOptions{})
	checkAll(e, map[string]float64{
		"mean": s.Mean, "std_dev": s.Std, "smoothness": s.Smoothness, "third_moment": s.ThirdMoment / (255 * 255), "uniformity": s.Uniformity, "entropy": s.Entropy,
	})
}

func checkAll(e optest.Example, results map[string]float64) {
	for key, v := range results {
		e.Check(key, []float64{v})
	}
}

func TestNoiseNamesItsModel(t *testing.T) {
	source := rand.NewPCG(1, 2)
	random := rand.New(source)
	for want, draw := range map[measure.NoiseFit]func() float64{
		{Model: "gaussian", Mean: 100, Sigma: 12}:                  distuv.Normal{Mu: 0, Sigma: 12, Src: source}.Rand,
		{Model: "uniform", Mean: 100, Sigma: 11.55}:                distuv.Uniform{Min: -20, Max: 20, Src: source}.Rand,
		{Model: "exponential", Mean: 110, Sigma: 10}:               distuv.Exponential{Rate: 0.1, Src: source}.Rand,
		{Model: "rayleigh", Mean: 117.72, Sigma: 9.27}:             distuv.Weibull{K: 2, Lambda: 20, Src: source}.Rand,
		{Model: "erlang", Mean: 115, Sigma: 8.66, Order: 3}:        distuv.Gamma{Alpha: 3, Beta: 0.2, Src: source}.Rand,
		{Model: "none", Mean: 100}:                                 func() float64 { return 0 },
		{Model: "salt-pepper", Mean: 100, Amount: 0.1, Salt: 0.25}: func() float64 { return map[int]float64{0: 155, 1: -100, 2: -100, 3: -100}[random.IntN(40)] },
	} {
		for _, kind := range []pix.Type{pix.U8, pix.F32} {
			source.Seed(1, 2)
			m := optest.Make(t, pix.Format{Width: 200, Height: 150, Type: kind, White: 255}, func(int, int, int) float64 { return 100 + draw() })
			got := run(t, measure.Noise, m, measure.NoiseOptions{})
			if got.Model != want.Model || got.Order != want.Order || got.Distance > 0.01 {
				t.Errorf("%s in %s is taken for %+v", want.Model, kind, got.Fits)
			}
			nearly(t, want.Model, []float64{got.Mean, got.Sigma, got.Amount, got.Salt}, []float64{want.Mean, want.Sigma, want.Amount, want.Salt}, 0.02)
		}
	}
}

func TestMomentsAsOpenCV(t *testing.T) {
	archive := optest.Oracles(t, "measure")
	m := run(t, measure.Moments, archive.Image("small.npy"), measure.MomentOptions{})
	list := func(s measure.MomentSet) []float64 {
		return []float64{s.M00, s.M10, s.M01, s.M20, s.M11, s.M02, s.M30, s.M21, s.M12, s.M03}
	}
	got, want := slices.Concat(list(m.Raw), list(m.Central)[3:], list(m.Normalized)[3:], m.Hu[:]), archive.Matrix("moments.npy")[0]
	for i := range want {
		optest.Near(t, fmt.Sprint("moment ", i), got[i:i+1], want[i:i+1], 1e-9*math.Abs(want[i]))
	}
}

// The example's first index goes with rows.
func TestWorkedMoments(t *testing.T) {
	e := optest.Worked(t, "moments-hu")
	m := run(t, measure.Moments, optest.Run(t, "threshold 0", e.Image("image", pix.U8)), measure.MomentOptions{Binary: true})
	checkAll(e, map[string]float64{
		"m00": m.Raw.M00, "m10": m.Raw.M01, "m01": m.Raw.M10, "centroid_row": m.Centroid[1], "centroid_col": m.Centroid[0],
		"mu11": m.Central.M11, "mu20": m.Central.M02, "mu02": m.Central.M20,
		"eta11": m.Normalized.M11, "eta20": m.Normalized.M02, "eta02": m.Normalized.M20, "phi1": m.Hu[0], "phi2": m.Hu[1],
	})
}

func TestTextureAsScikitImage(t *testing.T) {
	archive := optest.Oracles(t, "measure")
	c := run(t, measure.Texture, archive.Image("small.npy"), measure.TextureOptions{Offset: &[2]int{-1, 1}, Levels: 16, Symmetric: true})
	optest.Near(t, "matrix", floats(slices.Concat(c.Matrix...)...), slices.Concat(archive.Matrix("cooccurrence.npy")...), 0)
	optest.Near(t, "features", []float64{c.Correlation, c.Contrast, c.Dissimilarity, c.Energy}, archive.Matrix("texture.npy")[0], 1e-12)
}

func TestWorkedCooccurrence(t *testing.T) {
	e := optest.Worked(t, "glcm-diagonal")
	o := measure.TextureOptions{Offset: &[2]int{1, 1}, Range: &[2]float64{0, 8}}
	c := run(t, measure.Texture, e.Image("image", pix.U8), o)
	e.Check("matrix", floats(slices.Concat(c.Matrix...)...))
	e.Check("pairs", floats(c.Pairs))

	e = optest.Worked(t, "glcm-features")
	c = run(t, measure.Texture, e.Image("image", pix.U8), o)
	checkAll(e, map[string]float64{
		"max_probability": c.MaxProbability, "entropy": c.Entropy, "contrast": c.Contrast, "energy": c.Energy, "homogeneity": c.Homogeneity, "correlation": c.Correlation,
	})
}

func TestGranulometryAsOpenCV(t *testing.T) {
	archive := optest.Oracles(t, "measure")
	var volumes []float64
	for _, sieve := range run(t, measure.Granulometry, archive.Image("small.npy"), measure.GranulometryOptions{Radius: 7, Step: 2}) {
		volumes = append(volumes, sieve.Volume)
	}
	optest.Near(t, "volumes", volumes, archive.Matrix("granulometry.npy")[0], 1e-9)
}

func TestGranulometryFindsTheSizesOfDarkSquares(t *testing.T) {
	m := drawn(t, 40, 20, func(x, y int) bool { return max(x-9, 9-x, y-9, 9-y) > 1 && max(x-25, 25-x, y-9, 9-y) > 4 })
	var shares []float64
	for _, sieve := range run(t, measure.Granulometry, m, measure.GranulometryOptions{Radius: 6, Element: "square", Dark: true}) {
		shares = append(shares, sieve.Share)
	}
	optest.Near(t, "shares", shares, []float64{0, 0, 0.1, 0, 0, 0.9, 0}, 1e-12)
}
