package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/batch"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/cmd/internal/reports"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/text/table"
	"github.com/twinpix/twinpix/ops"
)

var _ = register(newRun)

type runFlags struct {
	batch.Job
	engine              engineFlags
	list, shard, report string
	memory              int
	explain, quiet      bool
}

func newRun() *cobra.Command {
	var f runFlags
	command := &cobra.Command{
		Use:   "run PIPELINE INPUT... -o OUT",
		Short: "Take images through a pipeline",
		Long: `Take images through a pipeline of operations, which 'twinpix ops' lists.

An input is a file, a folder, a quoted glob (** matches any folders), or - for standard input.
OUT is a file for one input file, or - for standard output. Otherwise it is a folder that mirrors
the inputs. An existing output is replaced, but an input only with --overwrite.`,
		Example: `  twinpix run 'gray | gaussian sigma=2 | gradient | threshold level=40' photo.png -o edges.png
  twinpix run 'median 3 | unsharp' photos -o sharp --format jpg --resume --report report.jsonl`,
		Args:              cli.Args(1, -1),
		ValidArgsFunction: completeOperation,
		RunE:              f.run,
	}
	flags := command.Flags()
	flags.StringVarP(&f.Output, "output", "o", "", "the output `file` or folder")
	flags.StringVar(&f.Format, "format", "", "the `extension` of the outputs: png, jpg, tif, bmp, npy, pgm, ppm, pam, pfm (default each input's)")
	flags.IntVar(&f.Files.Quality, "quality", 90, "the quality of JPEG output, from 1 to 100")
	flags.StringVar(&f.Files.Compression, "compression", "deflate", "the compression of TIFF output: deflate or none")
	flags.StringVar(&f.list, "list", "", "a `file` with further inputs, one to a line; - is standard input")
	flags.BoolVar(&f.Overwrite, "overwrite", false, "let an output replace its own input")
	flags.BoolVar(&f.Resume, "resume", false, "skip what was finished from the same input with the same pipeline")
	flags.StringVar(&f.shard, "shard", "", "do only part `I/N` of the inputs, counted from 0; auto asks Slurm or Kubernetes")
	flags.StringVar(&f.report, "report", "", "write a line of JSON for each input to this `file`, in whose name {shard} is the shard's index")
	flags.IntVar(&f.Workers, "workers", 0, "the most files under way at once (default the cores plus two)")
	flags.IntVar(&f.memory, "memory", 2048, "the `MiB` that files and images under way may hold")
	flags.BoolVar(&f.explain, "explain", false, "show the fused plan and its device for the first input; without -o, do nothing else")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "print no progress and no summary, only warnings and errors")
	readFlags(command, &f.Files)
	sampleTypeFlag(command, &f.Files)
	f.engine.add(command)
	cli.Choices(command, "format", "png", "jpg", "tif", "bmp", "npy", "pbm", "pgm", "ppm", "pam", "pfm")
	cli.Choices(command, "compression", "deflate", "none")
	return command
}

// fillJob reads the arguments, and the flags that are no field of the job.
func (f *runFlags) fillJob(command *cobra.Command, args []string) (err error) {
	f.Inputs = args[1:]
	f.Memory = fromMebibytes(f.memory)
	f.Hash = f.report != ""
	f.Stdin, f.Stdout = command.InOrStdin(), command.OutOrStdout()
	if f.Pipeline, f.Keep, err = cli.ParsePipeline(command, args[0], f.Files); err != nil {
		if _, missing := os.Stat(args[0]); missing == nil {
			return cli.Usage("%s is a file, and the pipeline comes first: twinpix run 'gaussian 2' %[1]s -o OUT", args[0])
		}
		return err
	}
	if len(f.Inputs) > 0 && continuesPipeline(args[0], f.Inputs[0]) {
		return cli.Usage("%s is no file; put the whole pipeline in quotes: twinpix run '%s %[1]s' INPUT -o OUT", f.Inputs[0], args[0])
	}
	if f.list != "" {
		listed, err := readList(command, f.list)
		if err != nil {
			return cli.Usage("--list: %w", err)
		}
		f.Inputs, f.Keep = append(f.Inputs, listed...), append(f.Keep, f.list)
	}
	switch {
	case len(f.Inputs) == 0:
		return cli.Usage("there is no input: twinpix run PIPELINE INPUT... -o OUT")
	case f.Output == "" && !f.explain:
		return cli.Usage("there is no output: add -o FILE or -o FOLDER")
	case f.Files.Quality < 1:
		return cli.Usage("--quality must be from 1 to 100, not %d", f.Files.Quality)
	case f.memory < 1:
		return cli.Usage("--memory must be a positive number of MiB, not %d", f.memory)
	case f.shard == "auto":
		f.Shard, err = batch.ShardFromEnv()
	case f.shard != "":
		err = f.Shard.UnmarshalText([]byte(f.shard))
	}
	if err != nil {
		return cli.Usage("--shard: %w", err)
	}
	return nil
}

