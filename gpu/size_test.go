//go:build cgo && linux

package gpu

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// tiny makes an image of 203x151 floats take many tiles, and each pass many dispatches.
func tiny(s *settings) {
	s.maxBuffer = 24 << 10
	s.Memory = 100 << 10
	s.maxGroups = 2
}

func checkTiles(t *testing.T, engine *dispatch.Engine, pipelines ...string) {
	t.Helper()
	for _, pipeline := range pipelines {
		if report := matchesCPU(t, engine, pipeline, madeUp(203, 151, 1, pix.F32)); report.Tiles < 4 {
			t.Errorf("%s took only %d tiles", pipeline, report.Tiles)
		}
	}
}

func TestTinyLimitsLeaveNoSeam(t *testing.T) {
	checkTiles(t, open(t, tiny), "normalize", "gaussian 1 border=wrap")
}

func TestIterationsTile(t *testing.T) {
	checkTiles(t, open(t, tiny), "richardson-lucy gaussian:0.5 iterations=3")
}

func TestSweepTinyLimits(t *testing.T) {
	enginetest.Sweep(t)
	engine := open(t, tiny)
	checkTiles(t, engine, "fft | fftshift | ifft", "lowpass 9", "erode disk:9 | tophat", "correlate random23x20.csv", "spectrum")
	checkTiles(t, engine, "canny")
	for _, operation := range []string{"label", "fill-holes", "distance", "thin"} {
		checkTiles(t, engine, "threshold 0.5 | "+operation)
	}
	for _, border := range []string{"replicate", "symmetric", "mirror", "wrap", "zero"} {
		checkTiles(t, engine, fmt.Sprintf("gaussian 2 border=%s | median 3 border=%[1]s | box 35x9 border=%[1]s", border))
	}
	matchesCPU(t, engine, "gray | gaussian 2 | gradient | threshold 40 | close disk:2", madeUp(515, 301, 3, pix.U8))
	matchesCPU(t, engine, "gaussian 1", verify.Input{Width: 203, Height: 151, Channels: 1, Type: pix.F32, Content: verify.Wild})
}

// TestSweepBands runs every operation on an image that moves in bands.
func TestSweepBands(t *testing.T) {
	enginetest.Sweep(t)
	engine := open(t, narrowBands)
	for _, c := range verify.QuickCases() {
		if c.Input.Content == verify.Photo && c.Group != "engine" {
			c.Input.Height = 293
			if op, in, err := c.Prepare(); err == nil && suits(op, in) {
				t.Run(c.Group, func(t *testing.T) { opMatchesCPU(t, engine, op, in) })
			}
		}
	}
}

func suits(op ops.Op, in *pix.Image) bool {
	_, err := ops.Output(op, in.Format())
	return err == nil
}

func TestSweepLeastLimitsOfOpenGL(t *testing.T) {
	enginetest.Sweep(t)
	engine := open(t, func(s *settings) { s.maxBuffer = 1 << 24 })
	for _, pipeline := range []string{"gaussian 1 border=wrap | normalize", "fft"} {
		if report := matchesCPU(t, engine, pipeline, madeUp(2304, 1920, 1, pix.F32)); report.Tiles < 2 {
			t.Errorf("%s was not tiled", pipeline)
		}
	}
}

func TestSweepAwkwardSizes(t *testing.T) {
	enginetest.Sweep(t)
	engine := shared(t)
	for _, size := range [][2]int{{1023, 1025}, {1024, 1024}, {1025, 1023}, {1, 100000}, {100000, 1}} {
		matchesCPU(t, engine, "gaussian 2 border=mirror | median 3 | erode square:5 | normalize", madeUp(size[0], size[1], 1, pix.U8))
		matchesCPU(t, engine, "fft", madeUp(size[0], size[1], 1, pix.U8))
	}
}

// TestSweepLongLoops has windows of more than the 65,535 iterations after which llvmpipe gives up.
func TestSweepLongLoops(t *testing.T) {
	enginetest.Sweep(t)
	engine := shared(t)
	pipelines := []string{
		"median 259 border=wrap", "box 30001 border=mirror", "gaussian 5000 border=symmetric",
		"erode disk:9000", "dilate heights=random300x300.csv",
	}
	for _, pipeline := range pipelines {
		matchesCPU(t, engine, pipeline, madeUp(9, 5, 1, pix.U8))
	}
}

func TestEveryColor(t *testing.T) {
	if os.Getenv("TWINPIX_LONG") == "" {
		t.Skip("it is part of make test-long")
	}
	engine := open(t, func(s *settings) { s.mode.Hostile = true })
	colors := optest.Make(t, pix.Format{Width: 4096, Height: 4096, Channels: 3, Type: pix.U8}, func(x, y, c int) float64 {
		return float64((y<<12 | x) >> (8 * c) & 255)
	})
	both := func(op ops.Op, in *pix.Image) *pix.Image {
		want, err := optest.Engine().Run(t.Context(), op, in)
		optest.Check(t, err)
		got, err := engine.Run(t.Context(), op, in)
		optest.Check(t, err)
		if err := verify.Difference(got, want); err != nil {
			t.Errorf("%s: %v", ops.Text(op), err)
		}
		return want
	}
	both(ops.Gray{}, colors)
	info, err := ops.Lookup("color")
	optest.Check(t, err)
	for space := range slices.Values(info.Parameters[0].Choices) {
		back := both(ops.Chain(ops.Color{To: pix.RGB}, ops.Convert{Type: pix.U8}), both(ops.Color{To: pix.Space(space)}, colors))
		if err := verify.Difference(back, colors); err != nil {
			t.Errorf("to %s and back: %v", space, err)
		}
	}
}
