//go:build cgo && unix

package jpeg

/*
#cgo linux LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdio.h>

// This is the TurboJPEG interface of version 2, which later ones keep. It is looked up at run time, so a build needs no header.
static void *library;

// TJ is the library's function of this name, given the types of its result and its parameters.
#define TJ(result, name, ...) ((result (*)(__VA_ARGS__))dlsym(library, name))

enum { WARNING = 0 };
enum { NO_REALLOC = 1024, ACCURATE_DCT = 4096, LIMIT_SCANS = 32768 };
enum { CHROMA_420 = 2, CHROMA_NONE = 3 };
enum { PIXELS_RGB = 0, PIXELS_GRAY = 6, PIXELS_CMYK = 11 };

typedef unsigned char byte;

typedef struct {
	int width, height, stride, channels;
} layout;

typedef struct {
	int failed, fatal;
	char message[200];
	unsigned long size; // of a compressed file
} outcome;

static int load(void) {
	const char *names[] = {"libturbojpeg.so.0", "libturbojpeg.0.dylib", "/opt/homebrew/lib/libturbojpeg.0.dylib"};
	for (int i = 0; i < 3 && !library; i++) {
		library = dlopen(names[i], RTLD_NOW);
	}
	return library && dlsym(library, "tjGetErrorCode");
}

// finish notes what went wrong, and frees the handle. That may be null, if none could be made.
static void finish(void *handle, int failed, outcome *o) {
	if (failed) {
		o->failed = 1;
		o->fatal = !handle || TJ(int, "tjGetErrorCode", void *)(handle) != WARNING;
		snprintf(o->message, sizeof o->message, "%s", TJ(char *, "tjGetErrorStr2", void *)(handle));
	}
	if (handle) {
		TJ(int, "tjDestroy", void *)(handle);
	}
}

static int pixelFormat(layout l) {
	switch (l.channels) {
	case 1: return PIXELS_GRAY;
	case 3: return PIXELS_RGB;
	default: return PIXELS_CMYK;
	}
}

static int chroma(layout l) { return l.channels == 1 ? CHROMA_NONE : CHROMA_420; }

static outcome decompress(byte *data, unsigned long size, byte *pixels, layout l) {
	outcome o = {0};
	void *handle = TJ(void *, "tjInitDecompress", void)();
	int failed = !handle || TJ(int, "tjDecompress2", void *, byte *, unsigned long, byte *, int, int, int, int, int)(
		handle, data, size, pixels, l.width, l.stride, l.height, pixelFormat(l), ACCURATE_DCT | LIMIT_SCANS);
	finish(handle, failed, &o);
	return o;
}

static unsigned long worstSize(layout l) {
	return TJ(unsigned long, "tjBufSize", int, int, int)(l.width, l.height, chroma(l));
}

static outcome compress(byte *data, byte *pixels, layout l, int quality) {
	outcome o = {0};
	void *handle = TJ(void *, "tjInitCompress", void)();
	int failed = !handle || TJ(int, "tjCompress2", void *, byte *, int, int, int, int, byte **, unsigned long *, int, int, int)(
		handle, pixels, l.width, l.stride, l.height, pixelFormat(l), &data, &o.size, chroma(l), quality, ACCURATE_DCT | NO_REALLOC);
	finish(handle, failed, &o);
	return o;
}
*/
import "C"

import (
	"errors"
	"sync"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

var loadTurbo = sync.OnceValue(func() error {
	if C.load() == 0 {
		return errors.New("libturbojpeg 2.0 or later is not installed (on Debian, libturbojpeg0)")
	}
	return nil
})

func pointer(data []byte) *C.byte { return (*C.byte)(&data[0]) }

func pixelsOf(m *pix.Image) (*C.byte, C.layout) {
	f := m.Format()
	pixels, stride := m.Bytes()
	return pointer(pixels), C.layout{width: C.int(f.Width), height: C.int(f.Height), stride: C.int(stride), channels: C.int(f.Channels)}
}

// turboDecode fills m. A complaint that is not fatal means that the library has made the best of a fault.
func turboDecode(m *pix.Image, data []byte) (complaint string, fatal bool) {
	pixels, layout := pixelsOf(m)
	outcome := C.decompress(pointer(data), C.ulong(len(data)), pixels, layout)
	return C.GoString(&outcome.message[0]), outcome.fatal != 0
}

// encoded spares each file the page faults of a fresh buffer.
var encoded = format.NewScratchPool()

// turboEncode lends the compressed file to use.
func turboEncode(m *pix.Image, quality int, use func([]byte) error) error {
	pixels, layout := pixelsOf(m)
	block := encoded.Get(format.Size(uint64(C.worstSize(layout))))
	defer encoded.Put(block)
	outcome := C.compress(pointer(block.Data), pixels, layout, C.int(quality))
	if outcome.failed != 0 {
		return errors.New(C.GoString(&outcome.message[0]))
	}
	return use(block.Data[:outcome.size])
}
