package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/twinpix/twinpix/bench"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/pix"
)

// A race is how the GPU did against the CPU on one pipeline.
type race struct {
	// cpu and gpu are the rows of the largest input.
	cpu, gpu row
	// If the GPU wins there, from is the smallest input from which on it does.
	from    pix.Format
	gpuWins bool
}

// raceOf reports false unless both devices were timed.
func raceOf(rows []row) (r race, ok bool) {
	var timed []bench.Row
	for _, row := range rows {
		switch {
		case row.asked == dispatch.Auto:
			continue
		case row.Device == dispatch.CPU && row.pixels() > r.cpu.pixels():
			r.cpu = row
		case row.Device == dispatch.GPU && row.pixels() > r.gpu.pixels():
			r.gpu = row
		}
		timed = append(timed, row.Row)
	}
	r.from, r.gpuWins = bench.Crossover(timed)
	return r, r.cpu.pixels() > 0 && r.gpu.pixels() > 0
}

func (r race) speedUp() float64 { return r.cpu.MedianMS / r.gpu.MedianMS }

func sizeText(f pix.Format) string { return fmt.Sprintf("%dx%d", f.Width, f.Height) }

func (r race) winner() string {
	if r.gpuWins {
		return "The GPU wins from " + sizeText(r.from) + "."
	}
	return "The CPU wins at the largest size tried."
}

func (r race) String() string {
	return fmt.Sprintf("%s At %s %s.", r.winner(), sizeText(r.gpu.Input), faster(r.speedUp()))
}

// faster puts the GPU's speed-up into words.
func faster(speedUp float64) string {
	if speedUp < 1 {
		return "the CPU is " + figure(1/speedUp) + " times as fast"
	}
	return "the GPU is " + figure(speedUp) + " times as fast"
}

// overallVerdict sums up all pipelines, or is empty unless both devices were timed.
func overallVerdict(all results) string {
	races, wins := 0, 0
	sumOfLogs := 0.0
	for _, rows := range all {
		if r, ok := raceOf(rows); ok {
			races++
			sumOfLogs += math.Log(r.speedUp())
			if r.gpuWins {
				wins++
			}
		}
	}
	if races == 0 {
		return ""
	}
	if races == 1 {
		r, _ := raceOf(all[0])
		return r.String()
	}
	mean := math.Exp(sumOfLogs / float64(races))
	return fmt.Sprintf("The GPU wins %d of %d cases. By the geometric mean %s.", wins, races, faster(mean))
}

// softwareWarning is empty unless a software renderer stood in for the GPU.
func softwareWarning(rows []row) string {
	i := slices.IndexFunc(rows, func(r row) bool { return r.Software })
	if i < 0 {
		return ""
	}
	return rows[i].DeviceName + " is a software renderer: its times say nothing of a real GPU."
}
