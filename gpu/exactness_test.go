//go:build cgo && linux

package gpu

import (
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/pix"
)

// TestHostileDriver has the steps that GLSL leaves most open, on ordinary floats and on all others.
func TestHostileDriver(t *testing.T) {
	engine := open(t, func(s *settings) { s.mode.Hostile = true })
	for _, content := range []verify.Content{verify.Photo, verify.Wild, verify.Tiny} {
		input := verify.Input{Width: 71, Height: 29, Channels: 1, Type: pix.F32, Content: content}
		matchesCPU(t, engine, `expr "sqrt(abs(v)) / (x + 3) + v * 0.3" | gaussian 1`, input)
	}
}

func TestSweepHostileDriver(t *testing.T) {
	enginetest.Sweep(t)
	engine := open(t, func(s *settings) { s.mode.Hostile = true })
	for _, c := range verify.QuickCases() {
		if err := c.Check(t.Context(), engine); err != nil {
			t.Errorf("%s: %v", c.Name(), err)
		}
	}
}

// TestCorrectionsMatter shows that the hostile driver catches a shader that trusts the hardware.
func TestCorrectionsMatter(t *testing.T) {
	hostile, uncorrected := glsl.Mode{Hostile: true}, glsl.Mode{Hostile: true, Uncorrected: true}
	for name, c := range map[string]struct {
		mode     glsl.Mode
		remove   string
		pipeline string
		content  verify.Content
	}{
		"quotients":  {mode: uncorrected, pipeline: `expr "v / (x + 3)"`, content: verify.Photo},
		"roots":      {mode: uncorrected, pipeline: `expr "sqrt(v)"`, content: verify.Photo},
		"denormals":  {mode: hostile, remove: "atomicOr(extraordinary, 1u)", pipeline: `expr "v * 0.3"`, content: verify.Tiny},
		"zero signs": {mode: hostile, remove: "a == SIGN ? 0u :", pipeline: `expr "v * 0"`, content: verify.Photo},
	} {
		engine := open(t, func(s *settings) {
			s.mode = c.mode
			s.source = func(text string) string { return strings.ReplaceAll(text, c.remove, "") }
		})
		input := verify.Input{Width: 64, Height: 16, Channels: 1, Type: pix.F32, Content: c.content}
		sample := verify.Case{Pipeline: c.pipeline, Input: input}
		got, err := sample.Run(t.Context(), engine)
		optest.Check(t, err)
		want, err := sample.Run(t.Context(), optest.Engine())
		optest.Check(t, err)
		if got.Equal(want) {
			t.Errorf("%s are right even without their correction", name)
		}
	}
}

func TestSelfTestRefusesWrongDrivers(t *testing.T) {
	shared(t)
	for _, c := range []struct{ complaint, old, wrong string }{
		{"a + b", "return floatBitsToUint(sum);", "return floatBitsToUint(sum) & ~1u;"},
		{"a * b", "return floatBitsToUint(product);", "return floatBitsToUint(product) | 1u;"},
		{"nearest", "roundEven(uintBitsToFloat(a))", "floor(uintBitsToFloat(a) + 0.5)"},
		{"it computes", "atomicOr(extraordinary, 1u)", ""}, // so the careful form never runs
		{"shared memory", "barrier();", ""},
		{"atomics in shared memory", "atomicAdd(", "atomicExchange("},
		{"atomics in a buffer", "atomicMax(", "atomicExchange("},
	} {
		_, err := dispatch.New(dispatch.Options{Device: dispatch.GPU, GPU: func(config device.GPUConfig) ([]device.Device, error) {
			s := defaultSettings(config)
			s.source = func(text string) string { return strings.ReplaceAll(text, c.old, c.wrong) }
			return s.open()
		}})
		if err == nil || !strings.Contains(err.Error(), "self-test") || !strings.Contains(err.Error(), c.complaint) {
			t.Errorf("a driver that takes %q for %q gives %v", c.old, c.wrong, err)
		}
	}
}

func TestCarefulShadersRunOnlyWhenNeeded(t *testing.T) {
	engine, input := shared(t), madeUp(71, 29, 1, pix.F32)
	wild := input
	wild.Content = verify.Wild
	if matchesCPU(t, engine, "multiply 0.75", input).Careful {
		t.Error("a photograph takes the careful shaders")
	}
	first, second := matchesCPU(t, engine, "multiply 0.75", wild), matchesCPU(t, engine, "multiply 0.75", wild)
	if !first.Careful || !second.Careful || first.Dispatches != 2 || second.Dispatches != 1 {
		t.Errorf("two images with NaN give %+v and %+v", first, second)
	}
	for range carefulStreak - 1 {
		matchesCPU(t, engine, "multiply 0.75", input)
	}
	if matchesCPU(t, engine, "multiply 0.75", input).Careful {
		t.Error("the fast shaders do not come back")
	}
}
