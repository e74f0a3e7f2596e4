package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/internal/plan"
)

func (g *generator) conversions() {
	for _, t := range []plan.Type{plan.U8, plan.U16} {
		index := "[plan." + title(t) + "]"
		widen := []instruction{g.VPMOVZXBD, g.VPMOVZXWD}[t]
		g.convert("Widen"+index, t, plan.U32, func() func(src, dst memory) {
			return func(src, dst memory) { g.VMOVUPS(g.do(widen, src), dst) }
		})
		g.convert("WidenToFloat"+index, t, plan.F32, func() func(src, dst memory) {
			return func(src, dst memory) { g.VMOVUPS(g.do(g.VCVTDQ2PS, g.do(widen, src)), dst) }
		})
		g.narrow("Narrow"+index, t, func() func(src memory) op {
			mask := g.splat(t.Max())
			return func(src memory) op { return g.do(g.VANDPS, src, mask) }
		})
		g.narrow("Saturate"+index, t, func() func(src memory) op {
			// Packing takes care of the negatives, and of NaN, which converts to the most negative.
			top := g.splatFloat(float32(t.Max()))
			return func(src memory) op { return g.do(g.VCVTPS2DQ, g.do(g.VMINPS, src, top)) }
		})
	}
	g.convert("Narrow[plan.F32]", plan.F32, plan.F32, func() func(src, dst memory) {
		canonical := g.canonicalizer()
		return func(src, dst memory) { g.VMOVUPS(canonical(g.load(src)), dst) }
	})
	g.convert("BytesToU16", plan.U8, plan.U16, func() func(src, dst memory) {
		return func(src, dst memory) { g.VMOVUPS(g.do(g.VPMOVZXBW, src), dst) }
	})
	for channels := 2; channels <= 4; channels++ {
		g.weave(channels, true)
		g.weave(channels, false)
	}
	g.mix()
	g.mixFloats()
	if g.wide() {
		g.lookup()
	}
}

// prefetchDistance is how far ahead a kernel that streams an image asks for it, in bytes.
const prefetchDistance = 2048

// convert writes a kernel.CopyFunc that fills one vector at a time.
func (g *generator) convert(field string, from, to plan.Type, prepare func() func(src, dst memory)) {
	g.kernel(field, "dst, src *byte, n int", func() {
		dst, src, move, each := g.argument("dst"), g.argument("src"), prepare(), g.bytes/to.Size()
		g.cover(g.argument("n"), each, 4, func(i register, runs int) {
			for u := range runs {
				move(indexed(src, i, from.Size(), u*each*from.Size()), indexed(dst, i, to.Size(), u*g.bytes))
			}
		})
	})
}

// packOrder undoes the interleaving that comes of packing within 128 bits, where each source leaves a piece of so many words.
func (g *generator) packOrder(piece int) op {
	quarters := g.bytes / 16
	return g.lanesOf(func(lane int) int { return lane/piece%quarters*4 + lane/piece/quarters*piece + lane%piece })
}

// narrow writes a kernel.CopyFunc that packs words, with saturation, into whole vectors.
func (g *generator) narrow(field string, t plan.Type, prepare func() func(src memory) op) {
	g.kernel(field, "dst, src *byte, n int", func() {
		dst, src, word, sources := g.argument("dst"), g.argument("src"), prepare(), 4/t.Size()
		order := g.packOrder(t.Size())
		g.cover(g.argument("n"), g.lanes()*sources, 1, func(i register, _ int) {
			pair := func(pack instruction, first int) op {
				low := word(indexed(src, i, 4, first*g.bytes))
				return g.do(pack, word(indexed(src, i, 4, (first+1)*g.bytes)), low)
			}
			var packed op
			if t == plan.U16 {
				packed = pair(g.VPACKUSDW, 0)
			} else {
				low := pair(g.VPACKSSDW, 0)
				packed = g.do(g.VPACKUSWB, pair(g.VPACKSSDW, 2), low)
			}
			g.VMOVUPS(g.do(g.VPERMD, packed, order), indexed(dst, i, t.Size(), 0))
		})
	})
}

// weave writes Split or Join. Each output vector takes some lanes from each input vector.
func (g *generator) weave(channels int, split bool) {
	lanes := g.lanes()
	origin := func(output, lane int) (input, inputLane int) {
		if word := lane*channels + output; split {
			return word / lanes, word % lanes
		}
		word := output*lanes + lane
		return word % channels, word / channels
	}
	field := fmt.Sprintf("%s[%d]", map[bool]string{true: "Split", false: "Join"}[split], channels)
	g.kernel(field, "packed *byte, strips []*byte, n int", func() {
		packed, list := g.argument("packed"), g.base("strips")
		strips, shuffles := make([]register, channels), make([]func(inputs []op) op, channels)
		for c := range channels {
			strips[c] = g.copyOf(at(list, 8*c))
			shuffles[c] = g.shuffler(channels, func(lane int) (int, int) { return origin(c, lane) })
		}
		g.cover(g.argument("n"), lanes, 1, func(i register, _ int) {
			words := g.GP64()
			g.IMUL3Q(imm8(channels), i, words)
			from := func(c int) memory { return indexed(packed, words, 4, c*g.bytes) }
			to := func(c int) memory { return indexed(strips[c], i, 4, 0) }
			if !split {
				from, to = to, from
			}
			inputs := make([]op, channels)
			for c := range inputs {
				inputs[c] = g.load(from(c))
			}
			for c := range channels {
				g.VMOVUPS(shuffles[c](inputs), to(c))
			}
		})
	})
}

