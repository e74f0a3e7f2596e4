package dispatch

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A simulated device computes nothing, and moves a fake clock on.
type simulated struct {
	clock             *time.Time
	latency, perPixel time.Duration
	software, careful bool
	failure           error
	runs              int
}

func (s *simulated) Info() device.Info                 { return device.Info{Name: "simulated", Software: s.software} }
func (s *simulated) Compile(*plan.Node) device.Program { return s }
func (s *simulated) Close() error                      { return nil }
func (s *simulated) Explain() string                   { return "" }

func (s *simulated) Run(_ context.Context, _ []plan.Buffer, out plan.Buffer) (device.Stats, error) {
	s.runs++
	*s.clock = s.clock.Add(s.latency + s.perPixel*time.Duration(out.W*out.H))
	return device.Stats{Careful: s.careful}, s.failure
}

type machine struct {
	*Engine
	t        *testing.T
	clock    time.Time
	cpu, gpu *simulated
	opened   int
}

// newMachine has a GPU that is ten times as fast as its CPU, after 20 ms of transfers.
func newMachine(t *testing.T, options Options) *machine {
	m := &machine{t: t, clock: time.Unix(1, 0)}
	m.cpu, m.gpu = &simulated{clock: &m.clock, perPixel: 100}, &simulated{clock: &m.clock, latency: 20 * time.Millisecond, perPixel: 10}
	options.GPU = func(device.GPUConfig) ([]device.Device, error) {
		m.opened++
		return []device.Device{m.gpu}, nil
	}
	var err error
	if m.Engine, err = newEngine(options, func() time.Time { return m.clock }); err != nil {
		t.Fatal(err)
	}
	m.host.Device = m.cpu
	m.background.start = func(work func()) { work() }
	return m
}

// run returns how many of so many runs ended on the GPU.
func (m *machine) run(times, side int) (onGPU int) {
	in, _ := pix.New(pix.Format{Width: side, Height: side, Type: pix.U8})
	out := in.Clone()
	for range times {
		report, err := m.RunInto(m.t.Context(), ops.Median{Size: ops.Size{W: 9}}, in, out)
		if err != nil {
			m.t.Fatal(err)
		}
		if report.Device == GPU {
			onGPU++
		}
	}
	return onGPU
}

func TestAutoLearnsBySize(t *testing.T) {
	m := newMachine(t, Options{})
	if m.run(1000, 64); m.opened != 0 {
		t.Error("small work opened the GPU")
	}
	if large, small := m.run(200, 1000), m.run(200, 300); large < 190 || small < 1 || small > 5 {
		t.Errorf("of 200 runs the GPU took %d large ones and %d small ones", large, small)
	}
	m.gpu.perPixel = 1000 // something else now uses it
	if later := m.run(200, 1000); later > 5 {
		t.Errorf("a GPU that has become slow still takes %d of 200", later)
	}
	m.gpu.perPixel = 10
	if later := m.run(300, 1000); later < 150 {
		t.Errorf("a GPU that is fast again takes only %d of 300", later)
	}
}

func TestAutoLeavesLightWorkAndSoftwareRenderersAlone(t *testing.T) {
	m := newMachine(t, Options{})
	if m.cpu.perPixel, m.cpu.latency = 0, 50*time.Microsecond; m.run(5000, 1000) != 0 || m.opened != 0 {
		t.Error("work that takes less than its transfers went to the GPU")
	}
	for allowed, want := range map[bool]bool{false: false, true: true} {
		m = newMachine(t, Options{AllowSoftware: allowed})
		if m.gpu.software = true; m.run(20, 1000) > 0 != want {
			t.Errorf("with AllowSoftware %v the software renderer ran %d times", allowed, m.gpu.runs)
		}
	}
}

func TestAFailingGPURestsLongerEachTime(t *testing.T) {
	m := newMachine(t, Options{})
	m.gpu.failure = errors.New("out of memory")
	if m.run(1200, 1000); m.gpu.runs < 5 || m.gpu.runs > 7 { // two minutes: rests of 2, 4, 8, 16, 32 and 64 seconds
		t.Errorf("it was tried %d times", m.gpu.runs)
	}
	if m.gpu.failure = nil; m.run(1000, 1000) < 500 {
		t.Error("it is not used again once it works")
	}
}

func TestAPipelineThatDoesNotSuitSparesTheDevice(t *testing.T) {
	m := newMachine(t, Options{})
	m.gpu.failure = fmt.Errorf("%w: too wide", device.ErrUnsuited)
	if m.run(100, 1000); m.gpu.runs != 1 {
		t.Errorf("it was tried %d times", m.gpu.runs)
	}
	if m.gpu.failure = nil; m.run(10, 2000) == 0 {
		t.Error("other work stays away from it")
	}
}

func TestVerifyTakesItsShare(t *testing.T) {
	m := newMachine(t, Options{Device: GPU, Verify: 0.01})
	if m.run(1000, 8); m.cpu.runs < 10 || m.cpu.runs > 11 {
		t.Errorf("%d of 1000 results were verified", m.cpu.runs)
	}
}

func TestConcurrentRunsSpreadInProportion(t *testing.T) {
	m := newMachine(t, Options{})
	m.run(10, 1000)
	second := &worker{Device: m.gpu, kind: GPU}
	m.preferred = append(m.preferred, second)
	m.run(10, 1000)
	format := pix.Format{Width: 1000, Height: 1000, Channels: 1, Type: pix.U8, Space: pix.Gray, White: 255}
	c, _, err := m.compile(ops.Median{Size: ops.Size{W: 9}}, format)
	for i := 0; i < 23 && err == nil; i++ {
		_, err = m.choose(c)
	}
	if err != nil || m.host.active != 3 || m.gpus[0].active != 10 || second.active != 10 {
		t.Errorf("runs of 100, 30 and 30 ms are spread as %d, %d and %d: %v", m.host.active, m.gpus[0].active, second.active, err)
	}
}

func TestWithoutADriver(t *testing.T) {
	missing := func(device.GPUConfig) ([]device.Device, error) { return nil, errors.New("no driver") }
	if _, err := New(Options{Device: GPU, GPU: missing}); err == nil || !strings.Contains(err.Error(), "no driver") {
		t.Errorf("demanding a GPU gives %v", err)
	}
	m := newMachine(t, Options{})
	if m.options.GPU = missing; m.run(10, 1000) != 0 || m.Devices()[1].Problem != "no driver" {
		t.Errorf("the devices are %+v", m.Devices())
	}
}
