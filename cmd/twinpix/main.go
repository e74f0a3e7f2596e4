// Command twinpix processes images on a GPU or on the CPU, with the same bits on both.
package main

import (
	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/cmd/internal/cli"
)

var commands []func() *cobra.Command

// register adds a command from the file that has it: var _ = register(newRun).
func register(create func() *cobra.Command) struct{} {
	commands = append(commands, create)
	return struct{}{}
}

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "twinpix",
		Short: "Process images on a GPU or on the CPU, with the same bits on both",
		Long: `Process images on a GPU or on the CPU, with the same bits on both.

The exit status is 0 if all went well, 1 if an input failed or compare found a difference,
2 for wrong usage, and 130 after Ctrl-C.`,
		Example: `  twinpix run 'gray | gaussian sigma=2 | gradient | threshold level=40' photo.png -o edges.png
  twinpix ops gaussian`,
	}
	for _, create := range commands {
		root.AddCommand(create())
	}
	return root
}

func main() { cli.Main(newRoot()) }
