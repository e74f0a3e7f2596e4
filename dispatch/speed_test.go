package dispatch_test

import (
	"testing"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/enginetest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/pix"
)

// BenchmarkCPU is for profiling. "make bench" gives the published figures.
func BenchmarkCPU(b *testing.B) {
	photo := func(channels int, t pix.Type) verify.Input {
		return verify.Input{Width: 3840, Height: 2160, Channels: channels, Type: t, Content: verify.Photo}
	}
	square := func(w, h int, t pix.Type) verify.Input {
		return verify.Input{Width: w, Height: h, Channels: 1, Type: t, Content: verify.Photo}
	}
	rgb, gray, float := photo(3, pix.U8), photo(1, pix.U8), photo(1, pix.F32)
	engine := enginetest.New(b, dispatch.Options{Device: dispatch.CPU})
	for _, c := range []verify.Case{
		{Group: "copy-f32", Pipeline: "copy", Input: float},
		{Group: "gaussian-rgb", Pipeline: "gaussian 2", Input: rgb},
		{Group: "gaussian-f32", Pipeline: "gaussian 2", Input: float},
		{Group: "gaussian-small", Pipeline: "gaussian 2", Input: square(64, 64, pix.U8)},
		{Group: "box", Pipeline: "box 15", Input: gray},
		{Group: "correlate7", Pipeline: "correlate random7x7.csv", Input: float},
		{Group: "correlate63", Pipeline: "correlate random63x63.csv", Input: float},
		{Group: "median3", Pipeline: "median 3", Input: gray},
		{Group: "median5", Pipeline: "median 5", Input: gray},
		{Group: "median15", Pipeline: "median 15", Input: gray},
		{Group: "median31", Pipeline: "median 31", Input: gray},
		{Group: "erode-square", Pipeline: "erode square:15", Input: gray},
		{Group: "erode-large", Pipeline: "erode square:151", Input: gray},
		{Group: "erode-disk", Pipeline: "erode disk:7", Input: gray},
		{Group: "gray", Pipeline: "gray", Input: rgb},
		{Group: "lab", Pipeline: "color lab", Input: photo(3, pix.F32)},
		{Group: "fft2048", Pipeline: "fft", Input: square(2048, 2048, pix.C64)},
		{Group: "fft1920", Pipeline: "fft", Input: square(1920, 1080, pix.C64)},
		{Group: "fft1013", Pipeline: "fft", Input: square(1013, 1009, pix.C64)},
		{Group: "fft-real", Pipeline: "fft", Input: square(2048, 2048, pix.F32)},
		{Group: "edges", Pipeline: "gray | gaussian 2 | gradient | threshold 40 | close square:5", Input: rgb},
	} {
		b.Run(c.Group, func(b *testing.B) {
			op, in, err := c.Prepare()
			if err != nil {
				b.Fatal(err)
			}
			out, err := engine.Run(b.Context(), op, in)
			for err == nil && b.Loop() {
				_, err = engine.RunInto(b.Context(), op, in, out)
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
