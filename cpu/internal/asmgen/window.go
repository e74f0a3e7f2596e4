package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/numeric/sortnet"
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
				g.combine("Combine[plan."+name+"][plan."+title(t)+"]", t, f)
			}
		}
		if t != plan.F32 {
			for sums := max(t, plan.U16); sums < plan.F32; sums++ {
				g.exchange(t, sums)
			}
			g.medianNetwork(3, t)
			g.medianNetwork(5, t)
			g.selectLargest(t)
		}
	}
}

// listEnd returns the address after count pointers from list.
func (g *generator) listEnd(list, count register) register {
	end := g.GP64()
	g.LEAQ(indexed(list, count, 8, 0), end)
	return end
}

func (g *generator) sum(a, b register) register {
	sum := g.GP64()
	g.LEAQ(indexed(a, b, 1, 0), sum)
	return sum
}

func (g *generator) vectors(count int, create func(u int) reg.VecVirtual) []reg.VecVirtual {
	all := make([]reg.VecVirtual, count)
	for u := range all {
		all[u] = create(u)
	}
	return all
}

func (g *generator) storeAll(all []reg.VecVirtual, dst, i register) {
	for u, v := range all {
		g.VMOVUPS(v, indexed(dst, i, 1, u*g.bytes))
	}
}

func (g *generator) weightedSum() {
	g.kernel("WeightedSum", "dst *byte, src []*byte, weights []float32, pairs, at, n int", func() {
		dst, list, pairs := g.argument("dst"), g.base("src"), g.argument("pairs")
		g.ADDQ(pairs, pairs)
		pairsEnd, end, zero := g.listEnd(list, pairs), g.listEnd(list, g.length("src")), g.zero()
		g.cover(g.inBytes(plan.F32), g.bytes, 8, func(i register, runs int) {
			offset, next, weights := g.sum(g.argument("at"), i), g.copyOf(list), g.base("weights")
			sums := g.vectors(runs, func(int) reg.VecVirtual { return g.load(zero) })
			terms := func(sources int, stop register) {
				g.while(next, stop, func() {
					weight, rows := g.do(g.VBROADCASTSS, at(weights, 0)), make([]register, sources)
					for s := range rows {
						rows[s] = g.copyOf(at(next, 8*s))
						g.ADDQ(offset, rows[s])
					}
					for u, sum := range sums {
						var v op = at(rows[0], u*g.bytes)
						if sources == 2 {
							v = g.do(g.VADDPS, at(rows[1], u*g.bytes), g.load(v))
						}
						g.VADDPS(g.do(g.VMULPS, v, weight), sum, sum)
					}
					g.ADDQ(imm(8*sources), next)
					g.ADDQ(imm(4), weights)
				})
			}
			terms(2, pairsEnd)
			terms(1, end)
			canonical := g.canonicalizer()
			for u, sum := range sums {
				g.VMOVUPS(canonical(sum), indexed(dst, i, 1, u*g.bytes))
			}
		})
	})
}

const fixedParameters = "dst *byte, src []*byte, weights []uint32, at, n int"

