//go:build cgo && linux

package gpu

import (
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
	engine := open(t, func(*settings) {})
	defer debug.SetGCPercent(debug.SetGCPercent(1))
	var all sync.WaitGroup
	for i := range 32 {
		all.Go(func() {
			for _, pipeline := range []string{"gaussian 1 | median", "normalize", "lowpass 5 pad=none"} {
				matchesCPU(t, engine, pipeline, madeUp(64, 32<<(i%2), 1, pix.U8))
			}
		})
	}
	all.Wait()
}

func TestAutoUsesBothDevicesAtOnce(t *testing.T) {
	needGL(t)
	engine := enginetest.New(t, dispatch.Options{GPU: Open, AllowSoftware: true})
	var onGPU, onCPU atomic.Int32
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			for i := 0; i < 2000 && (onGPU.Load() < 2 || onCPU.Load() < 2); i++ {
				map[bool]*atomic.Int32{true: &onGPU, false: &onCPU}[matchesCPU(t, engine, "median 9", madeUp(300, 300, 1, pix.U16)).Device == dispatch.GPU].Add(1)
			}
		})
	}
	if all.Wait(); onGPU.Load() < 2 || onCPU.Load() < 2 {
		t.Errorf("%d runs went to the GPU and %d to the CPU", onGPU.Load(), onCPU.Load())
	}
}

func TestManyRunsStayFlat(t *testing.T) {
	needGL(t)
	var gpu *card
	engines := []*dispatch.Engine{enginetest.GPU(t, dispatch.Options{GPU: changed(func(*settings) {}, &gpu)}), enginetest.New(t, dispatch.Options{})}
	random, photo := rand.New(rand.NewPCG(1, 1)), optest.Photo(t, "camera")
	after := func(runs int) (heap uint64, goroutines int, objects int64) {
		for i := range runs {
			_, err := engines[i%2].Run(t.Context(), ops.Chain(ops.Gaussian{}, ops.Median{}), optest.Crop(t, photo, 0, 0, 5+random.IntN(60), 5+random.IntN(60)))
			optest.Check(t, err)
		}
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // the second empties the pools
		runtime.ReadMemStats(&stats)
		return stats.HeapAlloc, runtime.NumGoroutine(), gpu.objects.Load()
	}
	heap, goroutines, objects := after(500)
	laterHeap, laterGoroutines, laterObjects := after(4500)
	if laterHeap > heap+2<<20 || laterGoroutines > goroutines || laterObjects > objects+32 {
		t.Errorf("the heap went from %d to %d, goroutines from %d to %d, and GL objects from %d to %d", heap, laterHeap, goroutines, laterGoroutines, objects, laterObjects)
	}
	if optest.Check(t, engines[0].Close()); gpu.objects.Load() != 0 {
		t.Errorf("%d GL objects outlive the engine", gpu.objects.Load())
	}
}

func TestOpeningAndClosingLeavesTheHostsContextAlone(t *testing.T) {
	needGL(t)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	adapters, err := eglAdapters()
	optest.Check(t, err)
	own, err := adapters[0].create()
	optest.Check(t, err)
	defer own.destroy()
	var buffer uint32
	mark := uint32(12345)
	gl.GenBuffers(1, &buffer)
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, buffer)
	gl.BufferData(gl.COPY_WRITE_BUFFER, 4, gl.Ptr(&mark), gl.STATIC_DRAW)
	goroutines := runtime.NumGoroutine()
	for range 20 {
		engine, err := dispatch.New(dispatch.Options{Device: dispatch.GPU, GPU: Open})
		optest.Check(t, err)
		matchesCPU(t, engine, "median", madeUp(50, 40, 1, pix.U8))
		optest.Check(t, engine.Close())
	}
	var bound int32
	if gl.GetIntegerv(gl.COPY_WRITE_BUFFER, &bound); uint32(bound) != buffer || firstWord(buffer) != mark || gl.GetError() != gl.NO_ERROR {
		t.Error("the host's context has changed")
	}
	if now := runtime.NumGoroutine(); now > goroutines+lanesPerDevice { // the last ones may still be on their way out
		t.Errorf("goroutines went from %d to %d", goroutines, now)
	}
}
