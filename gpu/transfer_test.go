//go:build cgo && linux

package gpu

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// narrowBands makes even a small image move in bands.
func narrowBands(s *settings) { s.band = 1 << 10 }

func withoutBufferStorage(s *settings) {
	s.hasExtension = func(name string) bool { return name != "GL_ARB_buffer_storage" && currentHasExtension(name) }
}

func TestOneUploadAndOneDownload(t *testing.T) {
	const pipeline, pixels = "gray | gaussian 2 | gradient | threshold 40 | close square:5", 300 * 200
	matchesCPU(t, shared(t), pipeline, madeUp(300, 200, 3, pix.U8)) // the constants go up
	report := matchesCPU(t, shared(t), pipeline, madeUp(300, 200, 3, pix.U8))
	if report.Device != dispatch.GPU || report.Uploads != 1 || report.Tiles != 1 || report.Dispatches > 5 || report.Waits != 1 {
		t.Errorf("the report is %+v", report)
	}
	if report.UploadBytes != 3*pixels || report.DownloadBytes != pixels+statusRoom {
		t.Errorf("%d bytes went up and %d came down", report.UploadBytes, report.DownloadBytes)
	}
}

func TestLoopsAndHostStepsEvictNothing(t *testing.T) {
	const pixels = 256 * 256
	for _, pipeline := range []string{"negate | equalize", "geodesic marker=(subtract 40) iterations=20"} {
		report := matchesCPU(t, shared(t), pipeline, madeUp(256, 256, 1, pix.U8))
		if report.UploadBytes > pixels+pixels/8 || report.DownloadBytes > pixels+pixels/8 {
			t.Errorf("%s sends %d bytes up and %d down", pipeline, report.UploadBytes, report.DownloadBytes)
		}
	}
}

func TestBandsMoveEachRowOnce(t *testing.T) {
	for name, change := range map[string]func(*settings){"mapped for good": unchanged, "mapped for each use": withoutBufferStorage} {
		r := newRig(t, demandGPU, func(s *settings) {
			narrowBands(s)
			change(s)
		})
		const width, height = 52, 700
		for _, pipeline := range []string{"median | median", "negate | equalize"} {
			matchesCPU(t, r.Engine, pipeline, madeUp(width, height, 1, pix.U8))
		}
		report := matchesCPU(t, r.Engine, "median | median", madeUp(width, height, 1, pix.U8))
		if report.Dispatches < 8 || report.Uploads != 1 || report.Tiles != 1 || report.UploadBytes != width*height {
			t.Errorf("with buffers %s the report is %+v", name, report)
		}
		if isMapped := r.card.queue.takeStaging(toHost, 1).data != nil; isMapped != r.card.queue.driver.hasBufferStorage {
			t.Errorf("with buffers %s an idle one is mapped: %v", name, isMapped)
		}
	}
}

func TestImagesLargerThanAStagingBuffer(t *testing.T) {
	engine := open(t, func(s *settings) { s.band = 0 })
	matchesCPU(t, engine, "negate", madeUp(2501, 1800, 1, pix.U8))
	matchesCPU(t, engine, "negate", madeUp(stagingChunk+5, 1, 1, pix.U8))
}

// manyInputs returns a pipeline that is one pass, whose last three inputs share a binding.
func manyInputs() string {
	var steps []string
	for i := range glsl.LastInput + 2 {
		steps = append(steps, fmt.Sprintf("xor with=other%d.png", i))
	}
	return strings.Join(steps, " | ")
}

func TestMoreInputsThanBindings(t *testing.T) {
	matchesCPU(t, shared(t), manyInputs(), small)
}

func TestProfilingAddsNoWait(t *testing.T) {
	for _, pretendHardware := range []bool{false, true} {
		r := newRig(t, dispatch.Options{Device: dispatch.GPU, Profile: true}, unchanged)
		if pretendHardware {
			r.settle(t)
			r.card.queue.driver.software = false // so that timer queries run, whatever they measure
		}
		report := matchesCPU(t, r.Engine, "median | median", small)
		if report.Waits != 1 || report.Kernel <= 0 && !pretendHardware {
			t.Errorf("the report is %+v", report)
		}
	}
}

