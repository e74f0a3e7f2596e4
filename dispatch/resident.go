package dispatch

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// ErrLost is in the error of a [Resident] whose GPU has failed or has been retired.
// The engine still works: upload the source again.
var ErrLost = device.ErrLost

// A Resident is an image that stays on a device between runs, so that pipelines can follow one another
// without a transfer. Its samples never change, and it is safe for concurrent use.
// Where the engine has no GPU it is in host memory, and behaves the same.
type Resident struct {
	engine *Engine
	format pix.Format

	// mu lets Close wait for the calls under way.
	mu sync.RWMutex
	// samples is nil once the image is closed.
	samples *storage
	cleanup runtime.Cleanup
}

// A storage holds the samples of a resident image: on a GPU if gpu is set, and otherwise in host memory.
type storage struct {
	gpu    *worker
	onGPU  device.Image
	onHost plan.Buffer
	free   func()
}

func gpuStorage(w *worker, image device.Image) *storage {
	return &storage{gpu: w, onGPU: image, free: image.Free}
}

// hostStorage returns a storage whose samples are still undefined.
func (e *Engine) hostStorage(shape plan.Shape) *storage {
	pool := e.hostImages
	block := pool.Get(shape.Bytes())
	return &storage{onHost: plan.BufferOver(shape, block.Data), free: func() { pool.Put(block) }}
}

func (e *Engine) newResident(format pix.Format, samples *storage) *Resident {
	r := &Resident{engine: e, format: format, samples: samples}
	r.cleanup = runtime.AddCleanup(r, func(s *storage) { s.free() }, samples)
	return r
}

// Upload copies an image to the engine's best GPU, which it opens if need be. Under Auto without a usable GPU, and
// under CPU and Reference, the copy is in host memory. The caller may change in afterwards, and closes the result.
func (e *Engine) Upload(ctx context.Context, in *pix.Image) (_ *Resident, err error) {
	defer memory.Recover(&err)
	if err := checkInput(in); err != nil {
		return nil, err
	}
	if err := e.enter(ctx); err != nil {
		return nil, err
	}
	defer e.leave()
	source := lowering.Buffer(in)
	if w, keeper := e.keeper(); keeper != nil {
		image, err := keeper.Upload(e.limitThreads(ctx), source)
		if err == nil {
			return e.newResident(in.Format(), gpuStorage(w, image)), nil
		}
		if ctx.Err() != nil {
			return nil, err
		}
		err = e.noteFailure(w, task{}, err)
		if e.options.Device == GPU {
			return nil, err
		}
	}
	samples := e.hostStorage(source.Shape)
	samples.onHost.CopyFrom(source)
	return e.newResident(in.Format(), samples), nil
}

// keeper returns the GPU that new resident images go to, if there is one.
func (e *Engine) keeper() (*worker, device.Keeper) {
	if e.options.Device != Auto && e.options.Device != GPU {
		return nil, nil
	}
	e.openGPUs()
	for _, w := range e.preferred {
		problem := e.sched.problem(w)
		if e.options.Device == GPU {
			problem = e.sched.retirement(w) // one that has failed is tried again at once
		}
		if keeper, ok := w.Device.(device.Keeper); ok && problem == "" {
			return w, keeper
		}
	}
	return nil, nil
}

// Format returns the format of the image.
func (r *Resident) Format() pix.Format { return r.format }

// Close waits for the calls under way, and frees the image's memory. Closing again does nothing.
// An image that is never closed is freed some time after the garbage collector finds it.
func (r *Resident) Close() error {
	if r == nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.samples != nil {
		r.cleanup.Stop()
		r.samples.free()
		r.samples = nil
	}
	return nil
}

// use calls do with the samples, which stay until it returns.
func (r *Resident) use(do func(*storage) error) (err error) {
	defer memory.Recover(&err)
	if r == nil {
		return errors.New("the resident image is nil")
	}
	r.mu.RLock()
	defer r.mu.RUnlock()
	if r.samples == nil {
		return errors.New("the resident image is closed, or was not made by an engine")
	}
	if w := r.samples.gpu; w != nil {
		if reason := r.engine.sched.retirement(w); reason != "" {
			return fmt.Errorf("%w: %s is retired: %s", ErrLost, w.Info().Name, reason)
		}
	}
	return do(r.samples)
}

