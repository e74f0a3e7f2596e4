package main

import (
	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

const combineParameters = "dst *byte, src []*byte, at, n int"

func (g *generator) windows() {
	g.weightedSum()
	g.fixedRow()
	g.fixedColumn()
	for t := plan.U8; t <= plan.F32; t++ {
		for how, name := range []string{plan.Min: "Min", plan.Max: "Max", plan.Sum: "Sum"} {
			if f := g.ordered(plan.Combine(how), t); f != nil {
				g.combine("Combine[plan."+name+"]"+typeIndex(t), t, f)
			}
		}
		if t == plan.F32 {
			break
		}
		for sums := max(t, plan.U16); sums < plan.F32; sums++ {
			g.exchange(t, sums)
		}
		g.medianNetwork(3, t)
		g.sortColumn(5, t)
		g.medianNetwork(5, t)
		g.selectLargest(t)
	}
}

func (g *generator) weightedSum() {
	g.kernel("WeightedSum", "dst *byte, src []*byte, weights []float32, pairs, at, n int", func() {
		dst := g.argument("dst")
		list := g.base("src")
		paired := g.argument("pairs") // becomes the number of sources in pairs
		g.ADDQ(paired, paired)
		pairsEnd := g.listEnd(list, paired)
		end := g.listEnd(list, g.length("src"))
		zero := g.zero()
		g.cover(g.inBytes(plan.F32), g.bytes, 8, func(i register, runs int) {
			offset := g.sum(g.argument("at"), i)
			next := g.copyOf(list)
			weights := g.base("weights")
			sums := g.vectors(runs, func(int) reg.VecVirtual { return g.load(zero) })
			g.while(next, pairsEnd, func() { g.addTerm(sums, 2, next, weights, offset) })
			g.while(next, end, func() { g.addTerm(sums, 1, next, weights, offset) })
			canonical := g.canonicalizer()
			for u, sum := range sums {
				g.VMOVUPS(canonical(sum), indexed(dst, i, 1, u*g.bytes))
			}
		})
	})
}

// addTerm adds one source, or a pair of them, times a weight to the sums. It moves next and weights past them.
func (g *generator) addTerm(sums []reg.VecVirtual, sources int, next, weights, offset register) {
	weight := g.broadcast(at(weights, 0))
	rows := make([]register, sources)
	for s := range rows {
		rows[s] = g.movedPointer(at(next, pointerBytes*s), offset)
	}
	for u, sum := range sums {
		var v op = at(rows[0], u*g.bytes)
		if sources == 2 {
			v = g.addFloats(g.load(v), at(rows[1], u*g.bytes))
		}
		g.VADDPS(g.mulFloats(weight, v), sum, sum)
	}
	g.ADDQ(imm(pointerBytes*sources), next)
	g.ADDQ(imm(4), weights)
}

// fixedProduct returns plan.FixedProduct for vector u of one row, or of the sum of two.
func (g *generator) fixedProduct(from plan.Type, weight op, u int, rows ...register) reg.VecVirtual {
	samples := func(row register) op {
		if from == plan.U8 {
			return g.do(g.VPMOVZXBW, at(row, u*g.bytes/2))
		}
		return g.load(at(row, u*g.bytes))
	}
	v := samples(rows[0])
	if len(rows) == 2 {
		v = g.do(g.VPADDW, samples(rows[1]), v)
	}
	if from == plan.U8 {
		v = g.do(g.VPSLLW, imm8(plan.FixedBits), v)
	}
	return g.do(g.VPMULHRSW, v, weight)
}

const fixedParameters = "dst *byte, src []*byte, weights []uint32, at, n int"

// fixedSums returns so many vectors of weighted sums, from sample i on. It starts with the last source, which has no partner.
func (g *generator) fixedSums(i register, count int, from plan.Type) []reg.VecVirtual {
	list := g.base("src")
	weights := g.base("weights")
	offset := g.addressOf(indexed(g.argument("at"), i, from.Size(), 0))
	last := g.listEnd(list, g.length("src"))
	g.SUBQ(imm(pointerBytes), last)
	lastWeight := g.broadcast(indexed(weights, g.length("weights"), 4, -4))
	centre := g.movedPointer(at(last, 0), offset)
	sums := g.vectors(count, func(u int) reg.VecVirtual { return g.fixedProduct(from, lastWeight, u, centre) })
	g.while(list, last, func() {
		weight := g.broadcast(at(weights, 0))
		a := g.movedPointer(at(list, 0), offset)
		b := g.movedPointer(at(list, pointerBytes), offset)
		for u, sum := range sums {
			g.VPADDW(g.fixedProduct(from, weight, u, a, b), sum, sum)
		}
		g.ADDQ(imm(2*pointerBytes), list)
		g.ADDQ(imm(4), weights)
	})
	return sums
}

func (g *generator) fixedRow() {
	g.kernel("FixedRow", fixedParameters, func() {
		dst := g.argument("dst")
		g.cover(g.argument("n"), g.bytes/2, 8, func(i register, runs int) {
			for u, sum := range g.fixedSums(i, runs, plan.U8) {
				g.VMOVUPS(sum, indexed(dst, i, 2, u*g.bytes))
			}
		})
	})
}

func (g *generator) fixedColumn() {
	g.kernel("FixedColumn", fixedParameters, func() {
		dst := g.argument("dst")
		// A product with this, in both halves of a word, rounds the fraction away.
		unit := g.splat(1 << (15 - plan.FixedBits) * 0x10001)
		order := g.packOrder(2)
		g.cover(g.argument("n"), g.bytes, 4, func(i register, runs int) {
			sums := g.fixedSums(i, 2*runs, plan.U16)
			for u := range runs {
				low := g.do(g.VPMULHRSW, unit, sums[2*u])
				high := g.do(g.VPMULHRSW, unit, sums[2*u+1])
				packed := g.do(g.VPACKUSWB, high, low)
				g.VMOVUPS(g.do(g.VPERMD, packed, order), indexed(dst, i, 1, u*g.bytes))
			}
		})
	})
}

func (g *generator) combine(field string, t plan.Type, f instruction) {
	g.kernel(field, combineParameters, func() {
		dst := g.argument("dst")
		list := g.base("src")
		start := g.argument("at")
		end := g.listEnd(list, g.length("src"))
		g.cover(g.inBytes(t), g.bytes, 4, func(i register, runs int) {
			offset := g.sum(start, i)
			next := g.copyOf(list)
			nextRow := func() register {
				row := g.movedPointer(at(next, 0), offset)
				g.ADDQ(imm(pointerBytes), next)
				return row
			}
			first := nextRow()
			results := g.vectors(runs, func(u int) reg.VecVirtual { return g.load(at(first, u*g.bytes)) })
			g.while(next, end, func() {
				row := nextRow()
				for u, result := range results {
					f(at(row, u*g.bytes), result, result)
				}
			})
			g.storeAll(results, dst, i)
		})
	})
}

// widener returns the instruction that loads integers as the same type or a wider one.
func (g *generator) widener(from, to plan.Type) instruction {
	switch {
	case from == to:
		return g.VMOVUPS
	case to == plan.U16:
		return g.VPMOVZXBW
	}
	return byType(from, g.VPMOVZXBD, g.VPMOVZXWD)
}

func (g *generator) exchange(from, to plan.Type) {
	g.kernel("Exchange"+typeIndex(from)+typeIndex(to), "sums, entering, leaving *byte, n int", func() {
		sums := g.argument("sums")
		entering := g.argument("entering")
		leaving := g.argument("leaving")
		each := g.bytes / to.Size()
		widen := g.widener(from, to)
		subtract := byType(to, g.VPSUBB, g.VPSUBW, g.VPSUBD)
		g.count(g.argument("n"), 2*each, func(i register) {
			for u := range 2 {
				samples := func(row register) op { return g.do(widen, indexed(row, i, from.Size(), u*each*from.Size())) }
				change := g.do(subtract, samples(leaving), samples(entering))
				sum := indexed(sums, i, to.Size(), u*g.bytes)
				g.VMOVUPS(g.do(g.ordered(plan.Sum, to), sum, change), sum)
			}
		})
	})
}
