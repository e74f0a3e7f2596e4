package main

import (
	"unsafe"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

const operandBytes = int(unsafe.Sizeof(kernel.Operand{}))

func (g *generator) gathers() {
	for t := plan.U8; t < plan.F32; t++ {
		g.kernel("Gather"+typeIndex(t), "dst, base *byte, at *[3]Operand, layout *Layout, n int, outside *uint32", func() { g.gather(t) })
	}
	g.kernel("ClearOutside", "dst *byte, at *[3]Operand, layout *Layout, n int", g.clearOutside)
}

// An axis is one coordinate of a gather.
type axis struct {
	p, stride register
	last      vector // the largest coordinate inside
}

// axes returns the first so many, and moves layout past them.
func (g *generator) axes(layout register, count int) []axis {
	at, all := g.argument("at"), make([]axis, count)
	for i := range all {
		p, mask := g.operandAt(at, i*operandBytes)
		g.emit("AND $%d, %v", listBytes, mask)
		all[i] = axis{p, mask, g.nextWord(layout)}
	}
	return all
}

// operandAt returns where a kernel.Operand starts, and its mask.
func (g *generator) operandAt(base register, offset int) (p, mask register) {
	p, mask = g.register(), g.register()
	g.emit("LDP %d(%v), (%v, %v)", offset, base, p, mask)
	g.emit("MOVD (%v), %[1]v", p)
	return p, mask
}

func (g *generator) coordinates(a axis) []vector {
	all := g.vectors(listVectors)
	g.emit("VLD1.P (%v)(%v), %s", a.p, a.stride, list(all, "B16"))
	return all
}

// gather computes offsets in vectors, and reads the samples one by one, as NEON has no other way.
func (g *generator) gather(t plan.Type) {
	dst, base, layout := g.argument("dst"), g.argument("base"), g.argument("layout")
	axes, add := g.axes(layout, 3), integer("VADD", plan.U32)
	rowBytes, zero, clamped, size := g.nextWord(layout), g.zeros(1)[0], g.zeros(1), g.splat(uint32(t.Size()))
	pixelBytes := g.compute(add, g.compute(mul, axes[2].last, size), size)
	move := [...]string{plan.U8: "MOVBU", plan.U16: "MOVHU", plan.U32: "MOVWU"}[t]
	g.while(dst, g.element(dst, g.argument("n"), 4), func() {
		offsets := g.zeros(listVectors)
		for i, bytes := range []vector{pixelBytes, rowBytes, size} {
			g.scope(func() {
				inside := g.vectors(1)
				for u, v := range g.coordinates(axes[i]) {
					g.do(smax, inside[0], v, zero)
					if g.update(smin, inside, axes[i].last); i < 2 {
						g.update(orr, clamped, g.compute(eor, v, inside[0]))
					}
					g.do(mla, offsets[u], inside[0], bytes)
				}
			})
		}
		for _, v := range offsets {
			g.scope(func() {
				var words [4]register
				for lane := range words {
					words[lane] = g.result("VMOV V%d.S[%d]", v, lane)
					g.emit("%s (%v)(%v), %[3]v", move, base, words[lane])
				}
				g.emit("STPW.P (%v, %v), 8(%v)", words[0], words[1], dst)
				g.emit("STPW.P (%v, %v), 8(%v)", words[2], words[3], dst)
			})
		}
	})
	g.store(g.argument("outside"), clamped)
}

func (g *generator) clearOutside() {
	dst, axes := g.argument("dst"), g.axes(g.argument("layout"), 2)
	g.while(dst, g.element(dst, g.argument("n"), 4), func() {
		words := g.load(g.copyOf(dst), listVectors)
		for _, a := range axes {
			for u, v := range g.coordinates(a) {
				g.do(cmhs[plan.U32], v, a.last, v)
				g.do(and, words[u], words[u], v)
			}
		}
		g.store(dst, words)
	})
}