// Download returns the samples as a new image in host memory. The resident image stays.
func (r *Resident) Download(ctx context.Context) (*pix.Image, error) {
	var out *pix.Image
	err := r.use(func(samples *storage) (err error) {
		if out, err = pix.New(r.format); err != nil {
			return err
		}
		return r.engine.download(ctx, samples, lowering.Buffer(out))
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

// DownloadInto is Download into the caller's image, which must have the same size, channels and sample type.
// After an error its samples are undefined.
func (r *Resident) DownloadInto(ctx context.Context, out *pix.Image) error {
	return r.use(func(samples *storage) error {
		if err := checkOutput(out, r.format); err != nil {
			return err
		}
		return r.engine.download(ctx, samples, lowering.Buffer(out))
	})
}

func (e *Engine) download(ctx context.Context, samples *storage, out plan.Buffer) error {
	if err := e.enter(ctx); err != nil {
		return err
	}
	defer e.leave()
	if samples.gpu == nil {
		out.CopyFrom(samples.onHost)
		return nil
	}
	return samples.onGPU.Download(e.limitThreads(ctx), out)
}

// Run applies op to the image, and returns the result as a new resident image, which the caller closes.
// It returns once the result is complete.
//
// An image on a GPU is computed there. Under Auto, a pipeline that the GPU cannot run goes to the CPU,
// and its result is in host memory.
func (r *Resident) Run(ctx context.Context, op ops.Op) (*Resident, Report, error) {
	var result *Resident
	var report Report
	err := r.use(func(in *storage) error {
		e := r.engine
		j, err := e.newJob(op, r.format, in.onHost)
		if err != nil {
			return err
		}
		var out *storage
		// The samples may be on a GPU, so on no device are they looked at.
		report, err = j.warnAbout(ctx, nil, plan.Buffer{}, func(ctx context.Context) (report Report, err error) {
			if in.gpu != nil {
				out, report, err = e.executeOnGPU(ctx, j, in, lowering.Shape(r.format))
				return report, err
			}
			out = e.hostStorage(j.root.Shape)
			return e.execute(ctx, j, out.onHost)
		})
		if err == nil {
			result = e.newResident(j.format, out)
		} else if out != nil {
			out.free()
		}
		return err
	})
	return result, report, err
}

// executeOnGPU runs a job whose first input, of the given shape, is on a GPU.
// The caller frees the storage that it returns, after an error too.
func (e *Engine) executeOnGPU(ctx context.Context, j job, in *storage, shape plan.Shape) (*storage, Report, error) {
	if err := e.enter(ctx); err != nil {
		return nil, Report{}, err
	}
	defer e.leave()
	start, w := e.sched.now(), in.gpu
	ctx = e.limitThreads(ctx)
	t := e.sched.assign(w, j.task, "the image is resident there")
	defer e.sched.abandon(t) // a time without transfers says nothing of other runs
	image, stats, err := j.programOn(w).(device.ResidentProgram).RunResident(ctx, in.onGPU, j.inputs[1:])
	report := newReport(t, stats)

	fetchInput := func() error {
		j.inputs[0] = plan.NewBuffer(shape)
		return in.onGPU.Download(ctx, j.inputs[0])
	}
	var out *storage
	switch {
	case err == nil:
		e.sched.succeeded(w)
		out = gpuStorage(w, image)
		if !e.shouldVerify(w, j.task, report) {
			break
		}
		if err = fetchInput(); err == nil {
			out, report, err = e.verifyResident(ctx, j, out, report)
		}
	case isDeviceFailure(ctx, err) && !errors.Is(err, device.ErrLostEarlier):
		err = e.noteFailure(w, j.task, err)
		if e.options.Device != Auto || errors.Is(err, ErrLost) {
			break
		}
		reason := err.Error()
		if err = fetchInput(); err == nil {
			out = e.hostStorage(j.root.Shape)
			report, err = e.runOn(ctx, e.sched.assign(e.host, j.task, reason), j, out.onHost)
		}
	}
	report.Elapsed = e.sched.now().Sub(start)
	return out, report, err
}

// verifyResident returns a result that is on a GPU if the CPU confirms it, and otherwise the CPU's in its place.
func (e *Engine) verifyResident(ctx context.Context, j job, onGPU *storage, report Report) (*storage, Report, error) {
	onHost := e.hostStorage(j.root.Shape)
	err := onGPU.onGPU.Download(ctx, onHost.onHost)
	if err == nil {
		report, err = e.verify(ctx, onGPU.gpu, j, onHost.onHost, report)
	}
	if report.Verified {
		onHost.free()
		return onGPU, report, nil
	}
	onGPU.free()
	return onHost, report, err
}
