package ops_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// sameRegions reports whether two label images differ only in their numbering.
func sameRegions(a, b []float64) bool {
	to, from := map[float64]float64{}, map[float64]float64{}
	for i := range a {
		to[a[i]], from[b[i]] = b[i], a[i]
	}
	for i := range a {
		if to[a[i]] != b[i] || from[b[i]] != a[i] {
			return false
		}
	}
	return true
}

func TestColorPatchesAreRecovered(t *testing.T) {
	colors := [][3]float64{{200, 40, 40}, {40, 120, 40}, {40, 120, 220}, {200, 200, 40}, {200, 40, 220}}
	patch := func(x, y, _ int) float64 { return float64(min(x/23+y/27*3, 4)) }
	want := optest.Samples(optest.Make(t, pix.Format{Width: 69, Height: 50, Type: pix.U8}, patch))
	random := rand.New(rand.NewPCG(5, 6))
	in := optest.Make(t, pix.Format{Width: 69, Height: 50, Channels: 3, Type: pix.U8}, func(x, y, c int) float64 {
		return colors[int(patch(x, y, 0))][c] + 3*random.NormFloat64()
	})
	for _, pipeline := range []string{
		"kmeans 5", "auto-threshold multispectral", "normalized-cut 5 superpixels=60", "split-merge min-size=1", "split-merge criterion=range min-size=1",
		"region-grow 5,5;30,5;60,5;5,40;60,40 reference=mean tolerance=1e6 output=labels",
	} {
		for _, kind := range []string{"u8", "u16", "f32"} {
			if !sameRegions(optest.Samples(optest.Run(t, "convert "+kind+" | "+pipeline, in)), want) {
				t.Errorf("%s misses the patches in %s", pipeline, kind)
			}
		}
	}
}

func TestKMeansEndsWithEachPixelAtItsNearestMean(t *testing.T) {
	const k = 5
	in := optest.Crop(t, optest.Photo(t, "coffee"), 200, 100, 120, 100)
	labels, samples := optest.Samples(optest.Run(t, "kmeans 5 iterations=500", in)), optest.Samples(in)
	var sums [k][3]float64
	var sizes [k]float64
	for i, v := range samples {
		sums[int(labels[i/3])-1][i%3] += v
		sizes[int(labels[i/3])-1] += 1.0 / 3
	}
	for p, label := range labels {
		var distances [k]float64
		for i := range 3 * k {
			d := samples[3*p+i%3] - sums[i/3][i%3]/sizes[i/3]
			distances[i/3] += d * d
		}
		if distances[int(label)-1] > slices.Min(distances[:])+0.01 {
			t.Fatalf("pixel %d has label %g, and the distances %v", p, label, distances)
		}
	}
	brightness := func(i int) float64 { return (sums[i][0] + sums[i][1] + sums[i][2]) / sizes[i] }
	for i := 1; i < k; i++ {
		if brightness(i) < brightness(i-1) {
			t.Errorf("cluster %d is darker than the one before", i+1)
		}
	}
}

func TestSuperpixelsAreConnectedAndNumberedInOrder(t *testing.T) {
	got := optest.Run(t, "slic count=100", optest.Crop(t, optest.Photo(t, "astronaut"), 150, 50, 200, 150))
	labels, sizes := optest.Samples(got), map[float64]int{}
	optest.Near(t, "relabelled", optest.Samples(optest.Run(t, "label connectivity=4", got)), labels, 0)
	for _, label := range labels {
		sizes[label]++
	}
	for label, size := range sizes {
		if size < 70 || len(sizes) < 80 || len(sizes) > 130 {
			t.Fatalf("superpixel %g of %d has %d pixels", label, len(sizes), size)
		}
	}
}

