package main

import (
	"fmt"
	"math/bits"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
)

const (
	vectorBytes = 16
	vectorCount = 32
	// A list is the most vectors that one instruction loads, stores or looks up in. It is as long as a portable vector.
	listVectors = 4
	listBytes   = listVectors * vectorBytes
	// registerCount stops short of R16 to R18 and R27 on, which belong to the linker, the platform and Go.
	registerCount = 16
)

type (
	register int
	vector   int
)

func (r register) String() string { return fmt.Sprintf("R%d", int(r)) }

// A generator collects kernels. It hands out registers in order, and takes them back at the end of a scope.
type generator struct {
	text, installs, stubs strings.Builder

	frame        map[string]int // the offset of each parameter
	labels       int
	nextRegister register
	nextVector   vector
}

func (g *generator) emit(format string, args ...any) { fmt.Fprintf(&g.text, "\t"+format+"\n", args...) }

// kernel writes the function for a field of kernel.Set.
func (g *generator) kernel(field, parameters string, body func()) {
	name := strings.NewReplacer("[plan.", "", "[", "", "]", "").Replace(field) + "NEON"
	name = strings.ToLower(name[:1]) + name[1:]
	fmt.Fprintf(&g.installs, "s.%s = %s\n", field, name)
	fmt.Fprintf(&g.stubs, "\n//go:noescape\nfunc %s(%s)\n", name, parameters)
	fmt.Fprintf(&g.text, "\n// func %s(%s)\nTEXT ·%[1]s(SB), NOSPLIT, $0-%[3]d\n", name, parameters, g.layOut(parameters))
	g.labels = 0
	g.scope(body)
	g.emit("RET")
}

// layOut places the parameters in the frame, and returns its size.
func (g *generator) layOut(parameters string) (end int) {
	g.frame = map[string]int{}
	var names []string // those that wait for their type
	for parameter := range strings.SplitSeq(parameters, ", ") {
		name, kind, typed := strings.Cut(parameter, " ")
		names = append(names, name)
		if !typed {
			continue
		}
		size := sizeOf(kind)
		alignment := min(size, 8)
		for _, name := range names {
			g.frame[name] = (end + alignment - 1) &^ (alignment - 1)
			end = g.frame[name] + size
		}
		names = nil
	}
	return end
}

func sizeOf(kind string) int {
	switch {
	case strings.HasPrefix(kind, "[]"):
		return 24
	case kind == "uint32" || kind == "float32":
		return 4
	}
	return 8
}

func typeIndex(t plan.Type) string { return "[plan." + strings.ToUpper(t.String()) + "]" }

// scope takes back the registers that body is given.
func (g *generator) scope(body func()) {
	r, v := g.nextRegister, g.nextVector
	body()
	g.nextRegister, g.nextVector = r, v
}

func (g *generator) register() register {
	if g.nextRegister == registerCount {
		panic("out of registers")
	}
	g.nextRegister++
	return g.nextRegister - 1
}

func (g *generator) vector() vector {
	if g.nextVector == vectorCount {
		panic("out of vectors")
	}
	g.nextVector++
	return g.nextVector - 1
}

// vectors returns consecutive registers, as a list needs.
func (g *generator) vectors(count int) []vector {
	all := make([]vector, count)
	for u := range all {
		all[u] = g.vector()
	}
	return all
}

// result emits an instruction whose last operand is a new register.
func (g *generator) result(format string, args ...any) register {
	r := g.register()
	g.emit(format+", %v", append(args, r)...)
	return r
}

func (g *generator) parameter(move, name, part string, offset int) register {
	first, ok := g.frame[name]
	if !ok {
		panic("no parameter " + name)
	}
	return g.result("%s %s%s+%d(FP)", move, name, part, first+offset)
}

func (g *generator) argument(name string) register { return g.parameter("MOVD", name, "", 0) }

func (g *generator) base(name string) register { return g.parameter("MOVD", name, "_base", 0) }

func (g *generator) length(name string) register { return g.parameter("MOVD", name, "_len", 8) }

func (g *generator) copyOf(r register) register { return g.result("MOVD %v", r) }

func (g *generator) number(k int) register { return g.result("MOVD $%d", k) }

// element returns the address of element i of an array at base. Its size is a power of two.
func (g *generator) element(base, i register, size int) register {
	return g.result("ADD %s, %v", scaled(i, size), base)
}

func scaled(i register, size int) string {
	if size == 1 {
		return i.String()
	}
	return fmt.Sprintf("%v<<%d", i, bits.TrailingZeros(uint(size)))
}

// nextRow takes a pointer off a list, and moves it on by offset bytes.
func (g *generator) nextRow(list, offset register) register {
	row := g.result("MOVD.P 8(%v)", list)
	g.emit("ADD %v, %v", offset, row)
	return row
}

func (g *generator) label(name string) string {
	g.labels++
	return fmt.Sprint(name, g.labels)
}

func (g *generator) place(label string) { fmt.Fprintf(&g.text, "%s:\n", label) }

// while repeats body, which moves p, as long as p is below end.
func (g *generator) while(p, end register, body func()) {
	loop, test := g.label("loop"), g.label("test")
	g.emit("B %s", test)
	g.place(loop)
	g.scope(body)
	g.place(test)
	g.emit("CMP %v, %v", end, p)
	g.emit("BLO %s", loop)
}

// repeat counts down from count, which may be zero.
func (g *generator) repeat(count register, body func()) {
	loop, done := g.label("loop"), g.label("done")
	g.emit("CBZ %v, %s", count, done)
	g.place(loop)
	g.scope(body)
	g.emit("SUB $1, %v", count)
	g.emit("CBNZ %v, %s", count, loop)
	g.place(done)
}

// cover runs body for every unit of n samples, of which there is at least one. The last is moved back to end with them.
func (g *generator) cover(n register, unit int, body func(i register)) {
	i := g.number(0)
	loop := g.label("cover")
	g.emit("SUB $%d, %v", unit, n) // n is now where the last unit begins
	g.place(loop)
	g.emit("CMP %v, %v", n, i)
	g.emit("CSEL LT, %v, %v, %[1]v", i, n)
	g.scope(func() { body(i) })
	g.emit("CMP %v, %v", n, i)
	g.emit("ADD $%d, %v", unit, i)
	g.emit("BLT %s", loop)
}

// bytes returns the size of the kernel's n samples.
func (g *generator) bytes(t plan.Type) register {
	n := g.argument("n")
	if t.Size() > 1 {
		g.emit("LSL $%d, %v", t.Size()/2, n)
	}
	return n
}
