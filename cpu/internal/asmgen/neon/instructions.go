package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

// An instruction works on vectors. If Go's assembler knows it, it has Go's
// spelling and no code. Otherwise it has Arm's, and its encoding on register 0.
type instruction struct {
	name string
	// operands is the arrangement of each, the destination first, and then any immediate.
	operands string
	code     uint32
}

// encoded returns an instruction that Go's assembler lacks.
func encoded(name, operands string, code uint32) instruction {
	return instruction{name: name, operands: operands, code: code}
}

var (
	fadd   = encoded("fadd", "4s 4s 4s", 0x4e20d400)
	fsub   = encoded("fsub", "4s 4s 4s", 0x4ea0d400)
	fmul   = encoded("fmul", "4s 4s 4s", 0x6e20dc00)
	fdiv   = encoded("fdiv", "4s 4s 4s", 0x6e20fc00)
	fmin   = encoded("fmin", "4s 4s 4s", 0x4ea0f400)
	fcmeq  = encoded("fcmeq", "4s 4s 4s", 0x4e20e400)
	fcmge  = encoded("fcmge", "4s 4s 4s", 0x6e20e400)
	fcmgt  = encoded("fcmgt", "4s 4s 4s", 0x6ea0e400)
	fsqrt  = encoded("fsqrt", "4s 4s", 0x6ea1f800)
	fabs   = encoded("fabs", "4s 4s", 0x4ea0f800)
	fneg   = encoded("fneg", "4s 4s", 0x6ea0f800)
	frintm = encoded("frintm", "4s 4s", 0x4e219800)
	frintn = encoded("frintn", "4s 4s", 0x4e218800)
	scvtf  = encoded("scvtf", "4s 4s", 0x4e21d800)
	// Conversions to integers saturate, and give 0 for NaN.
	fcvtzs = encoded("fcvtzs", "4s 4s", 0x4ea1b800)
	fcvtnu = encoded("fcvtnu", "4s 4s", 0x6e21a800)

	mul  = encoded("mul", "4s 4s 4s", 0x4ea09c00)
	mla  = encoded("mla", "4s 4s 4s", 0x4ea09400) // of integers, added to the destination
	smin = encoded("smin", "4s 4s 4s", 0x4ea06c00)
	smax = encoded("smax", "4s 4s 4s", 0x4ea06400)
	cmgt = encoded("cmgt", "4s 4s 4s", 0x4ea03400)
	ushl = encoded("ushl", "4s 4s 4s", 0x6ea04400)
	neg  = encoded("neg", "4s 4s", 0x6ea0b800)
	// sqrdmulh is plan.FixedProduct.
	sqrdmulh = encoded("sqrdmulh", "8h 8h 8h", 0x6e60b400)
	cmhs     = [...]instruction{
		plan.U8:  encoded("cmhs", "16b 16b 16b", 0x6e203c00),
		plan.U16: encoded("cmhs", "8h 8h 8h", 0x6e603c00),
		plan.U32: encoded("cmhs", "4s 4s 4s", 0x6ea03c00),
	}

	and = integer("VAND", plan.U8)
	orr = integer("VORR", plan.U8)
	eor = integer("VEOR", plan.U8)
	bic = encoded("bic", "16b 16b 16b", 0x4e601c00)
	// bsl has its mask in the destination. bit and bif insert their first source where the second is true, or false.
	bsl = integer("VBSL", plan.U8)
	bit = integer("VBIT", plan.U8)
	bif = integer("VBIF", plan.U8)
)

// Instructions that change the size of samples come in pairs, for the low and high half of the narrow vector.
var (
	uaddl = [2]instruction{encoded("uaddl", "8h 8b 8b", 0x2e200000), encoded("uaddl2", "8h 16b 16b", 0x6e200000)}
	uxtl  = [...][2]instruction{
		plan.U8:  {{name: "VUXTL", operands: "H8 B8"}, {name: "VUXTL2", operands: "H8 B16"}},
		plan.U16: {{name: "VUXTL", operands: "S4 H4"}, {name: "VUXTL2", operands: "S4 H8"}},
	}
	uqxtn = [...][2]instruction{
		plan.U8:  {encoded("uqxtn", "8b 8h", 0x2e214800), encoded("uqxtn2", "16b 8h", 0x6e214800)},
		plan.U16: {encoded("uqxtn", "4h 4s", 0x2e614800), encoded("uqxtn2", "8h 4s", 0x6e614800)},
	}
)

func ushll(bits int) [2]instruction {
	return [2]instruction{
		{name: "VUSHLL", operands: fmt.Sprint("H8 B8 $", bits)},
		{name: "VUSHLL2", operands: fmt.Sprint("H8 B16 $", bits)},
	}
}

