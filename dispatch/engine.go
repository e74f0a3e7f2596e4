// Package dispatch runs operations on a GPU or on the CPU. Every device gives the
// same bits, so which one ran matters only for speed.
package dispatch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// Device is a kind of device, or the choice among them.
type Device string

// The devices.
const (
	// Auto learns which device is faster for each pipeline and size, and falls back to the CPU.
	Auto Device = "auto"
	// GPU demands OpenGL, accepts a software renderer, and fails rather than fall back.
	GPU Device = "gpu"
	// CPU is the tuned path on the processor.
	CPU Device = "cpu"
	// Reference is the plain Go code that defines every result. It is slow.
	Reference Device = "reference"
)

// DefaultMaxPixels is the limit on an image, unless [Options] raise it.
const DefaultMaxPixels = 1 << 30

// Options configure an [Engine]. The zero value runs everything on the CPU.
type Options struct {
	// Device is Auto if empty.
	Device Device
	// GPU is gpu.Open, or nil. Under Auto it is not called until there is work worth a GPU.
	GPU device.Opener
	// GPUs lists the only GPUs to use, by DeviceInfo.Number. Empty means all.
	GPUs []int
	CPU  cpu.Options
	// AllowSoftware lets Auto use a software renderer as if it were a GPU.
	AllowSoftware bool
	// GPUMemory is the bytes of a GPU's memory that one run may hold. Larger work is tiled. Zero means 1 GiB.
	GPUMemory int
	// Verify is the share of GPU results, from 0 to 1, that the CPU computes again.
	// If they differ, the CPU's is kept and the GPU is not used again.
	// Under Auto, the first result of each pipeline on each GPU is checked in any case.
	Verify float64
	// MaxPixels limits the result. Images on the way to it may have 32 times as many, or 2^25,
	// since transforms pad. Zero means DefaultMaxPixels.
	MaxPixels int
	// Profile fills Report.Kernel from timer queries. They are read when a run ends, so they add no wait.
	Profile bool
	// Logger is told once of each reason why a GPU failed. If it is nil, nothing is printed.
	Logger *slog.Logger
}

// ErrClosed is the error of a run on an engine that has been closed.
var ErrClosed = errors.New("the engine is closed")

// An Engine runs pipelines. It keeps their compiled plans and its buffers for later
// runs. It is safe for concurrent use, and concurrent runs spread over all its devices.
type Engine struct {
	options Options
	// host is the CPU or the reference.
	host  *worker
	plans *lru.Cache[planKey, *compiled]
	sched *scheduler

	// hostImages holds the samples of resident images that are in host memory.
	hostImages *memory.Pool[[]byte]

	openOnce sync.Once
	// opening is set once the background has been told to open the GPUs, and opened once the fields below are final.
	opening, opened atomic.Bool
	gpus            []*worker // in the order of their numbers
	preferred       []*worker // the same, with the discrete ones first
	noGPU           error

	background *background

	running sync.RWMutex
	closed  bool
}

const maxPlans = 64

// New returns an engine. It fails if the options are wrong, or if they demand a GPU and there is none.
func New(options Options) (*Engine, error) { return newEngine(options, time.Now) }

func newEngine(options Options, now func() time.Time) (*Engine, error) {
	options.Device = cmp.Or(options.Device, Auto)
	options.MaxPixels = cmp.Or(options.MaxPixels, DefaultMaxPixels)
	options.GPUs = slices.Clone(options.GPUs)
	options.Logger = cmp.Or(options.Logger, slog.New(slog.DiscardHandler))
	switch {
	case !slices.Contains([]Device{Auto, GPU, CPU, Reference}, options.Device):
		return nil, fmt.Errorf("the device must be auto, gpu, cpu or reference, not %q", options.Device)
	case !(options.Verify >= 0 && options.Verify <= 1):
		return nil, fmt.Errorf("the share to verify must be from 0 to 1, not %g", options.Verify)
	case options.GPUMemory < 0 || options.MaxPixels < 0:
		return nil, errors.New("a limit on memory or pixels cannot be negative")
	case len(options.GPUs) > 0 && slices.Min(options.GPUs) < 0:
		return nil, fmt.Errorf("GPUs are numbered from 0, so there is no GPU %d", slices.Min(options.GPUs))
	}
	processor, err := cpu.Open(options.CPU)
	if err != nil {
		return nil, err
	}
	e := &Engine{
		options:    options,
		host:       &worker{Device: processor, kind: CPU},
		sched:      newScheduler(now),
		hostImages: memory.NewHostPool(),
		background: newBackground(),
	}
	if options.Device == Reference {
		e.host = &worker{Device: cpu.Reference(), kind: Reference}
	}
	e.plans, _ = lru.New[planKey, *compiled](maxPlans) // fails only for a size of 0
	if options.Device == GPU {
		e.openGPUs()
		if e.noGPU != nil {
			return nil, errors.Join(e.noGPU, e.Close())
		}
	}
	return e, nil
}

