package main

import (
	"fmt"
	"unsafe"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

func (g *generator) resampling() {
	for t := plan.U8; t < plan.F32; t++ {
		g.gather(t)
	}
	for _, t := range []plan.Type{plan.U8, plan.U16} {
		g.blend(t, plan.F32)
		g.blend(plan.F32, t)
	}
	g.blend(plan.F32, plan.F32)
	g.band(1)
	g.band(2)
	g.clearOutside()
}

// sumOfTaps returns so many sums over taps, of which there is at least one. Each call of tap emits the code that
// hands one tap's products to use, and moves next on. The taps are done when next reaches end.
func (g *generator) sumOfTaps(count int, next, end register, tap func(use func(u int, product op))) []op {
	sums := make([]op, count)
	tap(func(u int, product op) { sums[u] = product })
	g.while(next, end, func() {
		tap(func(u int, product op) { g.VADDPS(product, sums[u], sums[u]) })
	})
	return sums
}

// floatsAt returns a vector of samples as floats. Those that are floats already stay in memory.
func (g *generator) floatsAt(t plan.Type, from memory) op {
	if t == plan.F32 {
		return from
	}
	return g.toFloats(g.widened(t, from))
}

func (g *generator) blend(from, to plan.Type) {
	const parameters = "dst *byte, src []*byte, weights []float32, at, n int"
	const vectorsPerRun = 4 // of floats, which fill one of bytes
	g.kernel("Blend"+typeIndex(from)+typeIndex(to), parameters, func() {
		dst := g.argument("dst")
		list := g.base("src")
		stored := g.storer(to)
		end := g.listEnd(list, g.length("src"))
		g.cover(g.argument("n"), vectorsPerRun*g.lanes(), pick(g, 2, 1), func(i register, runs int) {
			vectors := vectorsPerRun * runs
			sourceBytes := g.lanes() * from.Size() // for each vector
			next := g.copyOf(list)
			weights := g.base("weights")
			offset := g.addressOf(indexed(g.argument("at"), i, from.Size(), 0))
			sums := g.sumOfTaps(vectors, next, end, func(use func(u int, product op)) {
				weight := g.broadcast(at(weights, 0))
				row := g.movedPointer(at(next, 0), offset)
				for line := 0; line < vectors*sourceBytes; line += cacheLine {
					g.PREFETCHT0(at(row, line+prefetchDistance/2))
				}
				for u := range vectors {
					use(u, g.mulFloats(weight, g.floatsAt(from, at(row, u*sourceBytes))))
				}
				g.ADDQ(imm(pointerBytes), next)
				g.ADDQ(imm(4), weights)
			})
			each := 4 / to.Size()
			for u := range vectors / each {
				g.VMOVUPS(stored(sums[u*each:]), indexed(dst, i, to.Size(), u*g.bytes))
			}
		})
	})
}

const cacheLine = 64

// storer loads its constants, and returns a function that turns the first few vectors of floats into one of type t.
func (g *generator) storer(t plan.Type) func(floats []op) op {
	if t == plan.F32 {
		canonical := g.canonicalizer()
		return func(floats []op) op { return canonical(floats[0]) }
	}
	top := g.splatFloat(float32(t.Max()))
	order := g.packOrder(t.Size())
	return func(floats []op) op {
		return g.packed(t, order, func(k int) op { return g.roundedBelow(top, floats[k]) })
	}
}

// band picks each tap's samples from a window of one vector or two, which costs far less than a gather.
func (g *generator) band(window int) {
	const parameters = "dst, src *byte, dstStride, srcStride int, groups []Group, table *byte, taps, step int"
	const groupBytes = int(unsafe.Sizeof(kernel.Group{}))
	g.kernel(fmt.Sprintf("Band[%d]", window-1), parameters, func() {
		group := g.base("groups")
		table := g.argument("table")
		step := g.argument("step")
		srcStride := g.argument("srcStride")
		srcTriple := g.tripled(srcStride)
		dstStride := g.argument("dstStride")
		dstTriple := g.tripled(dstStride)
		// start returns the argument image, plus the offset in a field of the group.
		start := func(image string, field uintptr) register {
			p := g.GP64()
			g.MOVLQSX(at(group, int(field)), p)
			g.ADDQ(g.address(image), p)
			return p
		}
		groupsEnd := g.addressOf(indexed(group, g.length("groups"), groupBytes, 0))
		g.while(group, groupsEnd, func() {
			from := start("src", unsafe.Offsetof(kernel.Group{}.Source))
			end := g.argument("taps")
			picked := g.picker(window, g.load(at(table, 0)))
			g.ADDQ(imm(g.bytes), table)
			g.IMUL3Q(imm(g.bytes), end, end)
			g.ADDQ(table, end)
			sums := g.sumOfTaps(kernel.BandRows, table, end, func(use func(row int, product op)) {
				weights := g.load(at(table, 0))
				for row := range kernel.BandRows {
					use(row, g.mulFloats(weights, picked(nthRow(from, srcStride, srcTriple, row))))
				}
				g.ADDQ(step, from)
				g.ADDQ(imm(g.bytes), table)
			})
			to := start("dst", unsafe.Offsetof(kernel.Group{}.Result))
			for row, sum := range sums {
				g.VMOVUPS(sum, nthRow(to, dstStride, dstTriple, row))
			}
			g.ADDQ(imm(groupBytes), group)
		})
	})
}

// picker returns a function that takes the floats at the given indexes from a window of so many vectors.
func (g *generator) picker(window int, indexes op) func(from memory) op {
	switch {
	case window == 1:
		return func(from memory) op { return g.do(g.VPERMPS, from, indexes) }
	case g.wide():
		return func(from memory) op {
			v := g.load(from)
			g.VPERMT2PS(from.Offset(g.bytes), indexes, v)
			return v
		}
	}
	inSecond := g.shiftLeft(indexes, 28) // the bit for eight lanes becomes the sign
	return func(from memory) op {
		v := g.do(g.VPERMPS, from, indexes)
		g.VBLENDVPS(inSecond, g.do(g.VPERMPS, from.Offset(g.bytes), indexes), v, v)
		return v
	}
}