// fixedSums returns so many vectors of weighted sums, from sample i on.
func (g *generator) fixedSums(i register, count int, from plan.Type) []reg.VecVirtual {
	list, weights, offset := g.base("src"), g.base("weights"), g.GP64()
	g.LEAQ(indexed(g.argument("at"), i, from.Size(), 0), offset)
	last := g.listEnd(list, g.length("src"))
	g.SUBQ(imm(8), last)
	product := func(weight op, u int, rows ...register) reg.VecVirtual {
		sample := func(row register) op {
			if from == plan.U8 {
				return g.do(g.VPMOVZXBW, at(row, u*g.bytes/2))
			}
			return g.load(at(row, u*g.bytes))
		}
		v := sample(rows[0])
		if len(rows) == 2 {
			v = g.do(g.VPADDW, sample(rows[1]), v)
		}
		if from == plan.U8 {
			v = g.do(g.VPSLLW, imm8(plan.FixedBits), v)
		}
		return g.do(g.VPMULHRSW, v, weight)
	}
	row := func(pointer memory) register {
		r := g.copyOf(pointer)
		g.ADDQ(offset, r)
		return r
	}
	weight, centre := g.do(g.VBROADCASTSS, indexed(weights, g.length("weights"), 4, -4)), row(at(last, 0))
	sums := g.vectors(count, func(u int) reg.VecVirtual { return product(weight, u, centre) })
	g.while(list, last, func() {
		weight, a, b := g.do(g.VBROADCASTSS, at(weights, 0)), row(at(list, 0)), row(at(list, 8))
		for u, sum := range sums {
			g.VPADDW(product(weight, u, a, b), sum, sum)
		}
		g.ADDQ(imm(16), list)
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
		dst, unit, order := g.argument("dst"), g.splat(1<<(15-plan.FixedBits)*0x10001), g.packOrder(2)
		g.cover(g.argument("n"), g.bytes, 4, func(i register, runs int) {
			sums := g.fixedSums(i, 2*runs, plan.U16)
			for u := range runs {
				low := g.do(g.VPMULHRSW, unit, sums[2*u])
				packed := g.do(g.VPACKUSWB, g.do(g.VPMULHRSW, unit, sums[2*u+1]), low)
				g.VMOVUPS(g.do(g.VPERMD, packed, order), indexed(dst, i, 1, u*g.bytes))
			}
		})
	})
}

