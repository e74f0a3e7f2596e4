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

// A Row is the speed of one pipeline, at one size, on one device. A time is that of a whole run: from host
// memory to host memory, into an image that is reused, or if Resident is set, from the device's memory to its memory.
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
	// CompileMS is from the warm-up. The other parts of a run on a GPU are medians, and may overlap.
	// KernelMS needs dispatch.Options.Profile.
	CompileMS  float64 `json:"compile_ms"`
	UploadMS   float64 `json:"upload_ms"`
	KernelMS   float64 `json:"kernel_ms"`
	DownloadMS float64 `json:"download_ms"`
	Dispatches int     `json:"dispatches"`
	// UploadBytes and DownloadBytes are what crossed the bus in one run after the warm-up.
	UploadBytes   int64 `json:"upload_bytes"`
	DownloadBytes int64 `json:"download_bytes"`
	// Waits is how often the host waited for the GPU in that run.
	Waits int `json:"waits"`
	// Careful is set if any run took the slower form of a shader, which NaN and extreme floats call for.
	Careful  bool `json:"careful"`
	Resident bool `json:"resident"`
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
	row, err := repeat(op, in.Format(), duration, func() (dispatch.Report, error) { return engine.RunInto(ctx, op, in, out) })
	if err != nil {
		return Row{}, err
	}
	row.Hash = out.Hash()
	return row, nil
}

// TimeResident is [Time] with the input and the result staying on the device.
// The one upload before the runs and the one download after them are neither timed nor counted.
func TimeResident(ctx context.Context, engine *dispatch.Engine, op ops.Op, in *pix.Image, duration time.Duration) (Row, error) {
	source, err := engine.Upload(ctx, in)
	if err != nil {
		return Row{}, err
	}
	defer source.Close()
	var result *dispatch.Resident
	defer func() { _ = result.Close() }()
	row, err := repeat(op, in.Format(), duration, func() (report dispatch.Report, err error) {
		// Closing the last result first lets this run reuse its memory.
		if err := result.Close(); err != nil {
			return report, err
		}
		result, report, err = source.Run(ctx, op)
		return report, err
	})
	if err != nil {
		return Row{}, err
	}
	out, err := result.Download(ctx)
	if err != nil {
		return Row{}, err
	}
	row.Hash, row.Resident = out.Hash(), true
	return row, nil
}

// repeat calls run once to warm up, and then for about the given time.
func repeat(op ops.Op, in pix.Format, duration time.Duration, run func() (dispatch.Report, error)) (Row, error) {
	report, err := run()
	if err != nil {
		return Row{}, err
	}
	row := Row{Case: ops.Text(op), Pipeline: ops.Text(op), Input: in, CompileMS: milliseconds(report.Compile), Careful: report.Careful}
	var upload, kernel, download []float64
	for began, done := time.Now(), false; !done; {
		start := time.Now()
		if report, err = run(); err != nil {
			return Row{}, err
		}
		row.SamplesMS = append(row.SamplesMS, milliseconds(time.Since(start)))
		row.Careful = row.Careful || report.Careful
		upload = append(upload, milliseconds(report.Upload))
		kernel = append(kernel, milliseconds(report.Kernel))
		download = append(download, milliseconds(report.Download))

		runs := len(row.SamplesMS)
		isSteady := runs >= leastRuns || report.Elapsed >= longRun
		done = runs == mostRuns || isSteady && time.Since(began) >= duration
	}
	row.MedianMS = Quantile(row.SamplesMS, 0.5)
	row.UploadMS = Quantile(upload, 0.5)
	row.KernelMS = Quantile(kernel, 0.5)
	row.DownloadMS = Quantile(download, 0.5)

	row.Device, row.DeviceName = report.Device, report.Name
	row.Software = report.Software
	row.Dispatches, row.Waits = report.Dispatches, report.Waits
	row.UploadBytes, row.DownloadBytes = report.UploadBytes, report.DownloadBytes
	return row, nil
}

// Crossover returns the smallest input from which on the GPU beats the CPU, among rows of one pipeline at several sizes.
func Crossover(rows []Row) (input pix.Format, found bool) {
	pixels := func(r Row) int { return r.Input.Width * r.Input.Height }
	largestFirst := slices.SortedFunc(slices.Values(rows), func(a, b Row) int { return pixels(b) - pixels(a) })
	for _, gpu := range largestFirst {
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
