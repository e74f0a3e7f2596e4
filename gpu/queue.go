//go:build cgo && (linux || windows)

package gpu

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// A queue is an OpenGL context, with the locked goroutine that alone makes calls on it: its thread.
//
// Runs post jobs to it, and copy samples and do their host steps on their own goroutines. The thread
// issues all the jobs that are waiting, and puts one fence behind them. So the small images of a
// batch share a submission whenever the GPU or the thread is the slower side.
type queue struct {
	card   *card
	driver driver
	// users counts the runs that may touch the context's mapped memory. The card's lock guards it.
	users int

	uploads, downloads *memory.Pool[*staging]
	kept               *keeper

	mu      sync.Mutex
	waiting []*job
	stopped bool
	wake    chan struct{}
	closed  chan struct{}
	// failure is set, and failed is closed, once nothing in the context can be trusted any more.
	failure atomic.Pointer[brokenError]
	failed  chan struct{}
	// objects counts the buffers and programs that exist.
	objects atomic.Int64

	// The rest belongs to the thread.
	current  glContext
	buffers  *memory.Pool[uint32]
	shaders  *shaderCache
	inFlight []*submission // the oldest first
}

// A job is work for the thread of a queue.
type job struct {
	issue func() error
	// fenced is set if the job is done only when the GPU has carried out what it issued.
	fenced bool
	// work estimates the GPU's part, in a plan's steps.
	work float64
	// afterwards runs on the thread once the GPU is done with a fenced job. It may be nil.
	afterwards func()

	// done is closed once err is final.
	done chan struct{}
	err  error
}

// A submission is the jobs behind one fence.
type submission struct {
	fence uintptr
	jobs  []*job
	// oldestSince is when the submissions before it were done.
	oldestSince time.Time
}

// A brokenError means that nothing in a context can be trusted any more.
type brokenError string

func (e brokenError) Error() string { return string(e) }

// errTerminated says nothing against the GPU: a new context will work.
const errTerminated = brokenError("the program terminated the EGL display")

func (d *card) openQueue() (*queue, error) {
	q := &queue{card: d, wake: make(chan struct{}, 1), closed: make(chan struct{}), failed: make(chan struct{})}
	opened := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked, so the thread and the driver's state on it end here
		defer close(q.closed)
		current, err := d.adapter.create()
		if err != nil {
			opened <- err
			return
		}
		defer current.destroy()
		err = q.setUp(current)
		opened <- err
		if err == nil {
			q.serve()
			q.tearDown()
		}
	}()
	return q, <-opened
}

func (q *queue) setUp(current glContext) (err error) {
	q.current = current
	if q.driver, err = queryDriver(current, q.card.hasExtension); err != nil {
		return err
	}
	q.buffers = &memory.Pool[uint32]{New: q.newStorage, Free: q.deleteBuffer, Limit: largeRuns * min(q.card.Memory, maxPoolShare)}
	q.uploads = q.newStagingPool(toDevice)
	q.downloads = q.newStagingPool(toHost)
	q.kept = newKeeper(q)
	q.shaders = newShaderCache(q)
	return q.check()
}

func (q *queue) tearDown() {
	q.kept.clear()
	q.uploads.Drain()
	q.downloads.Drain()
	jobs, _ := q.take(false)
	q.issue(jobs)
	q.buffers.Drain()
	q.shaders.clear()
}

// post hands a job to the thread. It never blocks, so the thread may call it too.
func (q *queue) post(j *job) *job {
	j.done = make(chan struct{})
	q.mu.Lock()
	q.waiting = append(q.waiting, j)
	q.mu.Unlock()
	q.signal()
	return j
}

// later has the thread do some tidying, which nobody waits for.
func (q *queue) later(tidy func()) {
	q.post(&job{issue: func() error {
		tidy()
		return nil
	}})
}

// call runs do on the thread, and waits for it but not for the GPU.
func (q *queue) call(ctx context.Context, do func() error) error {
	return q.post(&job{issue: do}).wait(ctx)
}

