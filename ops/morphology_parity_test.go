package ops_test

import (
	"math/rand/v2"
	"testing"

	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// twoWays returns a check that the CPU's own algorithms, whatever their bands and instructions, agree with another device's.
func twoWays(t *testing.T, graphs *dispatch.Engine) func(pipeline, what string, in *pix.Image) {
	t.Helper()
	var own []*dispatch.Engine
	for _, options := range []cpu.Options{{Threads: 1, InstructionSet: "portable"}, {Threads: 5}} {
		own = append(own, enginetest.New(t, dispatch.Options{Device: dispatch.CPU, CPU: options}))
	}
	return func(pipeline, what string, in *pix.Image) {
		t.Helper()
		op, err := ops.Parse(pipeline)
		optest.Check(t, err)
		want, err := graphs.Run(t.Context(), op, in)
		optest.Check(t, err)
		for _, engine := range own {
			got, err := engine.Run(t.Context(), op, in)
			optest.Check(t, err)
			if err := verify.Difference(got, want); err != nil {
				t.Errorf("%s on %s, %s: %v", pipeline, what, in.Format(), err)
			}
		}
	}
}

const fromCorner = `reconstruct marker=(expr "x + y == 0 ? 255 : 0")`

var shortcutPipelines = []string{
	"label 4", "label 8", "area-filter min=2 max=500 connectivity=4", "fill-holes", "clear-border connectivity=4",
	"distance", "distance cityblock", "distance chessboard", fromCorner, fromCorner + " connectivity=4",
	"thin", "thin 2", "thicken 3", "prune 4",
	"skeleton output=depth | skeleton inverse=true", "skeleton cross:3 output=depth | skeleton cross:3 inverse=true",
}

func TestShortcutsOnHardMasks(t *testing.T) {
	check := twoWays(t, enginetest.New(t, dispatch.Options{Device: dispatch.Reference}))
	for _, size := range [][2]int{{64, 13}, {1, 20}, {67, 1}, {2, 2}} {
		for _, name := range optest.HardMasks {
			for _, pipeline := range shortcutPipelines {
				check(pipeline, name, optest.HardMask(t, name, size[0], size[1]))
			}
		}
	}
}

func TestCannyOfBytesBothWays(t *testing.T) {
	check := twoWays(t, enginetest.New(t, dispatch.Options{Device: dispatch.Reference}))
	photo := optest.Photo(t, "camera")
	for what, in := range map[string]*pix.Image{
		"a photograph": optest.Crop(t, photo, 100, 100, 200, 130), "whole vectors": optest.Crop(t, photo, 200, 120, 128, 9),
		"a column": optest.Crop(t, photo, 250, 0, 1, 300), "noise": optest.HardMask(t, "noise", 65, 20),
	} {
		for _, levels := range []string{"low=0 high=0", "low=20 high=100", "low=14.2 high=70.7", "low=1020 high=1140", "low=1e9"} {
			check("canny sigma=0 "+levels, what, in)
		}
	}
}

// These images have several bands, which would take the reference too long.
func TestShortcutsAcrossBands(t *testing.T) {
	gl := enginetest.GPU(t, dispatch.Options{GPU: gpu.Open})
	if gl == nil || testing.Short() {
		t.Skip("needs OpenGL, and some seconds")
	}
	check := twoWays(t, gl)
	const w, h = 530, 50
	for name, pipelines := range map[string][]string{
		"spiral":       {"label 4", fromCorner},
		"checkerboard": {"label 4", "label 8"},
		"noise":        {"label 4", "fill-holes", "distance", "thin", "thicken 3"},
		"pinholes":     {"distance", "thin"},
	} {
		for _, pipeline := range pipelines {
			check(pipeline, name, optest.HardMask(t, name, w, h))
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, sampleType := range []pix.Type{pix.U8, pix.F32} {
		noise := optest.Make(t, pix.Format{Width: w, Height: h, Type: sampleType}, func(_, _, _ int) float64 { return random.Float64() * sampleType.White() })
		check("fill-holes mode=gray", "noise", noise)
	}
	labels := optest.Make(t, pix.Format{Width: w, Height: h, Type: pix.U32}, func(_, _, _ int) float64 { return float64(random.IntN(3)) })
	check("label", "labels", labels)
}

// With so little memory, the shaders run in tiles.
func TestShortcutsOnASmallGPU(t *testing.T) {
	gl := enginetest.GPU(t, dispatch.Options{GPU: gpu.Open, GPUMemory: 100 << 10})
	if gl == nil || testing.Short() {
		t.Skip("needs OpenGL, and some seconds")
	}
	check := twoWays(t, gl)
	for _, pipeline := range []string{"label 4", "distance"} {
		check(pipeline, "noise", optest.HardMask(t, "noise", 130, 60))
	}
}
