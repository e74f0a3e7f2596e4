package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

// bandRows is kernel.BandRows.
const bandRows = 4

func (g *generator) resampling() {
	for t := plan.U8; t < plan.F32; t++ {
		g.gather(t)
	}
	// The rest go into a kernel.Resampling, which stands in for the set while they are installed.
	fmt.Fprintf(&g.installs, "resampling[s.Name] = new(Resampling)\n{\ns := s.Resampling()\n")
	for _, t := range []plan.Type{plan.U8, plan.U16} {
		g.blend(t, plan.F32)
		g.blend(plan.F32, t)
	}
	g.blend(plan.F32, plan.F32)
	g.band(1)
	g.band(2)
	g.clearOutside()
	fmt.Fprintf(&g.installs, "}\n")
}

func (g *generator) blend(from, to plan.Type) {
	g.kernel("Blend[plan."+title(from)+"][plan."+title(to)+"]", "dst *byte, src []*byte, weights []float32, at, n int", func() {
		dst, list, store := g.argument("dst"), g.base("src"), g.storer(to)
		end := g.listEnd(list, g.length("src"))
		const vectors = 4 // of floats in one of bytes
		g.cover(g.argument("n"), vectors*g.lanes(), pick(g, 2, 1), func(i register, runs int) {
			offset, next, weights := g.GP64(), g.copyOf(list), g.base("weights")
			g.LEAQ(indexed(g.argument("at"), i, from.Size(), 0), offset)
			products := func(use func(u int, product reg.VecVirtual)) {
				weight, row := g.do(g.VBROADCASTSS, at(weights, 0)), g.copyOf(at(next, 0))
				g.ADDQ(offset, row)
				for line := 0; line < vectors*runs*g.lanes()*from.Size(); line += 64 {
					g.PREFETCHT0(at(row, line+prefetchDistance/2))
				}
				for u := range vectors * runs {
					var v op = at(row, u*g.lanes()*from.Size())
					if from != plan.F32 {
						v = g.do(g.VCVTDQ2PS, g.do([]instruction{g.VPMOVZXBD, g.VPMOVZXWD}[from], v))
					}
					use(u, g.do(g.VMULPS, v, weight))
				}
				g.ADDQ(imm(8), next)
				g.ADDQ(imm(4), weights)
			}
			sums := make([]reg.VecVirtual, vectors*runs)
			products(func(u int, product reg.VecVirtual) { sums[u] = product })
			g.while(next, end, func() { products(func(u int, product reg.VecVirtual) { g.VADDPS(product, sums[u], sums[u]) }) })
			for each, u := 4/to.Size(), 0; u < len(sums); u += each {
				g.VMOVUPS(store(sums[u:u+each]), indexed(dst, i, to.Size(), u/each*g.bytes))
			}
		})
	})
}

// storer loads its constants, and returns a function that turns floats into one vector of type t.
func (g *generator) storer(t plan.Type) func(floats []reg.VecVirtual) op {
	if t == plan.F32 {
		canonical := g.canonicalizer()
		return func(floats []reg.VecVirtual) op { return canonical(floats[0]) }
	}
	top, order := g.splatFloat(float32(t.Max())), g.packOrder(t.Size())
	pair := func(pack instruction, floats []reg.VecVirtual) op {
		// Packing takes care of the negatives, and of NaN, which converts to the most negative.
		word := func(v op) op { return g.do(g.VCVTPS2DQ, g.do(g.VMINPS, v, top)) }
		return g.do(pack, word(floats[1]), word(floats[0]))
	}
	return func(floats []reg.VecVirtual) op {
		if t == plan.U16 {
			return g.do(g.VPERMD, pair(g.VPACKUSDW, floats), order)
		}
		return g.do(g.VPERMD, g.do(g.VPACKUSWB, pair(g.VPACKSSDW, floats[2:]), pair(g.VPACKSSDW, floats)), order)
	}
}

