package dispatch

import (
	"context"
	"sync"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
)

// A background is where Auto opens GPUs and compiles for them, so that no run waits for either.
type background struct {
	ctx    context.Context
	cancel context.CancelFunc
	tasks  sync.WaitGroup
	// start runs work on a goroutine of its own. Tests run it at once instead.
	start func(work func())
}

func newBackground() *background {
	b := &background{}
	b.ctx, b.cancel = context.WithCancel(context.Background())
	b.start = b.tasks.Go
	return b
}

// stop cancels the work under way, and waits for it to end.
func (b *background) stop() {
	b.cancel()
	b.tasks.Wait()
}

// makeGPUsReady starts what is still missing before the GPUs can take a pipeline. It does not wait.
func (e *Engine) makeGPUsReady(c *compiled) {
	if e.opened.Load() {
		e.startPreparing(c)
	} else if e.opening.CompareAndSwap(false, true) {
		e.background.start(func() {
			e.openGPUs()
			e.startPreparing(c)
		})
	}
}

func (e *Engine) startPreparing(c *compiled) {
	for _, w := range e.preferred {
		if e.sched.claimPreparation(w, c.task) {
			e.background.start(func() { e.prepareOn(w, c) })
		}
	}
}

func (e *Engine) prepareOn(w *worker, c *compiled) {
	ctx := e.background.ctx
	err := prepareProgram(ctx, c.programOn(w))
	if isDeviceFailure(ctx, err) {
		err = e.noteFailure(w, c.task, err)
	}
	e.sched.prepared(w, c.task, err == nil)
}

func prepareProgram(ctx context.Context, program device.Program) (err error) {
	defer memory.Recover(&err)
	if preparer, ok := program.(device.Preparer); ok {
		return preparer.Prepare(ctx)
	}
	return nil
}
