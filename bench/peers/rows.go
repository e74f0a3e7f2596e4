package main

import (
	"context"
	"fmt"
	"image"
	"path/filepath"
	"sync"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A row is a pipeline on the mosaic, after a pipeline that prepares it.
type row struct {
	name, pipeline string
	size           image.Point
	prepare        string
	// peer is a function of peers.py, with its arguments.
	peer string
	// second, if set, prepares the image that the pipeline calls other.png.
	second string
	// measure, if set, is timed instead of the pipeline, and returns its numbers as a table.
	measure func(in *pix.Image) *pix.Image
}

var (
	ctx     = context.Background()
	uhd     = image.Pt(3840, 2160)
	general = must(dispatch.New(dispatch.Options{}))
)

const (
	rgbFloat  = "convert f32"
	gray      = "gray"
	grayFloat = "convert f32 | gray"
	grayDeep  = "convert u16 | gray"
	signal    = "convert f32 | gray | convert c64"
)

func coreRows() (rows []row) {
	known := map[string]row{
		"gaussian-rgb": {peer: "gaussian 2"},
		"gaussian-f32": {prepare: grayFloat, peer: "gaussian 2"},
		"box":          {prepare: gray, peer: "box 15"},
		"correlate7":   {prepare: grayFloat, peer: "correlate"},
		"correlate63":  {prepare: grayFloat, peer: "correlate"},
		"median3":      {prepare: gray, peer: "median 3"},
		"median5":      {prepare: gray, peer: "median 5"},
		"median15":     {prepare: gray, peer: "median 15"},
		"erode-square": {prepare: gray, peer: "erode_square 15"},
		"erode-disk":   {prepare: gray, peer: "erode_disk 7"},
		"gray":         {peer: "gray"},
		"lab":          {prepare: rgbFloat, peer: "lab"},
		"fft2048":      {prepare: signal, peer: "fft"},
		"fft1920":      {prepare: signal, peer: "fft"},
		"fft1013":      {prepare: signal, peer: "fft"},
		"edges":        {peer: "edges"},
	}
	for _, c := range verify.SpeedCases() {
		r := known[c.Group]
		r.name, r.pipeline, r.size = c.Group, c.Pipeline, image.Pt(c.Input.Width, c.Input.Height)
		rows = append(rows, r)
	}
	return rows
}

func plain(pipeline string, size image.Point, prepare, peer string) row {
	return row{name: peer, pipeline: pipeline, size: size, prepare: prepare, peer: peer}
}

// variedRows show whether the speed holds for other sizes, types and parameters.
func variedRows() []row {
	small, hd := image.Pt(641, 479), image.Pt(1920, 1080)
	return []row{
		plain("gaussian 0.8", small, "", "gaussian 0.8"),
		plain("gaussian 5", uhd, gray, "gaussian 5"),
		plain("gaussian 12", hd, "", "gaussian 12"),
		plain("gaussian 3", hd, grayDeep, "gaussian 3"),
		plain("box 3", uhd, gray, "box 3"),
		plain("box 5", hd, "", "box 5"),
		plain("box 51", uhd, gray, "box 51"),
		plain("box 21", hd, grayFloat, "box 21"),
		plain("correlate random3x3.csv", uhd, gray, "correlate"),
		plain("correlate random13x13.csv", hd, grayFloat, "correlate"),
		plain("correlate random25x25.csv", hd, "", "correlate"),
		plain("median 3", small, "", "median 3"),
		plain("median 5", hd, grayFloat, "median 5"),
		plain("median 7", hd, "", "median 7"),
		plain("median 31", hd, gray, "median 31"),
		plain("median 75", hd, gray, "median 75"),
		plain("erode square:3", uhd, gray, "erode_square 3"),
		plain("erode square:7", hd, grayFloat, "erode_square 7"),
		plain("erode square:101", hd, "", "erode_square 101"),
		plain("erode disk:20", hd, grayDeep, "erode_disk 20"),
		plain("gray", small, "", "gray"),
		plain("gray", hd, rgbFloat, "gray"),
		plain("color lab", small, rgbFloat, "lab"),
		plain("fft", image.Pt(256, 256), signal, "fft"),
		plain("fft", image.Pt(1000, 1000), signal, "fft"),
		plain("fft", image.Pt(1001, 715), signal, "fft"),
		plain("fft", image.Pt(4096, 4096), signal, "fft"),
	}
}

var photographs = sync.OnceValue(func() (all []*pix.Image) {
	for _, name := range []string{"coffee.png", "astronaut.png"} {
		all = append(all, must(imageio.Read(ctx, filepath.Join(*root, "testdata", name), imageio.Options{})).Pages[0])
	}
	return all
})

// mosaic tiles the photographs at their own resolution. Each column of tiles starts at
// another height, so that no row repeats itself and compressors find what a photograph gives them.
func mosaic(size image.Point, variant int) *pix.Image {
	out := must(pix.New(pix.Format{Width: size.X, Height: size.Y, Channels: 3, Type: pix.U8}))
	for column, x := variant, 0; x < size.X; column++ {
		photo := photographs()[column%2]
		height := photo.Format().Height
		for y := range size.Y {
			folded := (y + 97*column) % (2 * height)
			copy(format.Row(out, y)[3*x:], format.Row(photo, min(folded, 2*height-1-folded)))
		}
		x += photo.Format().Width
	}
	return out
}

func through(pipeline string, in *pix.Image) *pix.Image {
	if pipeline == "" {
		return in
	}
	return must(general.Run(ctx, must(ops.Parse(pipeline)), in))
}

// load returns the row's operation, its input, and the matrix or image that it names, if any.
func (r row) load() (op ops.Op, in, other *pix.Image) {
	in = through(r.prepare, mosaic(r.size, 0))
	if r.measure != nil {
		return nil, in, nil
	}
	op = must(ops.Files{
		Image: func(string) (*pix.Image, error) {
			other = through(r.second, in)
			return other, nil
		},
		Matrix: func(name string) (rows [][]float64, err error) {
			var w, h int
			must(fmt.Sscanf(name, "random%dx%d.csv", &w, &h))
			rows, other = verify.RandomMatrix(w, h), must(pix.New(pix.Format{Width: w, Height: h, Type: pix.F32}))
			for i := range w * h {
				pix.Row[float32](other, i/w)[i%w] = float32(rows[i/w][i%w])
			}
			return rows, nil
		},
	}.Parse(r.pipeline))
	return op, in, other
}
