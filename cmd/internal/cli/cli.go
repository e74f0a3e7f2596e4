// Package cli is what the commands twinpix and gpubench share.
package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/format/jpeg"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// ErrReported ends a command with status 1 after it has said why itself.
var ErrReported = errors.New("reported")

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Usage returns an error that ends a command with status 2.
func Usage(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// grace is how long work has to notice an interruption. Ending it then loses nothing, since no output appears before it is whole.
const grace = 3 * time.Second

// Main runs a program, and stops it cleanly on the first Ctrl-C. A second one ends it at once.
func Main(root *cobra.Command) {
	go memory.RestrainGarbage()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop()
		time.Sleep(grace)
		os.Exit(interrupted(root))
	})
	os.Exit(Execute(ctx, root))
}

func interrupted(root *cobra.Command) (status int) {
	fmt.Fprintf(root.ErrOrStderr(), "%s: interrupted\n", root.Name())
	return 130
}

// runCommand makes an error of working memory that cannot be had.
func runCommand(ctx context.Context, root *cobra.Command) (command *cobra.Command, err error) {
	defer memory.Recover(&err)
	return root.ExecuteContextC(ctx)
}

// Execute returns the exit status: 0 if all went well, 1 if an input failed or
// a difference was found, 2 for wrong usage, and 130 if interrupted.
func Execute(ctx context.Context, root *cobra.Command) int {
	started := false
	root.SilenceErrors, root.SilenceUsage = true, true
	root.Version = "-"
	root.PersistentPreRunE = func(command *cobra.Command, _ []string) error {
		err := errors.Join(command.ValidateRequiredFlags(), command.ValidateFlagGroups())
		started = err == nil
		return err
	}
	cobra.AddTemplateFunc("version", describeBuild)
	root.SetVersionTemplate("{{.Name}} {{version}}")
	command, err := runCommand(ctx, root)
	switch out := root.ErrOrStderr(); {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		return interrupted(root)
	case errors.Is(err, ErrReported):
		return 1
	case !started:
		fmt.Fprintf(out, "%s: %v\nSee '%s --help'.\n", root.Name(), strings.TrimSpace(err.Error()), command.CommandPath())
		return 2
	}
	fmt.Fprintf(root.ErrOrStderr(), "%s: %v\n", root.Name(), err)
	if errors.As(err, new(usageError)) || errors.Is(err, ops.ErrInvalid) || errors.Is(err, batch.ErrInvalid) {
		return 2
	}
	return 1
}

// version is set by the linker in a release.
var version string

// Version returns the release, or else the version that Go recorded.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(version, info.Main.Version, "(devel)")
	}
	return version
}

func describeBuild() string {
	library, _ := jpeg.Choose("") // Go's is always there
	return fmt.Sprintf("%s, %s, %s/%s\nOpenGL: %s\nCPU:    %s\nJPEG:   %s\n", Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH,
		cmp.Or(strings.Join(gpu.Backends(), ", "), "not built in"), strings.Join(cpu.InstructionSets(), ", "), library)
}

// Args checks the number of arguments, and names them if it is wrong. most is -1 for any number.
func Args(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return fmt.Errorf("%d arguments were given, and the usage is: %s", len(args), command.UseLine())
		}
		return nil
	}
}

// Choices offers the values of a flag to the shell's completion.
func Choices(command *cobra.Command, flag string, choices ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

// PrintJSON writes a value, indented.
func PrintJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// Warn prints the warnings about a file.
func Warn(command *cobra.Command, name string, warnings []string) {
	for _, warning := range warnings {
		command.PrintErrf("warning: %s: %s\n", name, warning)
	}
}

// ReadDocument reads a file, or standard input if its name is -, and prints its warnings.
func ReadDocument(command *cobra.Command, name string, options imageio.Options) (doc *imageio.Document, err error) {
	if err := options.Check(); err != nil {
		return nil, Usage("%w", err)
	}
	var data []byte
	if name != "-" {
		doc, err = imageio.Read(command.Context(), name, options)
	} else if data, err = ReadAll(command, name); err == nil {
		doc, err = imageio.Decode(command.Context(), data, options)
	}
	if err != nil {
		return nil, WithAdvice(err)
	}
	Warn(command, name, doc.Warnings)
	return doc, nil
}

// WithAdvice adds to an error the flag that would help, if there is one.
func WithAdvice(err error) error {
	if errors.Is(err, imageio.ErrTooLarge) && strings.Contains(err.Error(), "pixels") {
		return fmt.Errorf("%w; --max-pixels raises it", err)
	}
	return err
}

// ReadImage is ReadDocument for a file of one page.
func ReadImage(command *cobra.Command, name string, options imageio.Options) (*pix.Image, error) {
	doc, err := ReadDocument(command, name, options)
	if err != nil {
		return nil, err
	}
	if len(doc.Pages) > 1 {
		return nil, fmt.Errorf("%s has %d pages, and one image is needed here", name, len(doc.Pages))
	}
	return doc.Pages[0], nil
}

// ForSecondImages returns the options without what the user has said of the input alone.
// A second image of the input's type takes its white from there.
func ForSecondImages(options imageio.Options) imageio.Options {
	options.White, options.Samples = 0, ""
	return options
}

// ParsePipeline reads a pipeline with the files that it names, and lists those. An error points at its place.
func ParsePipeline(command *cobra.Command, text string, options imageio.Options) (op ops.Op, files []string, err error) {
	op, err = ops.Files{
		Image: func(name string) (*pix.Image, error) {
			files = append(files, name)
			return ReadImage(command, name, ForSecondImages(options))
		},
		Matrix: func(name string) ([][]float64, error) {
			files = append(files, name)
			return imageio.ReadMatrix(name)
		},
	}.Parse(text)
	if fault, ok := errors.AsType[*ops.SyntaxError](err); ok {
		const around = 60
		runes := []rune(strings.NewReplacer("\n", " ", "\r", " ", "\t", " ").Replace(text))
		first := max(fault.Column-1-around, 0)
		err = fmt.Errorf("%w\n  %s\n  %*s", err, string(runes[first:min(fault.Column+around, len(runes))]), fault.Column-first, "^")
	}
	return op, files, err
}

// CheckNotAnInput refuses an output that is one of the input files, under any name.
func CheckNotAnInput(output string, inputs []string) error {
	written, absent := os.Stat(output)
	for _, input := range inputs {
		if read, err := os.Stat(input); absent == nil && err == nil && os.SameFile(read, written) {
			return Usage("writing %s would replace an input: give it another name", output)
		}
	}
	return nil
}
