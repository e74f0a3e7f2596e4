package main

import (
	"unsafe"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
)

// halve takes four runs of each row in a step, one in each half of two AVX2 vectors.
func (g *generator) halve() {
	g.kernel("Halve", "dst, above, below *byte, h *Halving, n int", func() {
		dst := g.argument("dst")
		above, below := g.argument("above"), g.argument("below")
		end := g.sum(dst, g.argument("n"))
		layout := g.argument("h")
		run := g.copyOf(at(layout, int(unsafe.Offsetof(kernel.Halving{}.RunBytes))))
		pairUp := g.inBothHalves(at(layout, int(unsafe.Offsetof(kernel.Halving{}.PairUp))))
		closeUp := g.inBothHalves(at(layout, int(unsafe.Offsetof(kernel.Halving{}.CloseUp))))
		byteOnes := g.splat(0x01010101)
		wordOnes := g.splat(0x00010001)
		// pairSums adds the neighbours in this run and in the next but one, and moves on by a run.
		pairSums := func(row register) op {
			v := g.inBothHalves(at(row, 0))
			g.VINSERTI128(imm8(1), indexed(row, run, 2, 0), v, v)
			g.ADDQ(run, row)
			return g.do(g.VPMADDUBSW, byteOnes, g.do(g.VPSHUFB, pairUp, v))
		}
		quarter := func(v op) op { return g.do(g.VPSRLW, imm8(2), v) }
		means := func() op {
			sum := g.do(g.VPADDW, pairSums(above), pairSums(below))
			odd := g.and(quarter(sum), wordOnes)
			return quarter(g.do(g.VPADDW, odd, g.do(g.VPADDW, wordOnes, sum)))
		}
		stride := g.copyOf(below)
		g.SUBQ(above, stride)
		g.while(dst, end, func() {
			// The next two rows are fetched meanwhile: a row is too short for the processor to learn to do that.
			g.PREFETCHT0(indexed(above, stride, 2, 0))
			g.PREFETCHT0(indexed(below, stride, 2, 0))
			first := means()
			second := means()
			packed := g.do(g.VPSHUFB, closeUp, g.do(g.VPACKUSWB, second, first))
			g.VMOVDQU(packed.AsX(), at(dst, 0))
			g.VEXTRACTI128(imm8(1), packed, indexed(dst, run, 1, 0))
			for _, row := range []register{dst, above, below} {
				g.LEAQ(indexed(row, run, 2, 0), row)
			}
		})
	})
}

func (g *generator) inBothHalves(half memory) reg.VecVirtual {
	v := g.YMM()
	g.VBROADCASTI128(half, v)
	return v
}