// Close waits for the runs under way, and frees the devices with the images that are resident on them.
// Closing again does nothing.
func (e *Engine) Close() error {
	e.running.Lock()
	defer e.running.Unlock()
	if e.closed || e.plans == nil {
		return nil
	}
	e.closed = true
	e.background.stop()
	e.openOnce.Do(func() { e.noGPU = ErrClosed })
	e.plans.Purge()
	e.hostImages.Drain()
	err := e.host.Close()
	for _, w := range e.gpus {
		err = errors.Join(err, w.Close())
	}
	return err
}

// Run applies op to an image, and returns the result as a new one. It stops soon after ctx is cancelled.
func (e *Engine) Run(ctx context.Context, op ops.Op, in *pix.Image) (_ *pix.Image, err error) {
	defer memory.Recover(&err)
	j, err := e.prepare(op, in)
	if err != nil {
		return nil, err
	}
	out, err := pix.New(j.format)
	if err == nil {
		_, err = e.executeAndWarn(ctx, j, lowering.Buffer(out))
	}
	if err != nil {
		return nil, err
	}
	return out, nil
}

// RunInto is Run into the caller's image, and says how it went. out must have the
// size, channels and sample type that [Engine.Output] gives. It may be in itself, or
// overlap it, at the cost of a copy. After an error its samples are undefined.
func (e *Engine) RunInto(ctx context.Context, op ops.Op, in, out *pix.Image) (_ Report, err error) {
	defer memory.Recover(&err)
	j, err := e.prepare(op, in)
	if err != nil {
		return Report{}, err
	}
	if err := checkOutput(out, j.format); err != nil {
		return Report{}, err
	}
	data, _ := out.Bytes()
	for i, input := range j.inputs {
		if memory.Overlap(input.Data, data) {
			j.inputs[i] = plan.NewBuffer(input.Shape)
			j.inputs[i].CopyFrom(input)
		}
	}
	return e.executeAndWarn(ctx, j, lowering.Buffer(out))
}

// checkOutput returns an error unless out can take the samples of a result.
func checkOutput(out *pix.Image, result pix.Format) error {
	if out == nil {
		return errors.New("the output image is nil")
	}
	if f := out.Format(); lowering.Shape(f) != lowering.Shape(result) || f.Type != result.Type {
		return fmt.Errorf("the result is %s, but the output image is %s", result, f)
	}
	return nil
}

// Output is [ops.Output], from the engine's plans and within its limit on pixels.
func (e *Engine) Output(op ops.Op, in pix.Format) (pix.Format, error) {
	c, _, err := e.compile(op, in)
	if err != nil {
		return in, err
	}
	return c.format, nil
}

// Explain describes, for people, the device that op would run on now, and the fused plan there.
func (e *Engine) Explain(op ops.Op, in pix.Format) (string, error) {
	c, _, err := e.compile(op, in)
	if err != nil {
		return "", err
	}
	e.running.RLock()
	defer e.running.RUnlock()
	if e.closed {
		return "", ErrClosed
	}
	t, err := e.choose(c)
	if err != nil {
		return "", err
	}
	e.sched.abandon(t)
	return fmt.Sprintf("pipeline: %s\nimage:    %s to %s\ndevice:   %s (%s), because %s\n%s",
		ops.Text(op), in, c.format, t.worker.kind, t.worker.Info().Name, t.reason, c.programOn(t.worker).Explain()), nil
}
