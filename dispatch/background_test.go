package dispatch

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// slowToPrepare is a GPU whose shaders compile until they are let go, or the engine is closed.
type slowToPrepare struct {
	*simulated
	entered, letGo chan struct{}
}

func (s slowToPrepare) Compile(*plan.Node) device.Program { return s }

func (s slowToPrepare) Prepare(ctx context.Context) error {
	close(s.entered)
	select {
	case <-s.letGo:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// newSlowMachine has a real background, and a GPU that opens only once opens is closed.
func newSlowMachine(t *testing.T) (m *machine, opens chan struct{}, gpu slowToPrepare) {
	m = newMachine(t, Options{})
	m.background.start = m.background.tasks.Go
	opens = make(chan struct{})
	gpu = slowToPrepare{simulated: m.gpu, entered: make(chan struct{}), letGo: make(chan struct{})}
	m.options.GPU = func(device.GPUConfig) ([]device.Device, error) {
		<-opens
		return []device.Device{gpu}, nil
	}
	return m, opens, gpu
}

func TestTheCPUWorksOnWhileAGPUOpensAndCompiles(t *testing.T) {
	m, opens, gpu := newSlowMachine(t)
	whileOpening := m.run(10, 1000)
	close(opens)
	<-gpu.entered
	whileCompiling := m.run(10, 1000)
	close(gpu.letGo)
	m.background.tasks.Wait()
	if afterwards := m.run(10, 1000); whileOpening+whileCompiling > 0 || afterwards < 9 {
		t.Errorf("the GPU took %d, %d and %d runs", whileOpening, whileCompiling, afterwards)
	}
}

func TestCloseStopsTheBackground(t *testing.T) {
	m, opens, gpu := newSlowMachine(t)
	close(opens)
	m.run(10, 1000)
	<-gpu.entered
	if err := m.Close(); err != nil || m.gpus[0].failure != "" {
		t.Errorf("closing gives %v, and the GPU has %q", err, m.gpus[0].failure)
	}
}

func TestCloseCancelsTheOpeningOfGPUs(t *testing.T) {
	m, _, _ := newSlowMachine(t)
	entered := make(chan struct{})
	m.options.GPU = func(config device.GPUConfig) ([]device.Device, error) {
		close(entered)
		<-config.Context.Done()
		return nil, config.Context.Err()
	}
	m.run(10, 1000)
	<-entered
	if err := m.Close(); err != nil || !errors.Is(m.noGPU, ErrClosed) {
		t.Errorf("closing gives %v, and the opening %v", err, m.noGPU)
	}
}

func TestAutoChecksTheFirstResultOfEachPipeline(t *testing.T) {
	m := newMachine(t, Options{})
	in, _ := pix.New(pix.Format{Width: 1000, Height: 1000, Type: pix.U8})
	for _, size := range []int{9, 11} {
		var verified []bool
		for range 20 {
			report, err := m.RunInto(t.Context(), ops.Median{Size: ops.Size{W: size}}, in, in.Clone())
			if err != nil {
				t.Fatal(err)
			}
			if report.Device == GPU {
				verified = append(verified, report.Verified)
			}
		}
		if len(verified) < 2 || !verified[0] || slices.Contains(verified[1:], true) {
			t.Errorf("the GPU's results of median %d were checked like this: %v", size, verified)
		}
	}
}

func TestAutoChecksTheFirstCarefulResultToo(t *testing.T) {
	m := newMachine(t, Options{})
	m.run(20, 1000)
	before := m.cpu.runs
	m.gpu.careful = true
	if onGPU := m.run(5, 1000); onGPU != 5 || m.cpu.runs != before+1 {
		t.Errorf("of %d careful results the CPU checked %d", onGPU, m.cpu.runs-before)
	}
}

type named struct {
	*simulated
	info device.Info
}

func (n named) Info() device.Info { return n.info }

func TestADiscreteGPUComesFirst(t *testing.T) {
	for _, kind := range []Device{GPU, Auto} {
		m := newMachine(t, Options{})
		m.options.Device = kind
		m.options.GPU = func(device.GPUConfig) ([]device.Device, error) {
			return []device.Device{
				named{m.gpu, device.Info{Name: "integrated", Integrated: true}},
				named{m.gpu, device.Info{Name: "discrete"}},
			}, nil
		}
		if listed := m.Devices(); listed[1].Name != "integrated" || !listed[1].Integrated || listed[2].Number != 1 {
			t.Errorf("the devices are %+v", listed)
		}
		in, _ := pix.New(pix.Format{Width: 1000, Height: 1000, Type: pix.U8})
		var report Report
		for i := 0; i < 10 && report.Device != GPU; i++ {
			report, _ = m.RunInto(t.Context(), ops.Median{Size: ops.Size{W: 9}}, in, in.Clone())
		}
		if report.Name != "discrete" {
			t.Errorf("under %s the first GPU is %q", kind, report.Name)
		}
	}
}

func TestTheChosenGPUsReachTheOpener(t *testing.T) {
	var only []int
	_, err := New(Options{Device: GPU, GPUs: []int{0, 2}, GPU: func(config device.GPUConfig) ([]device.Device, error) {
		only = config.Only
		return nil, device.ErrNoSuchGPU
	}})
	if !errors.Is(err, device.ErrNoSuchGPU) || !slices.Equal(only, []int{0, 2}) {
		t.Errorf("it was asked for %v, and gives %v", only, err)
	}
	if _, err := New(Options{GPUs: []int{-1}}); err == nil {
		t.Error("GPU -1 is accepted")
	}
}
