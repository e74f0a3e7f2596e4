package main

import (
	"cmp"
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
)

var _ = register(newDevices)

func newDevices() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:     "devices",
		Short:   "List the CPU and the GPUs, and say why any is not used",
		Example: "  twinpix devices --json",
		Args:    cli.Args(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			engine, err := dispatch.New(dispatch.Options{GPU: gpu.Open, AllowSoftware: true})
			if err != nil {
				return err
			}
			defer engine.Close()
			if asJSON {
				return cli.PrintJSON(command.OutOrStdout(), engine.Devices())
			}
			columns := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, d := range engine.Devices() {
				state := "ready"
				if d.Software {
					state = "a software renderer: used only with --device gpu or --allow-software"
				}
				fmt.Fprintf(columns, "%s\t%s\t%s\t%s\n", d.Device, cmp.Or(d.Name, "none"), d.Driver, cmp.Or(d.Problem, state))
			}
			return columns.Flush()
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}
