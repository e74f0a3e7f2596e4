package dispatch

import (
	"context"
	"errors"
	"fmt"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

const askedFor = "it was asked for"

func (e *Engine) choose(c *compiled) (ticket, error) {
	switch e.options.Device {
	case CPU, Reference:
		return e.sched.assign(e.host, c.task, askedFor), nil
	case GPU:
		return e.sched.chooseGPU(e.gpus, c.task)
	case Auto:
	}
	if reason := e.sched.whyNotTryGPU(e.host, c.task); reason != "" {
		return e.sched.assign(e.host, c.task, reason), nil
	}
	if e.openGPUs(); e.noGPU != nil {
		return e.sched.assign(e.host, c.task, e.noGPU.Error()), nil
	}
	return e.sched.choose(e.host, e.gpus, c.task), nil
}

func (e *Engine) execute(ctx context.Context, j job, image *pix.Image) (Report, error) {
	e.running.RLock()
	defer e.running.RUnlock()
	if e.closed {
		return Report{}, ErrClosed
	}
	if err := ctx.Err(); err != nil {
		return Report{}, err
	}
	start, out := e.sched.now(), lowering.Buffer(image)
	t, err := e.choose(j.compiled)
	if err != nil {
		return Report{}, err
	}
	report, err := e.runOn(ctx, t, j, out)
	switch w := t.worker; {
	case w.kind != GPU || err != nil && (ctx.Err() != nil || errors.As(err, new(device.InputError))):
	case err != nil:
		err = fmt.Errorf("%s failed: %w", w.Info().Name, err)
		if e.sched.failed(t, err) && e.options.Device == Auto {
			e.options.Logger.Warn("the CPU takes over from a GPU", "reason", err)
		}
		if e.options.Device == Auto {
			report, err = e.runOn(ctx, e.sched.assign(e.host, j.task, err.Error()), j, out)
		}
	case e.sched.shouldVerify(w, e.options.Verify):
		report, err = e.verify(ctx, w, j, out, report)
	}
	report.Elapsed = e.sched.now().Sub(start)
	return report, err
}

func (e *Engine) runOn(ctx context.Context, t ticket, j job, out plan.Buffer) (Report, error) {
	if t.worker.kind == GPU && e.options.CPU.Threads > 0 { // for its host steps
		ctx = workers.Limit(ctx, e.options.CPU.Threads)
	}
	stats, err := j.programOn(t.worker).Run(ctx, j.inputs, out)
	if err != nil {
		e.sched.abandon(t)
	} else {
		e.sched.finish(t, stats.Compile)
	}
	info := t.worker.Info()
	return Report{
		Device: t.worker.kind, Name: info.Name, Software: info.Software, Reason: t.reason,
		Compile: stats.Compile, Upload: stats.Upload, Kernel: stats.Kernel, Download: stats.Download,
		Dispatches: stats.Dispatches, Tiles: stats.Tiles, Uploads: stats.Uploads, Traffic: stats.Traffic,
	}, err
}

// verify computes again, on the CPU, what the GPU w has put in out.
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
	onGPU.Verified = true
	return onGPU, nil
}
