package cpu

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/cpu/internal/jit"
	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/cpu/internal/reference"
	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
)

// Options tune the CPU device. None of them changes a result.
type Options struct {
	// Threads is the most goroutines that one run uses. Zero means GOMAXPROCS.
	Threads int
	// InstructionSet is one of [InstructionSets]. Empty means the value of the
	// environment variable TWINPIX_CPU, or else the fastest.
	InstructionSet string
}

// InstructionSets lists what this processor can use, the fastest first and "portable" last.
func InstructionSets() []string {
	var names []string
	for _, set := range kernel.Available() {
		names = append(names, set.Name)
	}
	return names
}

// A processor is the tuned device.
type processor struct {
	set     *kernel.Set
	threads int
	pool    *memory.Pool[[]byte]
}

// Reference returns the plain Go device that defines every result. It is for
// package dispatch: the methods of a device are internal, and may change.
func Reference() device.Device { return reference.Device{} }

// Open returns the tuned device. Like [Reference], it is for package dispatch.
func Open(options Options) (device.Device, error) {
	if options.Threads < 0 {
		return nil, fmt.Errorf("the number of threads cannot be %d", options.Threads)
	}
	names := InstructionSets()
	name := cmp.Or(options.InstructionSet, os.Getenv("TWINPIX_CPU"), names[0])
	index := slices.Index(names, name)
	if index < 0 {
		return nil, fmt.Errorf("this processor has no instruction set %q: use %s", name, strings.Join(names, ", "))
	}
	threads := cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	return &processor{set: kernel.Available()[index], threads: threads, pool: memory.NewHostPool()}, nil
}

func (d *processor) Info() device.Info {
	driver := fmt.Sprintf("%d threads", d.threads)
	if d.threads == 1 {
		driver = "one thread"
	}
	if err := jit.Refusal(d.set.Name); err != nil {
		driver += fmt.Sprintf(", with expressions interpreted (%v)", err)
	}
	return device.Info{Name: runtime.GOARCH + " " + d.set.Name, Driver: driver}
}

func (d *processor) Close() error {
	d.pool.Drain()
	return nil
}
