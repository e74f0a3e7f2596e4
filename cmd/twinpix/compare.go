package main

import (
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

var _ = register(newCompare)

// A comparison is in the units of the first image. A ratio that is infinite is nil.
type comparison struct {
	Equal bool `json:"equal"`
	// Mismatch says why no samples were compared.
	Mismatch  string `json:"mismatch,omitempty"`
	Samples   int    `json:"samples"`
	Differing int    `json:"differing"`
	// NotFinite counts the differing samples that are NaN or infinite in either image. The figures leave them out.
	NotFinite int      `json:"not_finite"`
	Largest   float64  `json:"max_difference"`
	RMSE      float64  `json:"rmse"`
	SNR       *float64 `json:"snr_db"`
	PSNR      *float64 `json:"psnr_db"`

	signal, noise float64
	finite        int
}

func newCompare() *cobra.Command {
	var options imageio.Options
	var asJSON bool
	command := &cobra.Command{
		Use:   "compare A B",
		Short: "Say whether two images are equal, and how far B is from A",
		Long: `Say whether two images have the same bits, and give the largest difference, the RMSE, the SNR and the PSNR.
They are in the units of A, with B's white mapped to A's. The exit status is 1 if the images differ.`,
		Example: "  twinpix compare photo.png edges.png",
		Args:    cli.Args(2, 2),
		RunE: func(command *cobra.Command, names []string) (err error) {
			var docs [2]*imageio.Document
			for i, name := range names {
				if docs[i], err = cli.ReadDocument(command, name, options); err != nil {
					return err
				}
			}
			c := compare(docs[0].Pages, docs[1].Pages)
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

func compare(first, second []*pix.Image) comparison {
	if len(first) != len(second) {
		return comparison{Mismatch: fmt.Sprintf("%d pages and %d", len(first), len(second))}
	}
	c := comparison{Equal: true}
	for i, page := range first {
		a, b := lowering.Buffer(page), lowering.Buffer(second[i])
		if a.As(b.Type) != b.Shape {
			return comparison{Mismatch: fmt.Sprintf("%s and %s", page.Format(), second[i].Format())}
		}
		c.Equal = c.Equal && page.Equal(second[i])
		c.add(a, b, page.Format().White/second[i].Format().White)
	}
	decibels := func(power float64) *float64 {
		if ratio := 10 * math.Log10(power/c.noise); !math.IsInf(ratio, 0) && !math.IsNaN(ratio) {
			return &ratio
		}
		return nil
	}
	white := first[0].Format().White
	c.RMSE, c.SNR, c.PSNR = math.Sqrt(c.noise/float64(max(c.finite, 1))), decibels(c.signal), decibels(white*white*float64(c.finite))
	return c
}

func (c *comparison) add(a, b plan.Buffer, scale float64) {
	if a.Type == plan.U32 || b.Type == plan.U32 { // labels are numbers, not shares of white
		scale = 1
	}
	for y := range a.H {
		for i := range a.W * a.C {
			u, v := a.Value(0, y, i), b.Value(0, y, i)*scale
			if c.Samples++; u != v && (!math.IsNaN(u) || !math.IsNaN(v)) {
				c.Differing++
			} else {
				v = u
			}
			if d := math.Abs(u - v); d <= math.MaxFloat64 {
				c.Largest, c.noise, c.signal, c.finite = max(c.Largest, d), c.noise+d*d, c.signal+u*u, c.finite+1
			} else if math.Float64bits(u) != math.Float64bits(v) {
				c.NotFinite++
			}
		}
	}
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
		verdict += fmt.Sprintf(", %d of them NaN or infinite", c.NotFinite)
	}
	decibels := func(ratio *float64) string {
		if ratio == nil {
			return map[bool]string{true: "infinite", false: "undefined"}[c.noise == 0]
		}
		return fmt.Sprintf("%.2f dB", *ratio)
	}
	return fmt.Sprintf("%s\nlargest difference %.6g\nRMSE %.6g\nSNR  %s\nPSNR %s\n", verdict, c.Largest, c.RMSE, decibels(c.SNR), decibels(c.PSNR))
}
