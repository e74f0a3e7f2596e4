package main

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/numeric/sortnet"
	"github.com/twinpix/twinpix/internal/plan"
)

const combineParameters = "dst *byte, src []*byte, at, n int"

func (g *generator) windows() {
	g.kernel("WeightedSum", "dst *byte, src []*byte, weights []float32, pairs, at, n int", g.weightedSum)
	g.fixedSum("FixedRow", plan.U8, plan.U16)
	g.fixedSum("FixedColumn", plan.U16, plan.U8)
	for t := plan.U8; t < plan.F32; t++ {
		g.combine("Min", t, integer("VUMIN", t))
		g.combine("Max", t, integer("VUMAX", t))
		if t != plan.U8 {
			g.combine("Sum", t, integer("VADD", t))
		}
		for sums := max(t, plan.U16); sums < plan.F32; sums++ {
			g.exchange(t, sums)
		}
		g.sort5(t)
		g.median(3, t)
		g.median(5, t)
		g.kernel("Select"+typeIndex(t), "dst *byte, src []*byte, k, at, n int", func() { g.selectLargest(t) })
	}
	g.combine("Sum", plan.F32, fadd)
}

// sources returns the start and end of the kernel's list src.
func (g *generator) sources() (first, end register) {
	first, end = g.base("src"), g.length("src")
	g.emit("ADD %v<<3, %v, %[1]v", end, first)
	return first, end
}

func (g *generator) weightedSum() {
	dst, at, finish := g.argument("dst"), g.argument("at"), g.finisher(plan.F32)
	first, end := g.sources()
	pairsEnd := g.result("ADD %v<<4, %v", g.argument("pairs"), first)
	g.cover(g.argument("n"), rowUnit, func(i register) {
		offset, next, weights, sums := g.element(at, i, 4), g.copyOf(first), g.base("weights"), g.zeros(rowUnit/4)
		row := func() []vector { return g.loadSamples(g.nextRow(next, offset), plan.F32) }
		g.while(next, pairsEnd, func() {
			terms := row()
			g.merge(fadd, terms, row())
			g.addProducts(sums, terms, weights)
		})
		g.while(next, end, func() { g.addProducts(sums, row(), weights) })
		g.store(g.element(dst, i, 4), finish(sums))
	})
}

// addProducts takes the next of the weights. It rounds each product, which fmla would not.
func (g *generator) addProducts(sums, terms []vector, weights register) {
	g.update(fmul, terms, g.nextWord(weights))
	g.merge(fadd, sums, terms)
}

func (g *generator) fixedSum(field string, from, to plan.Type) {
	const unit = 64
	g.kernel(field, "dst *byte, src []*byte, weights []uint32, at, n int", func() {
		dst, at := g.argument("dst"), g.argument("at")
		first, last := g.sources()
		g.emit("SUB $8, %v", last)
		g.cover(g.argument("n"), unit, func(i register) {
			offset, next, weights, sums := g.element(at, i, from.Size()), g.copyOf(first), g.base("weights"), g.zeros(2*unit/vectorBytes)
			row := func() []vector { return g.load(g.nextRow(next, offset), unit*from.Size()/vectorBytes) }
			accumulate := func(terms []vector) {
				g.update(sqrdmulh, terms, g.nextWord(weights))
				g.merge(integer("VADD", plan.U16), sums, terms)
			}
			g.while(next, last, func() {
				terms := row()
				if from == plan.U8 {
					terms = g.widen(uaddl, terms, row())
					g.update(shift("VSHL", plan.U16, plan.FixedBits), terms)
				} else {
					g.merge(integer("VADD", plan.U16), terms, row())
				}
				accumulate(terms)
			})
			if from == plan.U8 {
				accumulate(g.widen(ushll(plan.FixedBits), row()))
			} else {
				accumulate(row())
				sums = g.narrow(rshrn(plan.FixedBits), sums)
			}
			g.store(g.element(dst, i, to.Size()), sums)
		})
	})
}

