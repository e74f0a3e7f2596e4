package verify

import (
	"image"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// SpeedCases returns the pipelines by which speed is judged, each named by its group.
func SpeedCases() []Case {
	photo := func(channels int, t pix.Type) Input { return Input{3840, 2160, channels, t, Photo} }
	signal := func(w, h int) Input { return Input{w, h, 1, pix.C64, Photo} }
	rgb, gray, float := photo(3, pix.U8), photo(1, pix.U8), photo(1, pix.F32)
	return []Case{
		{Group: "gaussian-rgb", Pipeline: "gaussian sigma=2", Input: rgb},
		{Group: "gaussian-f32", Pipeline: "gaussian sigma=2", Input: float},
		{Group: "box", Pipeline: "box size=15", Input: gray},
		{Group: "correlate7", Pipeline: "correlate random7x7.csv", Input: float},
		{Group: "correlate63", Pipeline: "correlate random63x63.csv", Input: float},
		{Group: "median3", Pipeline: "median size=3", Input: gray},
		{Group: "median5", Pipeline: "median size=5", Input: gray},
		{Group: "median15", Pipeline: "median size=15", Input: gray},
		{Group: "erode-square", Pipeline: "erode element=square:15", Input: gray},
		{Group: "erode-disk", Pipeline: "erode element=disk:7", Input: gray},
		{Group: "gray", Pipeline: "gray", Input: rgb},
		{Group: "lab", Pipeline: "color to=lab", Input: photo(3, pix.F32)},
		{Group: "fft2048", Pipeline: "fft", Input: signal(2048, 2048)},
		{Group: "fft1920", Pipeline: "fft", Input: signal(1920, 1080)},
		{Group: "fft1013", Pipeline: "fft", Input: signal(1013, 1009)},
		{Group: "edges", Pipeline: "gray | gaussian sigma=2 | gradient | threshold level=40 | close element=square:5", Input: rgb},
	}
}

// HeavyCases returns pipelines that do much arithmetic for each byte, where a GPU can repay its transfers.
func HeavyCases() []Case {
	rgb, float := Input{1920, 1080, 3, pix.U8, Photo}, Input{1920, 1080, 1, pix.F32, Photo}
	sinogram := Input{360, 512, 1, pix.F32, Photo}
	return []Case{
		{Group: "richardson-lucy", Pipeline: "richardson-lucy psf=gaussian:2 iterations=10", Input: float},
		{Group: "bilateral", Pipeline: "bilateral sigma=2", Input: rgb},
		{Group: "lowpass", Pipeline: "lowpass cutoff=10", Input: rgb},
		{Group: "backproject", Pipeline: "backproject circle=true", Input: sinogram},
	}
}

// Resized returns m cut, or extended by its mirror images, to another size.
func Resized(m *pix.Image, size image.Point) (*pix.Image, error) {
	f := m.Format()
	f.Width, f.Height = size.X, size.Y
	out, err := pix.New(f)
	if err != nil {
		return nil, err
	}
	from, to := lowering.Buffer(m), lowering.Buffer(out)
	for y, pixel := 0, to.PixelBytes(); y < to.H; y++ {
		src, dst := from.Row(plan.Symmetric.Index(y, from.H)), to.Row(y)
		for x := copy(dst, src) / pixel; x < to.W; x++ {
			copy(dst[x*pixel:][:pixel], src[plan.Symmetric.Index(x, from.W)*pixel:])
		}
	}
	return out, nil
}
