package format

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// HeadBytes is enough of a file to tell its format.
const HeadBytes = 32

// ReadFile appends a file to data, but only its head if wanted refuses that: it may be a huge video, or endless.
func ReadFile(data *bytes.Buffer, path string, wanted func(head []byte) bool) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.CopyN(data, file, HeadBytes)
	if errors.Is(err, io.EOF) {
		return nil // the head is all that there is
	}
	if err != nil || !wanted(data.Bytes()) {
		return err
	}
	if info, err := file.Stat(); err == nil {
		if err := checkGrowth(data, info.Size()); err != nil {
			return &fs.PathError{Op: "read", Path: path, Err: err}
		}
		data.Grow(max(int(info.Size())-data.Len(), 0) + bytes.MinRead)
	}
	_, err = data.ReadFrom(file)
	return err
}

// checkGrowth says whether a buffer can take a whole file.
func checkGrowth(data *bytes.Buffer, fileBytes int64) error {
	needed := fileBytes + bytes.MinRead
	if needed <= int64(data.Cap()) {
		return nil
	}
	return memory.Check(needed)
}

// NewReader returns a reader of data that fails once ctx is cancelled. That stops a library's decoder, which takes no context.
func NewReader(ctx context.Context, data []byte) io.Reader {
	return &cancellableReader{ctx: ctx, source: bytes.NewReader(data)}
}

type cancellableReader struct {
	ctx    context.Context
	source *bytes.Reader
}

func (r *cancellableReader) Read(dst []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.source.Read(dst)
}
