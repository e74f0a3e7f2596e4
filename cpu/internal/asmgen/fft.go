package main

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/numeric/fourier"
)

type number = fourier.Complex[*value]

func (g *generator) transforms() {
	for _, radix := range fourier.Radices {
		g.stage(fmt.Sprintf("FirstStage[%d]", radix), radix, false)
		g.stage(fmt.Sprintf("Stage[%d]", radix), radix, true)
	}
	g.rows()
	g.columns()
	g.twiddle()
	g.mingle()
}

func fixed(m memory) func() memory { return func() memory { return m } }

func (d *graph) factor(from memory) number {
	return number{Re: d.broadcast(from), Im: d.broadcast(from.Offset(4))}
}

func (g *generator) stage(field string, radix int, twiddled bool) {
	g.kernel(field, "block *byte, twiddles []complex64, span, groups int", func() {
		first, step := g.argument("block"), g.argument("span")
		g.IMUL3Q(imm(2*g.bytes), step, step)
		triple := g.GP64()
		g.LEAQ(indexed(step, step, 2, 0), triple)
		g.count(g.argument("groups"), 1, func(register) {
			twiddles, end := g.base("twiddles"), g.sum(first, step)
			g.while(first, end, func() {
				bases := []register{first} // of wings 0, 4, 8 and 12
				for 4*len(bases) < radix {
					next := g.GP64()
					g.LEAQ(indexed(bases[len(bases)-1], step, 4, 0), next)
					bases = append(bases, next)
				}
				wing := func(q, part int) func() memory {
					base := bases[q/4]
					return fixed([]memory{at(base, 0), indexed(base, step, 1, 0), indexed(base, step, 2, 0), indexed(base, triple, 1, 0)}[q%4].Offset(part * g.bytes))
				}
				d, wings := g.graph(), make([]number, radix)
				for q := range wings {
					wings[q] = number{Re: d.loaded(wing(q, 0)), Im: d.loaded(wing(q, 1))}
					if twiddled && q > 0 {
						wings[q] = fourier.Multiply(d, wings[q], d.factor(at(twiddles, 8*(q-1))))
					}
				}
				fourier.Butterfly(d, wings)
				// Output 0 depends on every input, so all are loaded before any other is overwritten.
				for q, v := range wings {
					d.store(v.Re, wing(q, 0))
					d.store(v.Im, wing(q, 1))
				}
				d.emit()
				g.ADDQ(imm(2*g.bytes), first)
				g.ADDQ(imm(8*(radix-1)), twiddles)
			})
			g.IMUL3Q(imm(radix-1), step, end)
			g.ADDQ(end, first)
		})
	})
}

// transpose returns the columns of the square matrix whose rows are in v.
func (g *generator) transpose(v []op) []op {
	pass := func(distance int, low, high func(a, b op) op) {
		for i := range v {
			if i&distance == 0 {
				v[i], v[i+distance] = low(v[i], v[i+distance]), high(v[i], v[i+distance])
			}
		}
	}
	with := func(f instruction, control ...op) func(a, b op) op {
		return func(a, b op) op { return g.do(f, append(control, b, a)...) }
	}
	pass(2, with(g.VUNPCKLPS), with(g.VUNPCKHPS))
	pass(1, with(g.VUNPCKLPS), with(g.VUNPCKHPS))
	if g.wide() {
		pass(4, with(g.VSHUFF32X4, imm8(0x88)), with(g.VSHUFF32X4, imm8(0xdd)))
		pass(8, with(g.VSHUFF32X4, imm8(0x88)), with(g.VSHUFF32X4, imm8(0xdd)))
	} else {
		permute := func(o ...op) { g.VPERM2F128(o[0], o[1], o[2], o[3]) }
		pass(4, with(permute, imm8(0x20)), with(permute, imm8(0x31)))
	}
	return v
}

// offsetIn returns the address base+offsets[i+k].
func (g *generator) offsetIn(base, offsets, i register, k int) memory {
	offset := g.GP64()
	g.MOVLQSX(indexed(offsets, i, 4, 4*k), offset)
	return indexed(base, offset, 1, 0)
}

// finisher loads its constants, and returns a function that scales and makes canonical.
func (g *generator) finisher() func(v op) op {
	scale, canonical := g.splatArgument("scale"), g.canonicalizer()
	return func(v op) op { return canonical(g.do(g.VMULPS, v, scale)) }
}

// rowLookAhead is how far along each row a transposition prefetches, in bytes.
const rowLookAhead = 256

