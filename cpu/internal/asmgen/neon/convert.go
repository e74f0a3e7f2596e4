package main

import (
	"fmt"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// rowUnit is the samples that a kernel on floats takes at a time: eight vectors, whose sums keep the adders busy.
const rowUnit = 32

func (g *generator) conversions() {
	for t := plan.U8; t < plan.U32; t++ {
		g.convert("Widen"+typeIndex(t), t, plan.U32)
		g.convert("WidenToFloat"+typeIndex(t), t, plan.F32)
		g.convert("Narrow"+typeIndex(t), plan.U32, t)
		g.convert("Saturate"+typeIndex(t), plan.F32, t)
	}
	g.convert("Narrow[plan.F32]", plan.F32, plan.F32)
	g.convert("BytesToU16", plan.U8, plan.U16)
	for channels := 2; channels <= listVectors; channels++ {
		g.weave(channels)
	}
	g.kernel("Mix", "dst, src *byte, weights []float32, n int", func() { g.mix(plan.U8) })
	g.kernel("MixFloats", "dst, src *byte, weights []float32, n int", func() { g.mix(plan.F32) })
	g.kernel("Lookup", "dst, src, table *byte, n int", g.lookup)
}

func (g *generator) convert(field string, from, to plan.Type) {
	g.kernel(field, "dst, src *byte, n int", func() {
		dst, src := g.argument("dst"), g.argument("src")
		converted := func(all []vector) []vector { return g.extend(all, from, to) }
		switch from {
		case plan.F32:
			converted = g.finisher(to)
		case plan.U32:
			converted = func(all []vector) []vector { return g.truncate(all, to) }
		}
		g.cover(g.argument("n"), rowUnit, func(i register) {
			target := g.element(dst, i, to.Size())
			samples := g.loadSamples(g.element(src, i, from.Size()), from)
			g.store(target, converted(samples))
		})
	})
}

// loadSamples loads rowUnit samples.
func (g *generator) loadSamples(p register, t plan.Type) []vector {
	return g.load(p, rowUnit*t.Size()/vectorBytes)
}

// extend converts to a type that holds every value.
func (g *generator) extend(all []vector, from, to plan.Type) []vector {
	for t := from; t.Size() < to.Size(); t++ {
		all = g.widen(uxtl[t], all)
	}
	if to == plan.F32 && from != plan.F32 {
		g.update(scvtf, all)
	}
	return all
}

// truncate keeps the low bits of words. It halves the samples until they have the type.
func (g *generator) truncate(all []vector, to plan.Type) []vector {
	for t := plan.U32; t > to; t-- {
		for u := range len(all) / 2 {
			g.do(integer("VUZP1", t-1), all[u], all[2*u], all[2*u+1])
		}
		all = all[:len(all)/2]
	}
	return all
}

// finisher loads its constants, and returns a function that makes floats ready to store: canonical, or saturated.
func (g *generator) finisher(to plan.Type) func(floats []vector) []vector {
	if to == plan.F32 {
		canonical := g.canonicalizer()
		return func(floats []vector) []vector {
			canonical(floats)
			return floats
		}
	}
	return func(floats []vector) []vector {
		g.update(fcvtnu, floats)
		halves := g.narrow(uqxtn[plan.U16], floats)
		if to == plan.U16 {
			return halves
		}
		return g.narrow(uqxtn[plan.U8], halves)
	}
}

func (g *generator) weave(channels int) {
	g.weaveKernel("Split", channels, func(packed register, strips []register, offset register) {
		pixels := g.vectors(channels)
		g.emit("VLD%d (%v), %s", channels, packed, list(pixels, "S4"))
		for c, strip := range strips {
			g.storeAt(strip, offset, pixels[c])
		}
	})
	g.weaveKernel("Join", channels, func(packed register, strips []register, offset register) {
		pixels := g.vectors(channels)
		for c, strip := range strips {
			g.loadAt(strip, offset, pixels[c])
		}
		g.emit("VST%d %s, (%v)", channels, list(pixels, "S4"), packed)
	})
}

// weaveKernel runs body on every four pixels, with their packed address and their offset in the strips.
func (g *generator) weaveKernel(field string, channels int, body func(packed register, strips []register, offset register)) {
	g.kernel(fmt.Sprintf("%s[%d]", field, channels), "packed *byte, strips []*byte, n int", func() {
		packed := g.argument("packed")
		pointers := g.base("strips")
		count := g.number(channels)
		strips := make([]register, channels)
		for c := range strips {
			strips[c] = g.rowOf(pointers, c)
		}
		g.cover(g.bytes(plan.U32), vectorBytes, func(offset register) {
			body(g.result("MADD %v, %v, %v", offset, packed, count), strips, offset)
		})
	})
}

func (g *generator) mix(t plan.Type) {
	dst, src := g.argument("dst"), g.argument("src")
	pixelBytes := g.number(3 * t.Size())
	next := g.base("weights")
	weights := []vector{g.nextWord(next), g.nextWord(next), g.nextWord(next)}
	g.cover(g.argument("n"), vectorBytes/t.Size(), func(i register) {
		channels := g.vectors(len(weights))
		pixels := g.result("MADD %v, %v, %v", i, src, pixelBytes)
		g.emit("VLD3 (%v), %s", pixels, list(channels, arrangement(t)))
		var sums []vector
		for c, weight := range weights {
			products := g.extend(channels[c:c+1], t, plan.F32)
			g.update(fmul, products, weight)
			if c == 0 {
				sums = products
			} else {
				g.merge(fadd, sums, products)
			}
		}
		g.store(g.element(dst, i, 4), sums)
	})
}

// lookup keeps the whole table in half of the vectors, and looks each byte up in one list of them after another.
func (g *generator) lookup() {
	dst, src := g.argument("dst"), g.argument("src")
	table := g.load(g.argument("table"), 256/vectorBytes)
	listLength := g.splat(listBytes * 0x01010101)
	g.cover(g.argument("n"), listBytes, func(i register) {
		indexes := g.load(g.element(src, i, 1), listVectors)
		results := g.vectors(listVectors)
		for part := range slices.Chunk(table, listVectors) {
			first := part[0] == table[0]
			if !first {
				g.update(integer("VSUB", plan.U8), indexes, listLength)
			}
			for u, result := range results {
				g.lookUp(first, result, part, indexes[u])
			}
		}
		g.store(g.element(dst, i, 1), results)
	})
}