// shuffler loads its constants, and returns a function that gathers lanes from up to four vectors.
func (g *generator) shuffler(inputs int, origin func(lane int) (input, inputLane int)) func([]op) op {
	lanesFrom := func(first int) (mask int) {
		for lane := range g.lanes() {
			if input, _ := origin(lane); input >= first {
				mask |= 1 << lane
			}
		}
		return mask
	}
	order := g.lanesOf(func(lane int) int {
		input, inputLane := origin(lane)
		return input%2*g.lanes() + inputLane
	})
	if !g.wide() {
		return func(in []op) op {
			result := g.do(g.VPERMD, in[0], order)
			for i := 1; i < inputs; i++ {
				g.VBLENDPS(imm8(lanesFrom(i)), g.do(g.VPERMD, in[i], order), result, result)
			}
			return result
		}
	}
	upper := g.K()
	if inputs > 2 {
		g.KMOVW(g.table(uint32(lanesFrom(2))), upper)
	}
	return func(in []op) op {
		fromTwo := func(a, b op) reg.VecVirtual {
			v := g.load(order)
			g.VPERMI2D(b, a, v)
			return v
		}
		result := fromTwo(in[0], in[1])
		switch inputs {
		case 3:
			g.VPERMD(in[2], order, upper, result)
		case 4:
			g.VMOVUPS(fromTwo(in[2], in[3]), upper, result)
		}
		return result
	}
}

func (g *generator) mix() {
	g.kernel("Mix", "dst, src *byte, weights []float32, n int", func() {
		dst, src, list := g.argument("dst"), g.argument("src"), g.base("weights")
		// Each 128 bits get four pixels: twelve bytes.
		spread := g.lanesOf(func(lane int) int { return lane/4*3 + min(lane%4, 2) })
		var weights, picks [3]op
		for c := range weights {
			weights[c] = g.do(g.VBROADCASTSS, at(list, 4*c))
			picks[c] = g.lanesOf(func(lane int) int { return 0x80808000 | (lane%4*3 + c) })
		}
		g.cover(g.argument("n"), g.lanes(), 1, func(i register, _ int) {
			offset, pixels := g.GP64(), g.vector()
			g.LEAQ(indexed(i, i, 2, 0), offset)
			g.PREFETCHT0(indexed(src, offset, 1, prefetchDistance))
			if g.wide() {
				g.VMOVUPS(indexed(src, offset, 1, 0), pixels.AsY())
				g.VINSERTI32X4(imm8(2), indexed(src, offset, 1, 32), pixels, pixels)
			} else {
				rest := g.XMM()
				g.VMOVUPS(indexed(src, offset, 1, 0), pixels.AsX())
				g.VMOVQ(indexed(src, offset, 1, 16), rest)
				g.VINSERTI128(imm8(1), rest, pixels, pixels)
			}
			pixels = g.do(g.VPERMD, pixels, spread)
			term := func(c int) op {
				return g.do(g.VMULPS, weights[c], g.do(g.VCVTDQ2PS, g.do(g.VPSHUFB, picks[c], pixels)))
			}
			sum := g.do(g.VADDPS, term(0), term(1))
			g.VMOVUPS(g.do(g.VADDPS, term(2), sum), indexed(dst, i, 4, 0))
		})
	})
}

func (g *generator) mixFloats() {
	g.kernel("MixFloats", "dst, src *byte, weights []float32, n int", func() {
		dst, src, list := g.argument("dst"), g.argument("src"), g.base("weights")
		var weights [3]op
		var picks [3]func([]op) op
		for c := range weights {
			weights[c] = g.do(g.VBROADCASTSS, at(list, 4*c))
			picks[c] = g.shuffler(3, func(lane int) (int, int) { return (3*lane + c) / g.lanes(), (3*lane + c) % g.lanes() })
		}
		g.cover(g.argument("n"), g.lanes(), 1, func(i register, _ int) {
			words, inputs := g.GP64(), make([]op, 3)
			g.LEAQ(indexed(i, i, 2, 0), words)
			for c := range inputs {
				g.PREFETCHT0(indexed(src, words, 4, c*g.bytes+prefetchDistance))
				inputs[c] = g.load(indexed(src, words, 4, c*g.bytes))
			}
			term := func(c int) op { return g.do(g.VMULPS, weights[c], picks[c](inputs)) }
			sum := g.do(g.VADDPS, term(0), term(1))
			g.VMOVUPS(g.do(g.VADDPS, term(2), sum), indexed(dst, i, 4, 0))
		})
	})
}

// lookup needs AVX-512 VBMI.
func (g *generator) lookup() {
	g.kernel("Lookup", "dst, src, table *byte, n int", func() {
		dst, src, table := g.argument("dst"), g.argument("src"), g.argument("table")
		var quarters [4]op
		for i := range quarters {
			quarters[i] = g.load(at(table, 64*i))
		}
		g.cover(g.argument("n"), 64, 1, func(i register, _ int) {
			low, upper := g.load(indexed(src, i, 1, 0)), g.K()
			high := g.load(low)
			g.VPMOVB2M(low, upper)
			g.VPERMI2B(quarters[1], quarters[0], low)
			g.VPERMI2B(quarters[3], quarters[2], high)
			g.VMOVDQU8(high, upper, low)
			g.VMOVUPS(low, indexed(dst, i, 1, 0))
		})
	})
}
