package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/twinpix/twinpix/cmd/internal/chart"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/codec"
	"github.com/twinpix/twinpix/internal/format/jpeg"
	"github.com/twinpix/twinpix/pix"
)

func (f *compressFlags) sweptQualities() []int {
	if f.qualities == nil {
		return []int{10, 25, 50, 75, 85, 95}
	}
	return slices.Compact(slices.Sorted(slices.Values(f.qualities)))
}

// sweepOptions gives each method of a sweep the options that concern it, at each quality.
func (f *compressFlags) sweepOptions() (all []codec.Options) {
	var methods []codec.Method
	for _, name := range f.methods {
		methods = append(methods, codec.Method(name))
	}
	if methods == nil {
		methods = codec.Methods()
	}
	for _, method := range methods {
		o := codec.Options{Method: method, Hamming: f.Hamming}
		switch method {
		case codec.Block:
			o.Basis, o.Matrix, o.BlockSize, o.Coding, o.Keep = f.Basis, f.Matrix, f.BlockSize, f.Coding, f.Keep
		case codec.Wavelet:
			o.Wavelet, o.Levels = f.Wavelet, f.Levels
		case codec.BitPlane, codec.Symbol:
		default:
			o.Predictor = f.Predictor
		}
		if !method.Lossy() {
			all = append(all, o)
			continue
		}
		for _, o.Quality = range f.sweptQualities() {
			all = append(all, o)
		}
	}
	return all
}

// tryPeers returns the trials of PNG and of JPEG, each if it can hold the image as it is.
func (f *compressFlags) tryPeers(ctx context.Context, bed testbed) (trials []trial, err error) {
	format := bed.image.Format()
	if format.Space != pix.Gray && format.Space != pix.RGB {
		return nil, nil
	}
	names, qualities := []string{"png"}, []int{0}
	if format.Type == pix.U8 && !format.Alpha && max(format.Width, format.Height) <= jpeg.MaxSide {
		for _, quality := range f.sweptQualities() {
			names, qualities = append(names, "jpeg"), append(qualities, quality)
		}
	}
	trials = make([]trial, len(names))
	for i := 0; i < len(names) && err == nil; i++ {
		trials[i], err = bed.tryFormat(ctx, names[i], qualities[i])
	}
	return trials, err
}

func (f *compressFlags) runSweep(ctx context.Context, out io.Writer, bed testbed, all []codec.Options) error {
	trials := make([]trial, len(all))
	for i, o := range all {
		var err error
		if trials[i], _, err = bed.tryCodec(ctx, o); err != nil {
			return err
		}
	}
	peers, err := f.tryPeers(ctx, bed)
	if err != nil {
		return err
	}
	if trials = append(trials, peers...); f.chart != "" {
		if err := saveChart(ctx, f.chart, rateDistortion(bed.image.Format(), trials).Chart()); err != nil {
			return err
		}
	}
	switch {
	case f.json:
		return cli.PrintJSON(out, trials)
	case f.csv:
		return printTrialsCSV(out, trials)
	}
	fmt.Fprintf(out, "%s: %d bytes, entropy %.4f bits per pixel\n\n", bed.image.Format(), bed.rawBytes, bed.entropy)
	return printTrials(out, trials)
}

func (t trial) quality() string {
	if t.Quality == 0 {
		return ""
	}
	return fmt.Sprint(t.Quality)
}

func printTrials(out io.Writer, trials []trial) error {
	columns := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(columns, "method\tquality\tbytes\tbits/pixel\tratio\tRMSE\tSNR dB\tPSNR dB\tencode ms\tdecode ms\t\n")
	for _, t := range trials {
		fmt.Fprintf(columns, "%s\t%s\t%d\t%.4f\t%.2f\t%.3f\t%s\t%s\t%.1f\t%.1f\t\n",
			t.Method, t.quality(), t.Bytes, t.BitsPerPixel, t.Ratio, t.RMSE, figure(t.SNR, "-"), figure(t.PSNR, "-"), t.EncodeMS, t.DecodeMS)
	}
	return columns.Flush()
}

func printTrialsCSV(out io.Writer, trials []trial) error {
	var text strings.Builder
	text.WriteString("method,quality,lossless,bytes,raw_bytes,bits_per_pixel,ratio,entropy,max_difference,rmse,snr_db,psnr_db,encode_ms,decode_ms\n")
	for _, t := range trials {
		fmt.Fprintf(&text, "%s,%s,%t,%d,%d,%.6g,%.6g,%.6g,%g,%.6g,%s,%s,%.3f,%.3f\n", t.Method, t.quality(), t.Lossless, t.Bytes, t.RawBytes,
			t.BitsPerPixel, t.Ratio, t.Entropy, t.Largest, t.RMSE, figure(t.SNR, ""), figure(t.PSNR, ""), t.EncodeMS, t.DecodeMS)
	}
	_, err := io.WriteString(out, text.String())
	return err
}

// rateDistortion draws a curve for each lossy method. PNG and the best of our lossless files have no PSNR, so they are upright lines.
func rateDistortion(f pix.Format, trials []trial) chart.Curves {
	c := chart.Curves{Title: "Rate and distortion, " + f.String(), XLabel: "bits per pixel", YLabel: "PSNR (dB)"}
	var heights []float64
	var best, png []trial
	for _, t := range trials {
		switch {
		case t.PSNR != nil:
			if len(c.Curves) == 0 || c.Curves[len(c.Curves)-1].Name != t.Method {
				c.Curves = append(c.Curves, chart.Curve{Name: t.Method, Marked: true})
			}
			s := &c.Curves[len(c.Curves)-1]
			s.X, s.Y, heights = append(s.X, t.BitsPerPixel), append(s.Y, *t.PSNR), append(heights, *t.PSNR)
		case t.Method == "png":
			png = []trial{t}
		case best == nil || t.Bytes < best[0].Bytes:
			best = []trial{t}
		}
	}
	if heights == nil {
		heights = []float64{20, 60}
	}
	// The lines end above the legend.
	low, high := slices.Min(heights), slices.Max(heights)
	for _, t := range slices.Concat(best, png) {
		c.Curves = append(c.Curves, chart.Curve{
			Name: t.Method + ", lossless", X: []float64{t.BitsPerPixel, t.BitsPerPixel}, Y: []float64{low + (high-low)/3 - 0.1, high},
		})
	}
	return c
}
