package main

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"fmt"
	"html/template"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/twinpix/twinpix/dispatch"
)

// colors gives each colour one meaning on the whole page. They are Okabe and Ito's, which the colour-blind can tell apart.
var colors = map[string]color.RGBA{
	"cpu":       {R: 0, G: 114, B: 178, A: 255},
	"gpu":       {R: 213, G: 94, B: 0, A: 255},
	"auto":      {R: 86, G: 180, B: 233, A: 255},
	"reference": {R: 140, G: 140, B: 140, A: 255},
	"upload":    {R: 0, G: 158, B: 115, A: 255},
	"kernel":    {R: 0, G: 0, B: 0, A: 255},
	"download":  {R: 204, G: 121, B: 167, A: 255},
}

func cssColor(meaning string) template.CSS {
	c := colors[meaning]
	return template.CSS(fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B))
}

// A curve is milliseconds against megapixels. Its name is a key of colors.
type curve struct {
	name   string
	points plotter.XYs
}

// extend adds a row's time to the curve of that name. A time of zero has no place on a logarithmic axis.
func extend(curves []curve, name string, r row, ms float64) []curve {
	if ms <= 0 {
		return curves
	}
	i := slices.IndexFunc(curves, func(c curve) bool { return c.name == name })
	if i < 0 {
		i = len(curves)
		curves = append(curves, curve{name: name})
	}
	curves[i].points = append(curves[i].points, plotter.XY{X: r.pixels() / 1e6, Y: ms})
	return curves
}

func byDevice(rows []row) (curves []curve) {
	for _, r := range rows {
		curves = extend(curves, string(r.asked), r, r.MedianMS)
	}
	return curves
}

func byPart(rows []row) (curves []curve) {
	for _, r := range rows {
		if r.asked != dispatch.GPU {
			continue
		}
		curves = extend(curves, "kernel", r, r.KernelMS)
		if !r.Resident {
			curves = extend(curves, "upload", r, r.UploadMS)
			curves = extend(curves, "download", r, r.DownloadMS)
		}
	}
	return curves
}

// A chart is a picture of curves. The page sets its caption and legend above it, where they cover nothing.
type chart struct {
	Caption string
	Legend  []string
	Picture template.URL
}

func drawChart(caption string, curves []curve) (chart, error) {
	result, p := chart{Caption: caption}, plot.New()
	p.X.Label.Text, p.Y.Label.Text = "megapixels", "milliseconds"
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	for _, c := range curves {
		slices.SortFunc(c.points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
		line, dots, err := plotter.NewLinePoints(c.points)
		if err != nil {
			return chart{}, err
		}
		line.Color, line.Width = colors[c.name], 1.5
		dots.Color, dots.Shape = colors[c.name], draw.CircleGlyph{}
		p.Add(line, dots)
		result.Legend = append(result.Legend, c.name)
	}
	sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 9}
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		spanDecades(axis)
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans, sans
	}
	canvas := vgsvg.New(12*vg.Centimeter, 7*vg.Centimeter)
	p.Draw(draw.Crop(draw.New(canvas), 0, -8, 0, -4)) // room for a browser whose font is larger
	var svg bytes.Buffer
	_, err := canvas.WriteTo(&svg)
	result.Picture = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes()))
	return result, err
}

// spanDecades makes an axis logarithmic, from one power of ten to another, with a label at each.
func spanDecades(axis *plot.Axis) {
	first, last := int(math.Floor(math.Log10(axis.Min))), int(math.Floor(math.Log10(axis.Max)))+1
	var ticks plot.ConstantTicks
	for exponent := first; exponent <= last; exponent++ {
		value := math.Pow10(exponent)
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', -1, 64)})
	}
	axis.Scale, axis.Tick.Marker = plot.LogScale{}, ticks
	axis.Min, axis.Max = math.Pow10(first), math.Pow10(last)
}
