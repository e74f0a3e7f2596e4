//go:build cgo && unix

package jpeg

/*
#cgo linux LDFLAGS: -ldl
#include <dlfcn.h>
#include <stdio.h>

// The TurboJPEG interface of version 2, which later ones keep.
static void *library;
#define TJ(result, name, ...) ((result (*)(__VA_ARGS__))dlsym(library, name))
enum { WARNING = 0, NO_REALLOC = 1024, ACCURATE_DCT = 4096, LIMIT_SCANS = 32768, CHROMA_420 = 2, CHROMA_NONE = 3 };

static int load(void) {
	const char *names[] = {"libturbojpeg.so.0", "libturbojpeg.0.dylib", "/opt/homebrew/lib/libturbojpeg.0.dylib"};
	for (int i = 0; i < 3 && !library; i++) library = dlopen(names[i], RTLD_NOW);
	return library && dlsym(library, "tjGetErrorCode");
}

typedef struct { int failed, fatal; char message[200]; unsigned long size; } outcome;

static void finish(void *handle, int status, outcome *o) {
	if (status) {
		o->failed = 1;
		o->fatal = !handle || TJ(int, "tjGetErrorCode", void *)(handle) != WARNING;
		snprintf(o->message, sizeof o->message, "%s", TJ(char *, "tjGetErrorStr2", void *)(handle));
	}
	if (handle) TJ(int, "tjDestroy", void *)(handle);
}

static int pixelFormat(int channels) { return channels == 1 ? 6 : channels == 3 ? 0 : 11; }

static outcome decompress(unsigned char *data, unsigned long size, unsigned char *pixels, int width, int stride, int height, int channels) {
	outcome o = {0};
	void *handle = TJ(void *, "tjInitDecompress", void)();
	finish(handle, !handle || TJ(int, "tjDecompress2", void *, unsigned char *, unsigned long, unsigned char *, int, int, int, int, int)(
		handle, data, size, pixels, width, stride, height, pixelFormat(channels), ACCURATE_DCT | LIMIT_SCANS), &o);
	return o;
}

static int chroma(int channels) { return channels == 1 ? CHROMA_NONE : CHROMA_420; }

static unsigned long worstSize(int width, int height, int channels) {
	return TJ(unsigned long, "tjBufSize", int, int, int)(width, height, chroma(channels));
}

static outcome compress(unsigned char *data, unsigned char *pixels, int width, int stride, int height, int channels, int quality) {
	outcome o = {0};
	void *handle = TJ(void *, "tjInitCompress", void)();
	finish(handle, !handle || TJ(int, "tjCompress2", void *, unsigned char *, int, int, int, int, unsigned char **, unsigned long *, int, int, int)(
		handle, pixels, width, stride, height, pixelFormat(channels), &data, &o.size, chroma(channels), quality, ACCURATE_DCT | NO_REALLOC), &o);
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

func decodeWithTurbo(m *pix.Image, data []byte) (complaint string, fatal bool) {
	f := m.Format()
	pixels, stride := m.Bytes()
	o := C.decompress((*C.uchar)(&data[0]), C.ulong(len(data)), (*C.uchar)(&pixels[0]), C.int(f.Width), C.int(stride), C.int(f.Height), C.int(f.Channels))
	return C.GoString(&o.message[0]), o.fatal != 0
}

// encoded spares each file the page faults of a fresh buffer.
var encoded = format.NewScratchPool()

func encodeWithTurbo(m *pix.Image, quality int, use func([]byte) error) error {
	f := m.Format()
	pixels, stride := m.Bytes()
	block := encoded.Get(int(C.worstSize(C.int(f.Width), C.int(f.Height), C.int(f.Channels))))
	defer encoded.Put(block)
	o := C.compress((*C.uchar)(&block.Data[0]), (*C.uchar)(&pixels[0]), C.int(f.Width), C.int(stride), C.int(f.Height), C.int(f.Channels), C.int(quality))
	if o.failed != 0 {
		return errors.New(C.GoString(&o.message[0]))
	}
	return use(block.Data[:o.size])
}
