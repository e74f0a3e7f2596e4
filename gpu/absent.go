//go:build !cgo || !(linux || windows)

package gpu

import (
	"errors"

	"github.com/twinpix/twinpix/internal/device"
)

// Backends lists the ways to an OpenGL context that were built in.
func Backends() []string { return nil }

// Open returns the machine's OpenGL devices, for package dispatch.
func Open(device.GPUConfig) ([]device.Device, error) {
	return nil, errors.New("this build has no OpenGL: that takes cgo, on Linux or Windows")
}
