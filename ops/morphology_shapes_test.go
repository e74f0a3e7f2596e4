package ops_test

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// drawn returns a mask that is set at each #. Rows are separated by white space.
func drawn(t *testing.T, picture string) *pix.Image {
	t.Helper()
	rows := strings.Fields(picture)
	return optest.Mask(t, len(rows[0]), len(rows), func(x, y int) bool { return rows[y][x] == '#' })
}

func expectDrawing(t *testing.T, pipeline string, in *pix.Image, want string) {
	t.Helper()
	optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, in)), optest.Samples(drawn(t, want)), 0)
}

// randomShapes returns masks from specks to large blobs.
func randomShapes(t *testing.T) []*pix.Image {
	t.Helper()
	var shapes []*pix.Image
	random := rand.New(rand.NewPCG(3, 4))
	for _, blur := range []string{"copy", "gaussian 0.8", "gaussian 2", "gaussian 5"} {
		noise := optest.Mask(t, 150, 120, func(_, _ int) bool { return random.IntN(2) == 0 })
		shapes = append(shapes, optest.Run(t, blur+" | threshold 127", noise))
	}
	return shapes
}

func TestWorkedThinningAndDistances(t *testing.T) {
	thinning := optest.Worked(t, "thinning")
	thinning.Check("output", optest.Samples(optest.Run(t, `thin | expr "v / 255"`, thinning.Image("image", pix.U8))))
	for id, metric := range map[string]string{"distance-euclidean": "euclidean", "distance-city-block": "cityblock"} {
		e := optest.Worked(t, id)
		e.Check("distance", optest.Samples(optest.Run(t, `expr "v == 0" | distance `+metric, e.Image("image", pix.U8))))
	}
}

func TestSpiralIsOneObject(t *testing.T) {
	spiral := optest.HardMask(t, "spiral", 301, 301)
	for _, pipeline := range []string{`label 4 | expr "255 * v"`, fromCorner + " connectivity=4"} {
		optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, spiral)), optest.Samples(spiral), 0)
	}
}

func TestLabelTakesAnyChannel(t *testing.T) {
	in := optest.Make(t, pix.Format{Width: 5, Height: 1, Channels: 4, Type: pix.U16, Alpha: true}, func(x, _, c int) float64 {
		return [][4]float64{{256, 0, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 9}, {0, 7, 0, 9}, {}}[x][c]
	})
	optest.Near(t, "label", optest.Samples(optest.Run(t, "label", in)), []float64{1, 1, 0, 2, 0}, 0)
}

func TestDistanceAtItsLimits(t *testing.T) {
	inf := math.Inf(1)
	optest.Near(t, "nothing unset", optest.Samples(optest.Run(t, "distance", drawn(t, "## ##"))), []float64{inf, inf, inf, inf}, 0)
	for _, size := range [][2]int{{65534, 1}, {1, 65534}} {
		far := optest.Samples(optest.Run(t, "distance", optest.Mask(t, size[0], size[1], func(x, y int) bool { return x+y > 0 })))
		optest.Near(t, "the far end", far[len(far)-1:], []float64{65533}, 0)
	}
}

func TestReconstructAroundNaN(t *testing.T) {
	in := optest.FromRows(t, pix.F32, [][]float64{{-1, 3, math.NaN(), 2, 5}})
	marker := optest.FromRows(t, pix.F32, [][]float64{{math.NaN(), 9, 9, -4, math.NaN()}})
	optest.Near(t, "reconstruct", optest.Samples(optest.Run(t, "reconstruct a.png", in, marker)), []float64{-1, 3, math.NaN(), -4, -4}, 0)
}

func TestMaskMarksDeeperImages(t *testing.T) {
	for _, sampleType := range []pix.Type{pix.U16, pix.U32} {
		in := optest.FromRows(t, sampleType, [][]float64{{700, 700, 0, 900}})
		optest.Near(t, "reconstruct", optest.Samples(optest.Run(t, "reconstruct a.png", in, drawn(t, "#..."))), []float64{700, 700, 0, 0}, 0)
	}
}

