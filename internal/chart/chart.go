// Package chart draws lines as SVG or PNG.
package chart

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style is how a series is drawn.
type Style int

// The styles.
const (
	// Line joins the points.
	Line Style = iota
	// MarkedLine also marks each point, so it shows a series of one.
	MarkedLine
)

// A Series is the points (X[i], Y[i]). Those that are not finite are left out.
type Series struct {
	// Name, if any, appears in the legend.
	Name  string
	X, Y  []float64
	Style Style
}

// A Chart is several series on the same axes.
type Chart struct {
	Title, XLabel, YLabel string
	Series                []Series
}

const width, height, margin = 9 * vg.Inch, 5.5 * vg.Inch, vg.Inch / 8

// palette stays distinct for colour-blind readers. It is Okabe and Ito's, without the yellow.
var palette = [...]color.NRGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff},
}

// CheckName says whether Encode knows the format of a file with this name.
func CheckName(name string) error {
	if format := formatOf(name); format != "svg" && format != "png" {
		return fmt.Errorf("a chart is saved as .svg or .png, and %q is neither", name)
	}
	return nil
}

func formatOf(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
}

// Encode returns the contents of a file, in the format that its name ends in.
func (c Chart) Encode(name string) ([]byte, error) {
	if err := CheckName(name); err != nil {
		return nil, err
	}
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = c.Title, c.XLabel, c.YLabel
	for _, style := range []*text.Style{
		&p.Title.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label, &p.Legend.TextStyle,
	} {
		style.Font.Variant = "Sans"
	}
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(roundTicks), plot.TickerFunc(roundTicks)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xe4}, color.Gray{Y: 0xe4}
	p.Add(grid)
	for i, s := range c.Series {
		s.addTo(p, i)
	}
	canvas, err := draw.NewFormattedCanvas(width, height, formatOf(name))
	if err != nil {
		return nil, err
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	p.Draw(draw.Crop(page, margin, -2*margin, margin, -margin))
	var file bytes.Buffer
	_, err = canvas.WriteTo(&file)
	return file.Bytes(), err
}

// roundTicks labels the multiples of 1, 2 or 5 times a power of ten, ten of them at most.
func roundTicks(low, high float64) (ticks []plot.Tick) {
	const most = 10
	step := math.Pow(10, math.Floor(math.Log10((high-low)/most)))
	for _, factor := range [...]float64{2, 2.5, 2} {
		if (high-low)/step > most {
			step *= factor
		}
	}
	for i := range most + 1 {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high {
			ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 10, 64)})
		}
	}
	return ticks
}

func (s Series) addTo(p *plot.Plot, index int) {
	var points plotter.XYs
	for i := range min(len(s.X), len(s.Y)) {
		if sum := s.X[i] + s.Y[i]; !math.IsNaN(sum) && !math.IsInf(sum, 0) {
			points = append(points, plotter.XY{X: s.X[i], Y: s.Y[i]})
		}
	}
	if len(points) == 0 {
		return
	}
	ink := palette[index%len(palette)]
	line := &plotter.Line{XYs: points}
	line.Color, line.Width = ink, vg.Points(1.25)
	legend := []plot.Thumbnailer{line}
	p.Add(line)
	if s.Style == MarkedLine {
		marks := &plotter.Scatter{XYs: points}
		marks.Color, marks.Radius, marks.Shape = ink, vg.Points(3), plotutil.Shape(index)
		p.Add(marks)
		legend = append(legend, marks)
	}
	if s.Name != "" {
		p.Legend.Add(s.Name, legend...)
	}
}
