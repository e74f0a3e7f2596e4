package cpu

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// checkOwnKernel is checkAgainstReference for a graph whose composite primitives must not be expanded.
func checkOwnKernel(t *testing.T, root *plan.Node, in plan.Buffer) {
	t.Helper()
	if slices.ContainsFunc(plan.Sorted(root), lacksKernel) {
		t.Fatalf("a kernel is missing:\n%s", plan.Describe(root))
	}
	checkAgainstReference(t, root, in)
}

func randomShape(random *rand.Rand, most image.Point, channels int, t plan.Type) plan.Shape {
	return plan.Shape{W: 1 + random.IntN(most.X), H: 1 + random.IntN(most.Y), C: channels, Type: t}
}

// randomAffine is made of halves if it should give many ties.
func randomAffine(random *rand.Rand, ties bool) plan.Affine {
	number := func(most float64) float64 {
		v := most * (2*random.Float64() - 1)
		if ties {
			return math.Round(2*v) / 2
		}
		return v
	}
	return plan.Affine{{number(2), number(2), number(90)}, {number(2), number(2), number(90)}}
}

func TestTiledWarps(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, format := range kernel.WarpFormats {
		for trial := range 15 {
			in := randomImage(random, randomShape(random, image.Pt(150, 150), format.Channels, format.Type), 64)
			size := image.Pt(1+random.IntN(150), 1+random.IntN(90))
			f, border := plan.Interpolation(trial%3), plan.Border(trial%5)
			checkOwnKernel(t, plan.NewWarp(plan.NewInput(0, in.Shape), size, randomAffine(random, trial%4 == 0), f, border), in)
		}
	}
}

func TestWarpsWithoutAKernel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 3))
	turn := plan.Affine{{0.8, 0.6, -3}, {-0.6, 0.8, 9}}
	shrink := plan.Affine{{2 * maxTiledStep, 0, 0.3}, {0, 1, 0}}
	for _, c := range []struct {
		channels int
		matrix   plan.Affine
		f        plan.Interpolation
	}{{2, turn, plan.Bilinear}, {5, turn, plan.Bicubic}, {1, turn, plan.Lanczos}, {1, shrink, plan.Bilinear}} {
		in := randomImage(random, plan.Shape{W: 70, H: 20, C: c.channels, Type: plan.U8}, 1)
		root := plan.NewWarp(plan.NewInput(0, in.Shape), image.Pt(70, 9), c.matrix, c.f, plan.Mirror)
		if !lacksKernel(root) {
			t.Errorf("%s of %s claims a kernel", root.Primitive, in.Shape)
		}
		checkAgainstReference(t, root, in)
	}
}

func TestHalving(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	pairs := func(outputs int, second float64) *plan.Bands {
		return plan.NewBands(outputs, func(i int) (int, []float64) { return 2 * i, []float64{0.5, second} })
	}
	for channels := 1; channels <= kernel.MaxHalvedChannels+1; channels++ {
		in := randomImage(random, plan.Shape{W: 151, H: 38, C: channels, Type: plan.U8}, 1)
		for _, c := range []struct {
			across, down *plan.Bands
			halves       bool
		}{
			{pairs(75, 0.5), pairs(19, 0.5), channels <= kernel.MaxHalvedChannels},
			{pairs(76, 0.5), pairs(19, 0.5), false}, // the last pair reaches the border
			{pairs(75, 0.5), pairs(19, 0.25), false},
		} {
			root := plan.NewResample(plan.NewInput(0, in.Shape), c.across, c.down, plan.Zero, plan.U8)
			if got := isHalving(root, root.Primitive.(*plan.Resample)); got != c.halves {
				t.Errorf("from %s to %s: isHalving is %v", in.Shape, root.Shape, got)
			}
			checkAgainstReference(t, root, in)
		}
	}
}

// shifted returns a map that reads n a row and a column away, so that the two share a sweep.
func shifted(n *plan.Node) *plan.Node {
	return plan.NewMap(n.Shape, n.Offset(1, -1, plan.Channel(), plan.Mirror).Raw())
}

func TestBilateralKernels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 5))
	types := []plan.Type{plan.U8, plan.U16, plan.F32}
	ranges := []float64{60, 15000, 0.2}
	for trial := range 30 {
		in := randomImage(random, randomShape(random, image.Pt(150, 24), 1+trial%2*2, types[trial%3]), 400)
		weights := plan.BilateralWeights{Radius: 1 + random.IntN(3), Sigma: 1.5, Range: ranges[trial%3], Cityblock: trial%4 == 1}
		filtered := func(n *plan.Node) *plan.Node { return plan.NewBilateral(n, nil, weights, plan.Border(trial%5)) }
		input := plan.NewInput(0, in.Shape)
		if trial < 15 {
			checkOwnKernel(t, filtered(input), in)
		} else {
			checkOwnKernel(t, shifted(filtered(shifted(input))), in)
		}
	}
}

func TestRidgeKernels(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 6))
	for trial := range 40 {
		most := image.Pt(200, 30)
		if trial%4 == 0 {
			most = image.Pt(3, 3)
		}
		in := randomImage(random, randomShape(random, most, 1, plan.U8), 1)
		input := plan.NewInput(0, in.Shape)
		levels := plan.RidgeLevels{Low: 300 * random.Float64(), High: 300 + 300*random.Float64()}
		if trial%2 == 0 {
			checkOwnKernel(t, plan.NewRidges(input, levels), in)
			continue
		}
		twoLevels := plan.NewMap(in.Shape, input.Here(plan.I(0)).Int().And(plan.I(128))) // make many ties
		checkOwnKernel(t, shifted(plan.NewRidges(twoLevels, levels)), in)
	}
}

// The reference is too slow for images of many tiles, so the definition runs on the tuned device.
func TestWindowsAcrossTiles(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 7))
	for _, size := range []image.Point{{X: 9000, Y: 20}, {X: 500, Y: 400}} {
		in := randomImage(random, plan.Shape{W: size.X, H: size.Y, C: 1, Type: plan.U8}, 1)
		weights := plan.BilateralWeights{Radius: 2, Sigma: 2, Range: 40}
		smooth := plan.NewBilateral(plan.NewInput(0, in.Shape), nil, weights, plan.Symmetric)
		root := plan.NewRidges(smooth, plan.RidgeLevels{Low: 100, High: 300})
		d := eachSet(t)[0]
		if tiles := len(d.compileSweep([]*plan.Node{smooth, root}).tiles); tiles < 2 {
			t.Fatalf("an image of %v is one tile", size)
		}
		checkAgainst(t, result(t, d, plan.Expand(root), in), root, in)
	}
}
