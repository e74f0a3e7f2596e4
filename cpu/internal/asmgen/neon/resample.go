package main

import (
	"fmt"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

func (g *generator) resampling() {
	for t := plan.U8; t < plan.U32; t++ {
		g.blend(t, plan.F32)
		g.blend(plan.F32, t)
	}
	g.blend(plan.F32, plan.F32)
	for window := range 2 {
		g.kernel(fmt.Sprintf("Band[%d]", window),
			"dst, src *byte, dstStride, srcStride int, groups []Group, table *byte, taps, step int", func() { g.band(window + 1) })
	}
}

func (g *generator) blend(from, to plan.Type) {
	g.kernel("Blend"+typeIndex(from)+typeIndex(to), "dst *byte, src []*byte, weights []float32, at, n int", func() {
		dst, at, finish := g.argument("dst"), g.argument("at"), g.finisher(to)
		g.cover(g.argument("n"), rowUnit, func(i register) {
			offset, next, weights, sums := g.element(at, i, from.Size()), g.base("src"), g.base("weights"), g.zeros(rowUnit/4)
			g.repeat(g.length("weights"), func() {
				g.addProducts(sums, g.extend(g.loadSamples(g.nextRow(next, offset), from), from, plan.F32), weights)
			})
			g.store(g.element(dst, i, to.Size()), finish(sums))
		})
	})
}

// band looks each tap's samples up, byte by byte, in a window of so many lists.
func (g *generator) band(window int) {
	groups, table, step := g.base("groups"), g.argument("table"), g.argument("step")
	dstStride, srcStride, weights := g.argument("dstStride"), g.argument("srcStride"), g.register()
	toBytes, withinWord := g.splat(0x04040404), g.splat(0x03020100)
	g.repeat(g.length("groups"), func() {
		dst, src := g.argument("dst"), g.argument("src")
		for _, p := range []register{dst, src} {
			g.scope(func() { g.emit("ADD %v, %v", g.result("MOVW.P 4(%v)", groups), p) })
		}
		indexes := [][]vector{g.load(table, listVectors)}
		g.update(mul, indexes[0], toBytes)
		g.update(orr, indexes[0], withinWord)
		if window == 2 {
			indexes = append(indexes, g.vectors(listVectors))
			g.scope(func() {
				length := g.splat(listBytes * 0x01010101)
				for u, v := range indexes[1] {
					g.do(integer("VSUB", plan.U8), v, indexes[0][u], length)
				}
			})
		}
		g.repeat(g.number(kernel.BandRows), func() {
			tap, sums := g.copyOf(src), g.zeros(listVectors)
			g.emit("MOVD %v, %v", table, weights)
			g.repeat(g.argument("taps"), func() {
				p, samples := g.copyOf(tap), g.vectors(listVectors)
				for part := range window {
					floats := g.load(p, listVectors)
					for u, v := range samples {
						g.lookUp(part == 0, v, floats, indexes[part][u])
					}
				}
				g.merge(fmul, samples, g.load(weights, listVectors))
				g.merge(fadd, sums, samples)
				g.emit("ADD %v, %v", step, tap)
			})
			g.store(g.copyOf(dst), sums)
			g.emit("ADD %v, %v", dstStride, dst)
			g.emit("ADD %v, %v", srcStride, src)
		})
		g.emit("MOVD %v, %v", weights, table)
	})
}
