//go:build cgo && (linux || windows)

package gpu

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

const (
	// maxSubmission is the most work, in a plan's steps, between two fences. It takes a weak GPU
	// a fraction of the two seconds that Windows allows, and lets a run be cancelled.
	maxSubmission = 1 << 31
	// maxCommands and flushBytes are how much is recorded or staged before the GPU is told to begin.
	maxCommands = 512
	flushBytes  = 512 << 10
	// A run gets no further ahead of the GPU than this much work, or these staged bytes.
	maxWorkAhead  = 2 * maxSubmission
	maxBytesAhead = 8 * stagingChunk
)

// A run is one use of a queue: an execution of a program, or a transfer of a resident image.
// It lives on its caller's goroutine. There it records commands, and from time to time it
// flushes them to the queue's thread as a job. It waits only when it needs something back.
type run struct {
	ctx   context.Context
	q     *queue
	mode  glsl.Mode
	stats device.Stats

	// status is the buffer in which shaders set their flags. It is nil until one runs.
	status *buffer
	// changed is the flag of a loop's step, as the last download found it.
	changed bool

	next      batch    // recorded, and not yet flushed
	ahead     []*batch // flushed, and not yet waited for; the oldest first
	downloads []*download

	// The thread skips the commands of a run that has failed or has been abandoned.
	abandoned atomic.Bool
	failure   error // for the thread alone
	// The thread's share of the stats.
	compile, kernel, constantBytes atomic.Int64
}

// A batch is the commands of one job.
type batch struct {
	commands   []func()
	afterwards []func() // what the thread does once the GPU has carried them out
	work       float64
	// uploaded and downloaded count the bytes that the commands move through staging buffers.
	uploaded, downloaded int
	job                  *job
}

// record adds a command, which the thread will run.
func (r *run) record(command func() error) {
	r.next.commands = append(r.next.commands, func() {
		if r.failure == nil && !r.abandoned.Load() {
			r.failure = command()
			r.q.noteIfBroken(r.failure)
		}
	})
}

// allocate returns a new buffer that the run holds.
func (r *run) allocate(size int) *buffer {
	b := newBuffer(size)
	r.record(func() error { return r.q.allocate(b) })
	return b
}

// drop lets go of a buffer after the commands so far. Unlike those, it is never skipped.
func (r *run) drop(b *buffer) {
	r.next.commands = append(r.next.commands, func() { r.q.drop(b) })
}

// afterwards has the thread do something once the GPU has carried out the commands so far.
func (r *run) afterwards(do func()) { r.next.afterwards = append(r.next.afterwards, do) }

// flush hands what has been recorded to the thread.
func (r *run) flush() {
	b := r.next
	if len(b.commands) == 0 && len(b.afterwards) == 0 {
		return
	}
	r.next = batch{}
	b.job = r.q.post(&job{
		fenced: true,
		work:   b.work,
		issue: func() error {
			callAll(b.commands)
			return r.failure
		},
		afterwards: func() { callAll(b.afterwards) },
	})
	for _, d := range r.downloads {
		if d.job == nil {
			d.job = b.job
		}
	}
	r.ahead = append(r.ahead, &b)
}

func callAll(functions []func()) {
	for _, call := range functions {
		call()
	}
}

// pace flushes if enough has been recorded, and waits if the run is too far ahead of the GPU.
// It returns an error if the run has been cancelled.
func (r *run) pace() error {
	if b := r.next; b.work >= maxSubmission || len(b.commands) >= maxCommands || b.uploaded+b.downloaded >= flushBytes {
		r.flush()
	}
	for r.isTooFarAhead() {
		if err := r.await(r.ahead[0].job); err != nil {
			return err
		}
	}
	return r.ctx.Err()
}

func (r *run) isTooFarAhead() bool {
	work, bytes := 0.0, 0
	for _, b := range r.ahead {
		work += b.work
		bytes += b.uploaded
	}
	return len(r.ahead) > 1 && (work > maxWorkAhead || bytes > maxBytesAhead)
}

// await waits until the GPU has done a job of the run, and so all before it.
func (r *run) await(j *job) error {
	i := slices.IndexFunc(r.ahead, func(b *batch) bool { return b.job == j })
	if i < 0 {
		return nil
	}
	r.stats.Waits++
	if err := j.wait(r.ctx); err != nil {
		return err
	}
	r.ahead = r.ahead[i+1:]
	return nil
}

// finish waits until the GPU has done all that was recorded.
func (r *run) finish() error {
	r.flush()
	if len(r.ahead) == 0 {
		return nil
	}
	return r.await(r.ahead[len(r.ahead)-1].job)
}

// end abandons what has not been issued, gives back what the run holds, and adds its figures to stats. It does not wait.
func (r *run) end(stats *device.Stats) {
	r.abandoned.Store(true)
	for _, d := range r.downloads {
		r.afterwards(func() { r.q.recycle(d.staging) })
	}
	if r.status != nil {
		r.drop(r.status)
	}
	if len(r.next.afterwards) > 0 {
		r.flush()
	} else if commands := r.next.commands; len(commands) > 0 {
		r.q.later(func() { callAll(commands) }) // only drops are left, which need no fence
	}
	r.stats.Compile += time.Duration(r.compile.Load())
	r.stats.Kernel += time.Duration(r.kernel.Load())
	r.stats.UploadBytes += r.constantBytes.Load()
	stats.Add(r.stats)
}
