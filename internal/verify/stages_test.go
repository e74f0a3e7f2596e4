package verify

import (
	"fmt"
	"image"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// hardMasks returns the masks of optest, and some that are hard for blocks of 32 pixels and for long searches.
func hardMasks(t *testing.T, w, h int) map[string]*pix.Image {
	t.Helper()
	random := rand.New(rand.NewPCG(uint64(w), uint64(h)))
	masks := map[string]*pix.Image{
		// At this share, objects of eight neighbours just reach across the image.
		"thin noise":  optest.Mask(t, w, h, func(_, _ int) bool { return random.IntN(100) < 41 }),
		"serpentine":  optest.Mask(t, w, h, func(x, y int) bool { return x%2 == 0 || y == x/2%2*(h-1) }),
		"diagonals":   optest.Mask(t, w, h, func(x, y int) bool { return (x+y)%32 == 31 || x%64 == y%64 }),
		"two corners": optest.Mask(t, w, h, func(x, y int) bool { return x+y > 0 && x+y < w+h-2 }),
		"disk":        optest.Mask(t, w, h, func(x, y int) bool { return 5*((x-w/2)*(x-w/2)+(y-h/2)*(y-h/2)) < w*h }),
	}
	for _, name := range optest.HardMasks {
		masks[name] = optest.HardMask(t, name, w, h)
	}
	return masks
}

// inPatches returns a mask in a wider type, where its set pixels take the three highest values, in speckled patches.
func inPatches(t *testing.T, mask *pix.Image, sampleType pix.Type) *pix.Image {
	t.Helper()
	set := lowering.Buffer(mask)
	picture, err := pix.New(pix.Format{Width: set.W, Height: set.H, Type: sampleType})
	optest.Check(t, err)
	samples := lowering.Buffer(picture)
	random := rand.New(rand.NewPCG(1, 1))
	for _, p := range plan.Offsets(set.Bounds()) {
		if set.Word(p.X, p.Y, 0) != 0 {
			below := (p.X/23+p.Y/37)%2 + random.IntN(20)/19
			samples.SetWord(p.X, p.Y, 0, samples.Type.Max()-uint32(below))
		}
	}
	return picture
}

// twins are the CPU, whose algorithms are sequential, and a GPU.
type twins struct{ cpu, gpu device.Device }

func openTwins(t *testing.T, memory int) twins {
	t.Helper()
	found, err := gpu.Open(device.GPUConfig{Software: true, Memory: memory})
	if err != nil {
		enginetest.Missing(t, "OpenGL", err)
		t.SkipNow()
	}
	processor, err := cpu.Open(cpu.Options{})
	optest.Check(t, err)
	t.Cleanup(func() {
		optest.Check(t, processor.Close())
		optest.Check(t, found[0].Close())
	})
	return twins{cpu: processor, gpu: found[0]}
}

func planOf(t *testing.T, pipeline string, format pix.Format) *plan.Node {
	t.Helper()
	op, err := ops.Parse(pipeline)
	optest.Check(t, err)
	root, err := Plan(op, format)
	optest.Check(t, err)
	return root
}

// maxReferencePixels keeps the reference, which is slow, to small images.
const maxReferencePixels = 8000

// compare runs a pipeline on both twins, and on the reference if the image is small. It returns what the GPU did.
func (d twins) compare(t *testing.T, pipeline, name string, picture *pix.Image) device.Stats {
	t.Helper()
	in := lowering.Buffer(picture)
	root := planOf(t, pipeline, picture.Format())
	run := func(on device.Device) (plan.Buffer, device.Stats) {
		out := plan.NewBuffer(root.Shape)
		stats, err := on.Compile(root).Run(t.Context(), []plan.Buffer{in}, out)
		optest.Check(t, err)
		return out, stats
	}
	want, _ := run(d.cpu)
	got, stats := run(d.gpu)
	if !got.Equal(want) {
		t.Errorf("%q on %s, %s: the GPU differs from the CPU", pipeline, name, in.Shape)
	}
	if in.W*in.H <= maxReferencePixels {
		if defined, _ := run(cpu.Reference()); !defined.Equal(want) {
			t.Errorf("%q on %s, %s: the CPU differs from the reference", pipeline, name, in.Shape)
		}
	}
	return stats
}

// onHardMasks compares a pipeline on every hard mask, and returns the most dispatches that one took.
func (d twins) onHardMasks(t *testing.T, pipeline string, sampleType pix.Type, sizes ...image.Point) (dispatches int) {
	t.Helper()
	for _, size := range sizes {
		for name, mask := range hardMasks(t, size.X, size.Y) {
			if sampleType != pix.U8 {
				mask = inPatches(t, mask, sampleType)
			}
			stats := d.compare(t, pipeline, name, mask)
			dispatches = max(dispatches, stats.Dispatches)
		}
	}
	return dispatches
}

// fromCorner reconstructs from a marker that has to go all the way along a spiral.
const fromCorner = `reconstruct marker=(expr "v * (x + y == 0)")`

type stageCase struct {
	pipeline   string
	sampleType pix.Type
	// dispatches is the most that the pipeline may take on any mask of about 512x512.
	dispatches int
}

var usualStageCases = []stageCase{
	{"label", pix.U8, 10},
	{"distance", pix.U8, 6},
	{fromCorner, pix.U8, 25},
	{"thin", pix.U8, 60},
}

var otherStageCases = []stageCase{
	{"label connectivity=4", pix.U8, 10},
	{"label", pix.U32, 10},
	{"label connectivity=4", pix.U32, 10},
	{"fill-holes", pix.U8, 10},
	{"area-filter min=3 max=900", pix.U8, 10},
	{"area-filter min=40 connectivity=4", pix.U32, 10},
	{"clear-border", pix.U8, 10},
	{"canny", pix.U8, 10},
	{"distance cityblock", pix.U8, 6},
	{"distance chessboard", pix.U8, 6},
	{"skeleton output=depth | skeleton inverse=true", pix.U8, 12},
	{"skeleton cross:3 output=depth | skeleton cross:3 inverse=true", pix.U8, 12},
	{fromCorner + " connectivity=4", pix.U16, 25},
	{"fill-holes mode=gray", pix.U32, 25},
	{"thin method=zhang-suen", pix.U8, 60},
	{"thin method=hit-or-miss iterations=9", pix.U8, 6},
	{"thicken iterations=70", pix.U8, 14},
	{"prune length=37", pix.U8, 18},
	{`geodesic marker=(expr "v * (x%50 == 0)") iterations=21`, pix.U8, 6},
	{`geodesic marker=(expr "v * (y%50 == 0)") iterations=9 element=disk:2 method=erosion`, pix.U16, 8},
	{"region-grow 0,0 tolerance=1", pix.U16, 10},
	{"hough angles=12", pix.U8, 4},
	{"hough angles=5 step=0.1", pix.U8, 4},
	{"convex-hull", pix.U8, 2},
	{"convex-hull mode=objects", pix.U8, 22},
	{"convex-hull mode=objects connectivity=4", pix.U32, 22},
}

func TestStagesOnHardMasks(t *testing.T) {
	devices := openTwins(t, 0)
	for _, c := range usualStageCases {
		if dispatches := devices.onHardMasks(t, c.pipeline, c.sampleType, image.Pt(101, 67)); dispatches > c.dispatches {
			t.Errorf("%q takes %d dispatches, not at most %d", c.pipeline, dispatches, c.dispatches)
		}
	}
}

func eachStageCase(t *testing.T, test func(t *testing.T, c stageCase)) {
	for _, c := range append(usualStageCases, otherStageCases...) {
		t.Run(fmt.Sprint(c.pipeline, " ", c.sampleType), func(t *testing.T) { test(t, c) })
	}
}

func TestSweepStagesAtOddSizes(t *testing.T) {
	enginetest.Sweep(t)
	devices := openTwins(t, 0)
	sizes := []image.Point{{X: 1, Y: 1}, {X: 64, Y: 32}, {X: 97, Y: 65}, {X: 3, Y: 301}, {X: 1030, Y: 5}}
	eachStageCase(t, func(t *testing.T, c stageCase) { devices.onHardMasks(t, c.pipeline, c.sampleType, sizes...) })
}

func TestSweepDispatchesOfStages(t *testing.T) {
	enginetest.Sweep(t)
	devices := openTwins(t, 0)
	eachStageCase(t, func(t *testing.T, c stageCase) {
		dispatches := devices.onHardMasks(t, c.pipeline, c.sampleType, image.Pt(531, 501))
		t.Logf("at most %d dispatches", dispatches)
		if dispatches > c.dispatches {
			t.Errorf("that is more than %d", c.dispatches)
		}
	})
}

// Grey noise has a tree for every few pixels, and no plateaus that would merge in one round.
func TestSweepDispatchesOfGreyReconstruction(t *testing.T) {
	enginetest.Sweep(t)
	devices := openTwins(t, 0)
	random := rand.New(rand.NewPCG(1, 1))
	format := pix.Format{Width: 512, Height: 512, Type: pix.U8}
	for name, picture := range map[string]*pix.Image{
		"a photograph": optest.Photo(t, "camera"),
		"noise":        optest.Make(t, format, func(_, _, _ int) float64 { return float64(random.IntN(256)) }),
	} {
		for _, pipeline := range []string{fromCorner, "open-reconstruct element=square:9", "convert f32 | fill-holes mode=gray"} {
			dispatches := devices.compare(t, pipeline, name, picture).Dispatches
			t.Logf("%q on %s takes %d dispatches", pipeline, name, dispatches)
			if dispatches > 25 {
				t.Error("that is more than 25")
			}
		}
	}
}

// The longest sides that shaders take make their loops, and the chains in their forests, as long as they get.
func TestSweepStagesAtTheLongestSides(t *testing.T) {
	enginetest.Sweep(t)
	devices := openTwins(t, 0)
	for pipeline, side := range map[string]int{
		"label":                    1 << 17,
		fromCorner:                 1 << 17,
		"distance":                 plan.MaxSweptSide - 1,
		"distance chessboard":      plan.MaxSweptSide,
		"convex-hull mode=objects": plan.MaxHullSide,
	} {
		devices.compare(t, pipeline, "a wide mask", hardMasks(t, side, 2)["two corners"])
		devices.compare(t, pipeline, "a tall mask", hardMasks(t, 2, side)["two corners"])
	}
}

// smallMemory is less than any of the masks of 261x199 takes.
const smallMemory = 48 << 10

func TestSweepStagesInTiles(t *testing.T) {
	enginetest.Sweep(t)
	devices := openTwins(t, smallMemory)
	eachStageCase(t, func(t *testing.T, c stageCase) { devices.onHardMasks(t, c.pipeline, c.sampleType, image.Pt(261, 199)) })
}

// A shortcut that cannot be tiled would fall back to the host, with the same result.
func TestStagesTileWithOnlyTablesOnTheHost(t *testing.T) {
	devices := openTwins(t, smallMemory)
	hostStep := regexp.MustCompile(`host step: (.*)`)
	for _, pipeline := range []string{"label", "canny", "fill-holes", "area-filter min=9", "distance", "distance cityblock", "thin"} {
		explained := devices.gpu.Compile(planOf(t, pipeline, pix.Format{Width: 261, Height: 199, Channels: 1, Type: pix.U8})).Explain()
		if !strings.Contains(explained, " tiles") {
			t.Errorf("%q is not tiled:\n%s", pipeline, explained)
		}
		for _, step := range hostStep.FindAllStringSubmatch(explained, -1) {
			if name := step[1]; name != "joining the rims of blocks" && name != "counting the first pixels of objects" {
				t.Errorf("%q has the host step %q", pipeline, name)
			}
		}
	}
}
