//go:build cgo && linux

package gpu

import (
	"slices"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/pix"
)

// changed returns Open with other settings, and tells seen of the card if that is not nil.
func changed(change func(*settings), seen **card) device.Opener {
	return func(config device.GPUConfig) ([]device.Device, error) {
		s := defaultSettings(config)
		change(&s)
		found, err := s.open()
		if seen != nil && err == nil {
			*seen, _ = found[0].(*card)
		}
		return found[:min(len(found), 1)], err
	}
}

// needGL skips a test on a machine without OpenGL, and fails it in CI.
func needGL(t *testing.T) {
	t.Helper()
	if enginetest.GPU(t, dispatch.Options{GPU: Open}) == nil {
		t.SkipNow()
	}
}

func open(t *testing.T, change func(*settings)) *dispatch.Engine {
	t.Helper()
	needGL(t)
	return enginetest.GPU(t, dispatch.Options{GPU: changed(change, nil)})
}

func madeUp(w, h, channels int, t pix.Type) verify.Input {
	return verify.Input{Width: w, Height: h, Channels: channels, Type: t, Content: verify.Photo}
}

// matchesCPU fails the test unless a case gives the CPU's bits, and returns the report.
func matchesCPU(t *testing.T, engine *dispatch.Engine, pipeline string, input verify.Input) dispatch.Report {
	t.Helper()
	c := verify.Case{Pipeline: pipeline, Input: input}
	op, in, err := c.Prepare()
	optest.Check(t, err)
	want, err := optest.Engine().Run(t.Context(), op, in)
	optest.Check(t, err)
	got, err := pix.New(want.Format())
	optest.Check(t, err)
	report, err := engine.RunInto(t.Context(), op, in, got)
	if err == nil {
		err = verify.Difference(got, want)
	}
	if err != nil {
		t.Errorf("%s: %v", c.Name(), err)
	}
	return report
}

func TestHostileDriver(t *testing.T) {
	engine, cases := open(t, func(s *settings) { s.mode.Hostile = true }), slices.Clone(verify.QuickCases())
	if testing.Short() {
		cases = slices.DeleteFunc(cases, func(c verify.Case) bool { return c.Group != "engine" })
	}
	optest.Check(t, workers.Each(t.Context(), len(cases), func(i int) {
		if err := cases[i].Check(t.Context(), engine); err != nil {
			t.Errorf("%s: %v", cases[i].Name(), err)
		}
	}))
}

// TestCorrectionsMatter shows that the hostile driver catches a shader that trusts the hardware.
func TestCorrectionsMatter(t *testing.T) {
	needGL(t)
	for name, c := range map[string]struct {
		mode     glsl.Mode
		remove   string
		pipeline string
		content  verify.Content
	}{
		"quotients":  {glsl.Mode{Hostile: true, Uncorrected: true}, "", `expr "v / (x + 3)"`, verify.Photo},
		"roots":      {glsl.Mode{Hostile: true, Uncorrected: true}, "", `expr "sqrt(v)"`, verify.Photo},
		"denormals":  {glsl.Mode{Hostile: true}, "atomicOr(extraordinary, 1u)", `expr "v * 0.3"`, verify.Tiny},
		"zero signs": {glsl.Mode{Hostile: true}, "a == SIGN ? 0u :", `expr "v * 0"`, verify.Photo},
	} {
		var gpu *card
		engine := enginetest.GPU(t, dispatch.Options{GPU: changed(func(*settings) {}, &gpu)})
		gpu.mode, gpu.source = c.mode, func(text string) string { return strings.ReplaceAll(text, c.remove, "") } // after the self-test
		sample := verify.Case{Pipeline: c.pipeline, Input: verify.Input{Width: 64, Height: 16, Channels: 1, Type: pix.F32, Content: c.content}}
		got, err := sample.Run(t.Context(), engine)
		optest.Check(t, err)
		want, err := sample.Run(t.Context(), optest.Engine())
		if optest.Check(t, err); got.Equal(want) {
			t.Errorf("%s are right even without their correction", name)
		}
	}
}

func TestSelfTestRefusesWrongDrivers(t *testing.T) {
	needGL(t)
	for probe, fault := range map[string][2]string{
		"a + b":   {"return floatBitsToUint(sum);", "return floatBitsToUint(sum) & ~1u;"},
		"a * b":   {"return floatBitsToUint(product);", "return floatBitsToUint(product) | 1u;"},
		"nearest": {"roundEven(uintBitsToFloat(a))", "floor(uintBitsToFloat(a) + 0.5)"},
	} {
		_, err := dispatch.New(dispatch.Options{Device: dispatch.GPU, GPU: changed(func(s *settings) {
			s.source = func(text string) string { return strings.Replace(text, fault[0], fault[1], 1) }
		}, nil)})
		if err == nil || !strings.Contains(err.Error(), "self-test") || !strings.Contains(err.Error(), probe) {
			t.Errorf("a driver that gets %s wrong gives %v", probe, err)
		}
	}
}

func TestOneUploadAndOneDownload(t *testing.T) {
	report := matchesCPU(t, open(t, func(*settings) {}), "gray | gaussian 2 | gradient | threshold 40 | close square:5", madeUp(300, 200, 3, pix.U8))
	if report.Device != dispatch.GPU || report.Uploads != 1 || report.Tiles != 1 || report.Dispatches > 4 {
		t.Errorf("the report is %+v", report)
	}
}
