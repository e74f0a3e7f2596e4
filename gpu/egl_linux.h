// The calls of EGL that twinpix makes. The library is loaded at run time, so that a machine without it still starts the program.
// Handles travel as integers. Having a function's address does not show that it works: the caller checks the extensions.

#include <dlfcn.h>
#include <stdint.h>
#include <stdlib.h>

static void *library;
static void *(*getProcAddress)(const char *);

static int eglLoad(void) {
	library = dlopen("libEGL.so.1", RTLD_NOW);
	if (library) getProcAddress = (void *(*)(const char *))dlsym(library, "eglGetProcAddress");
	return getProcAddress != NULL;
}

// Before EGL 1.5, eglGetProcAddress need not know the core functions.
static void *lookUp(const char *name) {
	void *address = getProcAddress(name);
	return address ? address : dlsym(library, name);
}

// EGL(result, name, parameter types) is the function of that name.
#define EGL(result, name, ...) ((result (*)(__VA_ARGS__))lookUp(name))

static const char *queryString(uintptr_t display, int32_t name) {
	return EGL(const char *, "eglQueryString", uintptr_t, int32_t)(display, name);
}

static unsigned queryDevices(int32_t most, uintptr_t *devices, int32_t *count) {
	return EGL(unsigned, "eglQueryDevicesEXT", int32_t, uintptr_t *, int32_t *)(most, devices, count);
}

static const char *queryDeviceString(uintptr_t device, int32_t name) {
	return EGL(const char *, "eglQueryDeviceStringEXT", uintptr_t, int32_t)(device, name);
}

static unsigned hasDeviceAttribute(uintptr_t device, int32_t name) {
	intptr_t value;
	return EGL(unsigned, "eglQueryDeviceAttribEXT", uintptr_t, int32_t, intptr_t *)(device, name, &value);
}

static uintptr_t getPlatformDisplay(unsigned platform, uintptr_t device) {
	return EGL(uintptr_t, "eglGetPlatformDisplayEXT", unsigned, uintptr_t, const int32_t *)(platform, device, NULL);
}

static unsigned initialize(uintptr_t display, int32_t *major, int32_t *minor) {
	return EGL(unsigned, "eglInitialize", uintptr_t, int32_t *, int32_t *)(display, major, minor);
}

static unsigned bindAPI(unsigned api) { return EGL(unsigned, "eglBindAPI", unsigned)(api); }

// firstConfig returns 0 if no configuration matches.
static uintptr_t firstConfig(uintptr_t display, const int32_t *attributes) {
	uintptr_t config = 0;
	int32_t count = 0;
	EGL(unsigned, "eglChooseConfig", uintptr_t, const int32_t *, uintptr_t *, int32_t, int32_t *)(display, attributes, &config, 1, &count);
	return count > 0 ? config : 0;
}

static uintptr_t createContext(uintptr_t display, uintptr_t config, const int32_t *attributes) {
	return EGL(uintptr_t, "eglCreateContext", uintptr_t, uintptr_t, uintptr_t, const int32_t *)(display, config, 0, attributes);
}

static unsigned makeCurrent(uintptr_t display, uintptr_t context) {
	return EGL(unsigned, "eglMakeCurrent", uintptr_t, uintptr_t, uintptr_t, uintptr_t)(display, 0, 0, context);
}

// hasContextAttribute is called after every fence, so it looks its function up only once for each thread.
static unsigned hasContextAttribute(uintptr_t display, uintptr_t context, int32_t name) {
	static __thread unsigned (*query)(uintptr_t, uintptr_t, int32_t, int32_t *);
	if (!query) query = EGL(unsigned, "eglQueryContext", uintptr_t, uintptr_t, int32_t, int32_t *);
	int32_t value;
	return query(display, context, name, &value);
}

static void destroyContext(uintptr_t display, uintptr_t context) {
	EGL(unsigned, "eglDestroyContext", uintptr_t, uintptr_t)(display, context);
}

static void releaseThread(void) { EGL(unsigned, "eglReleaseThread", void)(); }

static void terminate(uintptr_t display) { EGL(unsigned, "eglTerminate", uintptr_t)(display); }
