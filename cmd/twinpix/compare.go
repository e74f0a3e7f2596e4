package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/measure"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

var _ = register(newCompare)

// A comparison is what the command prints.
type comparison struct {
	measure.Comparison
	// Mismatch says why no samples were compared.
	Mismatch string `json:"mismatch,omitempty"`
}

func newCompare() *cobra.Command {
	var options imageio.Options
	var asJSON bool
	command := &cobra.Command{
		Use:   "compare A B",
		Short: "Say whether two images are equal, and how far B is from A",
		Long: `Say whether two images have the same bits, and give the largest difference, the RMSE, the SNR and the PSNR.
They are in the units of A, with B's white mapped to A's. Labels, counts and integers of the same width keep their numbers.
The exit status is 1 if the images differ.`,
		Example: "  twinpix compare photo.png edges.png",
		Args:    cli.Args(2, 2),
		RunE: func(command *cobra.Command, names []string) (err error) {
			var docs [2]*imageio.Document
			for i, name := range names {
				if docs[i], err = cli.ReadDocument(command, name, options); err != nil {
					return err
				}
			}
			ctx := dispatch.WithWarnings(command.Context(), func(w dispatch.Warning) { cli.Warn(command, names[1], []string{w.Message}) })
			c, err := compare(ctx, docs[0].Pages, docs[1].Pages)
			if err != nil {
				return err
			}
			if asJSON {
				err = cli.PrintJSON(command.OutOrStdout(), c)
			} else {
				_, err = fmt.Fprint(command.OutOrStdout(), c)
			}
			if err == nil && !c.Equal {
				return cli.ErrReported
			}
			return err
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	readFlags(command, &options)
	return command
}

func compare(ctx context.Context, first, second []*pix.Image) (comparison, error) {
	engine, err := dispatch.New(dispatch.Options{})
	if err != nil {
		return comparison{}, err
	}
	defer engine.Close()
	c, err := measure.ComparePages(ctx, engine, first, second, measure.CompareOptions{})
	if errors.Is(err, ops.ErrUnsuitable) {
		return comparison{Mismatch: err.Error()}, nil
	}
	return comparison{Comparison: c}, err
}

func (c comparison) String() string {
	if c.Mismatch != "" {
		return "different: " + c.Mismatch + "\n"
	}
	verdict := fmt.Sprintf("different in %d of %d samples", c.Differing, c.Samples)
	switch {
	case c.Equal:
		verdict = "equal"
	case c.Differing == 0:
		verdict = "different in their bits or sample type, but not in their values"
	case c.NotFinite > 0:
		verdict += fmt.Sprintf(", %d of them missing, NaN or infinite", c.NotFinite)
	}
	decibels := func(ratio *float64) string {
		switch {
		case ratio != nil:
			return fmt.Sprintf("%.2f dB", *ratio)
		case c.RMSE == 0:
			return "infinite"
		}
		return "undefined"
	}
	return fmt.Sprintf("%s\nlargest difference %.6g\nRMSE %.6g\nSNR  %s\nPSNR %s\n",
		verdict, c.MaxDifference, c.RMSE, decibels(c.SNR), decibels(c.PSNR))
}
