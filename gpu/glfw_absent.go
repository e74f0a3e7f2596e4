//go:build cgo && (linux || windows) && noglfw

package gpu

var glfwBackend []backend
