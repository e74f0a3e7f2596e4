//go:build cgo

package gpu

/*
#cgo LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// EGL is loaded at run time, so that a machine without it still starts the program.
enum {
	EGL_NONE = 0x3038, EGL_EXTENSIONS = 0x3055, EGL_OPENGL_API = 0x30A2,
	EGL_PLATFORM_DEVICE = 0x313F, EGL_PLATFORM_SURFACELESS = 0x31DD,
	EGL_MAJOR = 0x3098, EGL_MINOR = 0x30FB, EGL_PROFILE = 0x30FD, EGL_CORE = 1,
	EGL_RESET_STRATEGY = 0x31BD, EGL_LOSE_CONTEXT_ON_RESET = 0x31BF,
};

static void *(*getProcAddress)(const char *);

#define EGL(result, name, ...) ((result (*)(__VA_ARGS__))getProcAddress(name))

static int loadEGL(void) {
	void *library = dlopen("libEGL.so.1", RTLD_NOW);
	if (library) getProcAddress = (void *(*)(const char *))dlsym(library, "eglGetProcAddress");
	return getProcAddress && getProcAddress("eglGetPlatformDisplayEXT");
}

static void *lookUp(const char *name) { return getProcAddress(name); }

static int listDevices(uintptr_t *devices, int most) {
	int32_t count = 0;
	if (getProcAddress("eglQueryDevicesEXT")) EGL(unsigned, "eglQueryDevicesEXT", int32_t, uintptr_t *, int32_t *)(most, devices, &count);
	return count;
}

static int isSoftware(uintptr_t device) {
	const char *extensions = EGL(const char *, "eglQueryDeviceStringEXT", uintptr_t, int32_t)(device, EGL_EXTENSIONS);
	return extensions && strstr(extensions, "EGL_MESA_device_software");
}

// A display belongs to the whole process, the host program included, so it is never terminated.
static uintptr_t openDisplay(uintptr_t device) {
	uintptr_t display = EGL(uintptr_t, "eglGetPlatformDisplayEXT", unsigned, uintptr_t, const int32_t *)(
		device ? EGL_PLATFORM_DEVICE : EGL_PLATFORM_SURFACELESS, device, NULL);
	return display && EGL(unsigned, "eglInitialize", uintptr_t, int32_t *, int32_t *)(display, NULL, NULL) ? display : 0;
}

static void destroyContext(uintptr_t display, uintptr_t context) {
	EGL(unsigned, "eglMakeCurrent", uintptr_t, uintptr_t, uintptr_t, uintptr_t)(display, 0, 0, 0);
	EGL(unsigned, "eglDestroyContext", uintptr_t, uintptr_t)(display, context);
	EGL(unsigned, "eglReleaseThread", void)();
}

static uintptr_t createContext(uintptr_t display, int robust) {
	int32_t attributes[] = {EGL_MAJOR, 4, EGL_MINOR, 3, EGL_PROFILE, EGL_CORE,
		robust ? EGL_RESET_STRATEGY : EGL_NONE, EGL_LOSE_CONTEXT_ON_RESET, EGL_NONE};
	EGL(unsigned, "eglBindAPI", unsigned)(EGL_OPENGL_API);
	uintptr_t context = EGL(uintptr_t, "eglCreateContext", uintptr_t, uintptr_t, uintptr_t, const int32_t *)(display, 0, 0, attributes);
	if (context && !EGL(unsigned, "eglMakeCurrent", uintptr_t, uintptr_t, uintptr_t, uintptr_t)(display, 0, 0, context)) {
		destroyContext(display, context);
		return 0;
	}
	return context;
}
*/
import "C"

import (
	"errors"
	"sync"
	"unsafe"
)

var eglBackend = []backend{{"egl", eglAdapters}}

var eglLoaded = sync.OnceValue(func() bool { return C.loadEGL() != 0 })

// eglMutex keeps first uses of a driver apart: not every driver loads safely on two threads at once.
var eglMutex sync.Mutex

func eglAdapters() ([]adapter, error) {
	if !eglLoaded() {
		return nil, errors.New("libEGL.so.1 is missing, or has no driver")
	}
	eglMutex.Lock()
	defer eglMutex.Unlock()
	var devices [32]C.uintptr_t
	var adapters []adapter
	for _, id := range devices[:C.listDevices(&devices[0], C.int(len(devices)))] {
		adapters = append(adapters, adapter{backend: "egl", software: C.isSoftware(id) != 0, create: func() (glContext, error) { return createEGL(id) }})
	}
	return append(adapters, adapter{backend: "egl", fallback: true, create: func() (glContext, error) { return createEGL(0) }}), nil
}

type eglContext struct{ display, context C.uintptr_t }

// createEGL takes device 0 to mean the surfaceless platform.
func createEGL(device C.uintptr_t) (glContext, error) {
	eglMutex.Lock()
	defer eglMutex.Unlock()
	display := C.openDisplay(device)
	if display == 0 {
		return nil, errors.New("no driver answers")
	}
	for _, robust := range []C.int{1, 0} {
		if context := C.createContext(display, robust); context != 0 {
			return eglContext{display, context}, nil
		}
	}
	return nil, errors.New("the driver does not offer OpenGL 4.3")
}

func (eglContext) procAddress(name string) unsafe.Pointer {
	text := C.CString(name)
	defer C.free(unsafe.Pointer(text))
	return C.lookUp(text)
}

func (c eglContext) destroy() { C.destroyContext(c.display, c.context) }
