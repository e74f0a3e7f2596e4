//go:build cgo && linux

package gpu

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A fault changes the settings so that the driver fails while on is set.
type fault func(s *settings, on *atomic.Bool)

func reporting(code uint32) fault {
	return func(s *settings, on *atomic.Bool) {
		s.getError = func() uint32 {
			if on.Load() {
				return code
			}
			return gl.GetError()
		}
	}
}

func rewriting(old, wrong string) fault {
	return func(s *settings, on *atomic.Bool) {
		s.source = func(text string) string {
			if on.Load() {
				return strings.Replace(text, old, wrong, 1)
			}
			return text
		}
	}
}

func hanging(s *settings, on *atomic.Bool) {
	s.waitFence = func(fence uintptr, flags uint32, _ uint64) uint32 {
		if on.Load() {
			return gl.TIMEOUT_EXPIRED
		}
		return gl.ClientWaitSync(fence, flags, uint64(time.Minute))
	}
	s.patience = time.Millisecond
}

// faults has each fault under some words of its error.
var faults = map[string]fault{
	"cannot compile": rewriting("void main", "void mane"),
	"out of memory":  reporting(gl.OUT_OF_MEMORY),
	"lost":           reporting(gl.CONTEXT_LOST),
	"hung":           hanging,
}

var computingNothing = rewriting("void main() {", "void main() { return;")

// faulty returns an engine with a fault, and the switch that turns it on.
func faulty(t *testing.T, options dispatch.Options, inject fault) (*rig, *atomic.Bool) {
	t.Helper()
	on := new(atomic.Bool)
	return newRig(t, options, func(s *settings) { inject(s, on) }), on
}

func TestFailuresFallBack(t *testing.T) {
	for cause, inject := range faults {
		var log bytes.Buffer
		options := allowAnyGPU
		options.Logger = slog.New(slog.NewTextHandler(&log, nil))
		r, on := faulty(t, options, inject)
		on.Store(true)
		for range 2 {
			report := runUntil(t, r.Engine, func(report dispatch.Report) bool { return strings.Contains(report.Reason, cause) })
			if report.Device != dispatch.CPU {
				t.Errorf("%s: it ran on the %s", cause, report.Device)
			}
		}
		optest.Check(t, r.Close())
		if strings.Count(log.String(), cause) != 1 {
			t.Errorf("%s is not logged once: %s", cause, &log)
		}
	}
}

func TestAFailureDoesNotSpoilLaterImages(t *testing.T) {
	for cause, inject := range faults {
		r, on := faulty(t, demandGPU, inject)
		on.Store(true)
		if _, err := r.Run(t.Context(), ops.Median{}, small.Image(1)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: demanding the GPU gives %v", cause, err)
		}
		on.Store(false)
		matchesCPU(t, r.Engine, "median", small)
	}
}

// TestConcurrentRunsSurviveALostContext has some runs still copying to mapped memory when the context goes.
func TestConcurrentRunsSurviveALostContext(t *testing.T) {
	var checks atomic.Int32
	engine := open(t, func(s *settings) {
		s.getError = func() uint32 {
			if checks.Add(1)%40 == 0 {
				return gl.CONTEXT_LOST
			}
			return gl.GetError()
		}
	})
	in := madeUp(520, 400, 1, pix.U8).Image(1)
	want := optest.Run(t, "negate", in)
	var all sync.WaitGroup
	for range 6 {
		all.Go(func() {
			for range 20 {
				got, err := engine.Run(t.Context(), ops.Negate{}, in)
				if err == nil && !got.Equal(want) || err != nil && !strings.Contains(err.Error(), "lost") {
					t.Errorf("the result is wrong, or fails with %v", err)
				}
			}
		})
	}
	all.Wait()
}

func TestAResetIsNoticed(t *testing.T) {
	r := newRig(t, demandGPU, unchanged)
	r.settle(t)
	r.card.queue.driver.resetStatus = func() uint32 { return gl.INNOCENT_CONTEXT_RESET }
	if _, err := r.Run(t.Context(), ops.Negate{}, small.Image(1)); err == nil || !strings.Contains(err.Error(), "lost") {
		t.Errorf("after a reset a run gives %v", err)
	}
}

// A cancelled run leaves work on the GPU, so a hang may come to light only while the engine closes.
func TestCloseGivesUpOnAHungDriver(t *testing.T) {
	r, on := faulty(t, demandGPU, hanging)
	matchesCPU(t, r.Engine, "negate", small)
	r.settle(t)
	q := r.card.queue
	driverIsStuck, letGo := context.WithTimeout(t.Context(), time.Minute)
	defer letGo()
	on.Store(true)
	q.post(&job{fenced: true, issue: func() error {
		q.buffers.Free = func(uint32) { <-driverIsStuck.Done() }
		return nil
	}})
	optest.Check(t, r.Close())
	if driverIsStuck.Err() != nil {
		t.Error("closing waited for the driver")
	}
}

