package main

import (
	"strings"
	"testing"

	"github.com/twinpix/twinpix/bench"
	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/dev/optest"
	"github.com/twinpix/twinpix/pix"
)

// madeUpRows has a CPU that takes 1 ms at each size, and sizes that double from 100x100.
func madeUpRows(name string, gpuTimes ...float64) (rows []row) {
	for i, ms := range gpuTimes {
		in := pix.Format{Width: 100 << i, Height: 100, Channels: 1, Type: pix.U8}
		onCPU := bench.Row{Case: name, Input: in, Device: dispatch.CPU, MedianMS: 1}
		onGPU := bench.Row{Case: name, Input: in, Device: dispatch.GPU, MedianMS: ms, KernelMS: ms / 2}
		rows = append(rows, row{Row: onCPU, SameBits: true, asked: dispatch.CPU}, row{Row: onGPU, SameBits: true, asked: dispatch.GPU})
	}
	return rows
}

func TestPageBeginsWithTheVerdicts(t *testing.T) {
	var page strings.Builder
	optest.Check(t, writePage(&page, results{madeUpRows("heavy", 2, 0.5, 0.125), madeUpRows("light", 0.5, 2)}))
	top, _, _ := strings.Cut(page.String(), "<h2")
	for _, want := range []string{
		"The GPU wins 1 of 2 cases. By the geometric mean the GPU is 2.00 times as fast",
		"The GPU wins from 200x100.", "8.00×", "The CPU wins at the largest size tried.", "0.500×",
	} {
		if !strings.Contains(top, want) {
			t.Errorf("%q is not in the top of the page:\n%s", want, top)
		}
	}
}
