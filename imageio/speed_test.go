package imageio_test

import (
	"bytes"
	"io"
	"testing"

	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/dev/optest"
)

func BenchmarkFormats(b *testing.B) {
	doc := single(optest.Photo(b, "astronaut"))
	for _, extension := range []string{"png", "jpg", "tif", "bmp", "ppm", "npy", "pfm"} {
		var file bytes.Buffer
		_, err := imageio.Encode(b.Context(), &file, extension, doc, imageio.Options{})
		optest.Check(b, err)
		b.Run("encode "+extension, func(b *testing.B) {
			for b.Loop() {
				_, err := imageio.Encode(b.Context(), io.Discard, extension, doc, imageio.Options{})
				optest.Check(b, err)
			}
		})
		b.Run("decode "+extension, func(b *testing.B) {
			for b.Loop() {
				_, err := imageio.Decode(b.Context(), file.Bytes(), imageio.Options{})
				optest.Check(b, err)
			}
		})
	}
}
