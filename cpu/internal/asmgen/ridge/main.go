// Command ridge writes the AVX2 kernels of package ridge, whose portable kernels show their loops in Go.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes = 8

type (
	op          = operand.Op
	instruction = func(...op)
)

// do emits an instruction whose last operand is a new vector, and returns that.
func do(f instruction, sources ...op) op {
	result := build.YMM()
	f(append(sources, result)...)
	return result
}

func add(a, b op) op      { return do(build.VPADDD, b, a) }
func subtract(a, b op) op { return do(build.VPSUBD, b, a) }
func multiply(a, b op) op { return do(build.VPMULLD, b, a) }
func greater(a, b op) op  { return do(build.VPCMPGTD, b, a) }

// choose takes yes where the sign of condition is set.
func choose(condition, yes, no op) op {
	result := build.YMM()
	build.VBLENDVPS(condition, yes, no, result)
	return result
}

func three(f func(a, b, c op)) instruction { return func(o ...op) { f(o[0], o[1], o[2]) } }

func splat(word reg.Register) op {
	low := build.XMM()
	build.VMOVD(word, low)
	return do(build.VPBROADCASTD, low)
}

func constant(v int32) op {
	word := build.GP32()
	build.MOVL(operand.I32(v), word)
	return splat(word)
}

func base(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }

// eachVector loops over the length of a slice.
func eachVector(slice string, body func(i reg.Register)) {
	i, n := build.GP64(), build.Load(build.Param(slice).Len(), build.GP64())
	build.XORQ(i, i)
	build.Label("next")
	body(i)
	build.ADDQ(operand.Imm(lanes), i)
	build.CMPQ(i, n)
	build.JLT(operand.LabelRef("next"))
	build.VZEROUPPER()
	build.RET()
}

func measure() {
	build.TEXT("measureAVX2", build.NOSPLIT, "func(keys []int32, above, middle, below []byte)")
	build.Pragma("noescape")
	keys, rows := base("keys"), []reg.Register{base("above"), base("middle"), base("below")}
	eachVector("keys", func(i reg.Register) {
		at := func(dx, dy int) op {
			return do(build.VPMOVZXBD, operand.Mem{Base: rows[dy+1], Index: i, Scale: 1, Disp: dx + 1})
		}
		twice := func(v op) op { return add(v, v) }
		sign := func(v op) op { return do(build.VPSRLD, operand.Imm(31), v) }
		falling, rising := subtract(at(1, 1), at(-1, -1)), subtract(at(1, -1), at(-1, 1))
		x := add(twice(subtract(at(1, 0), at(-1, 0))), add(falling, rising))
		y := add(twice(subtract(at(0, 1), at(0, -1))), subtract(falling, rising))
		xx, yy, sin := multiply(x, x), multiply(y, y), twice(multiply(x, y))
		cos := subtract(xx, yy)
		key := add(twice(add(twice(add(xx, yy)), sign(subtract(cos, sin)))), sign(add(cos, sin)))
		build.VMOVDQU(key, operand.Mem{Base: keys, Index: i, Scale: 4})
	})
}

func suppress() {
	build.TEXT("suppressAVX2", build.NOSPLIT, "func(marks []byte, above, middle, below []int32, low, high int32)")
	build.Pragma("noescape")
	marks, rows := base("marks"), []reg.Register{base("above"), base("middle"), base("below")}
	low, high := splat(build.Load(build.Param("low"), build.GP32())), splat(build.Load(build.Param("high"), build.GP32()))
	one, lengthBits, tie := constant(1), constant(^3), constant(4)
	eachVector("marks", func(i reg.Register) {
		at := func(dx, dy int) op { return operand.Mem{Base: rows[dy+1], Index: i, Scale: 4, Disp: 4 * (dx + 1)} }
		load := func(v op) op { return do(func(o ...op) { build.VMOVDQU(o[0], o[1]) }, v) }
		key := load(at(0, 0))
		notFalling, notRising := do(build.VPSLLD, operand.Imm(31), key), do(build.VPSLLD, operand.Imm(30), key)
		along := func(s int, ease func(op) op) op {
			return choose(notFalling, choose(notRising, ease(load(at(0, s))), load(at(-s, s))), choose(notRising, at(s, s), ease(load(at(s, 0)))))
		}
		before, after := along(-1, func(v op) op { return v }), along(1, func(v op) op { return subtract(v, tie) })
		peak := greater(do(three(build.VPAND), key, lengthBits), do(build.VPMAXSD, low, do(build.VPMAXSD, before, after)))
		words, half := do(three(build.VPAND), peak, do(three(build.VPOR), one, greater(key, high))), build.XMM()
		build.VEXTRACTI128(operand.Imm(1), words, half)
		build.VPACKSSDW(half, words.(reg.VecVirtual).AsX(), half)
		build.VPACKSSWB(half, half, half)
		build.VMOVQ(half, operand.Mem{Base: marks, Index: i, Scale: 1})
	})
}

func main() {
	build.ConstraintExpr("!purego")
	measure()
	suppress()
	build.Generate()
}
