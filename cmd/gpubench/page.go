package main

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"image/color"
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/dispatch"
)

//go:embed page.html
var pageText string

type section struct {
	Title, Verdict string
	Charts         []template.URL
	Rows           [][]string
}

type page struct {
	Version           string
	Devices, Headings []string
	Sections          []section
}

// writePage lets the template escape all text. The charts hold none of the user's.
func writePage(w io.Writer, all results) error {
	p := page{Version: cli.Version(), Headings: headings}
	for _, rows := range all {
		s := section{Title: title(rows), Verdict: verdict(rows)}
		for _, r := range rows {
			if s.Rows = append(s.Rows, r.cells()); !slices.Contains(p.Devices, r.deviceLabel()+": "+r.DeviceName) {
				p.Devices = append(p.Devices, r.deviceLabel()+": "+r.DeviceName)
			}
		}
		for _, curves := range [][]curve{byDevice(rows), byPart(rows)} {
			if len(curves) == 0 {
				continue
			}
			chart, err := drawChart(curves)
			if err != nil {
				return err
			}
			s.Charts = append(s.Charts, chart)
		}
		p.Sections = append(p.Sections, s)
	}
	return template.Must(template.New("page").Parse(pageText)).Execute(w, p)
}

type curve struct {
	name   string
	points plotter.XYs
}

func extend(curves []curve, name string, r row, ms float64) []curve {
	i := slices.IndexFunc(curves, func(c curve) bool { return c.name == name })
	if i < 0 {
		i, curves = len(curves), append(curves, curve{name: name})
	}
	const leastOnLogScale = 1e-4
	curves[i].points = append(curves[i].points, plotter.XY{X: r.pixels() / 1e6, Y: max(ms, leastOnLogScale)})
	return curves
}

func byDevice(rows []row) (curves []curve) {
	for _, r := range rows {
		curves = extend(curves, r.deviceLabel(), r, r.MedianMS)
	}
	return curves
}

func byPart(rows []row) (curves []curve) {
	for _, r := range rows {
		for i, ms := range []float64{r.UploadMS, r.KernelMS, r.DownloadMS} {
			if r.Device == dispatch.GPU {
				curves = extend(curves, r.deviceLabel()+" "+[]string{"upload", "kernel", "download"}[i], r, ms)
			}
		}
	}
	return curves
}

var palette = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}}

func drawChart(curves []curve) (template.URL, error) {
	chart := plot.New()
	chart.X.Label.Text, chart.Y.Label.Text, chart.Legend.Top, chart.Legend.Left = "megapixels", "milliseconds", true, true
	chart.Legend.Padding = 3
	chart.Add(plotter.NewGrid())
	for i, c := range curves {
		line, dots, err := plotter.NewLinePoints(c.points)
		if err != nil {
			return "", err
		}
		line.Color, line.Width, dots.Color, dots.Shape = palette[i%len(palette)], 1.5, palette[i%len(palette)], draw.CircleGlyph{}
		chart.Add(line, dots)
		chart.Legend.Add(c.name, line)
	}
	for _, axis := range []*plot.Axis{&chart.X, &chart.Y} {
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
		axis.Min, axis.Max = math.Pow(10, math.Floor(math.Log10(axis.Min))), math.Pow(10, math.Floor(math.Log10(axis.Max))+1)
	}
	canvas := vgsvg.New(12*vg.Centimeter, 8*vg.Centimeter)
	chart.Draw(draw.Crop(draw.New(canvas), 0, -8, 0, 0)) // room for a browser whose font is wider
	var svg bytes.Buffer
	_, err := canvas.WriteTo(&svg)
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), err
}
