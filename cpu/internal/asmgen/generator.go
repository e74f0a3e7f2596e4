package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

type (
	op       = operand.Op
	memory   = operand.Mem
	register = reg.Register
	// instruction takes its operands in Go's order: the destination last.
	instruction = func(...op)
)

// A generator writes the kernels of one instruction set.
type generator struct {
	*build.Context
	name            string
	bytes           int // in a vector
	installs, stubs strings.Builder
	tables          map[string]memory
	labels          int
}

func (g *generator) wide() bool { return g.bytes == 64 }
func (g *generator) lanes() int { return g.bytes / 4 }

// pick returns the first for AVX-512 and the second for AVX2.
func pick[T any](g *generator, avx512, avx2 T) T {
	if g.wide() {
		return avx512
	}
	return avx2
}

func three(f func(a, b, c op)) instruction { return func(o ...op) { f(o[0], o[1], o[2]) } }

func title(s fmt.Stringer) string { return strings.ToUpper(s.String()[:1]) + s.String()[1:] }

// kernel writes a function, and installs it in the given field of a Set.
func (g *generator) kernel(field, parameters string, body func()) {
	name := strings.NewReplacer("plan.Op", "", "plan.", "", "[", "", "]", "").Replace(field) + g.name
	name = strings.ToLower(name[:1]) + name[1:]
	fmt.Fprintf(&g.installs, "s.%s = %s\n", field, name)
	fmt.Fprintf(&g.stubs, "\n// %s is Set.%s; its loop in Go is Portable.%[2]s.\n//\n//go:noescape\nfunc %[1]s(%[3]s)\n", name, field, parameters)
	g.Function(name)
	g.SignatureExpr("func(" + strings.NewReplacer("Step", "byte", "Operand", "byte").Replace(parameters) + ")") // avo knows only built-in types
	g.labels = 0
	body()
	g.VZEROUPPER()
	g.RET()
}

func (g *generator) argument(name string) register { return g.Load(g.Param(name), g.GP64()) }
func (g *generator) base(slice string) register    { return g.Load(g.Param(slice).Base(), g.GP64()) }
func (g *generator) length(slice string) register  { return g.Load(g.Param(slice).Len(), g.GP64()) }

func (g *generator) address(parameter string) memory {
	component, err := g.Param(parameter).Resolve()
	if err != nil {
		panic(err)
	}
	return component.Addr
}

func (g *generator) copyOf(from op) register {
	r := g.GP64()
	g.MOVQ(from, r)
	return r
}

func (g *generator) zeroed() register {
	r := g.GP64()
	g.XORQ(r, r)
	return r
}

func at(base register, offset int) memory { return memory{Base: base, Disp: offset} }

func indexed(base, index register, scale, offset int) memory {
	return memory{Base: base, Index: index, Scale: uint8(scale), Disp: offset}
}

func imm(v int) op  { return operand.I32(v) }
func imm8(v int) op { return operand.U8(v) }

func (g *generator) vector() reg.VecVirtual {
	if g.wide() {
		return g.ZMM()
	}
	return g.YMM()
}

// do applies an instruction to sources, and returns the new register that it wrote.
func (g *generator) do(f instruction, sources ...op) reg.VecVirtual {
	v := g.vector()
	f(append(sources, v)...)
	return v
}

func (g *generator) load(from op) reg.VecVirtual { return g.do(g.VMOVUPS, from) }

func (g *generator) zero() reg.VecVirtual { return g.splat(0) }

// table returns read-only words.
func (g *generator) table(words ...uint32) memory {
	key := fmt.Sprint(words)
	if _, ok := g.tables[key]; !ok {
		name := fmt.Sprintf("table%d", len(g.tables))
		g.StaticGlobal(name)
		g.DataAttributes(attr.RODATA | attr.NOPTR)
		for i := 0; i < len(words); i += 2 {
			if i+1 < len(words) {
				g.AppendDatum(operand.U64(uint64(words[i]) | uint64(words[i+1])<<32))
			} else {
				g.AppendDatum(operand.U32(words[i]))
			}
		}
		g.tables[key] = operand.NewDataAddr(operand.NewStaticSymbol(name), 0)
	}
	return g.tables[key]
}

// lanesOf returns a vector that holds value(i) in lane i.
func (g *generator) lanesOf(value func(lane int) int) reg.VecVirtual {
	words := make([]uint32, g.lanes())
	for i := range words {
		words[i] = uint32(value(i))
	}
	return g.load(g.table(words...))
}

