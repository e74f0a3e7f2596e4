package cli

import (
	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/internal/text/option"
)

// NumberVar adds a flag that takes a number as every parameter does, so also as a fraction such as 1/9.
// Its default is what target holds.
func NumberVar(command *cobra.Command, target *float64, name, usage string) {
	command.Flags().Var((*number)(target), name, usage)
}

type number float64

func (n *number) Set(text string) error {
	v, err := option.ParseNumber(text)
	*n = number(v)
	return err
}

func (n *number) String() string { return option.FormatNumber(float64(*n)) }

func (*number) Type() string { return "float64" }
