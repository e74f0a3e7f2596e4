// Command warp writes the AVX2 kernels of package warp, whose portable kernels show their loops in Go.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

const (
	lanes = 8
	// arrayBytes is the size of an array with a word for each of warp's tileWidth pixels.
	arrayBytes = 4 * 64
)

type (
	op          = operand.Op
	instruction = func(...op)
)

func main() {
	build.ConstraintExpr("!purego")
	locate()
	cubicWeights()
	for _, f := range []format{{plan.U8, 1}, {plan.U8, 3}, {plan.U16, 1}, {plan.F32, 1}, {plan.F32, 3}, {plan.F32, 4}} {
		for _, taps := range []int{1, 2, 4} {
			f.sample(taps)
		}
	}
	halve()
	build.Generate()
}

// emit applies an instruction to sources, and returns the new vector that it wrote.
func emit(f instruction, sources ...op) reg.VecVirtual {
	v := build.YMM()
	f(append(sources, v)...)
	return v
}

var tables = map[[lanes]uint32]operand.Mem{}

// table returns a read-only vector.
func table(word func(lane int) uint32) operand.Mem {
	var words [lanes]uint32
	for lane := range words {
		words[lane] = word(lane)
	}
	if _, ok := tables[words]; !ok {
		tables[words] = build.GLOBL(fmt.Sprint("table", len(tables)), attr.RODATA|attr.NOPTR)
		for i := 0; i < lanes; i += 2 {
			build.DATA(4*i, operand.U64(uint64(words[i])|uint64(words[i+1])<<32))
		}
	}
	return tables[words]
}

func repeated(word uint32) operand.Mem { return table(func(int) uint32 { return word }) }

func argument(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func spread(name string) op {
	component, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return emit(build.VBROADCASTSS, component.Addr)
}

// eachVector loops over the pixels of a tile's row. array gives their words in the k-th array from base.
func eachVector(body func(array func(base reg.Register, k int) operand.Mem)) {
	i := build.GP64()
	build.XORQ(i, i)
	build.Label("next")
	body(func(base reg.Register, k int) operand.Mem {
		return operand.Mem{Base: base, Index: i, Scale: 1, Disp: k * arrayBytes}
	})
	build.ADDQ(operand.U8(4*lanes), i)
	build.CMPQ(i, operand.U32(arrayBytes))
	build.JLT(operand.LabelRef("next"))
	build.VZEROUPPER()
	build.RET()
}

func begin(name, parameters string) {
	build.TEXT(name, 0, "func("+parameters+")")
	build.Pragma("noescape")
}
