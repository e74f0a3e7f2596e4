package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/lowering/bind"
	"github.com/twinpix/twinpix/internal/text/option"
	"github.com/twinpix/twinpix/internal/text/suggest"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

var _ = register(newMeasure)

// A survey is one run of twinpix measure.
type survey struct {
	batch.Job
	engineFlags    engineFlags
	pipeline, list string
	memory         int
	csv, quiet     bool

	command *cobra.Command
	engine  *dispatch.Engine
	// oneFile is set if the arguments can stand for no more than one.
	oneFile bool
}

func newMeasure() *cobra.Command {
	var s survey
	command := &cobra.Command{
		Use:   "measure NAME INPUT... [KEY=VALUE...]",
		Short: "Measure images, and print JSON or CSV",
		Long: `Measure images, and print JSON or CSV.

An input is a file, a folder, a quoted glob, or - for standard input. One file of one page gives its result
as it is. Anything else gives an array of objects with a file, a page and a result.`,
		Example: `  twinpix measure stats photo.png
  twinpix measure histogram photo.png plot=histogram.png
  twinpix measure regions cells --pipeline 'auto-threshold | fill-holes' min-area=20 --csv > cells.csv
  twinpix measure sift left.png with=right.png`,
		Args: cli.Args(1, -1),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return measurementNames(), cobra.ShellCompDirectiveNoFileComp
			}
			return nil, cobra.ShellCompDirectiveDefault
		},
		RunE: s.run,
	}
	flags := command.Flags()
	flags.StringVar(&s.pipeline, "pipeline", "", "the `operations` that each input goes through first")
	flags.BoolVar(&s.csv, "csv", false, "print one table, with a row for each object or image; lists and chain codes are left out")
	flags.StringVar(&s.list, "list", "", "a `file` with further inputs, one to a line; - is standard input")
	flags.IntVar(&s.Workers, "workers", 0, "the most files under way at once (default the cores plus two)")
	flags.IntVar(&s.memory, "memory", 2048, "the `MiB` that files and images under way may hold")
	flags.BoolVarP(&s.quiet, "quiet", "q", false, "print no progress and no summary, only warnings and errors")
	readFlags(command, &s.Files)
	s.engineFlags.add(command)
	usualHelp := command.HelpFunc()
	command.SetHelpFunc(func(command *cobra.Command, args []string) {
		command.Long = measureHelp(command.Long, command.Flags().Arg(0))
		usualHelp(command, args)
	})
	return command
}

func measurementNames() (names []string) {
	for _, m := range measurements() {
		names = append(names, m.name)
	}
	return names
}

// measureHelp describes the measurement with the given name, or else lists them all.
func measureHelp(general, name string) string {
	var rows [][2]string
	for _, m := range measurements() {
		if m.name == name {
			return m.summary + ".\n\n" + parameterHelp(m.parameters())
		}
		rows = append(rows, [2]string{m.name, m.summary})
	}
	return general + "\n\nMeasurements ('twinpix measure NAME --help' gives the parameters of one):\n" + aligned(rows)
}

func parameterHelp(form *option.Form) string {
	var rows [][2]string
	for _, f := range form.Parameters {
		rows = append(rows, [2]string{f.Name + "=", f.Usage()})
	}
	return "Parameters:\n" + aligned(rows)
}

func aligned(rows [][2]string) string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		fmt.Fprintf(columns, "  %s\t%s\n", row[0], row[1])
	}
	_ = columns.Flush() // a Builder does not fail
	return text.String()
}

// takeParameters fills in a form from the arguments of the form KEY=VALUE, and returns the others. A file's name may have that form too.
func takeParameters(args []string, form *option.Form) (files []string, err error) {
	var parameters []string
	for _, arg := range args {
		key, _, hasValue := strings.Cut(arg, "=")
		if _, missing := os.Lstat(arg); missing != nil && hasValue && key != "" && strings.Trim(key, "abcdefghijklmnopqrstuvwxyz-_") == "" {
			parameters = append(parameters, arg)
		} else {
			files = append(files, arg)
		}
	}
	if err := form.SetAll(parameters); err != nil {
		return nil, cli.Usage("%w", err)
	}
	return files, nil
}