func TestSplitMergeRegionsAreUniform(t *testing.T) {
	in := optest.Crop(t, optest.Photo(t, "camera"), 200, 100, 101, 77)
	samples, counts := optest.Samples(in), map[bool]int{}
	for _, merge := range []bool{false, true} {
		regions := map[float64][]float64{}
		for i, label := range optest.Samples(optest.Run(t, fmt.Sprint("split-merge 30 criterion=range min-size=1 merge=", merge), in)) {
			regions[label] = append(regions[label], samples[i])
		}
		for label, values := range regions {
			if spread := slices.Max(values) - slices.Min(values); spread > 30 {
				t.Fatalf("region %g spans %g levels", label, spread)
			}
		}
		counts[merge] = len(regions)
	}
	if 2*counts[true] > counts[false] {
		t.Errorf("%d blocks merge into %d regions", counts[false], counts[true])
	}
}

func TestSegmentationWorkedExamples(t *testing.T) {
	ones := func(pipeline string, e optest.Example) []float64 {
		return optest.Samples(optest.Run(t, pipeline+` | expr "v > 0"`, e.Image("image", pix.U8)))
	}
	grow := func(e optest.Example) string {
		return fmt.Sprintf("region-grow %g,%g high=%g", e.Given("start_col")[0], e.Given("start_row")[0], e.Given("max_value")[0])
	}
	e := optest.Worked(t, "threshold-iterative-mean")
	e.Check("mask", ones("auto-threshold iterative", e))
	for _, connectivity := range []string{"4", "8"} {
		e = optest.Worked(t, "region-grow-"+connectivity)
		e.Check("mask", ones(grow(e)+" connectivity="+connectivity, e))
	}
	e = optest.Worked(t, "quadtree-split")
	for _, side := range []int{4, 2} {
		blocks := fmt.Sprintf("%s connectivity=4 | show-labels means labels=(split-merge 0 min-size=%d merge=false)", grow(e), side)
		e.Check(fmt.Sprintf("blocks_%dx%[1]d", side), ones(blocks, e))
	}
}

func TestSegmentationOfSingleRows(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		pipeline string
		kind     pix.Type
		in, want []float64
	}{
		{`watershed (expr "(x == 0) + 2*(x == 6)")`, pix.U8, []float64{5, 5, 5, 5, 5, 5, 5}, []float64{1, 1, 1, 1, 2, 2, 2}},
		{"watershed lines=true", pix.U8, []float64{1, 3, 9, 4, 2, 2, 7}, []float64{1, 1, 0, 2, 2, 2, 2}},
		{"watershed", pix.U8, []float64{255, 255}, []float64{1, 1}},
		{"watershed", pix.F32, []float64{-1, nan, 3, 2}, []float64{1, 1, 2, 2}},
		{`watershed mask=(expr "x != 1")`, pix.U8, []float64{255, 0, 4, 3}, []float64{1, 0, 2, 2}},
		{"watershed (copy)", pix.U32, []float64{math.MaxUint32, 0}, []float64{math.MaxUint32, math.MaxUint32}},
		{"region-grow 0,0 tolerance=10", pix.U8, []float64{0, 10, 14, 17, 30}, []float64{255, 255, 0, 0, 0}},
		{"region-grow 0,0 tolerance=10 reference=mean", pix.U8, []float64{0, 10, 14, 17, 30}, []float64{255, 255, 255, 255, 0}},
		{"region-grow 0,0", pix.F32, []float64{0, 0, nan, 0}, []float64{255, 255, 0, 0}},
		{"auto-threshold", pix.F32, []float64{1, nan, 9, 2, math.Inf(1)}, []float64{0, 0, 255, 0, 255}},
		{"kmeans 2", pix.F32, []float64{1, nan, 9, 2}, []float64{1, 0, 2, 1}},
		{"show-labels outlines", pix.U8, []float64{1, 1, 2, 2}, []float64{0, 255, 0, 0}},
		{"show-labels outlines labels=(copy) color=1,0,0", pix.U8, []float64{7, 9}, []float64{255, 0, 0, 9, 9, 9}},
	} {
		optest.Near(t, c.pipeline, optest.Samples(optest.Run(t, c.pipeline, optest.FromRows(t, c.kind, [][]float64{c.in}))), c.want, 0)
	}
}

