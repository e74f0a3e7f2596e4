// Package bench times pipelines on devices, to choose between them.
package bench

import (
	"context"
	"slices"
	"time"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// A Row is the speed of one pipeline, at one size, on one device. A time is that
// of a whole run, from host memory to host memory, into an image that is reused.
type Row struct {
	Case       string          `json:"case"`
	Pipeline   string          `json:"pipeline"`
	Input      pix.Format      `json:"input"`
	Device     dispatch.Device `json:"device"`
	DeviceName string          `json:"device_name"`
	// Software is set if the GPU is a software renderer, whose times say nothing of real ones.
	Software bool    `json:"software"`
	MedianMS float64 `json:"median_ms"`
	// SamplesMS are the times of all runs after the warm-up, in order.
	SamplesMS []float64 `json:"samples_ms"`
	// CompileMS is from the warm-up. The other parts of a run on a GPU are medians; KernelMS needs dispatch.Options.Profile.
	CompileMS  float64 `json:"compile_ms"`
	UploadMS   float64 `json:"upload_ms"`
	KernelMS   float64 `json:"kernel_ms"`
	DownloadMS float64 `json:"download_ms"`
	Dispatches int     `json:"dispatches"`
	// Hash is that of the result.
	Hash string `json:"hash"`
}

const (
	leastRuns, mostRuns = 3, 201
	// A run this long is steady enough to be timed once.
	longRun = 2 * time.Second
)

func milliseconds(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }

// Quantile returns the value below which a share of the samples lie.
func Quantile(samples []float64, share float64) float64 {
	if len(samples) == 0 {
		return 0
	}
	sorted := slices.Sorted(slices.Values(samples))
	at := min(max(share, 0), 1) * float64(len(sorted)-1)
	below := sorted[int(at)]
	return below + (at-float64(int(at)))*(sorted[min(int(at)+1, len(sorted)-1)]-below)
}

// Time runs op once to warm up, and then for about the given time.
func Time(ctx context.Context, engine *dispatch.Engine, op ops.Op, in *pix.Image, duration time.Duration) (Row, error) {
	f, err := engine.Output(op, in.Format())
	if err != nil {
		return Row{}, err
	}
	out, err := pix.New(f)
	if err != nil {
		return Row{}, err
	}
	report, err := engine.RunInto(ctx, op, in, out)
	row := Row{Case: ops.Text(op), Pipeline: ops.Text(op), Input: in.Format(), CompileMS: milliseconds(report.Compile)}
	var upload, kernel, download []float64
	for began := time.Now(); err == nil; {
		start := time.Now()
		report, err = engine.RunInto(ctx, op, in, out)
		row.SamplesMS = append(row.SamplesMS, milliseconds(time.Since(start)))
		upload, kernel, download = append(upload, milliseconds(report.Upload)), append(kernel, milliseconds(report.Kernel)), append(download, milliseconds(report.Download))
		if runs := len(upload); runs == mostRuns || time.Since(began) >= duration && (runs >= leastRuns || report.Elapsed >= longRun) {
			break
		}
	}
	if err != nil {
		return Row{}, err
	}
	row.Device, row.DeviceName, row.Software, row.Dispatches, row.Hash = report.Device, report.Name, report.Software, report.Dispatches, out.Hash()
	row.MedianMS, row.UploadMS, row.KernelMS, row.DownloadMS = Quantile(row.SamplesMS, 0.5), Quantile(upload, 0.5), Quantile(kernel, 0.5), Quantile(download, 0.5)
	return row, nil
}

// Crossover returns the smallest input from which on the GPU beats the CPU, among rows of one pipeline at several sizes.
func Crossover(rows []Row) (input pix.Format, found bool) {
	bySize := slices.SortedFunc(slices.Values(rows), func(a, b Row) int { return b.Input.Width*b.Input.Height - a.Input.Width*a.Input.Height })
	for _, gpu := range bySize {
		cpu := slices.IndexFunc(rows, func(r Row) bool { return r.Device == dispatch.CPU && r.Input == gpu.Input })
		if gpu.Device != dispatch.GPU || cpu < 0 {
			continue
		}
		if gpu.MedianMS >= rows[cpu].MedianMS {
			break
		}
		input, found = gpu.Input, true
	}
	return input, found
}
