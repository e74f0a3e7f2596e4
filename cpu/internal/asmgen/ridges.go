package main

import (
	"math/bits"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

func (g *generator) ridges() {
	g.ridgeKeys()
	g.ridgePeaks()
}

// threeRows loads the rows of a ridge kernel, and returns the address of the sample at an offset from pixel i.
func (g *generator) threeRows(t plan.Type) func(i register, dx, dy int) memory {
	rows := []register{g.argument("above"), g.argument("middle"), g.argument("below")}
	return func(i register, dx, dy int) memory { return indexed(rows[dy+1], i, t.Size(), (dx+1)*t.Size()) }
}

// eachVector runs body on each vector of the argument n words. The body is written out twice,
// so that only the last vector pays for being moved back.
func (g *generator) eachVector(body func(i register)) {
	last := g.addressOf(at(g.argument("n"), -g.lanes()))
	g.count(last, g.lanes(), body)
	body(last)
}

func (g *generator) ridgeKeys() {
	g.kernel("RidgeKeys", "dst, above, middle, below *byte, n int", func() {
		dst := g.argument("dst")
		address := g.threeRows(plan.U8)
		twice := func(v op) op { return g.addWords(v, v) }
		// withSign shifts the sign of v into a key from below.
		withSign := func(key, v op) op { return g.addWords(twice(key), g.shiftRight(v, 31)) }
		g.eachVector(func(i register) {
			// slope returns the sample at an offset, less the opposite one.
			slope := func(dx, dy int) op {
				return g.subWords(g.widened(plan.U8, address(i, dx, dy)), g.widened(plan.U8, address(i, -dx, -dy)))
			}
			falling := slope(1, 1)
			rising := slope(1, -1)
			x := g.addWords(twice(slope(1, 0)), g.addWords(falling, rising))
			y := g.addWords(twice(slope(0, 1)), g.subWords(falling, rising))
			xx, yy := g.mulWords(x, x), g.mulWords(y, y)
			sin := twice(g.mulWords(x, y))
			cos := g.subWords(xx, yy)
			key := withSign(g.addWords(xx, yy), g.subWords(cos, sin)) // plan.KeyNotRising
			key = withSign(key, g.addWords(cos, sin))                 // plan.KeyNotFalling
			g.VMOVUPS(key, indexed(dst, i, 4, 0))
		})
	})
}

func (g *generator) ridgePeaks() {
	g.kernel("RidgePeaks", "dst, above, middle, below *byte, low, high int32, n int", func() {
		dst := g.argument("dst")
		address := g.threeRows(plan.U32)
		low, high := g.splatArgument("low"), g.splatArgument("high")
		weak := g.splat(plan.WeakRidge)
		length := g.splat(plan.KeyLength)
		tie := g.splat(plan.KeyTie)
		g.eachVector(func(i register) {
			key := g.load(address(i, 0, 0))
			ifNotFalling := g.chooser(key, plan.KeyNotFalling)
			ifNotRising := g.chooser(key, plan.KeyNotRising)
			// rival returns the key one step along the gradient. straight is applied to those in the row or the column.
			rival := func(step int, straight func(op) op) op {
				inColumn := straight(g.load(address(i, 0, step)))
				risingOrInColumn := ifNotRising(inColumn, g.load(address(i, -step, step)))
				inRow := straight(g.load(address(i, step, 0)))
				inRowOrFalling := ifNotRising(address(i, step, step), inRow)
				return ifNotFalling(risingOrInColumn, inRowOrFalling)
			}
			before := rival(-1, func(v op) op { return v })
			after := rival(1, func(v op) op { return g.subWords(v, tie) })
			highest := g.do(g.VPMAXSD, low, g.do(g.VPMAXSD, before, after))
			peaks := g.compareIntegers(g.VPCMPGTD, g.and(key, length), highest)
			strong := g.compareIntegers(g.VPCMPGTD, key, high) // all ones, whose low byte is plan.StrongRidge
			g.storeSignedBytes(g.and(peaks, g.or(strong, weak)), indexed(dst, i, 1, 0))
		})
	})
}

// chooser returns a function that takes yes in the lanes where a bit of v is set, and no elsewhere. Only yes may be in memory.
func (g *generator) chooser(v op, bit uint32) func(yes, no op) op {
	asSign := g.shiftLeft(v, bits.LeadingZeros32(bit))
	if !g.wide() {
		return func(yes, no op) op {
			result := g.vector()
			g.VBLENDVPS(asSign, yes, no, result)
			return result
		}
	}
	k := g.K()
	g.VPMOVD2M(asSign, k)
	return func(yes, no op) op { return g.do(g.VBLENDMPS, yes, no, k) }
}

// storeSignedBytes stores the low byte of each lane. The lanes must lie between -128 and 127.
func (g *generator) storeSignedBytes(words reg.VecVirtual, to memory) {
	if g.wide() {
		g.VPMOVDB(words, to)
		return
	}
	half := g.XMM()
	g.VEXTRACTI128(imm8(1), words, half)
	g.VPACKSSDW(half, words.AsX(), half)
	g.VPACKSSWB(half, half, half)
	g.VMOVQ(half, to)
}
