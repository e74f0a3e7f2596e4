// Command gpubench compares a machine's GPU with its CPU: their speed, and their bits.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/twinpix/twinpix/bench"
	"github.com/twinpix/twinpix/cmd/internal/cli"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/imageio"
	"github.com/twinpix/twinpix/internal/host/atomicfile"
	"github.com/twinpix/twinpix/internal/text/suggest"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

func main() { cli.Main(newRoot()) }

type flags struct {
	pipeline, input, html string
	cases, devices, sizes []string
	sweep, resident       bool
	json, gobench         bool
	duration              time.Duration
	gpus                  []int

	// profiler times the shaders alone, in runs of its own, since its timers may hold a GPU up. It is opened when needed.
	profiler *dispatch.Engine
}

var sweepSizes = []string{"64x64", "256x256", "512x512", "1024x1024", "1920x1080", "3840x2160"}

func newRoot() *cobra.Command {
	var f flags
	root := &cobra.Command{
		Use:   "gpubench",
		Short: "Time pipelines on the GPU and on the CPU, and confirm that they give the same bits",
		Long: `Time pipelines on the GPU and on the CPU, and confirm that they give the same bits.

A time is one whole run after a warm-up: from host memory to host memory, or with --resident from the
device's memory to its memory. With several sizes it also finds the one from which the GPU wins.
The exit status is 1 if any bits differ.`,
		Example: `  gpubench --case gaussian-rgb,edges --sweep
  gpubench --case richardson-lucy,lowpass --resident
  gpubench --pipeline 'median 5 | unsharp' --input photo.png --html report.html`,
		Args: cobra.NoArgs,
		RunE: f.run,
	}
	set := root.Flags()
	set.StringVar(&f.pipeline, "pipeline", "", "your own pipeline, instead of the built-in cases")
	set.StringVar(&f.input, "input", "", "the image `file` for it (default a made-up RGB picture of 3840x2160)")
	set.StringSliceVar(&f.cases, "case", nil, "the built-in cases to run (default all): "+strings.Join(caseNames(), ", "))
	set.StringSliceVar(&f.devices, "device", nil, "any of cpu, gpu, auto and reference (default cpu, and gpu if there is one)")
	set.IntSliceVar(&f.gpus, "gpus", nil, gpusHelp)
	set.StringSliceVar(&f.sizes, "sizes", nil, "cut or extend the input to each of these, such as 512x512,1920x1080")
	set.BoolVar(&f.sweep, "sweep", false, "the same as --sizes "+strings.Join(sweepSizes, ","))
	set.BoolVar(&f.resident, "resident", false, "keep the input and the result on the device, so that no transfer is timed")
	set.DurationVar(&f.duration, "time", 300*time.Millisecond, "how long to repeat each row")
	set.BoolVar(&f.json, "json", false, "print an array of rows as JSON")
	set.BoolVar(&f.gobench, "go", false, "print Go's benchmark format, for benchstat")
	set.StringVar(&f.html, "html", "", "also write a page with charts to this `file`; it implies --sweep")
	root.MarkFlagsMutuallyExclusive("json", "go")
	root.MarkFlagsMutuallyExclusive("pipeline", "case")
	cli.Choices(root, "case", caseNames()...)
	cli.Choices(root, "device", deviceNames...)
	root.AddCommand(newVerify(), newShaders())
	return root
}

func builtInCases() []verify.Case { return append(verify.SpeedCases(), verify.HeavyCases()...) }

func caseNames() (names []string) {
	for _, c := range builtInCases() {
		names = append(names, c.Group)
	}
	return names
}

const gpusHelp = "only these GPUs, as 'twinpix devices' numbers them"

var deviceNames = []string{"cpu", "gpu", "auto", "reference"}

func openEngine(options dispatch.Options, name string) (*dispatch.Engine, error) {
	if !slices.Contains(deviceNames, name) {
		return nil, cli.Usage("a device is %s, not %q", suggest.Or(deviceNames), name)
	}
	if slices.ContainsFunc(options.GPUs, func(number int) bool { return number < 0 }) {
		return nil, cli.Usage("--gpus takes numbers from 0")
	}
	options.Device, options.GPU = dispatch.Device(name), gpu.Open
	return dispatch.New(options)
}

// A subject is a pipeline to time. Its input is made only when its turn comes.
type subject struct {
	name    string
	prepare func() (ops.Op, *pix.Image, error)
}

func (f *flags) subjects(command *cobra.Command) (all []subject, err error) {
	if f.pipeline != "" {
		return f.ownSubject(command)
	}
	if f.input != "" {
		return nil, cli.Usage("--input needs --pipeline")
	}
	for _, name := range f.cases {
		if !slices.Contains(caseNames(), name) {
			return nil, cli.Usage("%w", suggest.Unknown("case", name, caseNames()))
		}
	}
	for _, c := range builtInCases() {
		if f.cases == nil || slices.Contains(f.cases, c.Group) {
			all = append(all, subject{c.Group, c.Prepare})
		}
	}
	return all, nil
}

