// Package checkout finds the project's own files, for tests and generators.
package checkout

import (
	"os"
	"path/filepath"
)

// root is found at the start, since tests may change their working folder later.
var root = findRoot()

// findRoot goes up from the working folder to the one that holds the listings of the API.
func findRoot() string {
	folder, err := os.Getwd()
	if err != nil {
		panic(err)
	}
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
func Path(parts ...string) string { return filepath.Join(root, filepath.Join(parts...)) }
