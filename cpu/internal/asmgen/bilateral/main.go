// Command bilateral writes the AVX-512 and AVX2 kernels of package bilateral, whose function inGo shows their loop in Go.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	constantBytes = 64
	terms         = 5    // of the polynomial
	greater       = 0x1e // a predicate of VCMPPS
)

type op = operand.Op

// lanes is the length of a vector in the kernel that is being written.
var lanes int

// do emits an instruction whose last operand is a new vector, and returns that.
func do(f func(...op), sources ...op) op {
	result := build.YMM()
	if lanes == 16 {
		result = build.ZMM()
	}
	f(append(sources, result)...)
	return result
}

func repeated(word uint32) op {
	general, low := build.GP32(), build.XMM()
	build.MOVL(operand.U32(word), general)
	build.VMOVD(general, low)
	return do(build.VPBROADCASTD, low)
}

func pointer(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }
func number(name string) reg.Register   { return build.Load(build.Param(name), build.GP64()) }

func element(base, index reg.Register, size uint8) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: size}
}

// planes returns a pointer for each channel.
func planes(slice string, channels int) []reg.Register {
	all, plane := []reg.Register{pointer(slice)}, number("plane")
	for c := 1; c < channels; c++ {
		all = append(all, build.GP64())
		build.LEAQ(element(all[c-1], plane, 4), all[c])
	}
	return all
}

// weight returns 2**exponent, or 0 if that is tiny or NaN.
func weight(exponent op, constant func(int) op) op {
	whole := do(build.VCVTPS2DQ, exponent)
	fraction := do(build.VSUBPS, do(build.VCVTDQ2PS, whole), exponent)
	power := constant(1 + terms)
	for i := terms - 2; i >= 0; i-- {
		power = do(build.VADDPS, constant(2+i), do(build.VMULPS, power, fraction))
	}
	shifted := do(build.VPSLLD, operand.U8(23), whole)
	if lanes == 16 {
		counts := build.K()
		build.VCMPPS(operand.U8(greater), constant(1), exponent, counts)
		return do(func(o ...op) { build.VPADDD_Z(shifted, power, counts, o[0]) })
	}
	return do(build.VANDPS, do(build.VCMPPS, operand.U8(greater), constant(1), exponent), do(build.VPADDD, shifted, power))
}

// squaredLength needs a mask of all bits but the sign for the city-block length, and nil for the Euclidean one.
func squaredLength(differences []op, magnitude op) (sum op) {
	for _, d := range differences {
		var term op
		if magnitude != nil {
			term = do(build.VANDPS, magnitude, d)
		} else {
			term = do(build.VMULPS, d, d)
		}
		if sum != nil {
			term = do(build.VADDPS, term, sum)
		}
		sum = term
	}
	if magnitude != nil {
		return do(build.VMULPS, sum, sum)
	}
	return sum
}

func kernel(name string, channels int, cityblock bool) {
	build.TEXT(name, build.NOSPLIT, "func(out, ring []float32, starts []int, exponents, constants []float32, center, plane, width int)")
	build.Pragma("noescape")
	ring, starts, exponents, constants := planes("ring", channels), pointer("starts"), pointer("exponents"), pointer("constants")
	constant := func(i int) op { return operand.Mem{Base: constants, Disp: constantBytes * i} }
	neighbors, x := build.Load(build.Param("starts").Len(), build.GP64()), build.GP64()
	var magnitude op
	if cityblock {
		magnitude = repeated(1<<31 - 1)
	}
	build.XORQ(x, x)

	build.Label("pixels")
	centers, sums, differences := make([]op, channels), make([]op, channels), make([]op, channels)
	center, total, i := number("center"), repeated(0x3f800000), build.GP64()
	for c := range channels {
		centers[c], sums[c] = do(build.VMOVUPS, element(ring[c], center, 4)), do(build.VXORPS, total, total)
	}
	build.XORQ(i, i)

	build.Label("neighbor")
	start := build.GP64()
	build.MOVQ(element(starts, i, 8), start)
	for c := range channels {
		differences[c] = do(build.VSUBPS, centers[c], do(build.VMOVUPS, element(ring[c], start, 4)))
	}
	w := weight(do(build.VADDPS, do(build.VMULPS, constant(0), squaredLength(differences, magnitude)), do(build.VBROADCASTSS, element(exponents, i, 4))), constant)
	for c := range channels {
		build.VADDPS(do(build.VMULPS, w, differences[c]), sums[c], sums[c])
	}
	build.VADDPS(w, total, total)
	build.INCQ(i)
	build.CMPQ(i, neighbors)
	build.JLT(operand.LabelRef("neighbor"))

	for c, out := range planes("out", channels) {
		build.VMOVUPS(do(build.VADDPS, centers[c], do(build.VDIVPS, total, sums[c])), element(out, x, 4))
		build.ADDQ(operand.U8(4*lanes), ring[c])
	}
	build.ADDQ(operand.U8(lanes), x)
	build.CMPQ(x, number("width"))
	build.JLT(operand.LabelRef("pixels"))
	build.VZEROUPPER()
	build.RET()
}

func main() {
	build.ConstraintExpr("!purego")
	for i, set := range []string{"AVX2", "AVX512"} {
		lanes = 8 << i
		kernel("gray"+set, 1, false)
		kernel("euclidean"+set, 3, false)
		kernel("cityblock"+set, 3, true)
	}
	build.Generate()
}