func (j *job) wait(ctx context.Context) error {
	select {
	case <-j.done:
		return j.err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (j *job) finish(err error) {
	if err != nil {
		j.err = err
	}
	close(j.done)
}

// stop lets the thread end once its work is done. The channel closed tells when the context is gone.
func (q *queue) stop() {
	q.mu.Lock()
	q.stopped = true
	q.mu.Unlock()
	q.signal()
}

func (q *queue) signal() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

// take returns the waiting jobs. With block, it waits until there are some or the queue is stopped.
func (q *queue) take(block bool) (jobs []*job, stopped bool) {
	for {
		q.mu.Lock()
		jobs, stopped = q.waiting, q.stopped
		q.waiting = nil
		q.mu.Unlock()
		if !block || stopped || len(jobs) > 0 {
			return jobs, stopped
		}
		<-q.wake
	}
}

func (q *queue) serve() {
	for {
		jobs, stopped := q.take(len(q.inFlight) == 0)
		q.issue(jobs)
		if len(q.inFlight) > 0 {
			q.awaitOldest()
		} else if stopped {
			return
		}
	}
}

// issue gives jobs to the driver, in as few submissions as maxSubmission allows.
func (q *queue) issue(jobs []*job) {
	var fenced []*job
	work := 0.0
	for _, j := range jobs {
		if q.broken() == nil {
			j.err = j.issue()
			q.noteIfBroken(j.err)
		}
		if !j.fenced {
			j.finish(q.broken())
			continue
		}
		fenced = append(fenced, j)
		work += j.work
		if work >= maxSubmission {
			q.submit(fenced)
			fenced, work = nil, 0
		}
	}
	if len(fenced) > 0 {
		q.submit(fenced)
	}
}

func (q *queue) submit(jobs []*job) {
	s := &submission{jobs: jobs}
	if q.broken() == nil {
		s.fence = gl.FenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0)
		gl.Flush()
	}
	q.inFlight = append(q.inFlight, s)
}

// fencePoll is how long the thread waits on a fence before it looks for new jobs.
const fencePoll = 500 * time.Microsecond

// awaitOldest waits a little for the oldest submission, and ends its jobs if the GPU is done or has failed.
func (q *queue) awaitOldest() {
	s := q.inFlight[0]
	if q.broken() == nil {
		done, err := q.poll(s)
		q.noteIfBroken(err)
		if !done && err == nil {
			return
		}
	}
	q.inFlight = q.inFlight[1:]
	failure := q.broken()
	if failure == nil {
		gl.DeleteSync(s.fence)
	}
	for _, j := range s.jobs {
		if failure == nil && j.afterwards != nil {
			j.afterwards()
		}
		j.finish(failure)
	}
}

func (q *queue) poll(s *submission) (done bool, err error) {
	if s.oldestSince.IsZero() {
		s.oldestSince = time.Now()
	}
	patience := q.card.patience
	if q.driver.software {
		patience *= 30 // they compile their shaders while we wait
	}
	switch q.card.waitFence(s.fence, gl.SYNC_FLUSH_COMMANDS_BIT, uint64(fencePoll)) {
	case gl.TIMEOUT_EXPIRED:
		if time.Since(s.oldestSince) > patience {
			return false, brokenError(fmt.Sprintf("the GPU hung: no answer in %v", patience))
		}
		return false, nil
	case gl.WAIT_FAILED:
		return false, q.explain("waiting for the GPU failed")
	}
	return true, q.check()
}

// check returns a brokenError if anything has gone wrong in the context.
func (q *queue) check() error {
	switch code := q.card.getError(); {
	case !q.current.isValid():
		return errTerminated
	case code == gl.CONTEXT_LOST || q.driver.wasReset():
		return brokenError("the OpenGL context was lost")
	case code == gl.OUT_OF_MEMORY:
		return brokenError("the GPU is out of memory")
	case code != gl.NO_ERROR:
		return brokenError(fmt.Sprintf("OpenGL reported error %#x", code))
	}
	return nil
}

// explain returns the driver's reason why a call has failed, or else the symptom.
func (q *queue) explain(symptom brokenError) error {
	if err := q.check(); err != nil {
		return err
	}
	return symptom
}

func (q *queue) noteIfBroken(err error) {
	cause, isBroken := errors.AsType[brokenError](err)
	if isBroken && q.failure.CompareAndSwap(nil, &cause) {
		close(q.failed)
	}
}

// broken returns why the context has failed, or nil. Any goroutine may call it.
func (q *queue) broken() error {
	if cause := q.failure.Load(); cause != nil {
		return *cause
	}
	return nil
}