func (g *generator) rows() {
	square := func(toBlock bool, fetch func(op) op) {
		block, rows, offsets := g.argument("block"), g.base("rows"), g.base("offsets")
		g.cover(g.length("offsets"), g.lanes(), 1, func(i register, _ int) {
			from := func(k int) memory {
				row := indexed(g.copyOf(at(rows, 8*k)), i, 4, 0)
				g.PREFETCHT0(row.Offset(rowLookAhead))
				return row
			}
			to := func(k int) memory { return g.offsetIn(block, offsets, i, k) }
			if !toBlock {
				from, to = to, from
			}
			v := make([]op, g.lanes())
			for k := range v {
				v[k] = fetch(from(k))
			}
			for k, column := range g.transpose(v) {
				g.VMOVUPS(column, to(k))
			}
		})
	}
	g.kernel("LoadRows", "block *byte, rows []*byte, offsets []int32", func() {
		square(true, func(from op) op { return g.load(from) })
	})
	g.kernel("StoreRows", "rows []*byte, block *byte, offsets []int32, scale float32", func() { square(false, g.finisher()) })
}

// columnLookAhead is how many rows down a walk along columns prefetches.
const columnLookAhead = 8

func (g *generator) columns() {
	walk := func(image string, body func(row register, re, im func() memory)) {
		row, stride, re, im, offsets := g.argument(image), g.argument("stride"), g.argument("re"), g.argument("im"), g.base("offsets")
		g.count(g.length("offsets"), 1, func(i register) {
			for line := 0; line < 2*g.bytes; line += 64 {
				g.PREFETCHT0(indexed(row, stride, columnLookAhead, line))
			}
			body(row, func() memory { return g.offsetIn(re, offsets, i, 0) }, func() memory { return g.offsetIn(im, offsets, i, 0) })
			g.ADDQ(stride, row)
		})
	}
	lanes := g.lanes()
	g.kernel("LoadColumns", "re, im, src *byte, stride int, offsets []int32", func() {
		even := g.shuffler(2, func(lane int) (int, int) { return 2 * lane / lanes, 2 * lane % lanes })
		odd := g.shuffler(2, func(lane int) (int, int) { return 2 * lane / lanes, 2*lane%lanes + 1 })
		walk("src", func(row register, re, im func() memory) {
			halves := []op{g.load(at(row, 0)), g.load(at(row, g.bytes))}
			g.VMOVUPS(even(halves), re())
			g.VMOVUPS(odd(halves), im())
		})
	})
	g.kernel("StoreColumns", "dst, re, im *byte, stride int, offsets []int32, scale float32", func() {
		finish := g.finisher()
		low := g.shuffler(2, func(lane int) (int, int) { return lane % 2, lane / 2 })
		high := g.shuffler(2, func(lane int) (int, int) { return lane % 2, (lanes + lane) / 2 })
		walk("dst", func(row register, re, im func() memory) {
			parts := []op{finish(re()), finish(im())}
			g.VMOVUPS(low(parts), at(row, 0))
			g.VMOVUPS(high(parts), at(row, g.bytes))
		})
	})
}

func (g *generator) twiddle() {
	g.kernel("Twiddle", "dstRe, dstIm, srcRe, srcIm *byte, factors []complex64, offsets []int32", func() {
		dstRe, dstIm, re, im := g.argument("dstRe"), g.argument("dstIm"), g.argument("srcRe"), g.argument("srcIm")
		factors, offsets := g.base("factors"), g.base("offsets")
		g.count(g.length("factors"), 1, func(i register) {
			d := g.graph()
			v := fourier.Multiply(d, number{Re: d.loaded(fixed(at(re, 0))), Im: d.loaded(fixed(at(im, 0)))}, d.factor(indexed(factors, i, 8, 0)))
			d.store(v.Re, func() memory { return g.offsetIn(dstRe, offsets, i, 0) })
			d.store(v.Im, func() memory { return g.offsetIn(dstIm, offsets, i, 0) })
			d.emit()
			g.ADDQ(imm(2*g.bytes), re)
			g.ADDQ(imm(2*g.bytes), im)
		})
	})
}

func (g *generator) mingle() {
	g.kernel("Mingle", "dst, src *byte, offsets []int32", func() {
		dst, src, offsets := g.argument("dst"), g.argument("src"), g.base("offsets")
		g.count(g.length("offsets"), 4, func(i register) {
			a, b := g.load(g.offsetIn(src, offsets, i, 0)), g.load(g.offsetIn(src, offsets, i, 1))
			g.VMOVUPS(g.do(g.VADDPS, b, a), g.offsetIn(dst, offsets, i, 2))
			g.VMOVUPS(g.do(g.VSUBPS, b, a), g.offsetIn(dst, offsets, i, 3))
		})
	})
}
