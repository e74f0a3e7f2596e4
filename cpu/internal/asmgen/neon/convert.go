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
		finish := func(all []vector) []vector { return g.extend(all, from, to) }
		switch from {
		case plan.F32:
			finish = g.finisher(to)
		case plan.U32:
			finish = func(all []vector) []vector { return g.truncate(all, to) }
		}
		g.cover(g.argument("n"), rowUnit, func(i register) {
			g.store(g.element(dst, i, to.Size()), finish(g.loadSamples(g.element(src, i, from.Size()), from)))
		})
	})
}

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

// truncate keeps the low bits of words.
func (g *generator) truncate(all []vector, to plan.Type) []vector {
	for _, t := range []plan.Type{plan.U16, plan.U8}[:plan.U32-to] {
		for u := range len(all) / 2 {
			g.do(integer("VUZP1", t), all[u], all[2*u], all[2*u+1])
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
	each := func(field string, body func(packed register, strips []register, offset register, pixels []vector)) {
		g.kernel(fmt.Sprintf("%s[%d]", field, channels), "packed *byte, strips []*byte, n int", func() {
			packed, pointers, count, strips := g.argument("packed"), g.base("strips"), g.number(channels), make([]register, channels)
			for c := range strips {
				strips[c] = g.rowOf(pointers, c)
			}
			g.cover(g.bytes(plan.U32), vectorBytes, func(offset register) {
				body(g.result("MADD %v, %v, %v", offset, packed, count), strips, offset, g.vectors(channels))
			})
		})
	}
	each("Split", func(packed register, strips []register, offset register, pixels []vector) {
		g.emit("VLD%d (%v), %s", channels, packed, list(pixels, "S4"))
		for c, strip := range strips {
			g.storeAt(strip, offset, pixels[c])
		}
	})
	each("Join", func(packed register, strips []register, offset register, pixels []vector) {
		for c, strip := range strips {
			g.loadAt(strip, offset, pixels[c])
		}
		g.emit("VST%d %s, (%v)", channels, list(pixels, "S4"), packed)
	})
}

func (g *generator) mix(t plan.Type) {
	dst, src, pixelBytes, p := g.argument("dst"), g.argument("src"), g.number(3*t.Size()), g.base("weights")
	weights := []vector{g.nextWord(p), g.nextWord(p), g.nextWord(p)}
	g.cover(g.argument("n"), vectorBytes/t.Size(), func(i register) {
		channels := g.vectors(len(weights))
		g.emit("VLD3 (%v), %s", g.result("MADD %v, %v, %v", i, src, pixelBytes), list(channels, arrangement(t)))
		var sums []vector
		for c, weight := range weights {
			products := g.extend(channels[c:c+1], t, plan.F32)
			if g.update(fmul, products, weight); c == 0 {
				sums = products
			} else {
				g.merge(fadd, sums, products)
			}
		}
		g.store(g.element(dst, i, 4), sums)
	})
}

// lookup keeps the whole table in half of the vectors.
func (g *generator) lookup() {
	dst, src := g.argument("dst"), g.argument("src")
	table, step := g.load(g.argument("table"), 256/vectorBytes), g.splat(listBytes*0x01010101)
	g.cover(g.argument("n"), listBytes, func(i register) {
		indexes, results := g.load(g.element(src, i, 1), listVectors), g.vectors(listVectors)
		for part := range slices.Chunk(table, listVectors) {
			first := part[0] == table[0]
			if !first {
				g.update(integer("VSUB", plan.U8), indexes, step)
			}
			for u, result := range results {
				g.lookUp(first, result, part, indexes[u])
			}
		}
		g.store(g.element(dst, i, 1), results)
	})
}
