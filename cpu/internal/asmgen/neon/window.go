package main

import "github.com/twinpix/twinpix/internal/plan"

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
	dst, at := g.argument("dst"), g.argument("at")
	finish := g.finisher(plan.F32)
	first, end := g.sources()
	pairsEnd := g.element(first, g.argument("pairs"), 16) // a pair is two pointers
	g.cover(g.argument("n"), rowUnit, func(i register) {
		offset := g.element(at, i, 4)
		next := g.copyOf(first)
		weights := g.base("weights")
		sums := g.zeros(rowUnit / 4)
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

// fixedSum adds the pairs of sources, and then the last, which has no partner.
func (g *generator) fixedSum(field string, from, to plan.Type) {
	const unit = 64
	add := integer("VADD", plan.U16)
	g.kernel(field, "dst *byte, src []*byte, weights []uint32, at, n int", func() {
		dst, at := g.argument("dst"), g.argument("at")
		first, last := g.sources()
		g.emit("SUB $8, %v", last)
		g.cover(g.argument("n"), unit, func(i register) {
			offset := g.element(at, i, from.Size())
			next := g.copyOf(first)
			weights := g.base("weights")
			sums := g.zeros(2 * unit / vectorBytes)
			row := func() []vector { return g.load(g.nextRow(next, offset), unit*from.Size()/vectorBytes) }
			accumulate := func(terms []vector) {
				g.update(sqrdmulh, terms, g.nextWord(weights))
				g.merge(add, sums, terms)
			}
			g.while(next, last, func() {
				terms := row()
				if from == plan.U8 {
					terms = g.widen(uaddl, terms, row())
					g.update(shift("VSHL", plan.U16, plan.FixedBits), terms)
				} else {
					g.merge(add, terms, row())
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
		sums := g.argument("sums")
		entering, leaving := g.argument("entering"), g.argument("leaving")
		row := func(p register) []vector { return g.extend(g.load(p, listVectors*from.Size()/to.Size()), from, to) }
		g.while(sums, g.element(sums, g.argument("n"), to.Size()), func() {
			totals := g.load(g.copyOf(sums), listVectors)
			g.merge(integer("VADD", to), totals, row(entering))
			g.merge(integer("VSUB", to), totals, row(leaving))
			g.store(sums, totals)
		})
	})
}

// rowOf loads pointer k of a list.
func (g *generator) rowOf(rows register, k int) register { return g.result("MOVD %d(%v)", 8*k, rows) }
