// Package device is the contract between the engine and what runs its plans.
package device

import (
	"context"
	"errors"
	"time"

	"github.com/twinpix/twinpix/internal/plan"
)

// A Device runs plans. It and its programs are safe for concurrent use.
type Device interface {
	Info() Info
	// Compile prepares the graph that ends in root, which has been through plan.Finish.
	Compile(root *plan.Node) Program
	Close() error
}

// A Program is a plan made ready for one device.
type Program interface {
	// Run fills out, which overlaps no input.
	Run(ctx context.Context, inputs []plan.Buffer, out plan.Buffer) (Stats, error)
	// Explain lists the steps that Run takes.
	Explain() string
}

// Info describes a device.
type Info struct {
	Name     string
	Driver   string
	Software bool   // OpenGL emulated on the processor
	Refused  string // why the device may not be used, if it may not
}

// Stats say where the time of a run on a GPU went.
type Stats struct {
	Compile, Upload, Kernel, Download time.Duration
	Uploads, Dispatches, Tiles        int
	// Traffic counts the bytes that shaders read and write in buffers, halos included.
	Traffic int64
}

// GPUConfig is what the engine asks of the GPUs that it opens.
type GPUConfig struct {
	Memory int  // bytes of buffers that one run may hold; 0 for the default
	Timers bool // measure the shaders with timer queries
	// Software opens software renderers too. Otherwise they are listed, but not tested or kept open.
	Software bool
}

// An Opener opens every GPU of the machine.
type Opener func(GPUConfig) ([]Device, error)

// ErrUnsuited marks a failure that is due to one plan, and says nothing against the device.
var ErrUnsuited = errors.New("this pipeline cannot run on the device")

// An InputError is a host step's complaint about the data. Every device would repeat it.
type InputError struct{ Err error }

func (e InputError) Error() string { return e.Err.Error() }
func (e InputError) Unwrap() error { return e.Err }

// RunHost runs a host step.
func RunHost(ctx context.Context, step plan.Host, in []plan.Buffer, out plan.Buffer) error {
	if err := step.Run(ctx, in, out); err != nil {
		return InputError{err}
	}
	return nil
}
