package ops_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

// A silhouette says which pixels of a 160x128 scene are object.
type silhouette func(x, y float64) bool

func sceneDisk(x, y float64) bool { return math.Hypot(x-80, y-64) < 40 }

func sceneFlower(x, y float64) bool {
	return math.Hypot(x-80, y-64) < 38+12*math.Cos(5*math.Atan2(y-64, x-80))
}

func sceneIslands(x, y float64) bool {
	return math.Hypot(x-45, y-45) < 26 || math.Abs(x-115) < 24 && math.Abs(y-80) < 30
}

// image draws the object at 160 on 90, with Gaussian noise.
func (s silhouette) image(t *testing.T, noise float64) *pix.Image {
	random := rand.New(rand.NewPCG(1, 2))
	return optest.Make(t, pix.Format{Width: 160, Height: 128, Type: pix.U8}, func(x, y, _ int) float64 {
		return 90 + 70*oneIf(s(float64(x), float64(y))) + noise*random.NormFloat64()
	})
}

func oneIf(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// overlap returns the intersection over the union of the silhouette and a mask.
func (s silhouette) overlap(mask *pix.Image) float64 {
	both, either, w := 0.0, 0.0, mask.Format().Width
	for i, v := range optest.Samples(mask) {
		inside := s(float64(i%w), float64(i/w))
		both, either = both+oneIf(inside && v != 0), either+oneIf(inside || v != 0)
	}
	return both / either
}

// majority returns the mask of the regions that lie mostly on the object.
func (s silhouette) majority(t *testing.T, labels *pix.Image) *pix.Image {
	return optest.Run(t, "show-labels means labels=a.png | threshold 125", s.image(t, 0), labels)
}

// TestOverlapWithGroundTruth logs the table of docs/segmentation.md.
func TestOverlapWithGroundTruth(t *testing.T) {
	const seeds = `foreground=(expr "hypot(x-60, y-55) < 6") background=(expr "y < 6")`
	for _, c := range []struct {
		pipeline string
		least    [3]float64 // for the disk, the flower and the islands
	}{
		{"auto-threshold", [3]float64{0.4, 0.4, 0.4}},
		{"graph-cut", [3]float64{0.98, 0.96, 0.97}},
		{"graph-cut " + seeds, [3]float64{0.98, 0.96, 0.97}},
		{"level-set", [3]float64{0.98, 0.96, 0.97}},
		{"level-set circle=60,55,15", [3]float64{0.98, 0.96, 0.97}},
		{"level-set edge", [3]float64{0.95, 0.9, 0.93}},
		{"snake", [3]float64{0.96, 0.9, 0.5}},
		{"slic count=200 sigma=1.5", [3]float64{0.95, 0.9, 0.93}},
		{"normalized-cut k=3 sigma=1.5", [3]float64{0.95, 0.9, 0.93}},
		{"gaussian 1.5 | split-merge", [3]float64{0.9, 0.85, 0.9}},
		{"gaussian 2 | gradient | watershed depth=15", [3]float64{0.95, 0.9, 0.93}},
	} {
		row := ""
		for i, truth := range []silhouette{sceneDisk, sceneFlower, sceneIslands} {
			for _, noise := range []float64{10, 35} {
				got := optest.Run(t, c.pipeline, truth.image(t, noise))
				if got.Format().Type == pix.U32 {
					got = truth.majority(t, got)
				}
				overlap := truth.overlap(got)
				if row += fmt.Sprintf(" %.3f |", overlap); overlap < c.least[i] {
					t.Errorf("%s: scene %d with noise %g overlaps by %.3f, want %g", c.pipeline, i, noise, overlap, c.least[i])
				}
			}
		}
		t.Logf("| `%s` |%s", c.pipeline, row)
	}
}

func TestContoursGrowFromInside(t *testing.T) {
	for _, pipeline := range []string{
		"snake circle=75,60,10 balloon=0.3", "snake points=70,50;70,70;90,60 balloon=0.3 force=gradient", "level-set edge circle=75,60,10 balloon=1",
	} {
		if overlap := silhouette(sceneDisk).overlap(optest.Run(t, pipeline, silhouette(sceneDisk).image(t, 10))); overlap < 0.96 {
			t.Errorf("%s overlaps the disk by %.3f", pipeline, overlap)
		}
	}
}

func TestContoursCollapseOnABlankImage(t *testing.T) {
	blank := optest.Make(t, pix.Format{Width: 50, Height: 40, Type: pix.U8}, func(_, _, _ int) float64 { return 7 })
	for _, pipeline := range []string{"snake", "level-set edge", "level-set", "graph-cut", "auto-threshold", "auto-threshold edge-guided"} {
		if slices.Max(optest.Samples(optest.Run(t, pipeline, blank))) != 0 {
			t.Errorf("%s finds an object", pipeline)
		}
	}
}

func TestGraphCutLearnsColorsFromABox(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	in := optest.Make(t, pix.Format{Width: 160, Height: 128, Channels: 3, Type: pix.U8}, func(x, y, c int) float64 {
		colors := [][3]float64{{60, 140, 60}, {70, 90, 170}, {170, 80, 70}, {150, 150, 50}}
		return colors[int(2*oneIf(sceneFlower(float64(x), float64(y))))+(x+y)/20%2][c] + 15*random.NormFloat64()
	})
	got := optest.Run(t, `graph-cut background=(expr "abs(x-80) > 58 || abs(y-64) > 56") iterations=4`, in)
	if overlap := silhouette(sceneFlower).overlap(got); overlap < 0.99 {
		t.Errorf("the overlap is %.3f", overlap)
	}
}

func TestEdgeGuidedThresholdFindsASmallObject(t *testing.T) {
	speck := silhouette(func(x, y float64) bool { return math.Hypot(x-80, y-64) < 4 })
	in := speck.image(t, 8)
	plain, guided := optest.Run(t, "auto-threshold", in), optest.Run(t, "auto-threshold edge-guided percent=99.7", in)
	if speck.overlap(plain) > 0.1 || speck.overlap(guided) < 0.9 {
		t.Errorf("otsu overlaps by %.3f and edge-guided by %.3f", speck.overlap(plain), speck.overlap(guided))
	}
}

func TestMovingAverageFindsInkOnShadedPaper(t *testing.T) {
	paper := silhouette(func(x, _ float64) bool { return int(x)%20 < 18 })
	in := optest.Make(t, pix.Format{Width: 160, Height: 128, Type: pix.U8}, func(x, y, _ int) float64 {
		return (100 + 0.8*float64(x)) * (0.3 + 0.7*oneIf(paper(float64(x), float64(y))))
	})
	if overlap := paper.overlap(optest.Run(t, "local-threshold method=moving-average", in)); overlap < 0.999 {
		t.Errorf("the overlap is %.3f", overlap)
	}
}