func rshrn(bits uint32) [2]instruction {
	const highHalf = 1 << 30
	code := 0x0f008c00 | (16-bits)<<16
	return [2]instruction{
		encoded("rshrn", fmt.Sprint("8b 8h #", bits), code),
		encoded("rshrn2", fmt.Sprint("16b 8h #", bits), code|highHalf),
	}
}

// fmulByLane multiplies by one lane of its second source.
func fmulByLane(lane int) instruction {
	low, high := uint32(lane&1), uint32(lane>>1)
	return encoded("fmul", fmt.Sprintf("4s 4s s[%d]", lane), 0x4f809000|low<<21|high<<11)
}

// arrangement is Go's name for a vector of samples.
func arrangement(t plan.Type) string {
	return [...]string{plan.U8: "B16", plan.U16: "H8", plan.U32: "S4", plan.F32: "S4"}[t]
}

// integer returns an instruction of Go's with two sources.
func integer(name string, t plan.Type) instruction {
	return instruction{name: name, operands: strings.Repeat(arrangement(t)+" ", 3)}
}

func shift(name string, t plan.Type, bits int) instruction {
	return instruction{name: name, operands: fmt.Sprintf("%s %[1]s $%d", arrangement(t), bits)}
}

// do takes the destination and then the sources, in Arm's order.
func (g *generator) do(in instruction, vectors ...vector) {
	operands := strings.Fields(in.operands)
	if in.code == 0 {
		for i, v := range vectors {
			operands[i] = fmt.Sprintf("V%d.%s", v, operands[i])
		}
		slices.Reverse(operands)
		g.emit("%s %s", in.name, strings.Join(operands, ", "))
		return
	}
	fieldAt := [...]int{0, 5, 16} // the bit at which each register's number lies
	code := in.code
	for i, v := range vectors {
		operands[i] = fmt.Sprintf("v%d.%s", v, operands[i])
		code |= uint32(v) << fieldAt[i]
	}
	g.emit("WORD $0x%08x // %s %s", code, in.name, strings.Join(operands, ", "))
}

// compute is do into a new vector.
func (g *generator) compute(in instruction, sources ...vector) vector {
	v := g.vector()
	g.do(in, append([]vector{v}, sources...)...)
	return v
}

// update replaces each of the vectors by the instruction's result on it and any other source.
func (g *generator) update(in instruction, all []vector, other ...vector) {
	for _, v := range all {
		g.do(in, append([]vector{v, v}, other...)...)
	}
}

// merge is update with a source for each vector.
func (g *generator) merge(in instruction, all, others []vector) {
	for u, v := range all {
		g.do(in, v, v, others[u])
	}
}

// widen returns twice as many new vectors. Each argument is one source of the instruction.
func (g *generator) widen(halves [2]instruction, sources ...[]vector) (wide []vector) {
	for u := range sources[0] {
		var args []vector
		for _, source := range sources {
			args = append(args, source[u])
		}
		wide = append(wide, g.compute(halves[0], args...), g.compute(halves[1], args...))
	}
	return wide
}

// narrow packs the vectors into their first half.
func (g *generator) narrow(halves [2]instruction, all []vector) []vector {
	for u, v := range all {
		g.do(halves[u%2], all[u/2], v)
	}
	return all[:len(all)/2]
}

// lookUp takes the bytes at indexes from a table of one list. Beyond the table it gives 0
// if it is the first of several, and otherwise leaves dst as it is.
func (g *generator) lookUp(first bool, dst vector, table []vector, indexes vector) {
	name := "VTBX"
	if first {
		name = "VTBL"
	}
	g.emit("%s V%d.B16, %s, V%d.B16", name, indexes, list(table, "B16"), dst)
}

// canonicalizer loads its constants, and returns a function that is plan.Canonical in place.
func (g *generator) canonicalizer() func(all []vector) {
	zero := g.zeros(1)[0]
	nan := g.splat(plan.NaNBits)
	ordered := g.vector()
	return func(all []vector) {
		g.update(fadd, all, zero) // -0 + 0 is +0
		for _, v := range all {
			g.do(fcmeq, ordered, v, v)
			g.do(bif, v, nan, ordered)
		}
	}
}

// Go's assembler cannot add two registers for the address of a whole vector.
func (g *generator) loadAt(p, offset register, v vector) { g.indexed("ldr", 0x3ce06800, p, offset, v) }

func (g *generator) storeAt(p, offset register, v vector) { g.indexed("str", 0x3ca06800, p, offset, v) }

func (g *generator) indexed(name string, code int, p, offset register, v vector) {
	g.emit("WORD $0x%08x // %s q%d, [x%d, x%d]", code|int(offset)<<16|int(p)<<5|int(v), name, v, p, offset)
}
