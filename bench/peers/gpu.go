package main

import (
	"fmt"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/gpu"
	"github.com/twinpix/twinpix/pix"
)

// countGPU prints what can be counted without a GPU, and the times of whatever OpenGL and OpenCL there are.
func countGPU(scratch string, rows []row) {
	engine := must(dispatch.New(dispatch.Options{Device: dispatch.GPU, GPU: gpu.Open}))
	defer engine.Close()
	py := startPython(scratch, "OPENCV_OPENCL_DEVICE=:CPU:")
	defer py.stop()
	printHeader("Row", "Up, down", "Dispatches", "Traffic ÷ least", engine.Devices()[1].Name+", ms", "OpenCV on PoCL, ms")
	for _, r := range rows {
		op, in, other := r.load()
		out := must(general.Run(ctx, op, in))
		py.store(map[string]*pix.Image{"input": in, "other": other, "ours": out})
		var report dispatch.Report
		got := out.Clone()
		own, peers := inGo("twinpix", func() { report = must(engine.RunInto(ctx, op, in, got)) }), py.contenders(request{Prepare: r.peer, Threads: 1, OpenCL: true})
		for _, c := range append(peers, own) {
			if c.samples = c.time(1); c.samples[0] < 3000 { // it was the warm-up
				c.samples = c.time(3)
			}
		}
		if !got.Equal(out) {
			panic(r.name + " differs on the GPU")
		}
		a, _ := in.Bytes()
		b, _ := out.Bytes()
		peer := "-"
		if len(peers) > 0 {
			peer = figure(peers[0].median())
		}
		printRow(r.name, fmt.Sprintf("%d, %d", report.Uploads, report.Tiles), fmt.Sprint(report.Dispatches), figure(float64(report.Traffic)/float64(len(a)+len(b))),
			figure(own.median()), peer)
	}
}
