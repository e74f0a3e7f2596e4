package main

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/twinpix/twinpix/bench"
	"github.com/twinpix/twinpix/dispatch"
)

var headings = []string{
	"input", "device", "median ms", "quartiles", "Mpixel/s", "compile", "upload", "kernel", "download", "MB up", "MB down", "waits", "bits",
}

func (r row) deviceLabel() string {
	if r.Software {
		return "gpu (software)"
	}
	return string(r.Device)
}

func (r row) pixels() float64 { return float64(r.Input.Width) * float64(r.Input.Height) }

// figure gives three digits, or down to thousandths.
func figure(v float64) string {
	switch {
	case v >= 99.95:
		return fmt.Sprintf("%.0f", v)
	case v < 0.1:
		return fmt.Sprintf("%.3f", v)
	}
	return fmt.Sprintf("%#.3g", v)
}

func (r row) cells() []string {
	device := r.deviceLabel()
	if r.asked == dispatch.Auto {
		device = "auto: " + device
	}
	if r.Careful {
		device += ", careful"
	}
	quartiles := figure(bench.Quantile(r.SamplesMS, 0.25)) + "-" + figure(bench.Quantile(r.SamplesMS, 0.75))
	cells := []string{r.Input.String(), device, figure(r.MedianMS), quartiles, figure(r.pixels() / r.MedianMS / 1000)}

	onGPU := []string{
		figure(r.CompileMS), figure(r.UploadMS), figure(r.KernelMS), figure(r.DownloadMS),
		figure(float64(r.UploadBytes) / 1e6), figure(float64(r.DownloadBytes) / 1e6), fmt.Sprint(r.Waits),
	}
	if r.Device != dispatch.GPU {
		clear(onGPU)
	}
	cells = append(cells, onGPU...)
	if !r.SameBits {
		return append(cells, "DIFFERENT")
	}
	return append(cells, "same")
}

func title(rows []row) string {
	const longest = 100
	if r := rows[0]; r.Case != r.Pipeline && len(r.Pipeline) <= longest && slices.Contains(caseNames(), r.Case) {
		return r.Case + ": " + r.Pipeline
	}
	return rows[0].Case
}

func printTable(out io.Writer, rows []row) {
	fmt.Fprintln(out, title(rows))
	columns := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(columns, strings.Join(headings, "\t")+"\t")
	for _, r := range rows {
		fmt.Fprintln(columns, strings.Join(r.cells(), "\t")+"\t")
	}
	columns.Flush()
	if race, ok := raceOf(rows); ok {
		fmt.Fprintln(out, " ", race)
	}
	if warning := softwareWarning(rows); warning != "" {
		fmt.Fprintln(out, " ", warning)
	}
	fmt.Fprintln(out)
}

var notInName = regexp.MustCompile(`[^A-Za-z0-9.:-]+`)

// printGo gives benchstat up to ten samples of each row, from all over its runs.
func printGo(out io.Writer, rows []row) {
	for _, r := range rows {
		name := notInName.ReplaceAllString(r.Case, "_")
		device := strings.Trim(notInName.ReplaceAllString(r.deviceLabel(), "-"), "-")
		if r.Resident {
			device += "/resident=true"
		}
		count := min(len(r.SamplesMS), 10)
		for i := range count {
			nanoseconds := 1e6 * r.SamplesMS[i*len(r.SamplesMS)/count]
			fmt.Fprintf(out, "BenchmarkRun/case=%s/size=%dx%d/device=%s 1 %.0f ns/op\n",
				name, r.Input.Width, r.Input.Height, device, nanoseconds)
		}
	}
}
