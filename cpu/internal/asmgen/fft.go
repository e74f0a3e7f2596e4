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

// factor returns the complex64 at an address, in every lane.
func (d *graph) factor(from memory) number {
	return number{Re: d.broadcast(from), Im: d.broadcast(from.Offset(4))}
}

const complexBytes = 8

func (g *generator) stage(field string, radix int, twiddled bool) {
	g.kernel(field, "block *byte, twiddles []complex64, span, groups int", func() {
		sampleBytes := 2 * g.bytes
		first := g.argument("block")
		step := g.argument("span") // becomes the bytes from one wing to the next
		g.IMUL3Q(imm(sampleBytes), step, step)
		triple := g.tripled(step)
		g.count(g.argument("groups"), 1, func(register) {
			twiddles := g.base("twiddles")
			end := g.sum(first, step)
			g.while(first, end, func() {
				bases := []register{first} // of wings 0, 4, 8 and 12
				for 4*len(bases) < radix {
					bases = append(bases, g.addressOf(indexed(bases[len(bases)-1], step, 4, 0)))
				}
				wings := make([]memory, radix)
				for q := range wings {
					wings[q] = nthRow(bases[q/4], step, triple, q%4)
				}
				g.butterfly(wings, twiddles, twiddled)
				g.ADDQ(imm(sampleBytes), first)
				g.ADDQ(imm(complexBytes*(radix-1)), twiddles)
			})
			// first has reached the second wing of this group. The next group begins after the last.
			g.IMUL3Q(imm(radix-1), step, end)
			g.ADDQ(end, first)
		})
	})
}

// butterfly transforms the samples at the given addresses, in place.
func (g *generator) butterfly(addresses []memory, twiddles register, twiddled bool) {
	d := g.graph()
	wings := make([]number, len(addresses))
	for q, re := range addresses {
		wings[q] = number{Re: d.loaded(fixed(re)), Im: d.loaded(fixed(re.Offset(g.bytes)))}
		if twiddled && q > 0 {
			wings[q] = fourier.Multiply(d, wings[q], d.factor(at(twiddles, complexBytes*(q-1))))
		}
	}
	fourier.Butterfly(d, wings)
	// Output 0 depends on every input, so all are loaded before any other is overwritten.
	for q, re := range addresses {
		d.store(wings[q].Re, fixed(re))
		d.store(wings[q].Im, fixed(re.Offset(g.bytes)))
	}
	d.emit()
}

// transpose returns the columns of the square matrix whose rows are in v.
func (g *generator) transpose(v []op) []op {
	// A pass interleaves each row with the one that lies so far below it.
	pass := func(distance int, low, high func(a, b op) op) {
		for i := range v {
			if i&distance == 0 {
				a, b := v[i], v[i+distance]
				v[i] = low(a, b)
				v[i+distance] = high(a, b)
			}
		}
	}
	with := func(f instruction, control ...op) func(a, b op) op {
		return func(a, b op) op { return g.do(f, append(control, b, a)...) }
	}
	pass(2, with(g.VUNPCKLPS), with(g.VUNPCKHPS))
	pass(1, with(g.VUNPCKLPS), with(g.VUNPCKHPS))
	if g.wide() {
		pass(4, with(g.VSHUFF32X4, imm8(evenParts)), with(g.VSHUFF32X4, imm8(oddParts)))
		pass(8, with(g.VSHUFF32X4, imm8(evenParts)), with(g.VSHUFF32X4, imm8(oddParts)))
	} else {
		const lowHalves, highHalves = 0x20, 0x31
		permute := func(o ...op) { g.VPERM2F128(o[0], o[1], o[2], o[3]) }
		pass(4, with(permute, imm8(lowHalves)), with(permute, imm8(highHalves)))
	}
	return v
}

// These make VSHUFPS and VSHUFF32X4 take parts 0 and 2 of each source, or parts 1 and 3.
const evenParts, oddParts = 0x88, 0xdd

// offsetIn returns the address base+offsets[i+k].
func (g *generator) offsetIn(base, offsets, i register, k int) memory {
	offset := g.GP64()
	g.MOVLQSX(indexed(offsets, i, 4, 4*k), offset)
	return indexed(base, offset, 1, 0)
}

// finisher loads its constants, and returns a function that scales and makes canonical.
func (g *generator) finisher() func(v op) op {
	scale := g.splatArgument("scale")
	canonical := g.canonicalizer()
	return func(v op) op { return canonical(g.mulFloats(scale, v)) }
}

// rowLookAhead is how far along each row a transposition prefetches, in bytes.
const rowLookAhead = 256

func (g *generator) rows() {
	g.kernel("LoadRows", "block *byte, rows []*byte, offsets []int32", func() {
		g.transposeSquares(true, func(from op) op { return g.load(from) })
	})
	g.kernel("StoreRows", "rows []*byte, block *byte, offsets []int32, scale float32", func() {
		g.transposeSquares(false, g.finisher())
	})
}

