package atomicfile

import (
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// openUnnamed returns a file that vanishes with the process, even a killed one, until
// name gives it the path. It returns nil where the file system cannot do that.
func openUnnamed(path string) (file *os.File, name func() error) {
	file, err := os.OpenFile(filepath.Dir(path), os.O_WRONLY|unix.O_TMPFILE, 0o666)
	if err != nil {
		return nil, nil
	}
	link := fmt.Sprint("/proc/self/fd/", file.Fd())
	if _, err := os.Lstat(link); err != nil {
		file.Close()
		return nil, nil
	}
	return file, func() error { return unix.Linkat(unix.AT_FDCWD, link, unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW) }
}
