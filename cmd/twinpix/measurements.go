package main

import (
	"context"
	"fmt"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/pix"
)

// A measurement is a NAME of twinpix measure.
type measurement struct {
	name, summary string
	parameters    func() *option.Form
	// start is called once the parameters are set.
	start func(*survey) (instrument, error)
}

// An instrument gives a reading for each page of a file.
type instrument func(ctx context.Context, pages []*pix.Image) ([]reading, error)

func measurements() []measurement {
	return []measurement{
		declare("stats", "Give the range, mean, moments, smoothness, uniformity and entropy of the samples", single(measure.Stats)),
		declare("histogram", "Count the samples, and plot the counts", startHistogram),
		declare("noise", "Find the noise model that best fits a flat patch", single(measure.Noise)),
		declare("threshold", "Give the level that auto-threshold picks, and how well it separates", single(measure.Threshold)),
		declare("regions", "Give the size, position and shape of each object in a mask or a label image", startRegions),
		declare("boundaries", "Trace each object, and give chain codes, a polygon, a signature and Fourier descriptors", listed(measure.Boundaries)),
		declare("moments", "Give the raw, central and normalised moments, and the seven of Hu", single(measure.Moments)),
		declare("texture", "Give the co-occurrence matrix and its features", single(measure.Texture)),
		declare("granulometry", "Give the distribution of particle sizes", listed(measure.Granulometry)),
		declare("lines", "Find straight lines, as peaks of the Hough transform", listed(measure.Lines)),
		declare("corners", "Find corners, as peaks of the Harris response", listed(measure.Corners)),
		declare("sift", "Find and describe keypoints, or match them with those of another image", startSIFT),
	}
}

func declare[O any](name, summary string, start func(*survey, O) (instrument, error)) measurement {
	var options O
	return measurement{name, summary, func() *option.Form { return option.FormOf(&options) }, func(s *survey) (instrument, error) { return start(s, options) }}
}

func eachPage(read func(ctx context.Context, page *pix.Image) (reading, error)) instrument {
	return func(ctx context.Context, pages []*pix.Image) (readings []reading, err error) {
		readings = make([]reading, len(pages))
		for i, page := range pages {
			if readings[i], err = read(ctx, page); err != nil {
				return nil, onPage(err, i, len(pages))
			}
		}
		return readings, nil
	}
}

// onPage names the page of an error, if there are several.
func onPage(err error, index, pages int) error {
	if pages == 1 {
		return err
	}
	return fmt.Errorf("page %d: %w", index+1, err)
}

type measurer[O, R any] = func(context.Context, *dispatch.Engine, *pix.Image, O) (R, error)

// single is for a result that is one row of a table.
func single[O, R any](f measurer[O, R]) func(*survey, O) (instrument, error) {
	return func(s *survey, options O) (instrument, error) {
		return eachPage(func(ctx context.Context, page *pix.Image) (reading, error) {
			result, err := f(ctx, s.engine, page, options)
			return newReading(result, result), err
		}), nil
	}
}

// listed is for a result that is several rows.
func listed[O, R any](f measurer[O, []R]) func(*survey, O) (instrument, error) {
	return func(s *survey, options O) (instrument, error) {
		return eachPage(func(ctx context.Context, page *pix.Image) (reading, error) {
			results, err := f(ctx, s.engine, page, options)
			return newReading(results, results...), err
		}), nil
	}
}

type siftParameters struct {
	measure.SIFTOptions
	With string `help:"give the matches from each input to this image, which does not go through the pipeline, instead of the keypoints"`
	measure.MatchOptions
}

func startSIFT(s *survey, p siftParameters) (instrument, error) {
	if p.With == "" && p.MatchOptions != (measure.MatchOptions{}) {
		return nil, cli.Usage("ratio and mutual are for matching: add with=IMAGE")
	}
	if p.With == "" {
		return listed(measure.SIFT)(s, p.SIFTOptions)
	}
	other, err := cli.ReadImage(s.command, p.With, s.Files)
	if err != nil {
		return nil, err
	}
	to, err := measure.SIFT(s.command.Context(), s.engine, other, p.SIFTOptions)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.With, err)
	}
	return listed(func(ctx context.Context, engine *dispatch.Engine, page *pix.Image, o measure.SIFTOptions) ([]measure.Match, error) {
		from, err := measure.SIFT(ctx, engine, page, o)
		if err != nil {
			return nil, err
		}
		return measure.Matches(ctx, from, to, p.MatchOptions)
	})(s, p.SIFTOptions)
}
