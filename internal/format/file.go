package format

import (
	"bytes"
	"errors"
	"io"
	"os"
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
	if _, err = io.CopyN(data, file, HeadBytes); errors.Is(err, io.EOF) || err == nil && !wanted(data.Bytes()) {
		return nil
	} else if err != nil {
		return err
	}
	if info, err := file.Stat(); err == nil {
		data.Grow(max(int(info.Size())-data.Len(), 0) + bytes.MinRead)
	}
	_, err = data.ReadFrom(file)
	return err
}
