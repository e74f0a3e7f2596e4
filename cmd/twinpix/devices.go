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
		Short:   "List the CPU and the GPUs with their numbers, and say why any is not used",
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
				fmt.Fprintf(columns, "%s\t%s\t%s\t%s\n", deviceLabel(d), cmp.Or(d.Name, "none"), d.Driver, deviceState(d))
			}
			return columns.Flush()
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

// deviceLabel gives a GPU the number that --gpus takes.
func deviceLabel(d dispatch.DeviceInfo) string {
	if d.Device == dispatch.GPU && d.Name != "" {
		return fmt.Sprintf("gpu %d", d.Number)
	}
	return string(d.Device)
}

func deviceState(d dispatch.DeviceInfo) string {
	switch {
	case d.Problem != "":
		return d.Problem
	case d.Software:
		return "a software renderer: used only with --device gpu or --allow-software"
	case d.Integrated:
		return "ready; integrated, so a discrete GPU comes first"
	}
	return "ready"
}
