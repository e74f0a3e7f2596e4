package main

import (
	"fmt"
	"slices"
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
	var names []string
	for parameter := range strings.SplitSeq(parameters, ", ") {
		name, kind, typed := strings.Cut(parameter, " ")
		if names = append(names, name); !typed {
			continue
		}
		size, alignment := 8, 8
		if strings.HasPrefix(kind, "[]") {
			size = 24
		} else if kind == "uint32" || kind == "float32" {
			size, alignment = 4, 4
		}
		for _, name := range names {
			g.frame[name] = (end + alignment - 1) &^ (alignment - 1)
			end = g.frame[name] + size
		}
		names = nil
	}
	return end
}

func typeIndex(t plan.Type) string { return "[plan." + strings.ToUpper(t.String()) + "]" }

func (g *generator) scope(body func()) {
	r, v := g.nextRegister, g.nextVector
	body()
	g.nextRegister, g.nextVector = r, v
}

func (g *generator) register() register {
	if g.nextRegister++; g.nextRegister > registerCount {
		panic("out of registers")
	}
	return g.nextRegister - 1
}

func (g *generator) vector() vector {
	if g.nextVector++; g.nextVector > vectorCount {
		panic("out of vectors")
	}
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
func (g *generator) base(name string) register     { return g.parameter("MOVD", name, "_base", 0) }
func (g *generator) length(name string) register   { return g.parameter("MOVD", name, "_len", 8) }
func (g *generator) copyOf(r register) register    { return g.result("MOVD %v", r) }
func (g *generator) number(k int) register         { return g.result("MOVD $%d", k) }

// element returns the address of element i of an array at base. Its size is a power of two.
func (g *generator) element(base, i register, size int) register {
	return g.result("ADD %s, %v", scaled(i, size), base)
}

func scaled(i register, size int) string {
	return i.String() + map[int]string{2: "<<1", 4: "<<2", 8: "<<3"}[size]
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
	i, loop := g.number(0), g.label("cover")
	g.emit("SUB $%d, %v", unit, n)
	g.place(loop)
	g.emit("CMP %v, %v", n, i)
	g.emit("CSEL LT, %v, %v, %[1]v", i, n)
	g.scope(func() { body(i) })
	g.emit("CMP %v, %v", n, i)
	g.emit("ADD $%d, %v", unit, i)
	g.emit("BLT %s", loop)
}

func list(vectors []vector, arrangement string) string {
	names := make([]string, len(vectors))
	for u, v := range vectors {
		names[u] = fmt.Sprintf("V%d.%s", v, arrangement)
	}
	return "[" + strings.Join(names, ", ") + "]"
}

// load returns so many new vectors from p, which it moves past them.
func (g *generator) load(p register, count int) []vector {
	all := g.vectors(count)
	for some := range slices.Chunk(all, listVectors) {
		g.emit("VLD1.P %d(%v), %s", len(some)*vectorBytes, p, list(some, "B16"))
	}
	return all
}

// store moves p past the vectors, which are consecutive.
func (g *generator) store(p register, all []vector) {
	for some := range slices.Chunk(all, listVectors) {
		g.emit("VST1.P %s, %d(%v)", list(some, "B16"), len(some)*vectorBytes, p)
	}
}

// nextWord fills a new vector with the word at p, and moves p past it.
func (g *generator) nextWord(p register) vector {
	v := g.vector()
	g.emit("VLD1R.P 4(%v), [V%d.S4]", p, v)
	return v
}

func (g *generator) spread(r register, t plan.Type) vector {
	v := g.vector()
	g.emit("VDUP %v, V%d.%s", r, v, arrangement(t))
	return v
}

func (g *generator) splat(word uint32) vector {
	v := g.spread(g.number(int(word)), plan.U32)
	g.nextRegister--
	return v
}

func (g *generator) splatArgument(name string) vector {
	v := g.spread(g.parameter("MOVWU", name, "", 0), plan.U32)
	g.nextRegister--
	return v
}

// setWords puts up to four words into v.
func (g *generator) setWords(v vector, words []uint32) {
	for lane, word := range words {
		g.scope(func() { g.emit("VMOV %v, V%d.S[%d]", g.number(int(word)), v, lane) })
	}
}

func (g *generator) zeros(count int) []vector {
	all := g.vectors(count)
	for _, v := range all {
		g.emit("VMOVI $0, V%d.B16", v)
	}
	return all
}

// bytes returns the size of the kernel's n samples.
func (g *generator) bytes(t plan.Type) register {
	n := g.argument("n")
	if t.Size() > 1 {
		g.emit("LSL $%d, %v", t.Size()/2, n)
	}
	return n
}
