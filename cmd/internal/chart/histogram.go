package chart

import (
	"image/color"
	"math"
	"slices"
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
	c.rules(counts, row, "samples")
	for i, s := range h.Series {
		c.bars(s, row, len(h.Series) > 1)
		if x := plot.Max.X - 64*(min(len(h.Series), 10)-1-i); len(h.Series) > 1 && x <= plot.Max.X {
			c.write(x, plot.Min.Y-14, 1, s.Name, s.Color)
		}
	}
	c.axis(h.Low, h.High, "level")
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