// transposeSquares moves words between the rows and the block, a square at a time. fetch loads each vector.
func (g *generator) transposeSquares(toBlock bool, fetch func(op) op) {
	block := g.argument("block")
	rows := g.base("rows")
	offsets := g.base("offsets")
	g.cover(g.length("offsets"), g.lanes(), 1, func(i register, _ int) {
		from := func(k int) memory {
			row := indexed(g.copyOf(at(rows, pointerBytes*k)), i, 4, 0)
			g.PREFETCHT0(row.Offset(rowLookAhead))
			return row
		}
		to := func(k int) memory { return g.offsetIn(block, offsets, i, k) }
		if !toBlock {
			from, to = to, from
		}
		square := make([]op, g.lanes())
		for k := range square {
			square[k] = fetch(from(k))
		}
		for k, column := range g.transpose(square) {
			g.VMOVUPS(column, to(k))
		}
	})
}

// columnLookAhead is how many rows down a walk along columns prefetches.
const columnLookAhead = 8

func (g *generator) columns() {
	g.kernel("LoadColumns", "re, im, src *byte, stride int, offsets []int32", func() {
		realParts := g.shuffler(2, g.channelOrigin(0, 2))
		imaginaryParts := g.shuffler(2, g.channelOrigin(1, 2))
		g.walkDown("src", func(row register, re, im func() memory) {
			halves := []op{g.load(at(row, 0)), g.load(at(row, g.bytes))}
			g.VMOVUPS(realParts(halves), re())
			g.VMOVUPS(imaginaryParts(halves), im())
		})
	})
	g.kernel("StoreColumns", "dst, re, im *byte, stride int, offsets []int32, scale float32", func() {
		finish := g.finisher()
		firstHalf := g.shuffler(2, func(lane int) (int, int) { return lane % 2, lane / 2 })
		secondHalf := g.shuffler(2, func(lane int) (int, int) { return lane % 2, (g.lanes() + lane) / 2 })
		g.walkDown("dst", func(row register, re, im func() memory) {
			parts := []op{finish(re()), finish(im())}
			g.VMOVUPS(firstHalf(parts), at(row, 0))
			g.VMOVUPS(secondHalf(parts), at(row, g.bytes))
		})
	})
}

// walkDown runs body on each row of the argument image, with the places of that row's two parts in the block.
func (g *generator) walkDown(image string, body func(row register, re, im func() memory)) {
	row := g.argument(image)
	stride := g.argument("stride")
	re := g.argument("re")
	im := g.argument("im")
	offsets := g.base("offsets")
	g.count(g.length("offsets"), 1, func(i register) {
		for line := 0; line < 2*g.bytes; line += cacheLine {
			g.PREFETCHT0(indexed(row, stride, columnLookAhead, line))
		}
		body(row, g.placeIn(re, offsets, i), g.placeIn(im, offsets, i))
		g.ADDQ(stride, row)
	})
}

// placeIn is offsetIn for a caller that wants the offset loaded only when it is used.
func (g *generator) placeIn(base, offsets, i register) func() memory {
	return func() memory { return g.offsetIn(base, offsets, i, 0) }
}

func (g *generator) twiddle() {
	g.kernel("Twiddle", "dstRe, dstIm, srcRe, srcIm *byte, factors []complex64, offsets []int32", func() {
		dstRe, dstIm := g.argument("dstRe"), g.argument("dstIm")
		re, im := g.argument("srcRe"), g.argument("srcIm")
		factors := g.base("factors")
		offsets := g.base("offsets")
		g.count(g.length("factors"), 1, func(i register) {
			d := g.graph()
			sample := number{Re: d.loaded(fixed(at(re, 0))), Im: d.loaded(fixed(at(im, 0)))}
			product := fourier.Multiply(d, sample, d.factor(indexed(factors, i, complexBytes, 0)))
			d.store(product.Re, g.placeIn(dstRe, offsets, i))
			d.store(product.Im, g.placeIn(dstIm, offsets, i))
			d.emit()
			g.ADDQ(imm(2*g.bytes), re)
			g.ADDQ(imm(2*g.bytes), im)
		})
	})
}

func (g *generator) mingle() {
	g.kernel("Mingle", "dst, src *byte, offsets []int32", func() {
		dst := g.argument("dst")
		src := g.argument("src")
		offsets := g.base("offsets")
		g.count(g.length("offsets"), 4, func(i register) {
			a := g.load(g.offsetIn(src, offsets, i, 0))
			b := g.load(g.offsetIn(src, offsets, i, 1))
			g.VMOVUPS(g.addFloats(a, b), g.offsetIn(dst, offsets, i, 2))
			g.VMOVUPS(g.subFloats(a, b), g.offsetIn(dst, offsets, i, 3))
		})
	})
}
