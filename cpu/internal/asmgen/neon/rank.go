package main

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/numeric/sortnet"
	"github.com/twinpix/twinpix/internal/plan"
)

// order is sortnet.Order on a graph.
type order struct {
	*graph
	t plan.Type
}

func (o order) Min(a, b term) term { return o.whole(integer("VUMIN", o.t), a, b) }

func (o order) Max(a, b term) term { return o.whole(integer("VUMAX", o.t), a, b) }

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
			o := order{&graph{g: g}, t}
			terms := g.column(src, 0, 5, i)
			sortnet.Sort(o, terms)
			for y, sorted := range terms {
				o.store(sorted, func(v vector) { g.storeAt(g.rowOf(dst, y), i, v) })
			}
			o.emit()
		})
	})
}

// median sorts the columns itself only for a side of three.
func (g *generator) median(side int, t plan.Type) {
	g.kernel(fmt.Sprint("Median", side, typeIndex(t)), combineParameters, func() {
		dst, src := g.argument("dst"), g.base("src")
		at := g.argument("at")
		g.cover(g.bytes(t), vectorBytes, func(i register) {
			o := order{&graph{g: g}, t}
			offset := g.element(at, i, 1)
			columns := make([][]term, side)
			for x := range columns {
				columns[x] = g.column(src, x*side, side, offset)
				if side == 3 {
					sortnet.Sort(o, columns[x])
				}
			}
			o.store(sortnet.Median(o, columns), func(v vector) { g.storeAt(dst, i, v) })
			o.emit()
		})
	})
}

// selectLargest settles one bit at a time, from the top: a bit stays set if k sources still reach the value.
func (g *generator) selectLargest(t plan.Type) {
	dst, at := g.argument("dst"), g.argument("at")
	wanted := g.spread(g.argument("k"), t)
	first, end := g.sources()
	g.cover(g.bytes(t), listBytes, func(i register) {
		offset := g.element(at, i, 1)
		results := g.zeros(listVectors)
		trialBit := g.spread(g.number(int(t.Max()/2+1)), t)
		g.repeat(g.number(8*t.Size()), func() {
			next := g.copyOf(first)
			counts := g.zeros(listVectors)
			candidates := g.vectors(listVectors)
			for u, candidate := range candidates {
				g.do(orr, candidate, results[u], trialBit)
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
			g.do(shift("VUSHR", t, 1), trialBit, trialBit)
		})
		g.store(g.element(dst, i, 1), results)
	})
}
