// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write makes the file at path from what write gives, and its folder if need be. A file that was
// there stays until the new one is complete. A device or a pipe is written to directly.
func Write(path string, write func(io.Writer) error) error { return replace(path, write, false) }

// WriteSynced is Write for a file that cannot be made again: not even a power cut loses both the old one and the new.
func WriteSynced(path string, write func(io.Writer) error) error { return replace(path, write, true) }

func replace(path string, write func(io.Writer) error, sync bool) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(file, write), file.Close())
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	temporary := filepath.Join(filepath.Dir(path), ".twinpix-"+rand.Text()+".part")
	file, name := openUnnamed(temporary)
	if file == nil {
		if file, err = os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
			return about(path, err)
		}
	}
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // not every file system has permissions
	}
	if err = fill(file, write); err == nil && sync {
		err = file.Sync()
	}
	if err == nil && name != nil {
		err = name()
	}
	if closing := file.Close(); err == nil {
		err = closing
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have had that name
	}
	return about(path, err)
}

func fill(file *os.File, write func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(file, 64<<10)
	if err := write(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// about makes an error name the file that the user knows.
func about(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return &fs.PathError{Op: "write", Path: path, Err: failure.Err}
	}
	return err
}
