//go:build cgo && linux

package main

import (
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

func (c *counter) count(ctx context.Context, subject verify.Case) (cost, error) {
	op, in, err := subject.Prepare()
	if err != nil {
		return cost{}, err
	}
	format, err := c.engine.Output(op, in.Format())
	if err != nil {
		return cost{}, err
	}
	out, err := pix.New(format)
	if err != nil {
		return cost{}, err
	}
	report, err := c.engine.RunInto(ctx, op, in, out)
	if err != nil {
		return cost{}, err
	}
	launches, err := trace.take()
	if err == nil && len(launches) != report.Dispatches {
		err = fmt.Errorf("%d of its %d dispatches were seen", len(launches), report.Dispatches)
	}
	return cost{subject, report, launches}, err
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

// printShaders prints a row for each shader of a case, in instructions for each pixel of its input.
func printShaders(out io.Writer, c cost) {
	fmt.Fprintf(out, "%s: %s\n", c.Group, c.Input)
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(table, "shader\tdispatches\tgroups\tvector\tshared\tbuffer\tscalar\tregisters\tshared bytes\twords checked\twrong\t")
	printRow := func(name string, launches []launch, registers, sharedBytes int) {
		l, pixels := sum(launches), c.pixels()
		fmt.Fprintf(table, "%s\t%d\t%d\t%.1f\t%.1f\t%.1f\t%.1f\t%d\t%d\t%d\t%d\t\n", name, len(launches), l.groups,
			l.vector/pixels, l.shared/pixels, l.buffer/pixels, l.scalar/pixels, registers, sharedBytes, l.checked, l.wrong)
	}
	var printed []*shader
	registers, sharedBytes := 0, 0
	for _, l := range c.launches {
		if s := l.shader; !slices.Contains(printed, s) {
			printed = append(printed, s)
			own := slices.DeleteFunc(slices.Clone(c.launches), func(l launch) bool { return l.shader != s })
			printRow(s.name, own, s.Registers, s.SharedBytes)
			registers, sharedBytes = max(registers, s.Registers), max(sharedBytes, s.SharedBytes)
		}
	}
	printRow("all", c.launches, registers, sharedBytes)
	table.Flush()
}
