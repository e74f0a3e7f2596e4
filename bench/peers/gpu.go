package main

import (
	"os"
	"os/exec"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/pix"
)

// estimateGPU prints what can be counted without a GPU, and the estimate that follows from it.
func estimateGPU() {
	command := exec.Command("go", "run", "./internal/dev/gpucost", "-tables", "-cases", *only)
	command.Dir = *root
	command.Stdout, command.Stderr = os.Stdout, os.Stderr
	check(command.Run())
}

// timeSoftware prints the times of whatever OpenGL and OpenCL there are.
func timeSoftware(scratch string, rows []row) {
	engine := must(dispatch.New(dispatch.Options{Device: dispatch.GPU, GPU: gpu.Open}))
	defer engine.Close()
	py := startPython(scratch, "OPENCV_OPENCL_DEVICE=:CPU:")
	defer py.stop()
	printHeader("Row", engine.Devices()[1].Name+", ms", "OpenCV on PoCL, ms")
	for _, r := range rows {
		op, in, other := r.load()
		out := must(general.Run(ctx, op, in))
		py.store(map[string]*pix.Image{"input": in, "other": other, "ours": out})
		got := out.Clone()
		own := inGo("twinpix", func() { must(engine.RunInto(ctx, op, in, got)) })
		peers := py.contenders(request{Prepare: r.peer, Threads: 1, OpenCL: true})
		for _, c := range append(peers, own) {
			c.samples = c.time(1)
			if c.samples[0] < 3000 { // it was the warm-up
				c.samples = c.time(3)
			}
		}
		if !got.Equal(out) {
			panic(r.name + " differs on the GPU")
		}
		peer := "-"
		if len(peers) > 0 {
			peer = figure(peers[0].median())
		}
		printRow(r.name, figure(own.median()), peer)
	}
}
