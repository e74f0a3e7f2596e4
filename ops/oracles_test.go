package ops_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/twinpix/twinpix/internal/dev/optest"
)

// TestOracles compares with the stored answers of SciPy, scikit-image, OpenCV and PyWavelets.
func TestOracles(t *testing.T) {
	archives, err := filepath.Glob(optest.Path("oracles/*.npz"))
	if err != nil || len(archives) == 0 {
		t.Fatalf("no archives: %v", err)
	}
	for _, path := range archives {
		name := strings.TrimSuffix(filepath.Base(path), ".npz")
		t.Run(name, func(t *testing.T) { optest.Oracles(t, name).CheckAll(t) })
	}
}
