//go:build cgo && linux

package gpu

import (
	"testing"

	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/pix"
)

// TestSweepFFTSchedules reaches each way in which a transform is cut into shaders and rounds.
func TestSweepFFTSchedules(t *testing.T) {
	enginetest.Sweep(t)
	engine := open(t, func(s *settings) { s.mode.Hostile = true })
	for name, c := range map[string]struct {
		pipeline string
		input    verify.Input
	}{
		"two stages to a round":        {"fft | ifft", madeUp(240, 90, 1, pix.C64)},
		"channels side by side":        {"lowpass 3 pad=none", madeUp(42, 35, 3, pix.F32)},
		"a row fills shared memory":    {"fft", madeUp(4096, 2, 1, pix.U8)},
		"long columns":                 {"fft | ifft", madeUp(5, 1440, 1, pix.F32)},
		"long real rows, both ways":    {"lowpass 900 pad=none", madeUp(4800, 3, 2, pix.F32)},
		"long prime rows":              {"lowpass 900 pad=none", madeUp(2053, 3, 1, pix.F32)},
		"long prime columns, unfolded": {"fft", madeUp(2, 1031, 1, pix.F32)},
		"three shaders to a line":      {"ifft", madeUp(1, 1<<19, 1, pix.C64)},
	} {
		t.Run(name, func(t *testing.T) {
			if report := matchesCPU(t, engine, c.pipeline, c.input); report.Careful {
				t.Error("it took the careful shaders")
			}
		})
	}
}

// TestFFTOfEverSmallerNumbers crosses the bound below which a fast shader would meet a denormal, and the one above.
func TestFFTOfEverSmallerNumbers(t *testing.T) {
	careful := 0
	engine := open(t, func(s *settings) { s.mode.Hostile = true })
	scales := []string{"1e-9", "1e-18", "1e-24", "1e-30", "1e-33", "1e-36", "1e24", "1e37"}
	for _, scale := range scales {
		pipeline := "multiply " + scale + " | fft"
		if matchesCPU(t, engine, pipeline, madeUp(17, 8, 1, pix.F32)).Careful {
			careful++
		}
	}
	if careful == 0 || careful == len(scales) {
		t.Errorf("%d of %d runs were careful", careful, len(scales))
	}
}
