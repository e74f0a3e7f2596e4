package dispatch

import (
	"context"
	"errors"
	"fmt"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

const askedFor = "it was asked for"

func (e *Engine) choose(c *compiled) (ticket, error) {
	switch e.options.Device {
	case CPU, Reference:
		return e.sched.assign(e.host, c.task, askedFor), nil
	case GPU:
		return e.sched.chooseGPU(e.preferred, c.task)
	case Auto:
	}
	if reason := e.sched.whyNotTryGPU(e.host, c.task); reason != "" {
		return e.sched.assign(e.host, c.task, reason), nil
	}
	if e.options.GPU == nil {
		e.openGPUs() // which has nothing to wait for
	}
	e.makeGPUsReady(c)
	switch {
	case !e.opened.Load():
		return e.sched.assign(e.host, c.task, "the GPUs are still being opened"), nil
	case e.noGPU != nil:
		return e.sched.assign(e.host, c.task, e.noGPU.Error()), nil
	}
	return e.sched.choose(e.host, e.preferred, c.task), nil
}

// enter keeps the engine open until leave is called. After an error there is nothing to leave.
func (e *Engine) enter(ctx context.Context) error {
	if e == nil || e.plans == nil {
		return errNotMade
	}
	e.running.RLock()
	err := ctx.Err()
	if e.closed {
		err = ErrClosed
	}
	if err != nil {
		e.leave()
	}
	return err
}

func (e *Engine) leave() { e.running.RUnlock() }

// execute runs a job from host memory to host memory, on the device that suits it.
func (e *Engine) execute(ctx context.Context, j job, out plan.Buffer) (Report, error) {
	if err := e.enter(ctx); err != nil {
		return Report{}, err
	}
	defer e.leave()
	start := e.sched.now()
	t, err := e.choose(j.compiled)
	if err != nil {
		return Report{}, err
	}
	w := t.worker
	report, err := e.runOn(ctx, t, j, out)
	switch {
	case w.kind != GPU:
	case err == nil && e.shouldVerify(w, j.task, report):
		report, err = e.verify(ctx, w, j, out, report)
	case isDeviceFailure(ctx, err):
		err = e.noteFailure(w, j.task, err)
		if e.options.Device == Auto {
			report, err = e.runOn(ctx, e.sched.assign(e.host, j.task, err.Error()), j, out)
		}
	}
	report.Elapsed = e.sched.now().Sub(start)
	return report, err
}

// isDeviceFailure reports whether err is an error that another device might not give.
func isDeviceFailure(ctx context.Context, err error) bool {
	return err != nil && ctx.Err() == nil && !memory.IsShortage(err) && !errors.As(err, new(device.InputError))
}

// noteFailure tells the scheduler and the log that a GPU failed, and returns the cause with the GPU's name.
func (e *Engine) noteFailure(w *worker, t task, cause error) error {
	err := fmt.Errorf("%s failed: %w", w.Info().Name, cause)
	if e.sched.failed(w, t, err) && e.options.Device == Auto {
		e.options.Logger.Warn("the CPU takes over from a GPU", "reason", err)
	}
	return err
}

// limitThreads returns a context under which the host's part of a run on a GPU keeps to Options.CPU.Threads.
func (e *Engine) limitThreads(ctx context.Context) context.Context {
	if e.options.CPU.Threads > 0 {
		return workers.Limit(ctx, e.options.CPU.Threads)
	}
	return ctx
}

func (e *Engine) runOn(ctx context.Context, t ticket, j job, out plan.Buffer) (Report, error) {
	if t.worker.kind == GPU {
		ctx = e.limitThreads(ctx)
	}
	stats, err := runProgram(ctx, j.programOn(t.worker), j.inputs, out)
	if err != nil {
		e.sched.abandon(t)
	} else {
		e.sched.finish(t, stats.Compile)
	}
	return newReport(t, stats), err
}

// shouldVerify reports whether the CPU has to confirm the result that a GPU has just given.
func (e *Engine) shouldVerify(w *worker, t task, onGPU Report) bool {
	return e.sched.shouldVerify(w, e.options.Verify) || e.options.Device == Auto && !e.sched.isChecked(w, t, onGPU.Careful)
}

// runProgram makes an error of working memory that cannot be had.
func runProgram(ctx context.Context, p device.Program, inputs []plan.Buffer, out plan.Buffer) (_ device.Stats, err error) {
	defer memory.Recover(&err)
	return p.Run(ctx, inputs, out)
}

// verify computes again, on the CPU, what the GPU w has put in out. If they differ, the CPU's result replaces it.
func (e *Engine) verify(ctx context.Context, w *worker, j job, out plan.Buffer, onGPU Report) (Report, error) {
	const mismatch = "its result differed from the CPU's"
	right := plan.NewBuffer(out.Shape)
	onCPU, err := e.runOn(ctx, e.sched.assign(e.host, j.task, w.Info().Name+" is retired: "+mismatch), j, right)
	if err != nil {
		return onGPU, err
	}
	if !out.Equal(right) {
		out.CopyFrom(right)
		if e.sched.retire(w, mismatch) {
			e.options.Logger.Error("a GPU is retired", "device", w.Info().Name, "reason", mismatch)
		}
		return onCPU, nil
	}
	e.sched.markChecked(w, j.task, onGPU.Careful)
	onGPU.Verified = true
	return onGPU, nil
}
