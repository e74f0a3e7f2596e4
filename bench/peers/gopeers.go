package main

import (
	"fmt"
	"image"
	"image/draw"
	"log"
	"math"
	"math/cmplx"

	"github.com/anthonynsimon/bild/effect"
	"github.com/disintegration/gift"
	"github.com/disintegration/imaging"
	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/twinpix/twinpix/pix"
)

// goPeers returns the Go libraries that compute a row, after checking that they do.
func goPeers(peer string, in, want *pix.Image) (all []*contender) {
	if in.Format().Type == pix.C64 {
		return []*contender{gonumFFT(in, want)}
	} else if in.Format().Type != pix.U8 {
		return nil
	}
	picture := must(in.ToImage())
	add := func(name string, run func() image.Image) {
		checked := false
		var result image.Image
		c := inGo(name, func() { result = run() })
		timeOnly := c.time
		c.time = func(runs int) []float64 {
			times := timeOnly(runs)
			if !checked {
				checked = true
				agree(name+" for "+peer, pix.FromImage(result), want)
			}
			return times
		}
		all = append(all, c)
	}
	withGift := func(filter gift.Filter) {
		var out draw.Image = image.NewGray(picture.Bounds())
		if want.Format().Channels == 3 {
			out = image.NewNRGBA(picture.Bounds())
		}
		add("gift", func() image.Image { gift.New(filter).Draw(out, picture); return out })
	}
	var name string
	var size int
	switch _, _ = fmt.Sscan(peer, &name, &size); { // not every peer has a size
	case name == "gaussian":
		withGift(gift.GaussianBlur(float32(size)))
		add("imaging", func() image.Image { return imaging.Blur(picture, float64(size)) })
	case name == "box":
		withGift(gift.Mean(size, false))
	case name == "median" && size <= 5: // beyond, they take minutes
		withGift(gift.Median(size, false))
		add("bild", func() image.Image { return effect.Median(picture, float64(size/2)) })
	case name == "erode_square":
		withGift(gift.Minimum(size, false))
	case name == "gray":
		withGift(gift.Grayscale())
		add("imaging", func() image.Image { return imaging.Grayscale(picture) })
		add("bild", func() image.Image { return effect.GrayscaleWithWeights(picture, 0.299, 0.587, 0.114) })
	}
	return all
}

// agree leaves out the border, which these libraries each treat in their own way.
func agree(what string, got, want *pix.Image) {
	const margin = 16
	for y := margin; y < want.Format().Height-margin; y += 7 {
		for x := margin; x < want.Format().Width-margin; x++ {
			if math.Abs(got.At(x, y, 0)-want.At(x, y, 0)) > 1 {
				log.Fatalf("%s gives %g at (%d, %d), and twinpix %g", what, got.At(x, y, 0), x, y, want.At(x, y, 0))
			}
		}
	}
}

func gonumFFT(in, want *pix.Image) *contender {
	w, h := in.Format().Width, in.Format().Height
	across, down, data, column := fourier.NewCmplxFFT(w), fourier.NewCmplxFFT(h), make([]complex128, w*h), make([]complex128, h)
	return inGo("gonum", func() {
		for y := range h {
			for x, v := range pix.Row[complex64](in, y) {
				data[y*w+x] = complex128(v)
			}
			across.Coefficients(data[y*w:][:w], data[y*w:][:w])
		}
		for x := range w {
			for y := range column {
				column[y] = data[y*w+x]
			}
			for y, v := range down.Coefficients(column, column) {
				data[y*w+x] = v
			}
		}
		if got := complex128(pix.Row[complex64](want, 3)[5]); cmplx.Abs(got-data[3*w+5]) > 1e-6*cmplx.Abs(data[0]) {
			log.Fatalf("gonum gives %g, and twinpix %g", data[3*w+5], got)
		}
	})
}
