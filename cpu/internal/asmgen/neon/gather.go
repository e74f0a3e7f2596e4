package main

import (
	"unsafe"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

const operandBytes = int(unsafe.Sizeof(kernel.Operand{}))

func (g *generator) gathers() {
	const parameters = "dst, base *byte, at *[3]Operand, layout *Layout, n int, outside *uint32"
	for t := plan.U8; t < plan.F32; t++ {
		g.kernel("Gather"+typeIndex(t), parameters, func() { g.gather(t) })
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
	at := g.argument("at")
	all := make([]axis, count)
	for i := range all {
		p, mask := g.operandAt(at, i*operandBytes)
		g.emit("AND $%d, %v", listBytes, mask) // a repeated value stands still
		all[i] = axis{p: p, stride: mask, last: g.nextWord(layout)}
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
	const channelAxis = 2
	dst, base := g.argument("dst"), g.argument("base")
	layout := g.argument("layout")
	axes := g.axes(layout, 3)
	rowBytes := g.nextWord(layout)
	zero := g.zeros(1)[0]
	clamped := g.zeros(1)
	sampleBytes := g.splat(uint32(t.Size()))
	pixelBytes := g.compute(integer("VADD", plan.U32), g.compute(mul, axes[channelAxis].last, sampleBytes), sampleBytes)
	g.while(dst, g.element(dst, g.argument("n"), 4), func() {
		offsets := g.zeros(listVectors)
		for i, bytes := range []vector{pixelBytes, rowBytes, sampleBytes} {
			g.scope(func() {
				inside := g.vector()
				for u, v := range g.coordinates(axes[i]) {
					g.do(smax, inside, v, zero)
					g.do(smin, inside, inside, axes[i].last)
					if i != channelAxis {
						g.update(orr, clamped, g.compute(eor, v, inside))
					}
					g.do(mla, offsets[u], inside, bytes)
				}
			})
		}
		for _, v := range offsets {
			g.scope(func() { g.copySamples(t, dst, base, v) })
		}
	})
	g.store(g.argument("outside"), clamped)
}

// copySamples stores, as words, the samples at base plus each lane's offset, and moves dst past them.
func (g *generator) copySamples(t plan.Type, dst, base register, offsets vector) {
	move := [...]string{plan.U8: "MOVBU", plan.U16: "MOVHU", plan.U32: "MOVWU"}[t]
	var words [4]register
	for lane := range words {
		words[lane] = g.result("VMOV V%d.S[%d]", offsets, lane)
		g.emit("%s (%v)(%v), %[3]v", move, base, words[lane])
	}
	g.emit("STPW.P (%v, %v), 8(%v)", words[0], words[1], dst)
	g.emit("STPW.P (%v, %v), 8(%v)", words[2], words[3], dst)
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