// band picks each tap's samples from a window of one vector or two, which costs far less than a gather.
func (g *generator) band(window int) {
	g.kernel(fmt.Sprintf("Band[%d]", window-1), "dst, src *byte, dstStride, srcStride int, groups [][2]int32, table *byte, taps, step int", func() {
		groups, table, step := g.base("groups"), g.argument("table"), g.argument("step")
		rowsOf := func(name string) func(first register, row int) memory {
			stride, triple := g.argument(name), g.GP64()
			g.LEAQ(indexed(stride, stride, 2, 0), triple)
			return func(first register, row int) memory {
				return [bandRows]memory{at(first, 0), indexed(first, stride, 1, 0), indexed(first, stride, 2, 0), indexed(first, triple, 1, 0)}[row]
			}
		}
		source, target := rowsOf("srcStride"), rowsOf("dstStride")
		g.while(groups, g.listEnd(groups, g.length("groups")), func() {
			place := func(image string, field int) register {
				p := g.GP64()
				g.MOVLQSX(at(groups, field), p)
				g.ADDQ(g.address(image), p)
				return p
			}
			from, end, picker := place("src", 4), g.argument("taps"), g.picker(window, g.load(at(table, 0)))
			g.ADDQ(imm(g.bytes), table)
			g.IMUL3Q(imm(g.bytes), end, end)
			g.ADDQ(table, end)
			products := func(use func(row int, product reg.VecVirtual)) {
				weights := g.load(at(table, 0))
				for row := range bandRows {
					use(row, g.do(g.VMULPS, picker(source(from, row)), weights))
				}
				g.ADDQ(step, from)
				g.ADDQ(imm(g.bytes), table)
			}
			var sums [bandRows]op
			products(func(row int, product reg.VecVirtual) { sums[row] = product })
			g.while(table, end, func() { products(func(row int, product reg.VecVirtual) { g.VADDPS(product, sums[row], sums[row]) }) })
			to := place("dst", 0)
			for row, sum := range sums {
				g.VMOVUPS(sum, target(to, row))
			}
			g.ADDQ(imm(8), groups)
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
	inSecond := g.do(g.VPSLLD, imm8(28), indexes)
	return func(from memory) op {
		v := g.do(g.VPERMPS, from, indexes)
		g.VBLENDVPS(inSecond, g.do(g.VPERMPS, from.Offset(g.bytes), indexes), v, v)
		return v
	}
}

// coordinates returns a function that loads the next vector of an operand of a gather.
func (g *generator) coordinates(axis int) func() reg.VecVirtual {
	operands := g.argument("at")
	next, stride := g.copyOf(at(g.copyOf(at(operands, axis*operandBytes)), 0)), g.copyOf(at(operands, axis*operandBytes+8))
	g.ANDQ(imm(g.bytes), stride)
	return func() reg.VecVirtual {
		v := g.load(at(next, 0))
		g.ADDQ(stride, next)
		return v
	}
}

func (g *generator) clearOutside() {
	g.kernel("ClearOutside", "dst *byte, at *[3]Operand, layout *[4]uint32, n int", func() {
		dst, layout := g.argument("dst"), g.argument("layout")
		nextX, nextY, lastX, lastY := g.coordinates(0), g.coordinates(1), g.do(g.VBROADCASTSS, at(layout, 0)), g.do(g.VBROADCASTSS, at(layout, 4))
		g.count(g.inBytes(plan.U32), g.bytes, func(i register) {
			within := func(v, last op) op { return g.compareIntegers(g.VPCMPEQD, last, g.do(g.VPMAXUD, v, last)) }
			inside := g.do(g.VANDPS, within(nextX(), lastX), within(nextY(), lastY))
			g.VMOVUPS(g.do(g.VANDPS, indexed(dst, i, 1, 0), inside), indexed(dst, i, 1, 0))
		})
	})
}

// gather reads whole aligned words, so that it never touches a page that holds no sample.
func (g *generator) gather(t plan.Type) {
	g.kernel("Gather[plan."+title(t)+"]", "dst, base *byte, at *[3]Operand, layout *[4]uint32, n int, outside *uint32", func() {
		dst, base, layout := g.argument("dst"), g.argument("base"), g.argument("layout")
		var coordinates [3]func() reg.VecVirtual
		var lasts [3]op
		for i := range coordinates {
			coordinates[i], lasts[i] = g.coordinates(i), g.do(g.VBROADCASTSS, at(layout, 4*i))
		}
		misalignment, skew := g.copyOf(base), g.XMM()
		g.ANDQ(imm(3), misalignment)
		g.SUBQ(misalignment, base)
		g.VMOVQ(misalignment, skew)
		stride, channels, first := g.do(g.VBROADCASTSS, at(layout, 12)), g.do(g.VPADDD, g.splat(1), lasts[2]), g.do(g.VPBROADCASTD, skew)
		zero, clamped, three, mask := g.zero(), g.zero(), g.splat(3), g.splat(t.Max())
		g.count(g.inBytes(plan.U32), g.bytes, func(i register) {
			var inside [3]op
			for axis, next := range coordinates {
				v := next()
				inside[axis] = g.do(g.VPMINSD, lasts[axis], g.do(g.VPMAXSD, zero, v))
				g.VORPS(g.do(g.VXORPS, inside[axis], v), clamped, clamped)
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