// continuesPipeline reports whether a word was meant as a parameter, and became an input for want of quotes.
func continuesPipeline(pipeline, word string) bool {
	_, missing := os.Lstat(word)
	_, invalid := ops.Parse(pipeline + " " + word)
	return missing != nil && invalid == nil
}

func readList(command *cobra.Command, name string) ([]string, error) {
	data, err := cli.ReadAll(command, name)
	if err != nil {
		return nil, err
	}
	return table.Names(data, func(name string) bool {
		_, err := os.Lstat(name)
		return err == nil
	})
}

func (f *runFlags) run(command *cobra.Command, args []string) error {
	if err := f.fillJob(command, args); err != nil {
		return err
	}
	engine, err := f.engine.open(command, f.Files)
	if err != nil {
		return err
	}
	defer engine.Close()
	if f.explain {
		if err := f.printPlan(command, engine); err != nil || f.Output == "" {
			return err
		}
	}
	report, err := f.newReport(command)
	if err != nil {
		return err
	}
	shown := newProgress(command, f.quiet)
	ctx, cancel := context.WithCancel(command.Context())
	defer cancel()
	f.OnStart = func(files, ignored int) {
		if report.open(); report.err != nil {
			cancel() // better now than after a night's work
			return
		}
		shown.start(files, ignored)
	}
	f.OnResult = func(r batch.Result) {
		report.add(r)
		shown.add(r)
	}
	err = shown.finish(batch.Run(ctx, engine, f.Job))
	return cmp.Or(report.close(), err)
}

func (f *runFlags) printPlan(command *cobra.Command, engine *dispatch.Engine) error {
	if slices.Contains(f.Inputs, "-") && f.Output != "" {
		return cli.Usage("--explain would use up standard input: leave out -o")
	}
	inputs, err := batch.List(command.Context(), f.Job)
	if err != nil {
		return err
	}
	doc, err := cli.ReadDocument(command, inputs[0], f.Files)
	if err != nil {
		return err
	}
	text, err := engine.Explain(f.Pipeline, doc.Pages[0].Format())
	if f.Output == "-" {
		command.PrintErr(text)
	} else {
		fmt.Fprint(command.OutOrStdout(), text)
	}
	return err
}

// A report is opened only once its job has been accepted, and keeps its first error.
type report struct {
	path string
	to   io.Writer
	file *os.File
	err  error
}

func (f *runFlags) newReport(command *cobra.Command) (*report, error) {
	r := &report{path: strings.ReplaceAll(f.report, "{shard}", strconv.Itoa(f.Shard.Index)), to: io.Discard}
	_, notAnImage := imageio.OutputFormat(filepath.Ext(r.path))
	switch {
	case r.path == "-" && f.Output == "-":
		return nil, cli.Usage("the image and the report cannot both go to standard output")
	case r.path == "-":
		r.path, r.to = "", command.OutOrStdout()
	case r.path != "" && (notAnImage == nil || f.reads(r.path)):
		return nil, cli.Usage("--report %s names an image or an input: give it a name such as report.jsonl", r.path)
	}
	return r, nil
}

// reads reports whether a file is an image, or one that the job names, by whatever path.
func (f *runFlags) reads(path string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	var head bytes.Buffer
	_ = format.ReadFile(&head, path, func([]byte) bool { return false }) // what cannot be read is no input
	return imageio.Sniff(head.Bytes()) != "" || cli.CheckNotAnInput(path, slices.Concat(f.Keep, f.Inputs)) != nil
}

func (r *report) open() {
	if r.path == "" {
		return
	}
	if r.err = os.MkdirAll(filepath.Dir(r.path), 0o777); r.err == nil {
		r.file, r.err = os.Create(r.path)
		r.to = r.file
	}
}

func (r *report) add(result batch.Result) {
	if r.err == nil {
		r.err = reports.Write(r.to, result)
	}
}

func (r *report) close() error {
	if r.file != nil {
		r.err = errors.Join(r.err, r.file.Close())
	}
	if r.err != nil {
		return fmt.Errorf("the report: %w", r.err)
	}
	return nil
}
