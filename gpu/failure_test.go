//go:build cgo && linux

package gpu

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A fault changes the settings so that the driver fails while on is set.
type fault func(s *settings, on *atomic.Bool)

func reporting(code uint32) fault {
	return func(s *settings, on *atomic.Bool) {
		s.getError = func() uint32 { return map[bool]uint32{true: code, false: gl.GetError()}[on.Load()] }
	}
}

func rewriting(old, wrong string) fault {
	return func(s *settings, on *atomic.Bool) {
		s.source = func(text string) string {
			return strings.Replace(text, old, map[bool]string{true: wrong, false: old}[on.Load()], 1)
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

var faults = map[string]fault{
	"cannot compile": rewriting("void main", "void mane"), "out of memory": reporting(gl.OUT_OF_MEMORY), "lost": reporting(gl.CONTEXT_LOST), "hung": hanging,
}

// heavy is enough work, by the plan's estimate, for the engine to try a GPU at once.
const heavy = "median 35"

func TestFailuresFallBack(t *testing.T) {
	needGL(t)
	for cause, inject := range faults {
		var on atomic.Bool
		var log bytes.Buffer
		engine := enginetest.New(t, dispatch.Options{AllowSoftware: true, Logger: slog.New(slog.NewTextHandler(&log, nil)), GPU: changed(func(s *settings) {
			inject(s, &on)
			s.maxBuffer = 1 << 16 // the first tile fails, before much time is spent
		}, nil)})
		engine.Devices()
		on.Store(true)
		for range 2 {
			if report := matchesCPU(t, engine, heavy, madeUp(2700, 2700, 1, pix.U8)); report.Device != dispatch.CPU || !strings.Contains(report.Reason, cause) {
				t.Errorf("%s: it ran on the %s, because %s", cause, report.Device, report.Reason)
			}
		}
		if strings.Count(log.String(), cause) != 1 {
			t.Errorf("%s is not logged once: %s", cause, &log)
		}
	}
}

func TestAFailureDoesNotSpoilLaterImages(t *testing.T) {
	for cause, inject := range faults {
		var on atomic.Bool
		engine := open(t, func(s *settings) { inject(s, &on) })
		on.Store(true)
		if _, err := engine.Run(t.Context(), ops.Median{}, madeUp(50, 40, 1, pix.U8).Image(1)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: demanding the GPU gives %v", cause, err)
		}
		on.Store(false)
		matchesCPU(t, engine, "median", madeUp(50, 40, 1, pix.U8))
	}
}

func TestVerifyKeepsTheCPUsAnswer(t *testing.T) {
	needGL(t)
	var on atomic.Bool
	engine := enginetest.GPU(t, dispatch.Options{Verify: 1, GPU: changed(func(s *settings) { rewriting("w.word |= (value", "w.word |= (~value")(s, &on) }, nil)})
	if report := matchesCPU(t, engine, "erode", madeUp(50, 40, 1, pix.U8)); !report.Verified || report.Device != dispatch.GPU {
		t.Errorf("a right result is reported as %+v", report)
	}
	on.Store(true)
	if report := matchesCPU(t, engine, "median", madeUp(50, 40, 1, pix.U8)); report.Device != dispatch.CPU || !strings.Contains(engine.Devices()[1].Problem, "differed") {
		t.Errorf("a wrong result is reported as %+v, and the GPU as %+v", report, engine.Devices()[1])
	}
}

func TestCancelStopsBetweenTiles(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var waits atomic.Int32
	engine := open(t, func(s *settings) {
		s.maxBuffer, s.waitFence = 1<<16, func(fence uintptr, flags uint32, _ uint64) uint32 {
			if waits.Add(1) == 3 {
				cancel()
			}
			return gl.ClientWaitSync(fence, flags, uint64(time.Minute))
		}
	})
	if _, err := engine.Run(ctx, ops.Median{}, madeUp(2000, 2000, 1, pix.U8).Image(1)); !errors.Is(err, context.Canceled) || waits.Load() > 3 {
		t.Errorf("after %d waits the run gives %v", waits.Load(), err)
	}
	_, err := engine.Run(t.Context(), ops.Median{}, madeUp(20, 20, 1, pix.U8).Image(1))
	optest.Check(t, err)
}
