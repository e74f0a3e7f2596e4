//go:build !cgo || !unix

package jpeg

import (
	"errors"

	"github.com/twinpix/twinpix/pix"
)

func loadTurbo() error {
	return errors.New("this build cannot load libjpeg-turbo: that takes cgo, on Linux or macOS")
}

func turboDecode(*pix.Image, []byte) (complaint string, fatal bool) {
	return loadTurbo().Error(), true
}

func turboEncode(*pix.Image, int, func([]byte) error) error { return loadTurbo() }
