package main

import (
	"fmt"
	"regexp"
	"strings"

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
	name  string
	bytes int // in a vector
	// installs holds the Go statements that put the kernels into a Set, and stubs their declarations.
	installs, stubs strings.Builder
	tables          map[string]memory
	labels          int
}

func newGenerator(name string, vectorBytes int) *generator {
	return &generator{Context: build.NewContext(), name: name, bytes: vectorBytes, tables: map[string]memory{}}
}

// wide reports whether the instruction set is AVX-512.
func (g *generator) wide() bool { return g.bytes == 64 }

func (g *generator) lanes() int { return g.bytes / 4 }

// pick returns the first for AVX-512 and the second for AVX2.
func pick[T any](g *generator, avx512, avx2 T) T {
	if g.wide() {
		return avx512
	}
	return avx2
}

// three adapts an instruction that avo knows only with three operands.
func three(f func(a, b, c op)) instruction { return func(o ...op) { f(o[0], o[1], o[2]) } }

// typeIndex returns the Go text that indexes an array by a sample type.
func typeIndex(t plan.Type) string { return "[plan." + strings.ToUpper(t.String()) + "]" }

// namedType matches the types of package kernel in a list of parameters. avo knows only built-in types.
var namedType = regexp.MustCompile(`\b[A-Z]\w*`)

// kernel writes a function, and installs it in the given field of a Set.
func (g *generator) kernel(field, parameters string, body func()) {
	// Interpolate[plan.U8][3][plan.Bicubic] becomes interpolateU8x3BicubicAVX2.
	name := strings.NewReplacer("][plan.", "", "][", "x", "plan.", "", "[", "", "]", "").Replace(field) + g.name
	name = strings.ToLower(name[:1]) + name[1:]
	fmt.Fprintf(&g.installs, "s.%s = %s\n", field, name)
	fmt.Fprintf(&g.stubs, "\n// %s is Set.%s; its loop in Go is Portable.%[2]s.\n", name, field)
	fmt.Fprintf(&g.stubs, "//\n//go:noescape\nfunc %s(%s)\n", name, parameters)
	g.Function(name)
	g.SignatureExpr("func(" + namedType.ReplaceAllString(parameters, "byte") + ")")
	g.labels = 0
	body()
	g.VZEROUPPER()
	g.RET()
}

// argument loads a pointer or an int of the kernel's parameters. base and length load the parts of a slice.
func (g *generator) argument(name string) register { return g.Load(g.Param(name), g.GP64()) }

func (g *generator) base(slice string) register { return g.Load(g.Param(slice).Base(), g.GP64()) }

func (g *generator) length(slice string) register { return g.Load(g.Param(slice).Len(), g.GP64()) }

// address returns where a parameter lies on the stack.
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

// addressOf returns a new register with the address of m, which is also a way to add without changing an operand.
func (g *generator) addressOf(m memory) register {
	r := g.GP64()
	g.LEAQ(m, r)
	return r
}

func (g *generator) sum(a, b register) register { return g.addressOf(indexed(a, b, 1, 0)) }

func (g *generator) tripled(a register) register { return g.addressOf(indexed(a, a, 2, 0)) }

// listEnd returns the address after count pointers from list.
func (g *generator) listEnd(list, count register) register {
	return g.addressOf(indexed(list, count, pointerBytes, 0))
}

// movedPointer loads a pointer, and adds offset to it.
func (g *generator) movedPointer(pointer memory, offset register) register {
	r := g.copyOf(pointer)
	g.ADDQ(offset, r)
	return r
}

const pointerBytes = 8

func at(base register, offset int) memory { return memory{Base: base, Disp: offset} }

func indexed(base, index register, scale, offset int) memory {
	return memory{Base: base, Index: index, Scale: uint8(scale), Disp: offset}
}

// nthRow returns the address of one of four rows, given the bytes between two rows and three times as many.
func nthRow(first, stride, tripleStride register, row int) memory {
	switch row {
	case 0:
		return at(first, 0)
	case 3:
		return indexed(first, tripleStride, 1, 0)
	}
	return indexed(first, stride, row, 0)
}

func imm(v int) op { return operand.I32(v) }

func imm8(v int) op { return operand.U8(v) }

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
	i := g.zeroed()
	limit := g.GP64()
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

// inBytes returns the argument n, a count of samples, in bytes.
func (g *generator) inBytes(t plan.Type) register {
	n := g.argument("n")
	if t != plan.U8 {
		g.SHLQ(imm8(t.Size()/2), n)
	}
	return n
}