func (g *generator) splat(word uint32) reg.VecVirtual { return g.do(g.VBROADCASTSS, g.table(word)) }

func (g *generator) splatFloat(v float32) reg.VecVirtual { return g.splat(math.Float32bits(v)) }

func (g *generator) label(name string) operand.LabelRef {
	g.labels++
	return operand.LabelRef(fmt.Sprint(name, g.labels))
}

// while repeats body as long as i < end, which may be never.
func (g *generator) while(i, end register, body func()) {
	loop, test := g.label("loop"), g.label("test")
	g.JMP(test)
	g.Label(string(loop))
	body()
	g.Label(string(test))
	g.CMPQ(i, end)
	g.JL(loop)
}

// count repeats body for i = 0, step, ... below end.
func (g *generator) count(end register, step int, body func(i register)) {
	i := g.zeroed()
	g.while(i, end, func() {
		body(i)
		g.ADDQ(imm(step), i)
	})
}

// cover calls body for runs of `each` units that cover n, first `unroll` runs
// at a time and then singly. The last run is moved back to end at n.
func (g *generator) cover(n register, each, unroll int, body func(i register, runs int)) {
	i, limit := g.zeroed(), g.GP64()
	if unroll > 1 {
		g.LEAQ(at(n, 1-each*unroll), limit)
		g.while(i, limit, func() {
			body(i, unroll)
			g.ADDQ(imm(each*unroll), i)
		})
	}
	g.LEAQ(at(n, -each), limit)
	g.while(i, n, func() {
		g.CMPQ(i, limit)
		g.CMOVQGT(limit, i)
		body(i, 1)
		g.ADDQ(imm(each), i)
	})
}

// The predicates of VCMPPS.
const (
	equal     = 0x00
	unordered = 0x03
	less      = 0x11
	lessEqual = 0x12
	greaterEq = 0x1d
)

// compare returns all ones in the lanes where a and b meet the predicate.
func (g *generator) compare(predicate int, a, b op) reg.VecVirtual {
	if !g.wide() {
		return g.do(g.VCMPPS, imm8(predicate), b, a)
	}
	k := g.K()
	g.VCMPPS(imm8(predicate), b, a, k)
	return g.expand(k)
}

func (g *generator) expand(mask op) reg.VecVirtual {
	v := g.vector()
	g.VPMOVM2D(mask, v)
	return v
}

// where returns yes in the lanes where a and b meet the predicate, and no elsewhere.
func (g *generator) where(predicate int, a, b, yes, no op) reg.VecVirtual {
	if !g.wide() {
		v := g.vector()
		g.VBLENDVPS(g.compare(predicate, a, b), yes, no, v)
		return v
	}
	k, v := g.K(), g.load(no)
	g.VCMPPS(imm8(predicate), b, a, k)
	g.VMOVUPS(yes, k, v)
	return v
}

// canonicalizer loads its constants, and returns plan.Canonical for vectors.
func (g *generator) canonicalizer() func(v op) reg.VecVirtual {
	nan := g.splat(plan.NaNBits)
	if g.wide() {
		// A nibble for each class of float: NaNs keep the destination, zeros become +0, the rest pass.
		responses := g.splat(0x11111800)
		return func(v op) reg.VecVirtual {
			result := g.load(nan)
			g.VFIXUPIMMPS(imm8(0), responses, v, result)
			return result
		}
	}
	zero := g.zero()
	return func(v op) reg.VecVirtual { return g.where(unordered, v, v, nan, g.do(g.VADDPS, zero, v)) }
}

// ordered returns the unsigned minimum or maximum, or the sum, for a sample type.
func (g *generator) ordered(how plan.Combine, t plan.Type) instruction {
	return [...][4]instruction{
		plan.Min: {g.VPMINUB, g.VPMINUW, g.VPMINUD},
		plan.Max: {g.VPMAXUB, g.VPMAXUW, g.VPMAXUD},
		plan.Sum: {nil, g.VPADDW, g.VPADDD, g.VADDPS},
	}[how][t]
}

// inBytes returns the argument n, a count of samples, in bytes.
func (g *generator) inBytes(t plan.Type) register {
	n := g.argument("n")
	if t != plan.U8 {
		g.SHLQ(imm8(t.Size()/2), n)
	}
	return n
}
