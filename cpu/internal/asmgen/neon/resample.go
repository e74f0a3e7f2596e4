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
		dst, at := g.argument("dst"), g.argument("at")
		finish := g.finisher(to)
		g.cover(g.argument("n"), rowUnit, func(i register) {
			offset := g.element(at, i, from.Size())
			next := g.base("src")
			weights := g.base("weights")
			sums := g.zeros(rowUnit / 4)
			g.repeat(g.length("weights"), func() {
				samples := g.loadSamples(g.nextRow(next, offset), from)
				g.addProducts(sums, g.extend(samples, from, plan.F32), weights)
			})
			g.store(g.element(dst, i, to.Size()), finish(sums))
		})
	})
}

// band looks each tap's samples up, byte by byte, in a window of so many lists.
func (g *generator) band(window int) {
	groups := g.base("groups")
	table := g.argument("table")
	step := g.argument("step")
	dstStride, srcStride := g.argument("dstStride"), g.argument("srcStride")
	weights := g.register()
	// These turn the index of a float into those of its four bytes.
	toBytes := g.splat(0x04040404)
	withinWord := g.splat(0x03020100)
	g.repeat(g.length("groups"), func() {
		dst, src := g.argument("dst"), g.argument("src")
		for _, p := range []register{dst, src} { // in the order of a kernel.Group's fields
			g.scope(func() { g.emit("ADD %v, %v", g.result("MOVW.P 4(%v)", groups), p) })
		}
		indexes := [][]vector{g.load(table, listVectors)}
		g.update(mul, indexes[0], toBytes)
		g.update(orr, indexes[0], withinWord)
		if window == 2 {
			indexes = append(indexes, g.intoNextList(indexes[0]))
		}
		g.repeat(g.number(kernel.BandRows), func() {
			tap := g.copyOf(src)
			sums := g.zeros(listVectors)
			g.emit("MOVD %v, %v", table, weights)
			g.repeat(g.argument("taps"), func() {
				samples := g.pickBytes(g.copyOf(tap), indexes)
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

// intoNextList returns the indexes of bytes, counted from one list further on.
func (g *generator) intoNextList(indexes []vector) []vector {
	moved := g.vectors(len(indexes))
	g.scope(func() {
		length := g.splat(listBytes * 0x01010101)
		for u, v := range moved {
			g.do(integer("VSUB", plan.U8), v, indexes[u], length)
		}
	})
	return moved
}

// pickBytes returns a list of bytes from the lists at p. indexes says where they lie, counted from each of those lists.
func (g *generator) pickBytes(p register, indexes [][]vector) []vector {
	picked := g.vectors(listVectors)
	for part := range indexes {
		table := g.load(p, listVectors)
		for u, v := range picked {
			g.lookUp(part == 0, v, table, indexes[part][u])
		}
	}
	return picked
}
