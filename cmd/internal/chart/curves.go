package chart

import (
	"image"
	"image/color"
	"math"
)

// A Curve joins the points (X[i], Y[i]). Those that are not finite are left out.
type Curve struct {
	Name string
	X, Y []float64
	// Marked shows each point too, and so a curve of one.
	Marked bool
}

// Curves share their axes. Their legend is at the bottom right.
type Curves struct {
	Title, XLabel, YLabel string
	Curves                []Curve
}

// palette stays distinct for colour-blind readers. It is Okabe and Ito's, without the yellow.
var palette = [...]color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff},
}

func (c Curve) points(yield func(x, y float64) bool) {
	for i, x := range c.X {
		if math.Abs(x+c.Y[i]) <= math.MaxFloat64 && !yield(x, c.Y[i]) {
			return
		}
	}
}

// bounds holds all points, with a margin.
func (s Curves) bounds() (low, high [2]float64) {
	low, high = [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for _, curve := range s.Curves {
		for x, y := range curve.points {
			low, high = [2]float64{min(low[0], x), min(low[1], y)}, [2]float64{max(high[0], x), max(high[1], y)}
		}
	}
	for axis := range low {
		if low[axis] > high[axis] {
			low[axis], high[axis] = 0, 1
		}
		margin := max((high[axis]-low[axis])/30, 0.05)
		low[axis], high[axis] = low[axis]-margin, high[axis]+margin
	}
	return low, high
}

// Chart lays the curves out.
func (s Curves) Chart() *Chart {
	c := &Chart{}
	low, high := s.bounds()
	row := func(y float64) int { return plot.Max.Y - along(y, low[1], high[1], plot.Dy()) }
	c.rules(ticks(low[1], high[1], 0), row, s.YLabel)
	c.axis(low[0], high[0], s.XLabel)
	c.write(plot.Min.X+plot.Dx()/2, plot.Min.Y-14, 0.5, s.Title, ink)
	for i, curve := range s.Curves {
		paint, last := palette[i%len(palette)], image.Point{}
		for x, y := range curve.points {
			p := image.Pt(plot.Min.X+along(x, low[0], high[0], plot.Dx()), row(y))
			if last != (image.Point{}) {
				c.lines = append(c.lines, line{last, p, 2, paint})
			}
			if last = p; curve.Marked {
				c.fill(p.X-3, p.Y-3, p.X+3, p.Y+3, paint)
			}
		}
		if y := plot.Max.Y - 18*(len(s.Curves)-i); last != (image.Point{}) {
			c.fill(plot.Max.X-24, y-1, plot.Max.X, y+2, paint)
			c.write(plot.Max.X-30, y+5, 1, curve.Name, ink)
		}
	}
	return c
}
