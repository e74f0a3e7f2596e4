//go:build cgo && linux

package main

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/pix"
)

func TestSamplesStandForTheWholeGrid(t *testing.T) {
	for _, groups := range [][3]int{{1, 1, 1}, {2, 3, 1}, {5000, 1, 1}, {60, 68, 1}, {3, 40, 2}} {
		var total, onBorder float64
		for _, s := range sampleGroups(groups) {
			total += s.weight
			if x, y := s.group[0], s.group[1]; x == 0 || y == 0 || x == groups[0]-1 || y == groups[1]-1 {
				onBorder += s.weight
			}
		}
		all, inside := groups[0]*groups[1]*groups[2], max(groups[0]-2, 0)*max(groups[1]-2, 0)*groups[2]
		if total != float64(all) || onBorder != float64(all-inside) {
			t.Errorf("the samples of %v stand for %v workgroups, %v of them on the border", groups, total, onBorder)
		}
	}
}

func TestEstimateTakesTheSlowerOfShadersAndMemory(t *testing.T) {
	launches := []launch{{work: work{vector: 3e9, scalar: 1e9}}, {work: work{vector: 1e9, shared: 3e9}}}
	got := []float64{
		estimateMS(launches, dispatch.Report{Traffic: 200e6, Dispatches: 2, Waits: 1}),
		estimateMS(launches, dispatch.Report{Traffic: 800e6, UploadBytes: 6e6, DownloadBytes: 4e6}),
	}
	optest.Near(t, "milliseconds", got, []float64{3.06, 5.5}, 1e-9)
}

// TestSweepBudgets holds the shaders to their instructions a pixel, and has AMD's machine code give the driver's bits.
func TestSweepBudgets(t *testing.T) {
	enginetest.Sweep(t)
	counter, err := newCounter(filepath.Join("..", "..", "..", "scripts", "vendor-gl"), t.TempDir(), false)
	if err != nil {
		enginetest.Missing(t, "OpenGL", err)
		t.SkipNow()
	}
	defer counter.close()
	budgets := map[string]float64{
		"gaussian-rgb": 220, "gaussian-f32": 80, "erode-disk": 90, "median15": 800, "lab": 300, "fft2048": 220, "edges": 220,
	}
	for _, c := range verify.SpeedCases() {
		budget, ok := budgets[c.Group]
		if !ok {
			continue
		}
		if c.Input.Type != pix.C64 { // Only a transform's work depends much on its size.
			c.Input.Width, c.Input.Height = 1920, 1080
		}
		cost, err := counter.count(t.Context(), c)
		optest.Check(t, err)
		total := sum(cost.launches)
		if perPixel := math.Round(total.vector / cost.pixels()); perPixel > budget || perPixel < 10 {
			t.Errorf("%s takes %v vector instructions a pixel, want at most %v", c.Group, perPixel, budget)
		}
		if total.checked == 0 || total.wrong > 0 {
			t.Errorf("%s: of %d words, the machine code and the driver differ in %d", c.Group, total.checked, total.wrong)
		}
	}
}
