// Package checkout finds the project's own files, for tests and generators.
package checkout

import (
	"os"
	"path/filepath"
	"sync"
)

// start is noted at once, since tests may change their working folder later.
var start, errStart = os.Getwd()

// root is found on first use, so that a test binary may stand in for a command in any folder.
var root = sync.OnceValue(findRoot)

// findRoot goes up from the working folder to the one that holds the listings of the API.
func findRoot() string {
	if errStart != nil {
		panic(errStart)
	}
	folder := start
	for {
		if _, err := os.Stat(filepath.Join(folder, "api", "go.txt")); err == nil {
			return folder
		}
		parent := filepath.Dir(folder)
		if parent == folder {
			panic("this has to run inside a checkout of twinpix")
		}
		folder = parent
	}
}

// Path returns the absolute path of a file of the project. Without parts it returns the project's folder.
func Path(parts ...string) string { return filepath.Join(root(), filepath.Join(parts...)) }
