//go:build cgo

package gpu

var eglBackend []backend
