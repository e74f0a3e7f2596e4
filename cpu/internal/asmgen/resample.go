package main

import (
	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

// bandUnit is kernel.BandUnit.
const bandUnit = 4

func (g *generator) resampling() {
	g.bands()
	for t := plan.U8; t < plan.F32; t++ {
		g.gather(t)
	}
}

func (g *generator) bands() {
	g.kernel("Bands", "dst, src *byte, starts []int32, weights []float32, taps int", func() {
		dst, starts, weights, rowBytes, zero := g.argument("dst"), g.base("starts"), g.base("weights"), g.argument("taps"), g.zero()
		g.SHLQ(imm8(2), rowBytes)
		threeRows := g.GP64()
		g.LEAQ(indexed(rowBytes, rowBytes, 2, 0), threeRows)
		g.count(g.length("starts"), bandUnit, func(i register) {
			var from [bandUnit]register
			for u := range from {
				from[u] = g.GP64()
				g.MOVLQSX(indexed(starts, i, 4, 4*u), from[u])
				g.ADDQ(g.address("src"), from[u])
			}
			sums := g.vectors(bandUnit, func(int) reg.VecVirtual { return g.load(zero) })
			g.while(weights, g.sum(weights, rowBytes), func() {
				rows := []memory{at(weights, 0), indexed(weights, rowBytes, 1, 0), indexed(weights, rowBytes, 2, 0), indexed(weights, threeRows, 1, 0)}
				for u, sum := range sums {
					g.VADDPS(g.do(g.VMULPS, at(from[u], 0), g.do(g.VBROADCASTSS, rows[u])), sum, sum)
					g.ADDQ(imm(g.bytes), from[u])
				}
				g.ADDQ(imm(4), weights)
			})
			for u, sum := range sums {
				g.VMOVUPS(sum, at(dst, u*g.bytes))
			}
			g.ADDQ(threeRows, weights)
			g.ADDQ(imm(bandUnit*g.bytes), dst)
		})
	})
}

// gather reads whole aligned words, so that it never touches a page that holds no sample.
func (g *generator) gather(t plan.Type) {
	g.kernel("Gather[plan."+title(t)+"]", "dst, base *byte, at *[3]Operand, layout *[4]uint32, n int, outside *uint32", func() {
		dst, base, layout, operands := g.argument("dst"), g.argument("base"), g.argument("layout"), g.argument("at")
		var coordinates, strides [3]register
		var lasts [3]op
		for i := range coordinates {
			coordinates[i], strides[i] = g.copyOf(at(g.copyOf(at(operands, i*operandBytes)), 0)), g.copyOf(at(operands, i*operandBytes+8))
			g.ANDQ(imm(g.bytes), strides[i])
			lasts[i] = g.do(g.VBROADCASTSS, at(layout, 4*i))
		}
		misalignment, skew := g.copyOf(base), g.XMM()
		g.ANDQ(imm(3), misalignment)
		g.SUBQ(misalignment, base)
		g.VMOVQ(misalignment, skew)
		stride, channels, first := g.do(g.VBROADCASTSS, at(layout, 12)), g.do(g.VPADDD, g.splat(1), lasts[2]), g.do(g.VPBROADCASTD, skew)
		zero, clamped, three, mask := g.zero(), g.zero(), g.splat(3), g.splat(t.Max())
		g.count(g.inBytes(plan.U32), g.bytes, func(i register) {
			var inside [3]op
			for axis, p := range coordinates {
				v := g.load(at(p, 0))
				inside[axis] = g.do(g.VPMINSD, lasts[axis], g.do(g.VPMAXSD, zero, v))
				g.VORPS(g.do(g.VXORPS, inside[axis], v), clamped, clamped)
				g.ADDQ(strides[axis], p)
			}
			offset := g.do(g.VPADDD, inside[2], g.do(g.VPMULLD, channels, inside[0]))
			if t != plan.U8 {
				offset = g.do(g.VPSLLD, imm8(t.Size()/2), offset)
			}
			offset = g.do(g.VPADDD, g.do(g.VPADDD, first, offset), g.do(g.VPMULLD, stride, inside[1]))
			aligned := g.do(g.VANDNPS, offset, three)
			words := g.load(zero)
			if g.wide() {
				all := g.K()
				g.KXNORW(reg.K0, reg.K0, all)
				g.VPGATHERDD(indexed(base, aligned, 1, 0), all, words)
			} else {
				g.VPGATHERDD(g.do(g.VPCMPEQD, zero, zero), indexed(base, aligned, 1, 0), words)
			}
			shift := g.do(g.VPSLLD, imm8(3), g.do(g.VXORPS, aligned, offset)) // also keeps aligned out of the gather's other registers
			if t != plan.U32 {
				words = g.do(g.VANDPS, mask, g.do(g.VPSRLVD, shift, words))
			}
			g.VMOVUPS(words, indexed(dst, i, 1, 0))
		})
		g.VMOVUPS(clamped, at(g.argument("outside"), 0))
	})
}