func TestNoShaderRunsWithoutItsMemory(t *testing.T) {
	var dispatches, allocations atomic.Int32
	r := newRig(t, demandGPU, func(s *settings) {
		s.barrier = func(bits uint32) {
			dispatches.Add(1)
			gl.MemoryBarrier(bits)
		}
		s.getError = func() uint32 {
			var size int32
			if integer(gl.COPY_WRITE_BUFFER) != 0 {
				gl.GetBufferParameteriv(gl.COPY_WRITE_BUFFER, gl.BUFFER_SIZE, &size)
			}
			if size == 3*52*40 { // the buffer that joins the last three inputs
				allocations.Add(1)
				return gl.OUT_OF_MEMORY
			}
			return gl.GetError()
		}
	})
	op, in, err := verify.Case{Pipeline: manyInputs(), Input: small}.Prepare()
	optest.Check(t, err)
	if _, err = r.Run(t.Context(), op, in); err == nil || allocations.Load() == 0 || dispatches.Load() > 0 {
		t.Errorf("after %d failed allocations, %d shaders ran: %v", allocations.Load(), dispatches.Load(), err)
	}
}

func TestVerifyKeepsTheCPUsAnswer(t *testing.T) {
	r, on := faulty(t, dispatch.Options{Device: dispatch.GPU, Verify: 1}, computingNothing)
	if report := matchesCPU(t, r.Engine, "negate", small); !report.Verified || report.Device != dispatch.GPU {
		t.Errorf("a right result is reported as %+v", report)
	}
	on.Store(true)
	report := matchesCPU(t, r.Engine, "median", small)
	if gpu := r.Devices()[1]; report.Device != dispatch.CPU || !strings.Contains(gpu.Problem, "differed") {
		t.Errorf("a wrong result is reported as %+v, and the GPU as %+v", report, gpu)
	}
}

func TestAutoCatchesAWrongFirstResult(t *testing.T) {
	r, on := faulty(t, allowAnyGPU, computingNothing)
	on.Store(true)
	runUntil(t, r.Engine, func(report dispatch.Report) bool { return strings.Contains(report.Reason, "differed") })
}

// TestCancelledRunsLeaveTheirBarriers cancels a run between two slices of one pass. The next run takes
// over its buffers, so each dispatch that did start needs its barrier.
func TestCancelledRunsLeaveTheirBarriers(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var barriers, dispatches atomic.Int32
	r := newRig(t, demandGPU, func(s *settings) {
		s.maxGroups = 1
		s.barrier = func(bits uint32) {
			cancel()
			if bits&gl.SHADER_STORAGE_BARRIER_BIT != 0 && bits&gl.BUFFER_UPDATE_BARRIER_BIT != 0 {
				barriers.Add(1)
			}
			gl.MemoryBarrier(bits)
		}
		s.dispatch = func(x, y, z uint32) {
			dispatches.Add(1)
			gl.DispatchCompute(x, y, z)
		}
	})
	tall := madeUp(52, 1<<17, 1, pix.U8)
	if _, err := r.Run(ctx, ops.Negate{}, tall.Image(1)); !errors.Is(err, context.Canceled) {
		t.Errorf("the run gives %v", err)
	}
	r.settle(t)
	started := dispatches.Load()
	if started == 0 || barriers.Load() != started {
		t.Errorf("%d dispatches have %d barriers", started, barriers.Load())
	}
	if whole := matchesCPU(t, r.Engine, "negate", tall); int(started) >= whole.Dispatches {
		t.Errorf("the cancelled run started all its %d dispatches", started)
	}
	q := r.card.queue
	optest.Check(t, r.Close())
	if left := q.objects.Load(); left != 0 {
		t.Errorf("%d GL objects outlive the engine", left)
	}
}

func TestCancelStopsBetweenTiles(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	engine := open(t, func(s *settings) {
		s.maxBuffer = 1 << 12
		s.waitFence = func(fence uintptr, flags uint32, _ uint64) uint32 {
			cancel()
			return gl.ClientWaitSync(fence, flags, uint64(time.Minute))
		}
	})
	in := madeUp(1000, 1000, 1, pix.U8).Image(1)
	report, err := engine.RunInto(ctx, ops.Negate{}, in, in.Clone())
	if !errors.Is(err, context.Canceled) || report.Tiles > 2*maxDownloads {
		t.Errorf("after %d tiles the run gives %v", report.Tiles, err)
	}
	matchesCPU(t, engine, "negate", small)
}