// topology counts the 8-connected objects of a mask, and the 4-connected parts of the background and the outside.
func topology(t *testing.T, mask *pix.Image) [2]float64 {
	t.Helper()
	w, h, samples := mask.Format().Width, mask.Format().Height, optest.Samples(mask)
	background := optest.Mask(t, w+2, h+2, func(x, y int) bool { return x == 0 || y == 0 || x > w || y > h || samples[(y-1)*w+x-1] == 0 })
	return [2]float64{slices.Max(optest.Samples(optest.Run(t, "label 8", mask))), slices.Max(optest.Samples(optest.Run(t, "label 4", background)))}
}

func TestThinningKeepsTopology(t *testing.T) {
	for _, shape := range randomShapes(t) {
		for _, pipeline := range []string{"thin", "thin method=hit-or-miss", "medial-axis", "thicken", "thicken 2"} {
			out := optest.Run(t, pipeline, shape)
			if got, want := topology(t, out), topology(t, shape); got != want {
				t.Errorf("%s: %v objects and parts of the background, want %v", pipeline, got, want)
			}
			if slices.Equal(optest.Samples(out), optest.Samples(shape)) {
				t.Errorf("%s changes nothing", pipeline)
			}
		}
	}
}

func TestThickenKeepsObjectsApart(t *testing.T) {
	expectDrawing(t, "thicken 1", drawn(t, "......... ......... ..#...#.. ......... ........."), "......... .###.###. .###.###. .###.###. .........")
	expectDrawing(t, "thicken", drawn(t, "....... .#...#. ......."), "###.### ###.### ###.###")
}

func TestSkeletonIsInvertible(t *testing.T) {
	for _, shape := range append(randomShapes(t), optest.HardMask(t, "full", 40, 33)) {
		for _, element := range []string{"square:3", "square:5", "cross:3", "diamond:3", "disk:3", "rect:2x3", "1,0,0;0,1,1"} {
			pipeline := "skeleton " + element + " output=depth | skeleton " + element + " inverse=true"
			optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, shape)), optest.Samples(shape), 0)
		}
	}
}

func TestPrune(t *testing.T) {
	expectDrawing(t, "prune 2", drawn(t, `
		......#..........
		......#.......#..
		##############.#.
		..............#..
		####..#####......`), `
		.................
		..............#..
		##############.#.
		..............#..
		......#####......`)
}

func TestZeroCrossings(t *testing.T) {
	row := optest.FromRows(t, pix.F32, [][]float64{{-9, -1, 5, 9, 0, -9, -2, 2, 3, 0, 0, 1}})
	expectDrawing(t, "zero-crossings", row, ".##.#.##....")
	expectDrawing(t, "zero-crossings level=11", row, ".#..#.......")
	expectDrawing(t, "zero-crossings thin=true", row, ".#..#..#....")
}

func TestEdgesOfADisk(t *testing.T) {
	const radius = 20.3
	off := func(x, y int) float64 { return math.Hypot(float64(x-32), float64(y-32)) - radius }
	for _, sampleType := range []pix.Type{pix.U8, pix.U16, pix.F32} {
		disk := optest.Make(t, pix.Format{Width: 64, Height: 64, Type: sampleType}, func(x, y, _ int) float64 {
			return sampleType.White() * (0.2 + 0.6*min(max(0.5-off(x, y), 0), 1))
		})
		for pipeline, within := range map[string]float64{"canny": 0.8, "canny 3": 1, "marr-hildreth": 1.6, "marr-hildreth thin=true": 0.8} {
			edges := optest.Run(t, pipeline, disk)
			if got := topology(t, edges); got != [2]float64{1, 2} {
				t.Errorf("%s on %s: %v objects and parts of the background, want one ring", pipeline, sampleType, got)
			}
			for i, v := range optest.Samples(edges) {
				if v != 0 && math.Abs(off(i%64, i/64)) > within {
					t.Errorf("%s on %s marks %d,%d", pipeline, sampleType, i%64, i/64)
				}
			}
		}
	}
}

