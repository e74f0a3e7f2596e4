// Package stream reads input whose length is not known, and that may never end.
package stream

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// ReadAll is io.ReadAll, but fails if the memory at hand cannot hold the input.
// It gives up when ctx is cancelled, since a terminal or a pipe may stay silent for ever.
func ReadAll(ctx context.Context, r io.Reader) ([]byte, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = readAll(ctx, r)
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func readAll(ctx context.Context, r io.Reader) ([]byte, error) {
	data := make([]byte, 0, bytes.MinRead)
	for ctx.Err() == nil {
		if len(data) == cap(data) {
			larger, err := memory.TryAlloc(int(min(int64(len(data))*3/2, math.MaxInt)))
			if err != nil {
				return nil, err
			}
			data = append(larger[:0], data...)
		}
		n, err := r.Read(data[len(data):cap(data)])
		data = data[:len(data)+n]
		if errors.Is(err, io.EOF) {
			return data, nil
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, ctx.Err()
}