func (f *flags) ownSubject(command *cobra.Command) ([]subject, error) {
	op, files, err := cli.ParsePipeline(command, f.pipeline, imageio.Options{})
	if err != nil {
		return nil, err
	}
	prepare := func() (ops.Op, *pix.Image, error) {
		if f.input == "" {
			return op, builtInCases()[0].Input.Image(1), nil
		}
		in, err := cli.ReadImage(command, f.input, imageio.Options{})
		return op, in, err
	}
	return []subject{{f.pipeline, prepare}}, cli.CheckNotAnInput(f.html, append(files, f.input))
}

// parseSizes returns a zero size for the input's own.
func (f *flags) parseSizes() (sizes []image.Point, err error) {
	if f.sizes == nil && (f.sweep || f.html != "") {
		f.sizes = sweepSizes
	}
	for _, text := range f.sizes {
		var size image.Point
		if n, _ := fmt.Sscanf(text, "%dx%d", &size.X, &size.Y); n == 1 {
			size.Y = size.X
		}
		if min(size.X, size.Y) < 1 || size.X > dispatch.DefaultMaxPixels/size.Y {
			return nil, cli.Usage("%q is not a size such as 1920x1080, of at most %d pixels", text, dispatch.DefaultMaxPixels)
		}
		sizes = append(sizes, size)
	}
	if sizes == nil {
		sizes = []image.Point{{}}
	}
	return sizes, nil
}

// A contender is an engine, under the name by which it was asked for.
type contender struct {
	name dispatch.Device
	*dispatch.Engine
}

// openEngines returns the engines that it has opened, after an error too.
func (f *flags) openEngines(command *cobra.Command) (engines []contender, err error) {
	names := f.devices
	if names == nil {
		names = []string{"cpu", "gpu"}
	}
	for _, name := range names {
		engine, err := openEngine(dispatch.Options{GPUs: f.gpus}, name)
		switch {
		case err == nil:
			engines = append(engines, contender{dispatch.Device(name), engine})
		case f.devices == nil && f.gpus == nil && name == "gpu":
			command.PrintErrf("timing only the CPU: %v\n", err)
		default:
			return engines, err
		}
	}
	return engines, nil
}

func (f *flags) run(command *cobra.Command, _ []string) error {
	sizes, errSizes := f.parseSizes()
	subjects, errSubjects := f.subjects(command)
	if err := cmp.Or(errSizes, errSubjects); err != nil {
		return err
	}
	engines, err := f.openEngines(command)
	for _, engine := range engines {
		defer engine.Close()
	}
	if err != nil {
		return err
	}
	defer f.closeProfiler()
	out, all := command.OutOrStdout(), results{}
	for _, s := range subjects {
		rows, err := f.measure(command, s, sizes, engines)
		if err != nil {
			return err
		}
		all = append(all, rows)
		if f.gobench {
			printGo(out, rows)
		} else if !f.json {
			printTable(out, rows)
		}
	}
	if f.json {
		err = cli.PrintJSON(out, slices.Concat(all...))
	} else if summary := overallVerdict(all); !f.gobench && len(all) > 1 && summary != "" {
		fmt.Fprintln(out, summary)
	}
	if f.html != "" {
		err = errors.Join(err, atomicfile.Write(f.html, func(w io.Writer) error { return writePage(w, all) }))
	}
	if slices.ContainsFunc(slices.Concat(all...), func(r row) bool { return !r.SameBits }) {
		err = errors.Join(err, errors.New("the devices gave different bits: please report it, with the output of 'gpubench verify'"))
	}
	return err
}

// A row has the same bits if its hash is that of the first device.
type row struct {
	bench.Row
	SameBits bool `json:"same_bits"`
	// asked differs from Device under auto.
	asked dispatch.Device
}

// results holds the rows of each subject.
type results [][]row

func (f *flags) measure(command *cobra.Command, s subject, sizes []image.Point, engines []contender) (rows []row, err error) {
	op, original, err := s.prepare()
	if err != nil {
		return nil, err
	}
	for _, size := range sizes {
		in, first := original, len(rows)
		if size != (image.Point{}) {
			if in, err = verify.Resized(original, size); err != nil {
				return nil, err
			}
		}
		for _, engine := range engines {
			timed, err := f.time(command.Context(), engine.Engine, op, in)
			if err != nil {
				return nil, fmt.Errorf("%s on %s: %w", s.name, in.Format(), err)
			}
			timed.Case = s.name
			sameBits := len(rows) == first || timed.Hash == rows[first].Hash
			rows = append(rows, row{Row: timed, SameBits: sameBits, asked: engine.name})
		}
	}
	return rows, nil
}

func (f *flags) time(ctx context.Context, engine *dispatch.Engine, op ops.Op, in *pix.Image) (bench.Row, error) {
	timeRuns := bench.Time
	if f.resident {
		timeRuns = bench.TimeResident
	}
	whole, err := timeRuns(ctx, engine, op, in, f.duration)
	if err != nil || whole.Device != dispatch.GPU {
		return whole, err
	}
	if f.profiler == nil {
		if f.profiler, err = openEngine(dispatch.Options{GPUs: f.gpus, Profile: true}, "gpu"); err != nil {
			return whole, err
		}
	}
	profiled, err := timeRuns(ctx, f.profiler, op, in, f.duration/4)
	whole.KernelMS = profiled.KernelMS
	return whole, err
}

func (f *flags) closeProfiler() {
	if f.profiler != nil {
		f.profiler.Close()
	}
}