func (g *generator) combine(how string, t plan.Type, in instruction) {
	g.kernel("Combine[plan."+how+"]"+typeIndex(t), combineParameters, func() {
		dst, at := g.argument("dst"), g.argument("at")
		first, end := g.sources()
		vectors := min(t.Size(), 2) * listVectors
		g.cover(g.bytes(t), vectors*vectorBytes, func(i register) {
			offset, next := g.element(at, i, 1), g.copyOf(first)
			results := g.load(g.nextRow(next, offset), vectors)
			g.while(next, end, func() { g.merge(in, results, g.load(g.nextRow(next, offset), vectors)) })
			g.store(g.element(dst, i, 1), results)
		})
	})
}

func (g *generator) exchange(from, to plan.Type) {
	g.kernel("Exchange"+typeIndex(from)+typeIndex(to), "sums, entering, leaving *byte, n int", func() {
		sums, entering, leaving := g.argument("sums"), g.argument("entering"), g.argument("leaving")
		row := func(p register) []vector { return g.extend(g.load(p, listVectors*from.Size()/to.Size()), from, to) }
		g.while(sums, g.element(sums, g.argument("n"), to.Size()), func() {
			totals := g.load(g.copyOf(sums), listVectors)
			g.merge(integer("VADD", to), totals, row(entering))
			g.merge(integer("VSUB", to), totals, row(leaving))
			g.store(sums, totals)
		})
	})
}

// order is sortnet.Order on a graph.
type order struct {
	*graph
	t plan.Type
}

func (o order) Min(a, b term) term { return o.whole(integer("VUMIN", o.t), a, b) }
func (o order) Max(a, b term) term { return o.whole(integer("VUMAX", o.t), a, b) }

func (g *generator) rowOf(rows register, k int) register { return g.result("MOVD %d(%v)", 8*k, rows) }

// column returns a vector from each of so many rows.
func (g *generator) column(rows register, first, count int, offset register) []term {
	terms := make([]term, count)
	for y := range terms {
		terms[y] = loaded(func(v vector) { g.loadAt(g.rowOf(rows, first+y), offset, v) })
	}
	return terms
}

func (g *generator) sort5(t plan.Type) {
	g.kernel("Sort5"+typeIndex(t), "dst, src []*byte, n int", func() {
		dst, src := g.base("dst"), g.base("src")
		g.cover(g.bytes(t), vectorBytes, func(i register) {
			o, terms := order{&graph{g: g}, t}, g.column(src, 0, 5, i)
			sortnet.Sort(o, terms)
			for y, sorted := range terms {
				o.store(sorted, func(v vector) { g.storeAt(g.rowOf(dst, y), i, v) })
			}
			o.emit()
		})
	})
}

func (g *generator) median(side int, t plan.Type) {
	g.kernel(fmt.Sprint("Median", side, typeIndex(t)), combineParameters, func() {
		dst, src, at := g.argument("dst"), g.base("src"), g.argument("at")
		g.cover(g.bytes(t), vectorBytes, func(i register) {
			o, offset, columns := order{&graph{g: g}, t}, g.element(at, i, 1), make([][]term, side)
			for x := range columns {
				if columns[x] = g.column(src, x*side, side, offset); side == 3 {
					sortnet.Sort(o, columns[x])
				}
			}
			o.store(sortnet.Median(o, columns), func(v vector) { g.storeAt(dst, i, v) })
			o.emit()
		})
	})
}

func (g *generator) selectLargest(t plan.Type) {
	dst, at, wanted := g.argument("dst"), g.argument("at"), g.spread(g.argument("k"), t)
	first, end := g.sources()
	g.cover(g.bytes(t), listBytes, func(i register) {
		offset, results, trial := g.element(at, i, 1), g.zeros(listVectors), g.spread(g.number(int(t.Max()/2+1)), t)
		g.repeat(g.number(8*t.Size()), func() {
			next, counts, candidates := g.copyOf(first), g.zeros(listVectors), g.vectors(listVectors)
			for u, candidate := range candidates {
				g.do(orr, candidate, results[u], trial)
			}
			g.while(next, end, func() {
				reached := g.load(g.nextRow(next, offset), listVectors)
				g.merge(cmhs[t], reached, candidates)
				g.merge(integer("VSUB", t), counts, reached) // true is -1
			})
			g.update(cmhs[t], counts, wanted)
			for u, enough := range counts {
				g.do(bit, results[u], candidates[u], enough)
			}
			g.do(shift("VUSHR", t, 1), trial, trial)
		})
		g.store(g.element(dst, i, 1), results)
	})
}