func (g *generator) combine(field string, t plan.Type, f instruction) {
	g.kernel(field, combineParameters, func() {
		dst, list, start := g.argument("dst"), g.base("src"), g.argument("at")
		end := g.listEnd(list, g.length("src"))
		g.cover(g.inBytes(t), g.bytes, 4, func(i register, runs int) {
			offset, next := g.sum(start, i), g.copyOf(list)
			nextRow := func() register {
				row := g.copyOf(at(next, 0))
				g.ADDQ(offset, row)
				g.ADDQ(imm(8), next)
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

func (g *generator) exchange(from, to plan.Type) {
	g.kernel("Exchange[plan."+title(from)+"][plan."+title(to)+"]", "sums, entering, leaving *byte, n int", func() {
		sums, entering, leaving, each := g.argument("sums"), g.argument("entering"), g.argument("leaving"), g.bytes/to.Size()
		widen := [...][3]instruction{{nil, g.VPMOVZXBW, g.VPMOVZXBD}, {nil, g.VMOVUPS, g.VPMOVZXWD}, {nil, nil, g.VMOVUPS}}[from][to]
		g.count(g.argument("n"), 2*each, func(i register) {
			for u := range 2 {
				sample := func(row register) op { return g.do(widen, indexed(row, i, from.Size(), u*each*from.Size())) }
				sum := indexed(sums, i, to.Size(), u*g.bytes)
				change := g.do([]instruction{plan.U16: g.VPSUBW, plan.U32: g.VPSUBD}[to], sample(leaving), sample(entering))
				g.VMOVUPS(g.do(g.ordered(plan.Sum, to), sum, change), sum)
			}
		})
	})
}

// order is sortnet.Order on a graph.
type order struct {
	*graph
	t plan.Type
}

func (o order) Min(a, b *value) *value { return o.binary(o.g.ordered(plan.Min, o.t), a, b) }
func (o order) Max(a, b *value) *value { return o.binary(o.g.ordered(plan.Max, o.t), a, b) }

func (g *generator) medianNetwork(side int, t plan.Type) {
	index := fmt.Sprintf("%d[plan.%s]", side, title(t))
	row := func(list register, k int, offset register) func() memory {
		return func() memory { return indexed(g.copyOf(at(list, 8*k)), offset, 1, 0) }
	}
	column := func(o order, list register, first int, offset register) []*value {
		values := make([]*value, side)
		for y := range values {
			values[y] = o.loaded(row(list, first+y, offset))
		}
		return values
	}
	// Sorting the columns beforehand saves arithmetic, but for three it is not worth a trip through memory.
	if side > 3 {
		g.kernel("Sort"+index, "dst, src []*byte, n int", func() {
			dst, src := g.base("dst"), g.base("src")
			g.cover(g.inBytes(t), g.bytes, 1, func(i register, _ int) {
				o := order{g.graph(), t}
				values := column(o, src, 0, i)
				sortnet.Sort(o, values)
				for y, v := range values {
					o.store(v, row(dst, y, i))
				}
				o.emit()
			})
		})
	}
	g.kernel("Median"+index, combineParameters, func() {
		dst, src, start := g.argument("dst"), g.base("src"), g.argument("at")
		g.cover(g.inBytes(t), g.bytes, 1, func(i register, _ int) {
			o, offset, columns := order{g.graph(), t}, g.sum(start, i), make([][]*value, side)
			for x := range columns {
				if columns[x] = column(o, src, x*side, offset); side == 3 {
					sortnet.Sort(o, columns[x])
				}
			}
			o.store(sortnet.Median(o, columns), func() memory { return indexed(dst, i, 1, 0) })
			o.emit()
		})
	})
}

func (g *generator) selectLargest(t plan.Type) {
	subtract := []instruction{g.VPSUBB, g.VPSUBW, g.VPSUBD}[t]
	repeat := ^uint32(0) / t.Max()
	// atLeast returns a mask register, or a vector of all ones, for a >= b.
	atLeast := func(a, b op) op {
		if !g.wide() {
			return g.do([]instruction{g.VPCMPEQB, g.VPCMPEQW, g.VPCMPEQD}[t], b, g.do(g.ordered(plan.Min, t), a, b))
		}
		const lessOrEqual = 2
		k := g.K()
		[]instruction{g.VPCMPUB, g.VPCMPUW, g.VPCMPUD}[t](imm8(lessOrEqual), a, b, k)
		return k
	}
	g.kernel("Select[plan."+title(t)+"]", "dst *byte, src []*byte, k, at, n int", func() {
		dst, list, ones := g.argument("dst"), g.base("src"), g.splat(^uint32(0))
		end := g.listEnd(list, g.length("src"))
		k := g.XMM()
		g.VMOVQ(g.argument("k"), k)
		wanted := g.do([]instruction{g.VPBROADCASTB, g.VPBROADCASTW, g.VPBROADCASTD}[t], k)
		g.cover(g.inBytes(t), g.bytes, 4, func(i register, runs int) {
			bit, offset := g.splat((t.Max()/2+1)*repeat), g.sum(g.argument("at"), i)
			results := g.vectors(runs, func(int) reg.VecVirtual { return g.zero() })
			g.count(g.copyOf(imm(8*t.Size())), 1, func(register) {
				counts, next := g.vectors(runs, func(int) reg.VecVirtual { return g.zero() }), g.copyOf(list)
				for _, result := range results {
					g.VORPS(bit, result, result)
				}
				g.while(next, end, func() {
					row := g.sum(g.copyOf(at(next, 0)), offset)
					for u, count := range counts {
						if reached := atLeast(at(row, u*g.bytes), results[u]); g.wide() {
							subtract(ones, count, reached, count)
						} else {
							subtract(reached, count, count)
						}
					}
					g.ADDQ(imm(8), next)
				})
				for u, result := range results {
					g.VXORPS(bit, result, result)
					if enough := atLeast(counts[u], wanted); g.wide() {
						[]instruction{g.VPADDB, g.VPADDW, g.VPADDD}[t](bit, result, enough, result)
					} else {
						g.VORPS(g.do(g.VANDPS, bit, enough), result, result)
					}
				}
				g.VPSRLD(imm8(1), bit, bit)
			})
			g.storeAll(results, dst, i)
		})
	})
}
