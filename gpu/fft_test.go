//go:build cgo && linux

package gpu

import (
	"math"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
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
		"careful, in two shaders":      {"fft", verify.Input{Width: 2, Height: 1440, Channels: 1, Type: pix.F32, Content: verify.Tiny}},
	} {
		t.Run(name, func(t *testing.T) {
			if report := matchesCPU(t, engine, c.pipeline, c.input); report.Careful != (c.input.Content == verify.Tiny) {
				t.Errorf("it is %v that it took the careful shaders", report.Careful)
			}
		})
	}
}

// TestSweepEverSmallerNumbers crosses the bounds beyond which a fast shader would meet a denormal or an infinity.
// Transforms, and maps that read a computed image, let their numbers come closer to those than other shaders do.
func TestSweepEverSmallerNumbers(t *testing.T) {
	enginetest.Sweep(t)
	engine := open(t, func(s *settings) { s.mode.Hostile = true })
	for pipeline, stillFast := range map[string]int{
		"fft":                           -50,
		"fft | power":                   -24,
		`fft | real | expr "v*v*v + v"`: -24,
		`fft | real | expr "0.25/(v*v + 1e-30) + v/3"`: -24,
	} {
		op, err := ops.Parse(pipeline)
		optest.Check(t, err)
		photo := madeUp(10, 4, 1, pix.F32).Image(1)
		// After a careful run the next few are careful too, so each way leads outwards from 1.
		for _, step := range []int{-1, 1} {
			for exponent := 0; exponent > -140 && exponent < 127; exponent += step {
				in := optest.Make(t, photo.Format(), func(x, y, _ int) float64 {
					return math.Ldexp(float64(pix.Row[float32](photo, y)[x]), exponent)
				})
				want, err := optest.Engine().Run(t.Context(), op, in)
				optest.Check(t, err)
				got := want.Clone()
				report, err := engine.RunInto(t.Context(), op, in, got)
				optest.Check(t, err)
				if err := verify.Difference(got, want); err != nil {
					t.Errorf("%s at 2^%d: %v", pipeline, exponent, err)
				}
				if report.Careful && step < 0 && exponent >= stillFast {
					t.Errorf("%s at 2^%d took the careful shaders", pipeline, exponent)
				}
			}
		}
	}
}
