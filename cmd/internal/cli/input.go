package cli

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/internal/host/stream"
)

// ReadAll returns the bytes of a file, or of standard input if its name is -.
func ReadAll(command *cobra.Command, name string) ([]byte, error) {
	if name == "-" {
		return stream.ReadAll(command.Context(), command.InOrStdin())
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return stream.ReadAll(command.Context(), file)
}
