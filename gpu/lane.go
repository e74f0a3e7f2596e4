//go:build cgo && (linux || windows)

package gpu

import (
	"context"
	"fmt"
	"regexp"
	"runtime"
	"sync"
	"time"

	"github.com/go-gl/gl/v4.3-core/gl"
	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/twinpix/twinpix/internal/device"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// A lane is a context, with the locked goroutine that alone makes calls on it.
type lane struct {
	card      *card
	info      device.Info
	maxBuffer int
	jobs      chan func()
	closed    chan struct{}

	buffers *memory.Pool[uint32]
	shaders *simplelru.LRU[string, *shader]
	ready   *simplelru.LRU[passKey, *readyPass]
	status  uint32 // the buffer in which fast shaders flag extraordinary floats
	timer   uint32
	// canReset is set if the driver tells when the context is lost.
	canReset bool
}

func (d *card) openLane() (*lane, error) {
	l := &lane{card: d, jobs: make(chan func()), closed: make(chan struct{})}
	opened := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked, so the thread and the driver's state on it end here
		defer close(l.closed)
		current, err := d.adapter.create()
		if err != nil {
			opened <- err
			return
		}
		defer current.destroy()
		if err := l.setUp(current); err != nil {
			opened <- err
			return
		}
		defer l.tearDown()
		opened <- nil
		for job := range l.jobs {
			job()
		}
	}()
	return l, <-opened
}

func (l *lane) do(job func(*lane) error) error {
	result := make(chan error)
	l.jobs <- func() { result <- job(l) }
	return <-result
}

// close returns a channel that is closed once the context is gone.
func (l *lane) close() <-chan struct{} {
	close(l.jobs)
	return l.closed
}

// functions guards go-gl's table of entry points, which serves every context.
var functions struct {
	sync.Mutex
	loaded bool
}

func loadFunctions(current glContext) error {
	functions.Lock()
	defer functions.Unlock()
	if !functions.loaded {
		if err := gl.InitWithProcAddrFunc(current.procAddress); err != nil {
			return fmt.Errorf("the driver lacks %w", err)
		}
		functions.loaded = true
	}
	return nil
}

var softwareRenderer = regexp.MustCompile(`(?i)llvmpipe|softpipe|lavapipe|swiftshader|software|basic render|\bswr\b`)

func (l *lane) setUp(current glContext) error {
	if err := loadFunctions(current); err != nil {
		return err
	}
	name, version := gl.GoStr(gl.GetString(gl.RENDERER)), gl.GoStr(gl.GetString(gl.VERSION))
	l.info = device.Info{
		Name: name, Driver: fmt.Sprintf("OpenGL %s, through %s", version, l.card.adapter.backend),
		Software: softwareRenderer.MatchString(name),
	}
	var major, minor, strategy int32
	var maxBuffer int64
	gl.GetIntegerv(gl.MAJOR_VERSION, &major)
	gl.GetIntegerv(gl.MINOR_VERSION, &minor)
	if major*10+minor < 43 {
		return fmt.Errorf("%s has OpenGL %d.%d, and compute shaders take 4.3", name, major, minor)
	}
	gl.GetInteger64v(gl.MAX_SHADER_STORAGE_BLOCK_SIZE, &maxBuffer)
	gl.GetIntegerv(gl.RESET_NOTIFICATION_STRATEGY, &strategy)
	gl.GetError()                             // that last query is an error before OpenGL 4.5
	if l.maxBuffer = 1 << 30; maxBuffer > 0 { // some drivers overflow
		l.maxBuffer = int(min(maxBuffer, 1<<30))
	}
	l.canReset = strategy == gl.LOSE_CONTEXT_ON_RESET && major*10+minor >= 45

	l.buffers = &memory.Pool[uint32]{New: l.newBuffer, Free: l.deleteBuffer, Limit: l.card.Memory}
	l.shaders, _ = simplelru.NewLRU(maxShaders, func(_ string, s *shader) { l.deleteShader(s) }) // fails only for a size of 0
	l.ready, _ = simplelru.NewLRU(maxPasses, func(_ passKey, p *readyPass) { l.deleteBuffer(p.constants) })
	l.status = l.newBuffer(4)
	gl.GenQueries(1, &l.timer)
	return nil
}

func (l *lane) tearDown() {
	l.buffers.Drain()
	l.ready.Purge()
	l.shaders.Purge()
	l.deleteBuffer(l.status)
	gl.DeleteQueries(1, &l.timer)
}

// newBuffer leaves it to check to notice that memory ran out.
func (l *lane) newBuffer(size int) uint32 {
	var buffer uint32
	gl.GenBuffers(1, &buffer)
	gl.BindBuffer(gl.COPY_WRITE_BUFFER, buffer)
	gl.BufferData(gl.COPY_WRITE_BUFFER, size, nil, gl.DYNAMIC_COPY)
	l.card.objects.Add(1)
	return buffer
}

func (l *lane) deleteBuffer(buffer uint32) {
	gl.DeleteBuffers(1, &buffer)
	l.card.objects.Add(-1)
}

func (l *lane) check() error {
	switch code := l.card.getError(); {
	case code == gl.CONTEXT_LOST || l.canReset && gl.GetGraphicsResetStatus() != gl.NO_ERROR:
		return brokenError("the OpenGL context was lost")
	case code == gl.OUT_OF_MEMORY:
		return brokenError("the GPU is out of memory")
	case code != gl.NO_ERROR:
		return brokenError(fmt.Sprintf("OpenGL reported error %#x", code))
	}
	return nil
}

// finish waits for all that was submitted. Unlike glFinish, it can give up.
func (l *lane) finish(ctx context.Context) error {
	const poll = 10 * time.Millisecond
	fence := gl.FenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0)
	defer gl.DeleteSync(fence)
	patience := l.card.patience
	if l.info.Software {
		patience *= 30 // they compile their shaders while we wait
	}
	for start := time.Now(); time.Since(start) < patience; {
		switch l.card.waitFence(fence, gl.SYNC_FLUSH_COMMANDS_BIT, uint64(poll)) {
		case gl.TIMEOUT_EXPIRED:
			if ctx.Err() != nil {
				return ctx.Err()
			}
		case gl.WAIT_FAILED:
			return brokenError("waiting for the GPU failed")
		default:
			return l.check()
		}
	}
	return brokenError(fmt.Sprintf("the GPU hung: no answer in %v", patience))
}
