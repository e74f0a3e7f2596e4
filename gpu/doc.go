// Package gpu runs pipelines as OpenGL 4.3 compute shaders. Hand [Open] to an engine:
//
//	engine, err := dispatch.New(dispatch.Options{GPU: gpu.Open})
//
// On Linux a context comes from EGL, which needs no display, or else from a hidden
// GLFW window, as it does on Windows. The environment variable TWINPIX_GL, set to
// egl, glfw or off, allows only that way. Each context has a thread of its own, so
// the contexts of a host program are not touched. A program that uses GLFW itself
// should set TWINPIX_GL=egl where it can, and otherwise close its engines before
// it terminates GLFW.
//
// An EGL display belongs to the whole process. This package never terminates one. If
// the program does, the next run opens a new context, and resident images are lost.
//
// Where CUDA_VISIBLE_DEVICES is set, only the NVIDIA cards in it are used. Compiled
// shaders are cached in the user's cache folder, or in the folder that TWINPIX_CACHE
// names; TWINPIX_CACHE=off switches that off.
//
// The build tag noglfw leaves out GLFW and with it X11. Without cgo, and on macOS,
// whose OpenGL has no compute shaders, the package builds but finds no device.
package gpu
