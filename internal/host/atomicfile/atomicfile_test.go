package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
)

func TestNothingShowsUntilAllIsWritten(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "image.png")
	for _, outcome := range []error{syscall.ENOSPC, nil} {
		err := Write(path, func(w io.Writer) error {
			_, err := w.Write(make([]byte, 1<<20))
			if _, early := os.Stat(path); early == nil {
				t.Error("the file is there too early")
			}
			return errors.Join(err, outcome)
		})
		if left, _ := os.ReadDir(folder); !errors.Is(err, outcome) || (len(left) == 1) != (outcome == nil) {
			t.Errorf("after %v it gives %v, and leaves %v", outcome, err, left)
		}
	}
}

func TestAFullDeviceIsAnError(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it needs /dev/full")
	}
	if err := Write("/dev/full", func(w io.Writer) error { _, err := io.WriteString(w, "a"); return err }); !errors.Is(err, syscall.ENOSPC) {
		t.Errorf("the error is %v", err)
	}
}
