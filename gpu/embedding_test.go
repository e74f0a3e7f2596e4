//go:build cgo && linux

package gpu

import (
	"errors"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/enginetest"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// TestSharedEngine means most under the race detector, as CI runs it.
func TestSharedEngine(t *testing.T) {
	engine := shared(t)
	defer debug.SetGCPercent(debug.SetGCPercent(1))
	var all sync.WaitGroup
	for i := range 32 {
		all.Go(func() {
			for _, pipeline := range []string{"median | median", "negate | equalize", "subtract with=dark.png"} {
				matchesCPU(t, engine, pipeline, madeUp(52, 40<<(i%2), 1, pix.U8))
			}
		})
	}
	all.Wait()
}

func TestAutoUsesBothDevicesAtOnce(t *testing.T) {
	engine := newRig(t, allowAnyGPU, unchanged).Engine
	var onGPU, onCPU, verified atomic.Int32
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			runUntil(t, engine, func(report dispatch.Report) bool {
				if report.Verified {
					verified.Add(1)
				}
				if report.Device == dispatch.GPU {
					onGPU.Add(1)
				} else {
					onCPU.Add(1)
				}
				return onGPU.Load() >= 2 && onCPU.Load() >= 2
			})
		})
	}
	all.Wait()
	if verified.Load() == 0 {
		t.Error("the CPU did not check the GPU's first result")
	}
}

func TestManyRunsStayFlat(t *testing.T) {
	r := newRig(t, demandGPU, unchanged)
	q, engines := r.card.queue, []*dispatch.Engine{r.Engine, enginetest.New(t, dispatch.Options{})}
	random, photo := rand.New(rand.NewPCG(1, 1)), optest.Photo(t, "camera")
	type usage struct{ heap, goroutines, objects int }
	after := func(runs int) usage {
		for i := range runs {
			_, err := engines[i%2].Run(t.Context(), ops.Median{}, optest.Crop(t, photo, 0, 0, 20+random.IntN(60), 20+random.IntN(60)))
			optest.Check(t, err)
		}
		r.settle(t)
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&stats)
		return usage{heap: int(stats.HeapAlloc), goroutines: runtime.NumGoroutine(), objects: int(q.objects.Load())}
	}
	early, late := after(3*maxPasses), after(2000)
	if late.heap > early.heap+2<<20 || late.goroutines > early.goroutines || late.objects > early.objects+32 {
		t.Errorf("the usage went from %+v to %+v", early, late)
	}
	optest.Check(t, r.Close())
	if left := q.objects.Load(); left != 0 {
		t.Errorf("%d GL objects outlive the engine", left)
	}
}

// hostContext makes a context current on the test's thread, as a host program would.
func hostContext(t *testing.T) eglContext {
	t.Helper()
	shared(t)
	runtime.LockOSThread()
	t.Cleanup(runtime.UnlockOSThread)
	adapters, err := eglAdapters(false)
	optest.Check(t, err)
	own, err := adapters[0].create()
	optest.Check(t, err)
	t.Cleanup(own.destroy)
	return own.(eglContext)
}

func TestOpeningAndClosingLeavesTheHostsContextAlone(t *testing.T) {
	hostContext(t)
	var buffer uint32
	mark := uint32(12345)
	gl.GenBuffers(1, &buffer)
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, buffer)
	gl.BufferData(gl.COPY_WRITE_BUFFER, 4, gl.Ptr(&mark), gl.STATIC_DRAW)
	goroutines := runtime.NumGoroutine()
	for range 10 {
		engine := open(t, unchanged)
		matchesCPU(t, engine, "negate", small)
		optest.Check(t, engine.Close())
	}
	var found uint32
	gl.GetBufferSubData(gl.COPY_WRITE_BUFFER, 0, 4, gl.Ptr(&found))
	if uint32(integer(gl.COPY_WRITE_BUFFER)) != buffer || found != mark || gl.GetError() != gl.NO_ERROR {
		t.Error("the host's context has changed")
	}
	if now := runtime.NumGoroutine(); now > goroutines+1 { // the last one may still be on its way out
		t.Errorf("goroutines went from %d to %d", goroutines, now)
	}
}

func TestTheHostMayTerminateTheDisplay(t *testing.T) {
	r := newRig(t, demandGPU, unchanged)
	current, isEGL := r.card.queue.current.(eglContext)
	if !isEGL {
		t.Skip("the context is not from EGL")
	}
	resident, err := r.Upload(t.Context(), small.Image(1))
	optest.Check(t, err)
	current.terminateDisplay()

	matchesCPU(t, r.Engine, "negate", small)
	matchesCPU(t, shared(t), "negate", small)
	if _, err := resident.Download(t.Context()); !errors.Is(err, dispatch.ErrLost) {
		t.Errorf("an image from before gives %v", err)
	}
}