func (s *survey) run(command *cobra.Command, args []string) (err error) {
	chosen := slices.Index(measurementNames(), args[0])
	if chosen < 0 {
		return cli.Usage("%w There are %s", suggest.Unknown("measurement", args[0], measurementNames()), strings.Join(measurementNames(), ", "))
	}
	m := measurements()[chosen]
	if s.Inputs, err = takeParameters(args[1:], m.parameters()); err != nil {
		return fmt.Errorf("%s: %w", m.name, err)
	}
	s.command = command
	if err := s.fillJob(); err != nil {
		return err
	}
	if s.engine, err = s.engineFlags.open(command, s.Files); err != nil {
		return err
	}
	defer s.engine.Close()
	readsLabels := s.readsLabels(m.name) // before the measurement takes the pipeline over, as it may
	read, err := m.start(s)
	if err != nil {
		return err
	}
	if readsLabels { // only now, since a second image gives intensities
		s.Files.Palette = string(format.PaletteLabels)
	}
	return s.measureAll(read)
}

// readsLabels reports whether the indexes of a palette are what is to be measured, unless the user has said otherwise.
func (s *survey) readsLabels(measurement string) bool {
	if s.Files.Palette != "" || s.Files.Samples != "" || measurement != "regions" && measurement != "boundaries" {
		return false
	}
	labels := pix.Format{Width: 1, Height: 1, Channels: 1, Type: pix.U8, Kind: pix.Labels}
	return bind.Effect(s.Pipeline, labels, labels).TakesLabels
}

func (s *survey) fillJob() (err error) {
	s.Stdin, s.Memory = s.command.InOrStdin(), fromMebibytes(s.memory)
	if s.pipeline != "" {
		if s.Pipeline, s.Keep, err = cli.ParsePipeline(s.command, s.pipeline, s.Files); err != nil {
			return err
		}
	}
	if s.list != "" {
		listed, err := readList(s.command, s.list)
		if err != nil {
			return cli.Usage("--list: %w", err)
		}
		s.Inputs = append(s.Inputs, listed...)
	}
	if len(s.Inputs) == 0 {
		return cli.Usage("there is no input: %s", s.command.UseLine())
	}
	if i := slices.IndexFunc(s.Inputs, func(name string) bool { return strings.EqualFold(filepath.Ext(name), ".csv") }); i >= 0 && s.csv {
		return cli.Usage("--csv takes no file: to save the table, write --csv > %s", s.Inputs[i])
	}
	info, err := os.Stat(s.Inputs[0])
	s.oneFile = len(s.Inputs) == 1 && s.list == "" && (err == nil && !info.IsDir() || err != nil && !strings.ContainsAny(s.Inputs[0], "*?["))
	return nil
}

// measureAll goes on past an input that fails, but stops at a fault that every input would meet.
func (s *survey) measureAll(read instrument) error {
	ctx, stop := context.WithCancelCause(s.command.Context())
	defer stop(nil)
	out := &ledger{to: s.command.OutOrStdout(), csv: s.csv, oneFile: s.oneFile, waiting: map[int]*entry{}}
	shown := newProgress(s.command, s.quiet)
	s.OnStart = shown.start
	s.OnResult = func(r batch.Result) {
		if shown.add(r); out.release(r.Index) != nil {
			stop(out.err)
		}
	}
	summary, err := batch.Each(ctx, s.engine, s.Job, func(ctx context.Context, index int, input string, doc *imageio.Document) error {
		readings, err := read(ctx, doc.Pages)
		if errors.Is(err, ops.ErrInvalid) {
			stop(err)
		}
		if err != nil {
			return err
		}
		return out.add(index, input, readings)
	})
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return cmp.Or(out.close(), shown.finish(summary, err))
}
