// Package chart draws histograms and curves, as an image or as SVG.
//
// It does without gonum/plot, which parses its fonts at the start of every program that imports it.
package chart

import (
	"image"
	"image/color"
	"math"
	"strconv"
)

// A Chart is shapes on a white page, in the order of drawing.
type Chart struct {
	boxes  []box
	lines  []line
	labels []label
}

type box struct {
	image.Rectangle
	color color.NRGBA
}

// A line is a straight stroke, as wide as it says.
type line struct {
	from, to image.Point
	width    int
	color    color.NRGBA
}

// A label has the share align of its width left of a point on its baseline.
type label struct {
	at    image.Point
	align float64
	text  string
	color color.NRGBA
}

const fontSize = 14

var (
	page = image.Rect(0, 0, 896, 480)
	plot = image.Rect(96, 36, 96+768, 424)
	ink  = color.NRGBA{40, 40, 40, 255}
	grid = color.NRGBA{225, 225, 225, 255}
)

// rules draws a line across the plot at each of some values, and names the axis that they are on.
func (c *Chart) rules(values []float64, row func(float64) int, name string) {
	for _, v := range values {
		c.fill(plot.Min.X-5, row(v), plot.Max.X, row(v)+1, grid)
		c.write(plot.Min.X-9, row(v)+5, 1, strconv.FormatFloat(v, 'g', 10, 64), ink)
	}
	c.write(plot.Min.X-9, plot.Min.Y-14, 1, name, ink)
}

// axis draws the bottom of the plot, which spans low to high.
func (c *Chart) axis(low, high float64, name string) {
	for _, v := range ticks(low, high, 0) {
		x := plot.Min.X + along(v, low, high, plot.Dx())
		c.fill(x, plot.Max.Y, x+1, plot.Max.Y+6, ink)
		c.write(x, plot.Max.Y+22, 0.5, strconv.FormatFloat(v, 'g', 10, 64), ink)
	}
	c.fill(plot.Min.X, plot.Max.Y, plot.Max.X, plot.Max.Y+1, ink)
	c.write(plot.Min.X+plot.Dx()/2, plot.Max.Y+44, 0.5, name, ink)
}

func along(v, low, high float64, pixels int) int {
	return int(math.Round((v - low) / (high - low) * float64(pixels)))
}

func (c *Chart) fill(x0, y0, x1, y1 int, paint color.NRGBA) {
	if y1 > y0 {
		c.boxes = append(c.boxes, box{image.Rect(x0, y0, x1, y1), paint})
	}
}

func (c *Chart) write(x, y int, align float64, text string, paint color.NRGBA) {
	c.labels = append(c.labels, label{image.Pt(x, y), align, text, paint})
}

// ticks returns the multiples, from low to high, of a step of at least finest that is 1, 2 or 5 times a power of ten.
func ticks(low, high, finest float64) []float64 {
	const most = 8
	rough := max((high-low)/most, finest)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < rough {
			step *= factor
		}
	}
	var values []float64
	for i := range most + 1 {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high+step/1e6 {
			values = append(values, v)
		}
	}
	return values
}
