// Package enginetest opens engines for tests.
package enginetest

import (
	"os"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/dispatch"
)

// New returns an engine that is closed when the test ends.
func New(tb testing.TB, options dispatch.Options) *dispatch.Engine {
	tb.Helper()
	engine, err := dispatch.New(options)
	if err != nil {
		tb.Fatal(err)
	}
	closeAtEnd(tb, engine)
	return engine
}

func closeAtEnd(tb testing.TB, engine *dispatch.Engine) {
	tb.Cleanup(func() {
		if err := engine.Close(); err != nil {
			tb.Error(err)
		}
	})
}

// GPU returns an engine on the GPU that options.GPU opens. If there is none it
// returns nil, except where the variable CI is set: there the test fails.
func GPU(tb testing.TB, options dispatch.Options) *dispatch.Engine {
	tb.Helper()
	options.Device = dispatch.GPU
	engine, err := dispatch.New(options)
	if err != nil {
		Missing(tb, "OpenGL", err)
		return nil
	}
	closeAtEnd(tb, engine)
	return engine
}

// Missing notes that a test goes without something, or fails it where the variable CI is set.
func Missing(tb testing.TB, what string, cause error) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatalf("CI needs %s: %v", what, cause)
	}
	tb.Logf("going without %s: %v", what, cause)
}

// Sweep skips a test that is too slow for make test, unless make test-sweep runs it.
// That target finds such tests by their names, which have to begin with TestSweep.
func Sweep(tb testing.TB) {
	tb.Helper()
	if !strings.HasPrefix(tb.Name(), "TestSweep") {
		tb.Fatal("nothing would run this test, since its name does not begin with TestSweep")
	}
	if os.Getenv("TWINPIX_SWEEP") == "" {
		tb.Skip("it is part of make test-sweep")
	}
}