func TestWatershedLinesPartTheBasins(t *testing.T) {
	const side = 90
	in := optest.Run(t, "gaussian 1 | gradient", optest.Crop(t, optest.Photo(t, "camera"), 200, 100, side, side))
	basins, lined := optest.Samples(optest.Run(t, "watershed", in)), optest.Samples(optest.Run(t, "watershed lines=true", in))
	for p, label := range lined {
		touches := func(q int) bool { return q < len(lined) && lined[q] != 0 && lined[q] != label }
		if label != 0 && (label != basins[p] || touches(p+side) || (p+1)%side > 0 && touches(p+1)) {
			t.Fatalf("pixel %d has left its basin, or touches another", p)
		}
	}
}

func TestLabelColorsDiffer(t *testing.T) {
	labels := optest.Make(t, pix.Format{Width: 1000, Height: 1, Type: pix.U32}, func(x, _, _ int) float64 { return float64(x) })
	rgb := optest.Samples(optest.Run(t, "show-labels", labels))
	optest.Near(t, "label 0", rgb[:3], []float64{0, 0, 0}, 0)
	for i := 3; i < len(rgb); i += 3 {
		if d := math.Abs(rgb[i]-rgb[i-3]) + math.Abs(rgb[i+1]-rgb[i-2]) + math.Abs(rgb[i+2]-rgb[i-1]); d < 150 {
			t.Fatalf("label %d is only %g from the one before", i/3, d)
		}
	}
}

func TestMotionAccumulatesDifferences(t *testing.T) {
	frame := func(position int) *pix.Image {
		return optest.Make(t, pix.Format{Width: 6, Height: 1, Type: pix.U8}, func(x, _, _ int) float64 {
			return float64(5*position) + 100*oneIf(x == position || x == position+1)
		})
	}
	for mode, want := range map[string][]float64{
		"difference": {255, 255, 255, 255, 255, 0}, "absolute": {3, 2, 2, 2, 1, 0}, "positive": {3, 2, 0, 0, 0, 0}, "negative": {0, 0, 2, 2, 1, 0},
	} {
		got := optest.Run(t, "motion a.png,b.png,c.png level=15 mode="+mode, frame(0), frame(1), frame(2), frame(3))
		optest.Near(t, mode, optest.Samples(got), want, 0)
	}
}

func TestSegmentationRefusals(t *testing.T) {
	in := optest.Crop(t, optest.Photo(t, "camera"), 200, 100, 20, 10)
	for pipeline, want := range map[string]string{
		"auto-threshold classes=3":                    "multi-otsu",
		"band-threshold 9,3":                          "ascending",
		"band-threshold":                              "either levels",
		"region-grow 20,0":                            "outside the image",
		"watershed (copy) depth=2":                    "only one of",
		"snake circle=1,2":                            "x,y,radius",
		"level-set circle=1,2,0":                      "radius above 0",
		"color-segment 1,2,3":                         "1 colour channels",
		"color-segment sample=0":                      "marks no pixel",
		"color-segment 1,2 covariance=1,2;2,1":        "positive definite",
		"show-labels means":                           "labels=",
		"show-labels means labels=(kmeans 4) limit=2": "reach 4",
	} {
		_, err := optest.Try(t, pipeline, in)
		if !errors.Is(err, ops.ErrInvalid) && !errors.Is(err, ops.ErrUnsuitable) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", pipeline, err, want)
		}
	}
}

func TestSegmentationOfNarrowImages(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {1, 9}, {9, 1}, {2, 2}} {
		in := optest.Crop(t, optest.Photo(t, "coffee"), 250, 90, size[0], size[1])
		for _, pipeline := range []string{
			"auto-threshold multi-otsu classes=64", "auto-threshold multispectral", "local-threshold 2001 method=moving-average", "local-threshold method=tiles tiles=32",
			"kmeans 256", "slic 1000000", "slic 1", "normalized-cut 256", "split-merge 0 min-size=1", "graph-cut smoothness=100", "watershed depth=1e30",
			"snake circle=0,0,1e30 balloon=1 elasticity=0 rigidity=0", "snake points=0,0;0,0;0,0", "level-set smoothness=0", "level-set edge",
		} {
			if f := optest.Run(t, pipeline, in).Format(); f.Width != size[0] || f.Height != size[1] || f.Channels != 1 {
				t.Errorf("%s makes %s of %v", pipeline, f, size)
			}
		}
	}
}
