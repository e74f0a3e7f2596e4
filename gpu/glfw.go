//go:build cgo && (linux || windows) && !noglfw

package gpu

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"sync"
	"unsafe"

	"github.com/go-gl/glfw/v3.3/glfw"
)

var glfwBackend = []backend{{"glfw", glfwAdapters}}

func glfwAdapters(bool) ([]adapter, error) {
	// With no display the binding logs a message, reports success, and panics later.
	if runtime.GOOS == "linux" && os.Getenv("DISPLAY") == "" {
		return nil, errors.New("there is no display")
	}
	return []adapter{{backend: "glfw", fallback: true, create: createGLFW}}, nil
}

// windowThread runs the calls that GLFW wants on one thread. It lasts as long as
// the process, and GLFW is never terminated: the host program may be using it.
var windowThread = sync.OnceValue(func() chan<- func() {
	calls := make(chan func())
	go func() {
		runtime.LockOSThread()
		for call := range calls {
			call()
		}
	}()
	return calls
})

func onWindowThread(call func() error) error {
	result := make(chan error)
	windowThread() <- func() { result <- withoutPanic(call) }
	return <-result
}

// withoutPanic turns the binding's panics, which are how it reports most failures, into errors.
func withoutPanic(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return call()
}

type glfwContext struct{ window *glfw.Window }

func createGLFW() (glContext, error) {
	var c glfwContext
	if err := onWindowThread(func() (err error) {
		if err = glfw.Init(); err != nil {
			return err
		}
		defer glfw.DefaultWindowHints()
		glfw.WindowHint(glfw.Visible, glfw.False)
		glfw.WindowHint(glfw.ContextVersionMajor, 4)
		glfw.WindowHint(glfw.ContextVersionMinor, 3)
		glfw.WindowHint(glfw.OpenGLProfile, glfw.OpenGLCoreProfile)
		glfw.WindowHint(glfw.ContextRobustness, glfw.LoseContextOnReset)
		if c.window, err = glfw.CreateWindow(1, 1, "twinpix", nil, nil); err == nil && c.window == nil {
			return errors.New("no window could be created")
		}
		return err
	}); err != nil {
		return nil, err
	}
	if err := withoutPanic(func() error { c.window.MakeContextCurrent(); return nil }); err != nil {
		c.destroy()
		return nil, err
	}
	return c, nil
}

func (glfwContext) procAddress(name string) unsafe.Pointer { return glfw.GetProcAddress(name) }

func (glfwContext) isValid() bool { return true }

func (c glfwContext) destroy() {
	// Nothing can be done about a window that will not go.
	_ = withoutPanic(func() error { glfw.DetachCurrentContext(); return nil })
	_ = onWindowThread(func() error { c.window.Destroy(); return nil })
}
