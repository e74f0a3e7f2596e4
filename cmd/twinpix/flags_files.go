package main

import (
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/pix"
)

// readFlags adds the flags of a command that reads images.
func readFlags(command *cobra.Command, options *imageio.Options) {
	flags := command.Flags()
	flags.IntVar(&options.MaxPixels, "max-pixels", imageio.DefaultMaxPixels, "refuse a file or a result with more pixels than this")
	flags.StringVar(&options.JPEG, "jpeg", "", "the JPEG library, go or turbo (default turbo where it is installed)")
	flags.Var(whiteFlag{options}, "white", "the input's `level` of full intensity, such as 4095; the samples keep their numbers")
	flags.Var(noDataFlag{options}, "nodata", "the sample `value` that means missing: a number, nan or none (default the file's own)")
	flags.StringVar((*string)(&options.Samples), "samples", "", "what the input's samples are: intensities, counts or labels")
	flags.StringVar(&options.Palette, "palette", "", "read a file with a palette as index or color (default index where those are data)")
	flags.StringVar(&options.Axes, "axes", "", "the `axes` of a .npy or of plain pages, from T, Z, C, Y and X; no band is then alpha")
	cli.Choices(command, "jpeg", "go", "turbo")
	cli.Choices(command, "samples", string(pix.Intensities), string(pix.Counts), string(pix.Labels))
	cli.Choices(command, "palette", "index", "color")
}

// sampleTypeFlag adds the flag of a command that writes images.
func sampleTypeFlag(command *cobra.Command, options *imageio.Options) {
	const usage = "the `type` written to TIFF or .npy, with the numbers kept: i16, i32, or input for the input file's"
	command.Flags().StringVar(&options.SampleType, "sample-type", "", usage)
	cli.Choices(command, "sample-type", "input", "i16", "i32")
}

// whiteFlag refuses zero, which in the options stands for no flag at all.
type whiteFlag struct{ options *imageio.Options }

func (whiteFlag) Type() string { return "number" }

func (f whiteFlag) String() string {
	if f.options.White == 0 {
		return ""
	}
	return fmt.Sprint(f.options.White)
}

func (f whiteFlag) Set(text string) error {
	white, err := strconv.ParseFloat(text, 64)
	if err != nil || !(white > 0) {
		return fmt.Errorf("white must be a positive number, not %q", text)
	}
	f.options.White = white
	return nil
}

type noDataFlag struct{ options *imageio.Options }

func (noDataFlag) Type() string { return "value" }

func (f noDataFlag) String() string {
	if f.options.NoData == nil {
		return ""
	}
	return f.options.NoData.String()
}

func (f noDataFlag) Set(text string) error {
	f.options.NoData = new(pix.NoData)
	return f.options.NoData.UnmarshalText([]byte(text))
}