func TestFlatImagesHaveNoDetails(t *testing.T) {
	flat := optest.Make(t, pix.Format{Width: 9, Height: 7, Type: pix.F32}, func(_, _, _ int) float64 { return 0.7 })
	for _, pipeline := range []string{"detect-points", "detect-lines polarity=both", "log-filter", "marr-hildreth level=0", "canny low=0", "link-edges", "harris"} {
		optest.Near(t, pipeline, optest.Samples(optest.Run(t, pipeline, flat)), make([]float64, 9*7), 0)
	}
}

func TestLinkEdges(t *testing.T) {
	expectDrawing(t, "link-edges 3 mode=mask", drawn(t, "..###...###....###.#."), "..#########....###.#.")
	expectDrawing(t, "link-edges 4 angles=0 mode=mask", drawn(t, "#..# #..# #..#"), "#..# #..# #..#")
	expectDrawing(t, "link-edges 1 angles=45 mode=mask",
		drawn(t, "......# .....#. ....#.. ....... ..#.... .#..... #......"), "......# .....#. ....#.. ...#... ..#.... .#..... #......")
	// The top of a wall with a breach in it, whose sides are not horizontal.
	wall := drawn(t, "............ ............ ####...##### ####...##### ####...#####")
	expectDrawing(t, "link-edges 5 angles=0", wall, "............ ############ ############ ............ ............")
	expectDrawing(t, "link-edges 2 angles=0", wall, "............ ####...##### ###.....#### ............ ............")
}

func TestShapeErrors(t *testing.T) {
	small := pix.Format{Width: 9, Height: 9, Type: pix.U8}
	wide := pix.Format{Width: 70000, Height: 2, Type: pix.U8}
	huge := pix.Format{Width: 50000, Height: 50000, Type: pix.U8}
	tooManyPixels := "2147483647 pixels"
	if bits.UintSize == 32 { // there the image itself cannot exist
		tooManyPixels = "too large to hold in memory"
	}
	for _, c := range []struct {
		pipeline string
		in       pix.Format
		kind     error
		says     string
	}{
		{"label 6", small, ops.ErrInvalid, "4, 8 or m"},
		{"label", huge, ops.ErrUnsuitable, tooManyPixels},
		{"area-filter", small, ops.ErrInvalid, "min above 0"},
		{"area-filter 9 max=8", small, ops.ErrInvalid, "at least min"},
		{"distance", wide, ops.ErrUnsuitable, "diagonal of 65535"},
		{"thin", pix.Format{Width: 1, Height: 1, Channels: 65, Type: pix.U8}, ops.ErrUnsuitable, "limit is 64"},
		{"fill-holes start=9,0", small, ops.ErrUnsuitable, "outside the image"},
		{"fill-holes start=1", small, ops.ErrInvalid, "rows of x,y"},
		{"fill-holes start=1.5,2", small, ops.ErrInvalid, "whole numbers"},
		{"canny low=9 high=8", small, ops.ErrInvalid, "at most high"},
		{"skeleton 1,0,1", small, ops.ErrInvalid, "its origin"},
		{"skeleton | skeleton inverse=true", small, ops.ErrUnsuitable, "output=depth"},
		{"detect-lines 30", small, ops.ErrInvalid, "multiple of 45"},
	} {
		op, err := ops.Parse(c.pipeline)
		if err == nil {
			_, err = ops.Output(op, c.in)
		}
		if !errors.Is(err, c.kind) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%s: got %v, want %v that says %q", c.pipeline, err, c.kind, c.says)
		}
	}
}

func TestWarmShortcutsAllocateLittle(t *testing.T) {
	in := optest.HardMask(t, "noise", 1000, 1000)
	for _, pipeline := range []string{"label", "distance", fromCorner, "fill-holes", "area-filter 5", "thin", "convex-hull"} {
		op, err := ops.Parse(pipeline)
		optest.Check(t, err)
		out, err := optest.Engine().Run(t.Context(), op, in)
		optest.Check(t, err)
		// The least of a few, since the collector may empty a pool.
		least := uint64(math.MaxUint64)
		for range 4 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err = optest.Engine().RunInto(t.Context(), op, in, out)
			optest.Check(t, err)
			runtime.ReadMemStats(&after)
			least = min(least, after.TotalAlloc-before.TotalAlloc)
		}
		if least > 900_000 {
			t.Errorf("%s allocates %d bytes", pipeline, least)
		}
	}
}
