//go:build cgo && linux

package gpu

import (
	"errors"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func TestMain(m *testing.M) {
	if err := os.Setenv("TWINPIX_CACHE", "off"); err != nil {
		panic(err)
	}
	m.Run()
}

// sharedEngine has the default settings. Tests that change nothing use it, so that its shaders are compiled once.
var sharedEngine = sync.OnceValues(func() (*dispatch.Engine, error) {
	return dispatch.New(dispatch.Options{Device: dispatch.GPU, GPU: Open})
})

// shared returns sharedEngine. Without OpenGL it skips the test, or fails it in CI.
func shared(t *testing.T) *dispatch.Engine {
	t.Helper()
	engine, err := sharedEngine()
	if err != nil {
		enginetest.Missing(t, "OpenGL", err)
		t.SkipNow()
	}
	return engine
}

// A rig is an engine on one card with settings of the test's own.
type rig struct {
	*dispatch.Engine
	card *card
}

// newRig leaves out the self-test, unless change puts it back.
func newRig(t *testing.T, options dispatch.Options, change func(*settings)) *rig {
	t.Helper()
	shared(t)
	r := &rig{}
	options.GPU = func(config device.GPUConfig) ([]device.Device, error) {
		s := defaultSettings(config)
		s.skipSelfTest = true
		change(&s)
		found, err := s.open()
		for _, d := range found {
			if r.card == nil && d.Info().Refused == "" {
				r.card = d.(*card)
			} else {
				err = errors.Join(err, d.Close())
			}
		}
		if r.card == nil {
			return nil, errors.Join(err, errors.New("every GPU is refused"))
		}
		return []device.Device{r.card}, err
	}
	r.Engine = enginetest.New(t, options)
	r.Devices() // which opens the card
	return r
}

var (
	demandGPU   = dispatch.Options{Device: dispatch.GPU}
	allowAnyGPU = dispatch.Options{Device: dispatch.Auto, AllowSoftware: true}
)

func unchanged(*settings) {}

func open(t *testing.T, change func(*settings)) *dispatch.Engine {
	t.Helper()
	return newRig(t, demandGPU, change).Engine
}

// settle waits until the thread has done what runs have left to it.
func (r *rig) settle(t *testing.T) {
	t.Helper()
	for range 2 { // tidying may post more tidying
		optest.Check(t, r.card.queue.post(&job{fenced: true, issue: func() error { return nil }}).wait(t.Context()))
	}
}

func madeUp(w, h, channels int, t pix.Type) verify.Input {
	return verify.Input{Width: w, Height: h, Channels: channels, Type: t, Content: verify.Photo}
}

// small is the input of tests that are not about sizes. With the pipelines "negate" and "median", they share a few shaders.
var small = madeUp(52, 40, 1, pix.U8)

// matchesCPU fails the test unless a case gives the CPU's bits, and returns the report.
func matchesCPU(t *testing.T, engine *dispatch.Engine, pipeline string, input verify.Input) dispatch.Report {
	t.Helper()
	op, in, err := verify.Case{Pipeline: pipeline, Input: input}.Prepare()
	optest.Check(t, err)
	return opMatchesCPU(t, engine, op, in)
}

func opMatchesCPU(t *testing.T, engine *dispatch.Engine, op ops.Op, in *pix.Image) dispatch.Report {
	t.Helper()
	want, err := optest.Engine().Run(t.Context(), op, in)
	optest.Check(t, err)
	got, err := pix.New(want.Format())
	optest.Check(t, err)
	report, err := engine.RunInto(t.Context(), op, in, got)
	if err == nil {
		err = verify.Difference(got, want)
	}
	if err != nil {
		t.Errorf("%s on %s: %v", ops.Text(op), in.Format(), err)
	}
	return report
}

// runUntil gives an engine under Auto work that is worth a GPU, until a report satisfies found.
func runUntil(t *testing.T, engine *dispatch.Engine, found func(dispatch.Report) bool) dispatch.Report {
	t.Helper()
	op, in := ops.Median{Size: ops.Size{W: 7}}, madeUp(200, 200, 1, pix.U16).Image(1)
	want, err := optest.Engine().Run(t.Context(), op, in)
	optest.Check(t, err)
	got := want.Clone()
	var report dispatch.Report
	for start := time.Now(); time.Since(start) < 2*time.Minute; {
		report, err = engine.RunInto(t.Context(), op, in, got)
		if err != nil || !got.Equal(want) {
			t.Errorf("the result is wrong (%v), after %+v", err, report)
			return report
		}
		if found(report) {
			return report
		}
	}
	t.Errorf("no run went as expected; the last was %+v", report)
	return report
}
