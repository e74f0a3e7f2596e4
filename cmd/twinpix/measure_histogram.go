package main

import (
	"cmp"
	"context"
	"errors"
	"image/color"
	"slices"
	"strconv"

	"github.com/twinpix/twinpix/cmd/internal/chart"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

type histogramParameters struct {
	measure.HistogramOptions
	Plot string `help:"also draw the counts of one image, into this .svg or image file"`
	Log  bool   `help:"plot the counts on a logarithmic scale"`
}

// A bin is a row of the table of a histogram.
type bin struct {
	Channel int     `json:"channel"`
	Low     float64 `json:"low"`
	High    float64 `json:"high"`
	Count   int     `json:"count"`
}

func startHistogram(s *survey, p histogramParameters) (instrument, error) {
	if err := p.check(s); err != nil {
		return nil, err
	}
	read := eachPage(func(ctx context.Context, page *pix.Image) (reading, error) {
		d, err := measure.Histogram(ctx, s.engine, page, p.HistogramOptions)
		if err != nil {
			return reading{}, err
		}
		if p.Plot != "" {
			err = p.draw(ctx, d, page.Format().Space)
		}
		return newReading(d, p.bins(d)...), err
	})
	return func(ctx context.Context, pages []*pix.Image) ([]reading, error) {
		if p.Plot != "" && len(pages) > 1 {
			return nil, errors.New("it has several pages, and plot= draws one")
		}
		return read(ctx, pages)
	}, nil
}

func (p histogramParameters) check(s *survey) error {
	switch {
	case p.Plot == "" && p.Log:
		return cli.Usage("log is for the plot: add plot=FILE")
	case p.Plot == "":
		return nil
	case !s.oneFile:
		return cli.Usage("plot= draws one image: give one input file")
	}
	return cmp.Or(checkChartName(p.Plot), cli.CheckNotAnInput(p.Plot, slices.Concat(s.Inputs, s.Keep)))
}

func countsByChannel(d measure.Distribution) [][]int {
	if d.Channels == nil {
		return [][]int{d.Counts}
	}
	return d.Channels
}

func (p histogramParameters) bins(d measure.Distribution) (rows []bin) {
	edge := func(i int) float64 { return d.Range[0] + (d.Range[1]-d.Range[0])*float64(i)/float64(len(d.Counts)) }
	for channel, counts := range countsByChannel(d) {
		for i, count := range counts {
			rows = append(rows, bin{*cmp.Or(p.Channel, &channel), edge(i), edge(i + 1), count})
		}
	}
	return rows
}

// channelColors begin with red, green and blue.
var channelColors = []color.NRGBA{
	{R: 213, G: 50, B: 40, A: 255}, {G: 150, B: 80, A: 255}, {R: 30, G: 100, B: 210, A: 255},
	{R: 220, G: 150, A: 255}, {R: 150, G: 70, B: 180, A: 255}, {G: 170, B: 190, A: 255},
}

func (p histogramParameters) draw(ctx context.Context, d measure.Distribution, space pix.Space) error {
	h := chart.Histogram{Low: d.Range[0], High: d.Range[1], Log: p.Log}
	for c, counts := range countsByChannel(d) {
		series := chart.Series{Name: strconv.Itoa(c), Color: channelColors[c%len(channelColors)], Counts: counts}
		if d.Channels == nil {
			series.Color = color.NRGBA{R: 80, G: 90, B: 105, A: 255}
		} else if space == pix.RGB {
			series.Name = [...]string{"red", "green", "blue"}[c]
		}
		h.Series = append(h.Series, series)
	}
	return saveChart(ctx, p.Plot, h.Chart())
}
