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

func (o order) Min(a, b *value) *value { return o.binary(o.g.ordered(plan.Min, o.t), a, b) }

func (o order) Max(a, b *value) *value { return o.binary(o.g.ordered(plan.Max, o.t), a, b) }

// listed returns the address at offset from pointer k of a list. The pointer is loaded when it is used.
func (g *generator) listed(list register, k int, offset register) func() memory {
	return func() memory { return indexed(g.copyOf(at(list, pointerBytes*k)), offset, 1, 0) }
}

// column returns a vector from each of count pointers of a list, from pointer first on.
func (o order) column(list register, first, count int, offset register) []*value {
	values := make([]*value, count)
	for y := range values {
		values[y] = o.loaded(o.g.listed(list, first+y, offset))
	}
	return values
}

func (g *generator) sortColumn(side int, t plan.Type) {
	g.kernel(fmt.Sprint("Sort", side, typeIndex(t)), "dst, src []*byte, n int", func() {
		dst := g.base("dst")
		src := g.base("src")
		g.cover(g.inBytes(t), g.bytes, 1, func(i register, _ int) {
			o := order{g.graph(), t}
			values := o.column(src, 0, side, i)
			sortnet.Sort(o, values)
			for y, v := range values {
				o.store(v, g.listed(dst, y, i))
			}
			o.emit()
		})
	})
}

// medianNetwork sorts the columns itself only for a side of three. Sorting them beforehand
// saves arithmetic, but for three that is not worth a trip through memory.
func (g *generator) medianNetwork(side int, t plan.Type) {
	g.kernel(fmt.Sprint("Median", side, typeIndex(t)), combineParameters, func() {
		dst := g.argument("dst")
		src := g.base("src")
		start := g.argument("at")
		g.cover(g.inBytes(t), g.bytes, 1, func(i register, _ int) {
			o := order{g.graph(), t}
			offset := g.sum(start, i)
			columns := make([][]*value, side)
			for x := range columns {
				columns[x] = o.column(src, x*side, side, offset)
				if side == 3 {
					sortnet.Sort(o, columns[x])
				}
			}
			o.store(sortnet.Median(o, columns), fixed(indexed(dst, i, 1, 0)))
			o.emit()
		})
	})
}

// atLeast compares unsigned samples for a >= b. It returns a mask register for AVX-512, and a vector for AVX2.
func (g *generator) atLeast(t plan.Type, a, b op) op {
	if !g.wide() {
		smaller := g.do(g.ordered(plan.Min, t), a, b)
		return g.do(byType(t, g.VPCMPEQB, g.VPCMPEQW, g.VPCMPEQD), b, smaller)
	}
	const lessOrEqual = 2
	k := g.K()
	byType(t, g.VPCMPUB, g.VPCMPUW, g.VPCMPUD)(imm8(lessOrEqual), a, b, k)
	return k
}

// countWhere adds one to the counts where a result of atLeast holds, by subtracting all ones.
func (g *generator) countWhere(t plan.Type, holds, ones, counts op) {
	subtract := byType(t, g.VPSUBB, g.VPSUBW, g.VPSUBD)
	if g.wide() {
		subtract(ones, counts, holds, counts)
	} else {
		subtract(holds, counts, counts)
	}
}

// setBitWhere sets a bit, which is clear so far, where a result of atLeast holds.
func (g *generator) setBitWhere(t plan.Type, holds, bit, v op) {
	if g.wide() {
		byType(t, g.VPADDB, g.VPADDW, g.VPADDD)(bit, v, holds, v)
	} else {
		g.VORPS(g.and(holds, bit), v, v)
	}
}

// selectLargest settles one bit at a time, from the top: a bit stays set if k sources still reach the value.
func (g *generator) selectLargest(t plan.Type) {
	inEverySample := ^uint32(0) / t.Max()
	g.kernel("Select"+typeIndex(t), "dst *byte, src []*byte, k, at, n int", func() {
		dst := g.argument("dst")
		list := g.base("src")
		ones := g.splat(^uint32(0))
		end := g.listEnd(list, g.length("src"))
		k := g.XMM()
		g.VMOVQ(g.argument("k"), k)
		wanted := g.do(byType(t, g.VPBROADCASTB, g.VPBROADCASTW, g.VPBROADCASTD), k)
		g.cover(g.inBytes(t), g.bytes, 4, func(i register, runs int) {
			bit := g.splat((t.Max()/2 + 1) * inEverySample)
			offset := g.sum(g.argument("at"), i)
			results := g.zeros(runs)
			g.count(g.copyOf(imm(8*t.Size())), 1, func(register) {
				counts := g.zeros(runs)
				next := g.copyOf(list)
				for _, result := range results {
					g.VORPS(bit, result, result)
				}
				g.while(next, end, func() {
					row := g.sum(g.copyOf(at(next, 0)), offset)
					for u, count := range counts {
						g.countWhere(t, g.atLeast(t, at(row, u*g.bytes), results[u]), ones, count)
					}
					g.ADDQ(imm(pointerBytes), next)
				})
				for u, result := range results {
					g.VXORPS(bit, result, result)
					g.setBitWhere(t, g.atLeast(t, counts[u], wanted), bit, result)
				}
				g.VPSRLD(imm8(1), bit, bit)
			})
			g.storeAll(results, dst, i)
		})
	})
}
