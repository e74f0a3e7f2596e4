//go:build cgo && linux

package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"text/tabwriter"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/internal/verify"
	"github.com/twinpix/twinpix/pix"
)

// A counter runs cases on OpenGL, under the tracer.
type counter struct{ engine *dispatch.Engine }

func newCounter(vendorGL, folder string, dry bool) (*counter, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	engine, err := dispatch.New(dispatch.Options{Device: dispatch.GPU, GPU: gpu.Open})
	if err != nil {
		return nil, err
	}
	trace.vendorGL, trace.folder = vendorGL, folder
	trace.dry = dry
	return &counter{engine}, intercept()
}

func (c *counter) close() { c.engine.Close() }

// A cost is what one run of a case takes.
type cost struct {
	verify.Case
	report   dispatch.Report
	launches []launch
}

// count runs a case on a resident image, since bands would only repeat its shaders in pieces.
func (c *counter) count(ctx context.Context, subject verify.Case) (cost, error) {
	op, in, err := subject.Prepare()
	if err != nil {
		return cost{}, err
	}
	source, err := c.engine.Upload(ctx, in)
	if err != nil {
		return cost{}, err
	}
	defer source.Close()
	trace.start()
	result, report, err := source.Run(ctx, op)
	launches, problem := trace.stop()
	if err := cmp.Or(err, problem, result.Close()); err != nil {
		return cost{}, err
	}
	if len(launches) != report.Dispatches {
		return cost{}, fmt.Errorf("%d of its %d dispatches were seen", len(launches), report.Dispatches)
	}
	return cost{subject, report, launches}, nil
}

// runFromHost reports on a run from host memory to host memory, which is not traced.
func (c *counter) runFromHost(ctx context.Context, subject verify.Case) (dispatch.Report, error) {
	op, in, err := subject.Prepare()
	if err != nil {
		return dispatch.Report{}, err
	}
	format, err := c.engine.Output(op, in.Format())
	if err != nil {
		return dispatch.Report{}, err
	}
	out, err := pix.New(format)
	if err != nil {
		return dispatch.Report{}, err
	}
	return c.engine.RunInto(ctx, op, in, out)
}

func (c cost) pixels() float64 { return float64(c.Input.Width * c.Input.Height) }

// sum returns launches as one.
func sum(launches []launch) (total launch) {
	for _, l := range launches {
		total.add(l.work, 1)
		total.groups += l.groups
		total.checked += l.checked
		total.wrong += l.wrong
	}
	return total
}

// mostTaken returns the most registers and shared memory that any of the shaders takes.
func mostTaken(launches []launch) (registers, sharedBytes int) {
	for _, l := range launches {
		registers = max(registers, l.shader.Registers)
		sharedBytes = max(sharedBytes, l.shader.SharedBytes)
	}
	return registers, sharedBytes
}

// printShaders prints a row for each shader of a case, in instructions for each pixel of its input.
func printShaders(out io.Writer, c cost) {
	fmt.Fprintf(out, "%s: %s\n", c.Group, c.Input)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "shader\tdispatches\tgroups\tvector\tshared\tbuffer\tscalar\tregisters\tshared bytes\twords checked\twrong\t")
	printRow := func(name string, launches []launch) {
		registers, sharedBytes := mostTaken(launches)
		l, pixels := sum(launches), c.pixels()
		fmt.Fprintf(table, "%s\t%d\t%d\t%.1f\t%.1f\t%.1f\t%.1f\t%d\t%d\t%d\t%d\t\n", name, len(launches), l.groups,
			l.vector/pixels, l.shared/pixels, l.buffer/pixels, l.scalar/pixels, registers, sharedBytes, l.checked, l.wrong)
	}
	var printed []*shader
	for _, l := range c.launches {
		if s := l.shader; !slices.Contains(printed, s) {
			printed = append(printed, s)
			own := slices.DeleteFunc(slices.Clone(c.launches), func(l launch) bool { return l.shader != s })
			printRow(s.name, own)
		}
	}
	printRow("all", c.launches)
	table.Flush()
	r := c.report
	fmt.Fprintf(out, "  resident: %s MB of traffic, %d bytes up, %d down, %d waits, careful %v; an estimated %s ms on an RX 6600\n",
		megabytes(r.Traffic), r.UploadBytes, r.DownloadBytes, r.Waits, r.Careful, figure(estimateMS(c.launches, r)))
}
