//go:build cgo && (linux || windows)

package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unsafe"

	"github.com/twinpix/twinpix/internal/device"
)

// A glContext is current on the thread that created it.
type glContext interface {
	procAddress(name string) unsafe.Pointer
	// isValid reports whether the windowing interface still knows the context.
	isValid() bool
	destroy()
}

// An adapter is one way to create a context.
type adapter struct {
	backend string
	// fallback marks a way that leads to whichever device the driver picks, perhaps one already seen.
	fallback bool
	// software is set if the adapter says so itself, which saves loading its driver to ask.
	software bool
	cuda     cudaVisibility
	create   func() (glContext, error)
}

// cudaVisibility is what NVIDIA's driver says of a device under CUDA_VISIBLE_DEVICES.
type cudaVisibility int

const (
	cudaUnknown cudaVisibility = iota // the driver was not asked, or is not NVIDIA's
	cudaVisible
	cudaHidden
)

// Why a device is refused before it is opened, or right after.
const (
	notChosen       = "it is not among the chosen GPUs"
	cudaRefused     = "CUDA_VISIBLE_DEVICES leaves it out"
	cudaUnconfirmed = "CUDA_VISIBLE_DEVICES is set, and this driver cannot tell whether that includes the card"
)

// A backend lists the adapters of one windowing interface. With askCUDA, it finds out their cudaVisibility.
type backend struct {
	name     string
	adapters func(askCUDA bool) ([]adapter, error)
}

// Backends lists the ways to an OpenGL context that were built in.
func Backends() []string {
	var names []string
	for _, b := range slices.Concat(eglBackend, glfwBackend) {
		names = append(names, b.name)
	}
	return names
}

// Open returns the machine's OpenGL devices, for package dispatch.
func Open(config device.GPUConfig) ([]device.Device, error) { return defaultSettings(config).open() }

// A search goes through the adapters. Each one that stands for a device of its own gets an entry,
// even if it is not opened or fails, so that the numbers of the GPUs do not depend on which are chosen.
type search struct {
	settings
	found    []*card
	problems []string
	// answered is set once an entry is more than the failure to open it.
	answered bool
	// leftOut is set once a GPU has been kept from this process. A fallback might then lead to that very one.
	leftOut bool
}

func (s settings) open() ([]device.Device, error) {
	if s.backend == "off" {
		return nil, errors.New("OpenGL is switched off by TWINPIX_GL")
	}
	if s.backend != "" && !slices.Contains(Backends(), s.backend) {
		return nil, fmt.Errorf("TWINPIX_GL is %q, but this build has only: %s", s.backend, strings.Join(append(Backends(), "off"), ", "))
	}
	all := &search{settings: s}
	for _, b := range s.backends {
		if s.backend == "" || s.backend == b.name {
			all.tryBackend(b)
		}
	}
	return all.result()
}

func (s *search) result() ([]device.Device, error) {
	if err := s.Context.Err(); err != nil {
		return nil, s.giveUp(err)
	}
	if !s.answered {
		return nil, fmt.Errorf("no OpenGL 4.3 device (%s)", cmp.Or(strings.Join(s.problems, "; "), "this build has no way to a context"))
	}
	if len(s.Only) > 0 && slices.Max(s.Only) >= len(s.found) {
		err := fmt.Errorf("%w: GPU %d was chosen, and the last one here is GPU %d", device.ErrNoSuchGPU, slices.Max(s.Only), len(s.found)-1)
		return nil, s.giveUp(err)
	}
	devices := make([]device.Device, len(s.found))
	for i, d := range s.found {
		devices[i] = d
	}
	return devices, nil
}

// giveUp closes the cards that were found, and returns the cause with any errors of that.
func (s *search) giveUp(cause error) error {
	for _, d := range s.found {
		cause = errors.Join(cause, d.Close())
	}
	return cause
}

func (s *search) tryBackend(b backend) {
	adapters, err := b.adapters(s.cudaRestricted)
	s.note(b.name, err)
	for _, a := range adapters {
		switch {
		case s.Context.Err() != nil:
			return
		case a.fallback:
			s.tryFallback(a)
		default:
			s.tryDevice(a)
		}
	}
}

func (s *search) note(backend string, err error) {
	if problem := fmt.Sprintf("%s: %v", backend, err); err != nil && !slices.Contains(s.problems, problem) {
		s.problems = append(s.problems, problem)
	}
}

func (s *search) add(d *card) {
	s.found = append(s.found, d)
	s.answered = true
}

// nextIsChosen reports whether the next entry may be opened.
func (s *search) nextIsChosen() bool {
	return len(s.Only) == 0 || slices.Contains(s.Only, len(s.found))
}

func (s *search) hasUsableHardware() bool {
	return slices.ContainsFunc(s.found, func(d *card) bool { return !d.info.Software && d.info.Refused == "" })
}

func (s *search) tryDevice(a adapter) {
	unopened := device.Info{Name: fmt.Sprintf("GPU %d", len(s.found)), Software: a.software}
	switch {
	case a.cuda == cudaHidden:
		unopened.Refused = cudaRefused
		s.leftOut = true
	case !s.nextIsChosen():
		unopened.Refused = notChosen
		s.leftOut = s.leftOut || !a.software
	case a.software && (!s.Software || len(s.Only) == 0 && s.hasUsableHardware()):
		unopened.Name = "Mesa"
		unopened.Refused = softwareRefused
	}
	if unopened.Refused != "" {
		s.add(refusedCard(unopened))
		return
	}
	d, err := s.openCard(a)
	if err != nil {
		s.note(a.backend, err)
		unopened.Refused = err.Error()
		s.found = append(s.found, refusedCard(unopened))
		return
	}
	s.add(d)
}

func (s *search) tryFallback(a adapter) {
	// EGL's own fallback can only lead to a device that it has listed, if it lists any.
	if s.leftOut || !s.nextIsChosen() || s.hasUsableHardware() || a.backend == "egl" && s.answered {
		return
	}
	d, err := s.openCard(a)
	switch {
	case err != nil:
		s.note(a.backend, err)
	case d.info.Software && s.answered:
		s.note(a.backend, d.Close())
	default:
		s.add(d)
	}
}
