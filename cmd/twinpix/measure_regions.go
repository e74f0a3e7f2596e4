package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/cmd/internal/record"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

type regionParameters struct {
	measure.RegionOptions
	Intensity string `help:"add the intensity under each region, from this image, page by page; input is each input before the pipeline"`
}

// A regionMeter measures the regions of each page of a file.
type regionMeter struct {
	engine  *dispatch.Engine
	options measure.RegionOptions
	// intensities are the pages of the file that intensity= names.
	intensities []*pix.Image
	// ownIntensity says that each page is its own intensity image. The meter then runs the pipeline itself.
	ownIntensity bool
	pipeline     ops.Op
}

func startRegions(s *survey, p regionParameters) (instrument, error) {
	meter := regionMeter{engine: s.engine, options: p.RegionOptions, ownIntensity: p.Intensity == "input"}
	if meter.ownIntensity {
		meter.pipeline, s.Pipeline = s.Pipeline, nil
	} else if p.Intensity != "" {
		doc, err := cli.ReadDocument(s.command, p.Intensity, s.Files)
		if err != nil {
			return nil, err
		}
		meter.intensities = doc.Pages
	}
	return meter.read, nil
}

func (m regionMeter) read(ctx context.Context, pages []*pix.Image) ([]reading, error) {
	intensities := m.intensities
	if m.ownIntensity {
		intensities = pages
	}
	// A single page, of labels or of intensities, serves all pages of the other.
	count := max(len(pages), len(intensities))
	if min(len(pages), len(intensities)) > 1 && len(pages) != len(intensities) {
		return nil, fmt.Errorf("%w: it has %d pages, but the intensity image has %d", ops.ErrUnsuitable, len(pages), len(intensities))
	}
	options := m.options
	if cmp.Or(options.Input, "auto") == "auto" && m.pipeline == nil && m.isFilmOfLabels(ctx, pages) {
		options.Input = "labels"
	}
	readings := make([]reading, count)
	for i := range readings {
		if len(intensities) > 0 {
			options.Intensity = intensities[i%len(intensities)]
		}
		regions, err := m.regions(ctx, pages[i%len(pages)], options)
		if err != nil {
			return nil, onPage(err, i, count)
		}
		readings[i] = newReading(regions, regions...)
		readings[i].columns = regionColumns(options)
	}
	return readings, nil
}

func (m regionMeter) regions(ctx context.Context, page *pix.Image, options measure.RegionOptions) (_ []measure.Region, err error) {
	if m.pipeline != nil {
		if page, err = m.engine.Run(ctx, m.pipeline, page); err != nil {
			return nil, err
		}
	}
	return measure.Regions(ctx, m.engine, page, options)
}

// isFilmOfLabels reports whether a stack has both a page with several labels and one with a single label, which is then no mask.
func (m regionMeter) isFilmOfLabels(ctx context.Context, pages []*pix.Image) bool {
	if len(pages) == 1 {
		return false
	}
	var several, single bool
	for _, page := range pages {
		if f := page.Format(); f.Channels != 1 || f.Type != pix.U8 && f.Type != pix.U16 {
			return false
		}
		histogram, err := measure.Histogram(ctx, m.engine, page, measure.HistogramOptions{})
		if err != nil {
			return false // measuring the page meets the same error
		}
		values := 0
		for _, n := range histogram.Counts[1:] {
			values += min(n, 1)
		}
		several = several || values > 1
		single = single || values == 1
	}
	return several && single
}

// regionColumns returns the columns of the table, so that an image without regions names the same as the others.
func regionColumns(options measure.RegionOptions) []string {
	var blank measure.Region
	if options.Hu {
		blank.Hu = &[7]float64{}
	}
	if options.Intensity != nil {
		blank.Intensity = &measure.Intensity{}
	}
	return record.Columns(blank)
}