func TestConcurrentSmallImagesShareASubmission(t *testing.T) {
	const images = 8
	var fences atomic.Int32
	r := newRig(t, demandGPU, func(s *settings) {
		s.waitFence = func(fence uintptr, flags uint32, _ uint64) uint32 {
			fences.Add(1)
			return gl.ClientWaitSync(fence, flags, uint64(time.Minute))
		}
	})
	matchesCPU(t, r.Engine, "negate", small)
	q := r.card.queue
	var ready []*staging // so that no run has to wait for the thread to make one
	for range images {
		s := q.takeStaging(toDevice, 1)
		optest.Check(t, q.call(t.Context(), func() error { return q.open(s) }))
		ready = append(ready, s)
	}
	for _, s := range ready {
		q.putStaging(s)
	}
	r.settle(t)
	fences.Store(0)

	// The thread is busy until every image is waiting for it.
	busy := make(chan struct{})
	q.later(func() {
		close(busy)
		for waiting := 0; waiting < images; runtime.Gosched() {
			q.mu.Lock()
			waiting = len(q.waiting)
			q.mu.Unlock()
		}
	})
	<-busy
	var all sync.WaitGroup
	for range images {
		all.Go(func() { matchesCPU(t, r.Engine, "negate", small) })
	}
	all.Wait()
	if fences.Load() != 1 {
		t.Errorf("%d images took %d submissions", images, fences.Load())
	}
}

func TestSecondImagesGoUpOnceAndAreNeverStale(t *testing.T) {
	const pixels = 52 * 40
	engine, in, dark := shared(t), small.Image(1), small.Image(2)
	op := ops.Subtract{With: ops.Image(dark)}
	for i, wantsSecond := range []bool{true, false, true, false} {
		if i == 2 {
			pix.Row[uint8](dark, 39)[51] ^= 0xff
		}
		report := opMatchesCPU(t, engine, op, in)
		if sentSecond := report.UploadBytes >= 2*pixels; sentSecond != wantsSecond {
			t.Errorf("run %d sends %d bytes", i, report.UploadBytes)
		}
	}
}

func TestTablesGoUpOnceForAllSizes(t *testing.T) {
	entries := make([]uint8, 256)
	for i := range entries {
		entries[i] = uint8(i * 7)
	}
	r := newRig(t, demandGPU, unchanged)
	for i, width := range []int{8, 12} {
		shape := plan.Shape{W: width, H: 1, C: 1, Type: plan.U8}
		table := plan.NewTable(shape.Sized(len(entries), 1), slices.Clone(entries))
		root := plan.NewMap(shape, table.Entry(plan.NewInput(0, shape).Here(plan.I(0)).Int(), 0).Int())
		in, out := plan.NewBuffer(shape), plan.NewBuffer(shape)
		in.Data[3] = 5
		stats, err := r.card.Compile(root).Run(t.Context(), []plan.Buffer{in}, out)
		if sentTable := stats.UploadBytes >= 256; err != nil || out.Data[3] != 35 || sentTable != (i == 0) {
			t.Errorf("run %d sends %d bytes, and gives %v: %v", i, stats.UploadBytes, out.Data, err)
		}
	}
}

func TestKeptImagesStayWithinTheirShare(t *testing.T) {
	r := newRig(t, dispatch.Options{Device: dispatch.GPU, GPUMemory: 16 << 10}, unchanged)
	for seed := range 12 {
		opMatchesCPU(t, r.Engine, ops.Subtract{With: ops.Image(small.Image(uint64(seed + 2)))}, small.Image(1))
	}
	if kept := r.card.queue.kept.bytes; kept == 0 || kept > 8<<10 {
		t.Errorf("%d bytes are kept", kept)
	}
}
