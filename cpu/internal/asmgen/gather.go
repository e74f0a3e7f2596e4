package main

import (
	"unsafe"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// coordinates returns a function that loads the next vector of an operand of a gather.
func (g *generator) coordinates(axis int) func() reg.VecVirtual {
	operand := at(g.argument("at"), axis*operandBytes)
	next := g.operandData(operand)
	stride := g.copyOf(operand.Offset(maskOffset))
	g.ANDQ(imm(g.bytes), stride)
	return func() reg.VecVirtual {
		v := g.load(at(next, 0))
		g.ADDQ(stride, next)
		return v
	}
}

func (g *generator) clearOutside() {
	g.kernel("ClearOutside", "dst *byte, at *[3]Operand, layout *Layout, n int", func() {
		dst := g.argument("dst")
		layout := g.argument("layout")
		nextX := g.coordinates(0)
		nextY := g.coordinates(1)
		lastX := g.broadcast(at(layout, 0))
		lastY := g.broadcast(at(layout, 4))
		// Taken as unsigned, a negative coordinate is beyond the last too.
		within := func(v, last op) op { return g.compareIntegers(g.VPCMPEQD, last, g.do(g.VPMAXUD, v, last)) }
		g.count(g.inBytes(plan.U32), g.bytes, func(i register) {
			xInside := within(nextX(), lastX)
			yInside := within(nextY(), lastY)
			words := indexed(dst, i, 1, 0)
			g.VMOVUPS(g.and(g.and(yInside, xInside), words), words)
		})
	})
}

// gather reads whole aligned words, so that it never touches a page that holds no sample.
func (g *generator) gather(t plan.Type) {
	const parameters = "dst, base *byte, at *[3]Operand, layout *Layout, n int, outside *uint32"
	g.kernel("Gather"+typeIndex(t), parameters, func() {
		dst := g.argument("dst")
		base := g.argument("base")
		layout := g.argument("layout")
		var coordinates [3]func() reg.VecVirtual
		var lasts [3]op
		for axis := range coordinates {
			coordinates[axis] = g.coordinates(axis)
			lasts[axis] = g.broadcast(at(layout, 4*axis))
		}
		// base is moved back to a whole word, and every offset forward by as much.
		misalignment := g.copyOf(base)
		skew := g.XMM()
		g.ANDQ(imm(3), misalignment)
		g.SUBQ(misalignment, base)
		g.VMOVQ(misalignment, skew)

		stride := g.broadcast(at(layout, int(unsafe.Offsetof(kernel.Layout{}.Stride))))
		channels := g.addWords(lasts[2], g.splat(1))
		first := g.do(g.VPBROADCASTD, skew)
		zero := g.zero()
		clamped := g.zero()
		lowBits := g.splat(3)
		mask := g.splat(t.Max())
		g.count(g.inBytes(plan.U32), g.bytes, func(i register) {
			var inside [3]op
			for axis, next := range coordinates {
				v := next()
				inside[axis] = g.do(g.VPMINSD, lasts[axis], g.do(g.VPMAXSD, zero, v))
				g.VORPS(g.xor(v, inside[axis]), clamped, clamped)
			}
			inRow := g.addWords(g.mulWords(inside[0], channels), inside[2])
			if t != plan.U8 {
				inRow = g.shiftLeft(inRow, t.Size()/2)
			}
			inRow = g.addWords(inRow, first)
			offset := g.addWords(g.mulWords(inside[1], stride), inRow)
			aligned := g.unless(lowBits, offset)
			words := g.gatherWords(base, aligned, zero)
			// This use of aligned also keeps it out of the gather's other registers.
			shift := g.shiftLeft(g.xor(offset, aligned), 3)
			if t != plan.U32 {
				words = g.and(g.do(g.VPSRLVD, shift, words), mask)
			}
			g.VMOVUPS(words, indexed(dst, i, 1, 0))
		})
		g.VMOVUPS(clamped, at(g.argument("outside"), 0))
	})
}

// gatherWords loads the word at base plus each lane's offset.
func (g *generator) gatherWords(base register, offsets, zero reg.VecVirtual) op {
	words := g.load(zero)
	if g.wide() {
		all := g.K()
		g.KXNORW(reg.K0, reg.K0, all)
		g.VPGATHERDD(indexed(base, offsets, 1, 0), all, words)
	} else {
		g.VPGATHERDD(g.do(g.VPCMPEQD, zero, zero), indexed(base, offsets, 1, 0), words)
	}
	return words
}
