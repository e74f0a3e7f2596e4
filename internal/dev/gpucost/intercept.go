//go:build cgo && linux

package main

/*
#cgo LDFLAGS: -lEGL
#include <EGL/egl.h>
#include <string.h>

// These are in trace.go.
extern void programLinked(unsigned program, char *source);
extern void beforeDispatch(unsigned x, unsigned y, unsigned z);
extern void afterDispatch(void);
extern int isDry(void);

#define REAL(result, name, ...) ((result (*)(__VA_ARGS__))eglGetProcAddress(name))

static unsigned createShaderProgram(unsigned kind, int count, char **sources) {
	unsigned program = REAL(unsigned, "glCreateShaderProgramv", unsigned, int, char **)(kind, count, sources);
	programLinked(program, sources[0]);
	return program;
}

static void linkProgram(unsigned program) {
	REAL(void, "glLinkProgram", unsigned)(program);
	programLinked(program, NULL);
}

// A binary has no source to count. One that does not load is compiled anew.
static void ignoreBinary(unsigned program, unsigned format, const void *binary, int length) {}

static void dispatchCompute(unsigned x, unsigned y, unsigned z) {
	beforeDispatch(x, y, z);
	if (!isDry()) REAL(void, "glDispatchCompute", unsigned, unsigned, unsigned)(x, y, z);
	afterDispatch();
}

static void *lookUp(_GoString_ goName) {
	char name[128] = {0};
	strncat(name, _GoStringPtr(goName), _GoStringLen(goName));
	if (!strcmp(name, "glCreateShaderProgramv")) return createShaderProgram;
	if (!strcmp(name, "glLinkProgram")) return linkProgram;
	if (!strcmp(name, "glProgramBinary")) return ignoreBinary;
	if (!strcmp(name, "glDispatchCompute")) return dispatchCompute;
	return eglGetProcAddress(name);
}
*/
import "C"

import (
	"unsafe"

	"github.com/go-gl/gl/v4.3-core/gl"
)

// intercept points go-gl's table of functions at ones that tell the tracer. Package gpu must have filled it already.
func intercept() error {
	return gl.InitWithProcAddrFunc(func(name string) unsafe.Pointer { return C.lookUp(name) })
}

func currentContext() uintptr { return uintptr(C.eglGetCurrentContext()) }
