//go:build cgo

package gpu

// #cgo LDFLAGS: -ldl
// #include "egl_linux.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// The constants of EGL and of its extensions.
const (
	eglSurfaceType         = 0x3033
	eglNone                = 0x3038
	eglRenderableType      = 0x3040
	eglExtensions          = 0x3055
	eglContextClientType   = 0x3097
	eglMajorVersion        = 0x3098
	eglOpenGLAPI           = 0x30A2
	eglMinorVersion        = 0x30FB
	eglProfileMask         = 0x30FD
	eglPlatformDevice      = 0x313F
	eglResetStrategy       = 0x31BD
	eglLoseContextOnReset  = 0x31BF
	eglPlatformSurfaceless = 0x31DD
	eglCUDADevice          = 0x323A

	eglCoreProfileBit = 1
	eglOpenGLBit      = 8
)

var eglBackend = []backend{{"egl", eglAdapters}}

var eglLoaded = sync.OnceValue(func() bool { return C.eglLoad() != 0 })

// eglMutex keeps first uses of a driver apart: not every driver loads safely on two threads at once.
var eglMutex sync.Mutex

// extensions are the names in one of EGL's strings of extensions.
type extensions []string

func parseExtensions(text *C.char) extensions { return strings.Fields(C.GoString(text)) }

func (e extensions) hasAny(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return slices.Contains(e, name) })
}

func eglAdapters(askCUDA bool) ([]adapter, error) {
	if !eglLoaded() {
		return nil, errors.New("libEGL.so.1 is missing")
	}
	eglMutex.Lock()
	defer eglMutex.Unlock()
	client := parseExtensions(C.queryString(0, eglExtensions))
	if !client.hasAny("EGL_EXT_platform_base") {
		return nil, errors.New("libEGL.so.1 has no driver, or none with EGL_EXT_platform_base")
	}
	var adapters []adapter
	for _, id := range eglDevices(client) {
		adapters = append(adapters, eglDeviceAdapter(id, askCUDA))
	}
	if client.hasAny("EGL_MESA_platform_surfaceless") {
		create := func() (glContext, error) { return createEGL(eglPlatformSurfaceless, 0) }
		adapters = append(adapters, adapter{backend: "egl", fallback: true, create: create})
	}
	if len(adapters) == 0 {
		return nil, errors.New("it lists no device, and lacks EGL_MESA_platform_surfaceless")
	}
	return adapters, nil
}

func eglDevices(client extensions) []C.uintptr_t {
	canList := client.hasAny("EGL_EXT_device_base") || client.hasAny("EGL_EXT_device_enumeration") && client.hasAny("EGL_EXT_device_query")
	var count C.int32_t
	if !canList || !client.hasAny("EGL_EXT_platform_device") || C.queryDevices(0, nil, &count) == 0 || count <= 0 {
		return nil
	}
	devices := make([]C.uintptr_t, count)
	if C.queryDevices(count, &devices[0], &count) == 0 {
		return nil
	}
	return devices[:count]
}

func eglDeviceAdapter(id C.uintptr_t, askCUDA bool) adapter {
	offered := parseExtensions(C.queryDeviceString(id, eglExtensions))
	a := adapter{
		backend:  "egl",
		software: offered.hasAny("EGL_MESA_device_software"),
		create:   func() (glContext, error) { return createEGL(eglPlatformDevice, id) },
	}
	if askCUDA && offered.hasAny("EGL_NV_device_cuda") {
		// The ordinal counts within CUDA_VISIBLE_DEVICES, so it says nothing. The query fails for a card that is left out.
		a.cuda = cudaHidden
		if C.hasDeviceAttribute(id, eglCUDADevice) != 0 {
			a.cuda = cudaVisible
		}
	}
	return a
}

// An eglContext's display belongs to the whole process, the host program included, so twinpix never terminates it.
type eglContext struct{ display, context C.uintptr_t }

func createEGL(platform C.uint, device C.uintptr_t) (glContext, error) {
	eglMutex.Lock()
	defer eglMutex.Unlock()
	var major, minor C.int32_t
	display := C.getPlatformDisplay(platform, device)
	if display == 0 || C.initialize(display, &major, &minor) == 0 {
		return nil, errors.New("no driver answers")
	}
	offered := parseExtensions(C.queryString(display, eglExtensions))
	if err := checkDisplay(int(major*10+minor), offered); err != nil {
		return nil, err
	}
	if C.bindAPI(eglOpenGLAPI) == 0 {
		return nil, errors.New("the driver offers only OpenGL ES")
	}
	var config C.uintptr_t
	if !offered.hasAny("EGL_KHR_no_config_context", "EGL_MESA_configless_context") {
		wanted := []C.int32_t{eglRenderableType, eglOpenGLBit, eglSurfaceType, 0, eglNone}
		if config = C.firstConfig(display, &wanted[0]); config == 0 {
			return nil, errors.New("the driver has no configuration for OpenGL, and lacks EGL_KHR_no_config_context")
		}
	}

	version := []C.int32_t{eglMajorVersion, 4, eglMinorVersion, 3, eglProfileMask, eglCoreProfileBit}
	for _, rest := range [][]C.int32_t{{eglResetStrategy, eglLoseContextOnReset, eglNone}, {eglNone}} {
		attributes := slices.Concat(version, rest)
		c := eglContext{display: display, context: C.createContext(display, config, &attributes[0])}
		if c.context == 0 {
			continue
		}
		if C.makeCurrent(display, c.context) != 0 {
			return c, nil
		}
		C.destroyContext(display, c.context)
	}
	return nil, errors.New("the driver does not offer OpenGL 4.3")
}

// checkDisplay names what a display lacks for a context without a window. EGL 1.5 has all of it built in.
func checkDisplay(version int, offered extensions) error {
	for _, name := range []string{"EGL_KHR_create_context", "EGL_KHR_surfaceless_context", "EGL_KHR_get_all_proc_addresses"} {
		if version < 15 && !offered.hasAny(name) {
			return fmt.Errorf("the driver has neither EGL 1.5 nor %s", name)
		}
	}
	return nil
}

func (eglContext) procAddress(name string) unsafe.Pointer {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.lookUp(text)
}

// isValid is false once anyone has terminated the display. The context is then still current, but its results are undefined.
func (c eglContext) isValid() bool {
	return C.hasContextAttribute(c.display, c.context, eglContextClientType) != 0
}

// destroy gives up the handle while the context is still current, and so while no other context can have the same one.
func (c eglContext) destroy() {
	C.destroyContext(c.display, c.context)
	C.makeCurrent(c.display, 0)
	C.releaseThread()
}

// terminateDisplay does what a host program may do. It is for tests, which cannot call C.
func (c eglContext) terminateDisplay() { C.terminate(c.display) }
