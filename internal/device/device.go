// Package device is the contract between the engine and what runs its plans.
package device

import (
	"context"
	"errors"
	"fmt"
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

// A Preparer is a Program whose first run would be slow, because it has shaders to compile.
type Preparer interface {
	// Prepare does ahead of time what would slow the first run.
	Prepare(ctx context.Context) error
}

// A Keeper is a Device with memory of its own, where images can stay between runs.
// Its programs are ResidentPrograms.
type Keeper interface {
	Upload(ctx context.Context, in plan.Buffer) (Image, error)
}

// An Image stays on a Keeper. Its samples never change.
type Image interface {
	Download(ctx context.Context, out plan.Buffer) error
	// Free gives the image's memory back. It is called once, when nothing uses the image any more.
	Free()
}

// A ResidentProgram can also take its first input from its device, and leave the result there.
type ResidentProgram interface {
	// RunResident takes others as the inputs from 1 on.
	RunResident(ctx context.Context, in Image, others []plan.Buffer) (Image, Stats, error)
}

// Info describes a device.
type Info struct {
	Name       string
	Driver     string
	Software   bool   // OpenGL emulated on the processor
	Integrated bool   // a GPU that is part of the processor
	Refused    string // why the device may not be used, if it may not
}

// Stats say what a run on a GPU did, and where its time went.
type Stats struct {
	Compile, Upload, Kernel, Download time.Duration
	Uploads, Dispatches, Tiles        int
	// Traffic counts the bytes that shaders read and write in buffers, halos included.
	Traffic int64
	// UploadBytes and DownloadBytes count all that crosses the bus: images, tables and flags.
	UploadBytes, DownloadBytes int64
	// Waits counts the times that the host could not go on without the GPU.
	Waits int
	// Careful is set if a shader ran in its careful form.
	Careful bool
}

// Add counts a further part of a run.
func (s *Stats) Add(more Stats) {
	s.Compile += more.Compile
	s.Upload += more.Upload
	s.Kernel += more.Kernel
	s.Download += more.Download
	s.Uploads += more.Uploads
	s.Dispatches += more.Dispatches
	s.Tiles += more.Tiles
	s.Traffic += more.Traffic
	s.UploadBytes += more.UploadBytes
	s.DownloadBytes += more.DownloadBytes
	s.Waits += more.Waits
	s.Careful = s.Careful || more.Careful
}

// GPUConfig is what the engine asks of the GPUs that it opens.
type GPUConfig struct {
	Memory int  // bytes of buffers that one run may hold; 0 for the default
	Timers bool // measure the shaders with timer queries
	// Software opens software renderers too. Otherwise they are listed, but not tested or kept open.
	Software bool
	// Only lists the GPUs to open, by their places in the Opener's result. The others are refused. Empty means all.
	Only []int
	// Context, if it is not nil, cancels the opening. It has no effect on the devices that were returned.
	Context context.Context
}

// An Opener opens every GPU of the machine.
type Opener func(GPUConfig) ([]Device, error)

// ErrUnsuited marks a failure that is due to one plan, and says nothing against the device.
var ErrUnsuited = errors.New("this pipeline cannot run on the device")

// ErrLost marks the failure of an Image whose samples are gone with its device.
var ErrLost = errors.New("the resident image is lost")

// ErrLostEarlier is an ErrLost from before the call. It says nothing of how the device is now.
var ErrLostEarlier = fmt.Errorf("%w, since its GPU failed earlier", ErrLost)

// ErrNoSuchGPU marks the failure of an Opener that was asked for a GPU which the machine does not have.
var ErrNoSuchGPU = errors.New("there is no such GPU")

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
