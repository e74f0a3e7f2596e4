//go:build cgo && (linux || windows)

package gpu

import (
	"cmp"
	"context"
	"os"
	"slices"
	"time"

	"github.com/go-gl/gl/v4.3-core/gl"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/shader/binaries"
	"github.com/twinpix/twinpix/internal/shader/glsl"
)

// settings are the engine's wishes and the environment. Tests change them to stand in for other drivers, and for their failures.
type settings struct {
	device.GPUConfig
	backends []backend
	// backend is the only one to use, or "off". Empty means any.
	backend string
	// cudaRestricted is set if CUDA_VISIBLE_DEVICES is, even to nothing.
	cudaRestricted bool
	// binaries is nil if the cache on disk is off.
	binaries     *binaries.Cache
	skipSelfTest bool

	mode glsl.Mode
	// maxBuffer and maxGroups lower the driver's limits.
	maxBuffer, maxGroups int
	// band is tiling.Limits.Band.
	band int
	// patience is how long a submission may take before the GPU counts as hung.
	patience time.Duration

	// source passes the text of each shader on its way to the compiler.
	source func(string) string
	// These stand for calls of OpenGL.
	hasExtension func(name string) bool
	getError     func() uint32
	dispatch     func(x, y, z uint32)
	barrier      func(bits uint32)
	waitFence    func(fence uintptr, flags uint32, nanoseconds uint64) uint32
}

func defaultSettings(config device.GPUConfig) settings {
	config.Memory = cmp.Or(config.Memory, 1<<30)
	if config.Context == nil {
		config.Context = context.Background()
	}
	_, cudaRestricted := os.LookupEnv("CUDA_VISIBLE_DEVICES")
	return settings{
		GPUConfig:      config,
		backends:       slices.Concat(eglBackend, glfwBackend),
		backend:        os.Getenv("TWINPIX_GL"),
		cudaRestricted: cudaRestricted,
		binaries:       binaries.FromEnvironment(),

		maxBuffer: largestBuffer,
		maxGroups: 65535,
		band:      2 << 20,
		patience:  20 * time.Second,

		source:       func(text string) string { return text },
		hasExtension: currentHasExtension,
		getError:     gl.GetError,
		dispatch:     gl.DispatchCompute,
		barrier:      gl.MemoryBarrier,
		waitFence:    gl.ClientWaitSync,
	}
}
