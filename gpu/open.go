//go:build cgo && (linux || windows)

package gpu

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// A glContext is current on the thread that created it.
type glContext interface {
	procAddress(name string) unsafe.Pointer
	destroy()
}

// An adapter is one way to create a context.
type adapter struct {
	backend string
	// fallback marks a way that may only lead to a device already seen.
	fallback bool
	// software is set if the adapter says so itself, which saves loading its driver to ask.
	software bool
	create   func() (glContext, error)
}

// A backend lists the adapters of one windowing interface.
type backend struct {
	name     string
	adapters func() ([]adapter, error)
}

// Backends lists the ways to an OpenGL context that were built in.
func Backends() []string {
	var names []string
	for _, b := range slices.Concat(eglBackend, glfwBackend) {
		names = append(names, b.name)
	}
	return names
}

// settings are what tests change to stand in for other drivers, and for their failures.
type settings struct {
	device.GPUConfig
	backend string
	mode    glsl.Mode
	// maxBuffer and maxGroups lower the driver's limits.
	maxBuffer, maxGroups int
	// patience is how long a submission may take before the GPU counts as hung.
	patience time.Duration
	// source passes the text of each shader on its way to the compiler.
	source    func(string) string
	getError  func() uint32
	waitFence func(fence uintptr, flags uint32, nanoseconds uint64) uint32
}

func defaultSettings(config device.GPUConfig) settings {
	config.Memory = cmp.Or(config.Memory, 1<<30)
	return settings{
		GPUConfig: config, backend: os.Getenv("TWINPIX_GL"),
		maxBuffer: 1 << 30, // so that a sample's index fits an int
		maxGroups: 65535, patience: 20 * time.Second,
		source: func(text string) string { return text }, getError: gl.GetError, waitFence: gl.ClientWaitSync,
	}
}

// Open returns the machine's OpenGL devices, for package dispatch.
func Open(config device.GPUConfig) ([]device.Device, error) { return defaultSettings(config).open() }

func (s settings) open() ([]device.Device, error) {
	if s.backend == "off" {
		return nil, errors.New("OpenGL is switched off by TWINPIX_GL")
	}
	if s.backend != "" && !slices.Contains(Backends(), s.backend) {
		return nil, fmt.Errorf("TWINPIX_GL is %q, but this build has only: %s", s.backend, strings.Join(append(Backends(), "off"), ", "))
	}
	var found []device.Device
	var problems []string
	for _, b := range slices.Concat(eglBackend, glfwBackend) {
		if s.backend != "" && s.backend != b.name || slices.ContainsFunc(found, isUsableHardware) {
			continue
		}
		adapters, err := b.adapters()
		if err != nil {
			problems = append(problems, fmt.Sprintf("%s: %v", b.name, err))
		}
		for _, a := range adapters {
			if found, err = s.add(found, a); err != nil && !slices.Contains(problems, fmt.Sprintf("%s: %v", b.name, err)) {
				problems = append(problems, fmt.Sprintf("%s: %v", b.name, err))
			}
		}
	}
	if len(found) == 0 {
		return nil, fmt.Errorf("no OpenGL 4.3 device (%s)", cmp.Or(strings.Join(problems, "; "), "this build has no way to a context"))
	}
	return found, nil
}

func isUsableHardware(d device.Device) bool { return !d.Info().Software && d.Info().Refused == "" }

func (s settings) add(found []device.Device, a adapter) ([]device.Device, error) {
	if a.fallback && (slices.ContainsFunc(found, isUsableHardware) || a.backend == "egl" && len(found) > 0) {
		return found, nil
	}
	d, err := s.openDevice(a)
	if err != nil {
		return found, err
	}
	if a.fallback && d.info.Software && len(found) > 0 {
		return found, d.Close()
	}
	return append(found, d), nil
}
