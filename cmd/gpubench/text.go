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

var headings = []string{"input", "device", "median ms", "quartiles", "Mpixel/s", "compile", "upload", "kernel", "download", "bits"}

func (r row) deviceLabel() string {
	if r.Software {
		return "gpu (software)"
	}
	return string(r.Device)
}

func (r row) pixels() float64 { return float64(r.Input.Width * r.Input.Height) }

func figure(v float64) string {
	if v >= 100 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%#.3g", v)
}

func (r row) cells() []string {
	parts := []string{"", "", "", ""}
	if r.Device == dispatch.GPU {
		parts = []string{figure(r.CompileMS), figure(r.UploadMS), figure(r.KernelMS), figure(r.DownloadMS)}
	}
	quartiles := figure(bench.Quantile(r.SamplesMS, 0.25)) + "-" + figure(bench.Quantile(r.SamplesMS, 0.75))
	return slices.Concat([]string{r.Input.String(), r.deviceLabel(), figure(r.MedianMS), quartiles, figure(r.pixels() / r.MedianMS / 1000)},
		parts, []string{map[bool]string{true: "same", false: "DIFFERENT"}[r.SameBits]})
}

// verdict says which device to use, or nothing unless both were timed.
func verdict(rows []row) string {
	var timed []bench.Row
	for _, r := range rows {
		timed = append(timed, r.Row)
	}
	gpu := slices.IndexFunc(rows, func(r row) bool { return r.Device == dispatch.GPU })
	if gpu < 0 || !slices.ContainsFunc(rows, func(r row) bool { return r.Device == dispatch.CPU }) {
		return ""
	}
	text := "The CPU wins at the largest size tried."
	if from, found := bench.Crossover(timed); found {
		text = fmt.Sprintf("The GPU wins from %dx%d.", from.Width, from.Height)
	}
	if rows[gpu].Software {
		text += fmt.Sprintf(" %s is a software renderer: its times say nothing of a real GPU.", rows[gpu].DeviceName)
	}
	return text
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
	fmt.Fprintln(out, strings.TrimRight("  "+verdict(rows)+"\n", " \n")+"\n")
}

var notInName = regexp.MustCompile(`[^A-Za-z0-9.:-]+`)

// printGo gives benchstat up to ten samples of each row, from all over its runs.
func printGo(out io.Writer, rows []row) {
	for _, r := range rows {
		for i, count := 0, min(len(r.SamplesMS), 10); i < count; i++ {
			fmt.Fprintf(out, "BenchmarkRun/case=%s/size=%dx%d/device=%s 1 %.0f ns/op\n", notInName.ReplaceAllString(r.Case, "_"), r.Input.Width, r.Input.Height,
				strings.Trim(notInName.ReplaceAllString(r.deviceLabel(), "-"), "-"), 1e6*r.SamplesMS[i*len(r.SamplesMS)/count])
		}
	}
}
