package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// halve takes four runs of each row in a step, one in each half of two vectors.
func halve() {
	begin("halveAVX2", "dst, above, below *byte, steps, run int, orders *[32]byte")
	dst, above, below := argument("dst"), argument("above"), argument("below")
	steps, run, orders := argument("steps"), argument("run"), argument("orders")
	pairUp, closeUp := inBothHalves(operand.Mem{Base: orders}), inBothHalves(operand.Mem{Base: orders, Disp: 16})
	byteOnes, wordOnes := emit(build.VMOVUPS, repeated(0x01010101)), emit(build.VMOVUPS, repeated(0x00010001))
	runs := func(base reg.Register, count uint8) operand.Mem {
		return operand.Mem{Base: base, Index: run, Scale: count}
	}
	// pairSums adds the neighbours in this run and in the next but one, and moves on by a run.
	pairSums := func(row reg.Register) op {
		v := inBothHalves(operand.Mem{Base: row})
		build.VINSERTI128(operand.U8(1), runs(row, 2), v, v)
		build.ADDQ(run, row)
		return emit(build.VPMADDUBSW, byteOnes, emit(build.VPSHUFB, pairUp, v))
	}
	means := func() op {
		sum := emit(build.VPADDW, pairSums(above), pairSums(below))
		odd := emit(build.VANDPS, wordOnes, emit(build.VPSRLW, operand.U8(2), sum))
		return emit(build.VPSRLW, operand.U8(2), emit(build.VPADDW, odd, emit(build.VPADDW, wordOnes, sum)))
	}
	// The next two rows are fetched meanwhile: a row is too short for the processor to learn to do that.
	apart := build.GP64()
	build.MOVQ(below, apart)
	build.SUBQ(above, apart)
	build.Label("next")
	for _, row := range []reg.Register{above, below} {
		build.PREFETCHT0(operand.Mem{Base: row, Index: apart, Scale: 2})
	}
	first, second := means(), means()
	packed := emit(build.VPSHUFB, closeUp, emit(build.VPACKUSWB, second, first))
	build.VMOVDQU(packed.AsX(), operand.Mem{Base: dst})
	build.VEXTRACTI128(operand.U8(1), packed, runs(dst, 1))
	for _, row := range []reg.Register{dst, above, below} {
		build.LEAQ(runs(row, 2), row)
	}
	build.DECQ(steps)
	build.JNZ(operand.LabelRef("next"))
	build.VZEROUPPER()
	build.RET()
}

func inBothHalves(half operand.Mem) reg.VecVirtual {
	v := build.YMM()
	build.VBROADCASTI128(half, v)
	return v
}
