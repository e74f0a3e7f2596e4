//go:build cgo && linux

package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/twinpix/twinpix/bench"
	"github.com/twinpix/twinpix/cpu"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/verify"
)

// What the estimate assumes of a Radeon RX 6600 and its host. docs/gpu.md gives the reasons.
const (
	instructionsPerMS = 3e9
	accessesPerMS     = instructionsPerMS / 2
	memoryBytesPerMS  = 200e6
	busBytesPerMS     = 1e6 / 0.15
	msPerDispatch     = 0.005
	msPerWait         = 0.05
	cores             = 8
)

// shaderMS is the time of the busiest of the card's units, which work side by side.
func (w work) shaderMS() float64 {
	return max(w.vector/instructionsPerMS, w.scalar/instructionsPerMS, w.shared/accessesPerMS, w.buffer/accessesPerMS)
}

// estimateMS returns the time of a run on the card. It gives no credit for transfers that overlap shaders.
func estimateMS(launches []launch, r dispatch.Report) float64 {
	shaders := 0.0
	for _, l := range launches {
		shaders += l.shaderMS()
	}
	memory := float64(r.Traffic) / memoryBytesPerMS
	bus := float64(r.UploadBytes+r.DownloadBytes) / busBytesPerMS
	return max(shaders, memory) + bus + msPerDispatch*float64(r.Dispatches) + msPerWait*float64(r.Waits)
}

// A row is all that the tables say about one case.
type row struct {
	cost
	hostToHost dispatch.Report
	// cpuMS is the time measured here, as if it shrank in proportion up to eight cores.
	cpuMS float64
}

func (c *counter) row(ctx context.Context, subject verify.Case) (r row, err error) {
	if r.cost, err = c.count(ctx, subject); err != nil {
		return r, err
	}
	if wrong := sum(r.launches).wrong; wrong > 0 {
		return r, fmt.Errorf("the machine code and the driver differ in %d words", wrong)
	}
	if r.hostToHost, err = c.runFromHost(ctx, subject); err != nil {
		return r, err
	}
	r.cpuMS, err = timeOnCores(ctx, subject)
	return r, err
}

func timeOnCores(ctx context.Context, subject verify.Case) (ms float64, err error) {
	threads := min(runtime.GOMAXPROCS(0), cores)
	engine, err := dispatch.New(dispatch.Options{Device: dispatch.CPU, CPU: cpu.Options{Threads: threads}})
	if err != nil {
		return 0, err
	}
	defer engine.Close()
	op, in, err := subject.Prepare()
	if err != nil {
		return 0, err
	}
	timed, err := bench.Time(ctx, engine, op, in, time.Second)
	return timed.MedianMS * float64(threads) / cores, err
}

func printCells(out io.Writer, cells ...string) {
	fmt.Fprintln(out, "|", strings.Join(cells, " | "), "|")
}

func printHeadings(out io.Writer, headings ...string) {
	printCells(out, headings...)
	fmt.Fprintln(out, "|"+strings.Repeat("---|", len(headings)))
}

// figure gives two digits, or all that a number has before its point.
func figure(v float64) string {
	if v >= 9.95 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%#.2g", v)
}

func megabytes(bytes int64) string { return figure(float64(bytes) / 1e6) }

func printCounts(out io.Writer, rows []row) {
	printHeadings(out, "Row", "Input", "Vector", "Scalar", "Memory", "Registers",
		"Dispatches", "Traffic, MB", "Up, MB", "Down, MB", "Waits")
	for _, r := range rows {
		total, pixels := sum(r.launches), r.pixels()
		registers, _ := mostTaken(r.launches)
		in := r.Input
		printCells(out, r.Group, fmt.Sprintf("%dx%dx%d %s", in.Width, in.Height, in.Channels, in.Type),
			figure(total.vector/pixels), figure(total.scalar/pixels), figure((total.shared+total.buffer)/pixels),
			fmt.Sprint(registers), fmt.Sprint(r.report.Dispatches), megabytes(r.report.Traffic),
			megabytes(r.hostToHost.UploadBytes), megabytes(r.hostToHost.DownloadBytes),
			fmt.Sprintf("%d (%d)", r.hostToHost.Waits, r.report.Waits))
	}
}

func (r row) residentMS() float64   { return estimateMS(r.launches, r.report) }
func (r row) hostToHostMS() float64 { return estimateMS(r.launches, r.hostToHost) }

func (r row) isHeavy() bool {
	return slices.ContainsFunc(verify.HeavyCases(), func(c verify.Case) bool { return c.Group == r.Group })
}

func printEstimates(out io.Writer, rows []row) {
	printHeadings(out, "Row", "8 cores, ms", "RX 6600 resident, estimated ms", "Speed-up", "Host to host, estimated ms", "Speed-up")
	var core, heavy []row
	for _, r := range rows {
		printCells(out, r.Group, figure(r.cpuMS),
			figure(r.residentMS()), figure(r.cpuMS/r.residentMS()), figure(r.hostToHostMS()), figure(r.cpuMS/r.hostToHostMS()))
		if r.isHeavy() {
			heavy = append(heavy, r)
		} else {
			core = append(core, r)
		}
	}
	printMeans(out, "core", core)
	printMeans(out, "heavy", heavy)
}

func printMeans(out io.Writer, kind string, rows []row) {
	if len(rows) < 2 {
		return
	}
	mean := func(gpuMS func(row) float64) string {
		sumOfLogs := 0.0
		for _, r := range rows {
			sumOfLogs += math.Log(r.cpuMS / gpuMS(r))
		}
		return "**" + figure(math.Exp(sumOfLogs/float64(len(rows)))) + "**"
	}
	printCells(out, "**geometric mean, "+kind+" rows**", "", "", mean(row.residentMS), "", mean(row.hostToHostMS))
}
