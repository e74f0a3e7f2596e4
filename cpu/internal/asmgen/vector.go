package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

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

// vectors returns so many vectors, as create makes them.
func (g *generator) vectors(count int, create func(u int) reg.VecVirtual) []reg.VecVirtual {
	all := make([]reg.VecVirtual, count)
	for u := range all {
		all[u] = create(u)
	}
	return all
}

func (g *generator) zeros(count int) []reg.VecVirtual {
	return g.vectors(count, func(int) reg.VecVirtual { return g.zero() })
}

// storeAll stores vectors one after another, from byte i of dst on.
func (g *generator) storeAll(all []reg.VecVirtual, dst, i register) {
	for u, v := range all {
		g.VMOVUPS(v, indexed(dst, i, 1, u*g.bytes))
	}
}

// The arithmetic below takes its operands in the usual order. Only the second may be in memory.

func (g *generator) addFloats(a, b op) reg.VecVirtual { return g.do(g.VADDPS, b, a) }

func (g *generator) subFloats(a, b op) reg.VecVirtual { return g.do(g.VSUBPS, b, a) }

func (g *generator) mulFloats(a, b op) reg.VecVirtual { return g.do(g.VMULPS, b, a) }

func (g *generator) addWords(a, b op) reg.VecVirtual { return g.do(g.VPADDD, b, a) }

func (g *generator) subWords(a, b op) reg.VecVirtual { return g.do(g.VPSUBD, b, a) }

func (g *generator) mulWords(a, b op) reg.VecVirtual { return g.do(g.VPMULLD, b, a) }

func (g *generator) and(a, b op) reg.VecVirtual { return g.do(g.VANDPS, b, a) }

func (g *generator) or(a, b op) reg.VecVirtual { return g.do(g.VORPS, b, a) }

func (g *generator) xor(a, b op) reg.VecVirtual { return g.do(g.VXORPS, b, a) }

// unless returns the bits of v that are not in mask.
func (g *generator) unless(mask, v op) reg.VecVirtual { return g.do(g.VANDNPS, v, mask) }

func (g *generator) shiftLeft(v op, bits int) reg.VecVirtual { return g.do(g.VPSLLD, imm8(bits), v) }

func (g *generator) shiftRight(v op, bits int) reg.VecVirtual { return g.do(g.VPSRLD, imm8(bits), v) }

func (g *generator) toFloats(words op) reg.VecVirtual { return g.do(g.VCVTDQ2PS, words) }

// toWords rounds to the nearest integer, ties to even. NaN and overflow give the most negative one.
func (g *generator) toWords(floats op) reg.VecVirtual { return g.do(g.VCVTPS2DQ, floats) }

// widened loads a sample of type U8 or U16 into each lane.
func (g *generator) widened(t plan.Type, from op) reg.VecVirtual {
	if t == plan.U8 {
		return g.do(g.VPMOVZXBD, from)
	}
	return g.do(g.VPMOVZXWD, from)
}

// broadcast loads one word into every lane.
func (g *generator) broadcast(from op) reg.VecVirtual { return g.do(g.VBROADCASTSS, from) }

func (g *generator) splatArgument(name string) reg.VecVirtual { return g.broadcast(g.address(name)) }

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

// laneTable returns a read-only vector that holds value(i) in lane i.
func (g *generator) laneTable(value func(lane int) uint32) memory {
	words := make([]uint32, g.lanes())
	for i := range words {
		words[i] = value(i)
	}
	return g.table(words...)
}

// repeated returns a read-only vector of one word, for a loop that has no register to spare.
func (g *generator) repeated(word uint32) memory {
	return g.laneTable(func(int) uint32 { return word })
}

func (g *generator) repeatedFloat(v float32) memory { return g.repeated(math.Float32bits(v)) }

// lanesOf loads a vector that holds value(i) in lane i.
func (g *generator) lanesOf(value func(lane int) int) reg.VecVirtual {
	return g.load(g.laneTable(func(lane int) uint32 { return uint32(value(lane)) }))
}

func (g *generator) splat(word uint32) reg.VecVirtual { return g.broadcast(g.table(word)) }

func (g *generator) splatFloat(v float32) reg.VecVirtual { return g.splat(math.Float32bits(v)) }

// The predicates of VCMPPS.
const (
	equal     = 0x00
	unordered = 0x03
	less      = 0x11
	lessEqual = 0x12
	greaterEq = 0x1d
	greater   = 0x1e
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

// compareIntegers returns all ones in the lanes where the comparison f holds for a and b.
func (g *generator) compareIntegers(f instruction, a, b op) op {
	if !g.wide() {
		return g.do(f, b, a)
	}
	k := g.K()
	f(b, a, k)
	return g.expand(k)
}

// expand turns a mask register into a vector.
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
	k := g.K()
	v := g.load(no)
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
	return func(v op) reg.VecVirtual {
		return g.where(unordered, v, v, nan, g.addFloats(v, zero)) // the sum turns -0 into +0
	}
}

// byType returns the first, second or third instruction, for U8, U16 or U32.
func byType(t plan.Type, instructions ...instruction) instruction { return instructions[t] }

// ordered returns the unsigned minimum or maximum, or the sum, for a sample type.
func (g *generator) ordered(how plan.Combine, t plan.Type) instruction {
	return [...][4]instruction{
		plan.Min: {g.VPMINUB, g.VPMINUW, g.VPMINUD},
		plan.Max: {g.VPMAXUB, g.VPMAXUW, g.VPMAXUD},
		plan.Sum: {nil, g.VPADDW, g.VPADDD, g.VADDPS},
	}[how][t]
}
