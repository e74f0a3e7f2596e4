package main

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

func drawChart(outcomes []outcome) {
	chart := plot.New()
	var names []string
	var labels plotter.XYLabels
	var ratios plotter.Values
	for _, o := range slices.Backward(outcomes) {
		labels.XYs, labels.Labels = append(labels.XYs, plotter.XY{X: o.ratio + 0.05, Y: float64(len(ratios)) - 0.25}), append(labels.Labels, figure(o.ratio))
		names, ratios = append(names, o.name), append(ratios, o.ratio)
	}
	bars := must(plotter.NewBarChart(ratios, 11))
	bars.Horizontal, bars.Color, bars.LineStyle.Width = true, color.RGBA{0, 114, 178, 255}, 0
	level := must(plotter.NewLine(plotter.XYs{{X: 1, Y: -0.6}, {X: 1, Y: float64(len(ratios)) - 0.4}}))
	level.Dashes = []vg.Length{3, 2}
	chart.Add(bars, level, must(plotter.NewLabels(labels)))
	chart.NominalY(names...)
	chart.Y.Padding, chart.X.Max = 20, 1.08*chart.X.Max // room for a browser whose font is wider
	chart.X.Label.Text = "times as fast as the fastest peer, on the CPU"
	check(chart.Save(16*vg.Centimeter, 10*vg.Centimeter, *chartPath))
}
