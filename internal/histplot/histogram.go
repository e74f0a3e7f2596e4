// Package histplot draws a histogram, as an image or as SVG.
//
// It does without package chart, since gonum/plot parses its fonts at the start of every program that imports it.
package histplot

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"
)

// A Series is the counts of one channel.
type Series struct {
	Name   string
	Color  color.NRGBA
	Counts []int
}

// A Histogram is one or more series with the same bins, which span Low to High.
type Histogram struct {
	Low, High float64
	Series    []Series
	// Log makes the height of a bar follow the logarithm of its count.
	Log bool
}

// A Chart is shapes on a white page, in the order of drawing.
type Chart struct {
	boxes  []box
	labels []label
}

type box struct {
	image.Rectangle
	color color.NRGBA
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

// Chart lays the histogram out. Where several bins share a column of pixels, it shows the highest.
func (h Histogram) Chart() *Chart {
	c, highest := &Chart{}, 1
	for _, s := range h.Series {
		highest = max(highest, slices.Max(s.Counts))
	}
	scale := func(count float64) float64 { return count }
	counts := ticks(0, float64(highest), 1)
	if h.Log {
		scale, counts = math.Log1p, []float64{0}
		for count := 1.0; count <= float64(highest); count *= 10 {
			counts = append(counts, count)
		}
	}
	row := func(count float64) int {
		return plot.Max.Y - int(math.Ceil(scale(count)/scale(float64(highest))*float64(plot.Dy())))
	}
	for _, count := range counts {
		c.fill(plot.Min.X-5, row(count), plot.Max.X, row(count)+1, grid)
		c.write(plot.Min.X-9, row(count)+5, 1, strconv.FormatFloat(count, 'f', -1, 64), ink)
	}
	for i, s := range h.Series {
		c.bars(s, row, len(h.Series) > 1)
		if x := plot.Max.X - 64*(min(len(h.Series), 10)-1-i); len(h.Series) > 1 && x <= plot.Max.X {
			c.write(x, plot.Min.Y-14, 1, s.Name, s.Color)
		}
	}
	for _, level := range ticks(h.Low, h.High, 0) {
		x := plot.Min.X + int(math.Round((level-h.Low)/(h.High-h.Low)*float64(plot.Dx())))
		c.fill(x, plot.Max.Y, x+1, plot.Max.Y+6, ink)
		c.write(x, plot.Max.Y+22, 0.5, strconv.FormatFloat(level, 'g', 10, 64), ink)
	}
	c.fill(plot.Min.X, plot.Max.Y, plot.Max.X, plot.Max.Y+1, ink)
	c.write(plot.Min.X+plot.Dx()/2, plot.Max.Y+44, 0.5, "level", ink)
	c.write(plot.Min.X-9, plot.Min.Y-14, 1, "samples", ink)
	return c
}

// bars draws one series. If others must show through, it is a pale area under a solid line.
func (c *Chart) bars(s Series, row func(count float64) int, shared bool) {
	top := func(column int) int {
		first := column * len(s.Counts) / plot.Dx()
		return row(float64(slices.Max(s.Counts[first:max((column+1)*len(s.Counts)/plot.Dx(), first+1)])))
	}
	for start, end := 0, 1; start < plot.Dx(); start, end = end, end+1 {
		for end < plot.Dx() && top(end) == top(start) {
			end++
		}
		x0, x1, y, area := plot.Min.X+start, plot.Min.X+end, top(start), s.Color
		if shared {
			area.A = 48
			before := top(max(start-1, 0))
			c.fill(x0, y, x1, y+1, s.Color)
			c.fill(x0, min(y, before), x0+1, max(y, before)+1, s.Color)
		}
		c.fill(x0, y, x1, plot.Max.Y, area)
	}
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
