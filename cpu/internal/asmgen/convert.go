package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

func (g *generator) conversions() {
	g.integerConversions(plan.U8)
	g.integerConversions(plan.U16)
	g.convert("Narrow[plan.F32]", plan.F32, plan.F32, func() converter {
		canonical := g.canonicalizer()
		return func(src memory) op { return canonical(g.load(src)) }
	})
	g.convert("BytesToU16", plan.U8, plan.U16, func() converter {
		return func(src memory) op { return g.do(g.VPMOVZXBW, src) }
	})
	for channels := 2; channels <= kernel.MaxWoven; channels++ {
		g.weave("Split", channels)
		g.weave("Join", channels)
	}
	g.mix()
	g.mixFloats()
	if g.wide() {
		g.lookup()
	}
}

// A converter loads samples and returns them as one vector. The function that makes it loads its constants, outside the loop.
type converter func(src memory) op

func (g *generator) integerConversions(t plan.Type) {
	g.convert("Widen"+typeIndex(t), t, plan.U32, func() converter {
		return func(src memory) op { return g.widened(t, src) }
	})
	g.convert("WidenToFloat"+typeIndex(t), t, plan.F32, func() converter {
		return func(src memory) op { return g.toFloats(g.widened(t, src)) }
	})
	g.narrow("Narrow"+typeIndex(t), t, func() converter {
		mask := g.splat(t.Max())
		return func(src memory) op { return g.and(mask, src) }
	})
	g.narrow("Saturate"+typeIndex(t), t, func() converter {
		top := g.splatFloat(float32(t.Max()))
		return func(src memory) op { return g.roundedBelow(top, src) }
	})
}

// roundedBelow rounds floats, and limits them to top. Packing then takes care of
// the negatives, and of NaN, which converts to the most negative.
func (g *generator) roundedBelow(top, floats op) op { return g.toWords(g.do(g.VMINPS, floats, top)) }

// prefetchDistance is how far ahead a kernel that streams an image asks for it, in bytes.
const prefetchDistance = 2048

// convert writes a kernel.CopyFunc that fills one vector at a time.
func (g *generator) convert(field string, from, to plan.Type, prepare func() converter) {
	g.kernel(field, "dst, src *byte, n int", func() {
		dst := g.argument("dst")
		src := g.argument("src")
		converted := prepare()
		each := g.bytes / to.Size()
		g.cover(g.argument("n"), each, 4, func(i register, runs int) {
			for u := range runs {
				v := converted(indexed(src, i, from.Size(), u*each*from.Size()))
				g.VMOVUPS(v, indexed(dst, i, to.Size(), u*g.bytes))
			}
		})
	})
}

// packOrder returns the permutation that puts packed vectors in order. Packing works within each
// 128 bits, where every source leaves a piece of so many words.
func (g *generator) packOrder(piece int) op {
	parts := g.bytes / 16
	return g.lanesOf(func(lane int) int {
		wanted := lane / piece // the number of the piece, in the right order
		source, part := wanted/parts, wanted%parts
		return 4*part + source*piece + lane%piece
	})
}

// packed returns one vector of type t, with saturation, from as many vectors of words as that takes.
// order is packOrder for the size of t.
func (g *generator) packed(t plan.Type, order op, words func(k int) op) op {
	pair := func(pack instruction, first int) op {
		low := words(first)
		high := words(first + 1)
		return g.do(pack, high, low)
	}
	if t == plan.U16 {
		return g.do(g.VPERMD, pair(g.VPACKUSDW, 0), order)
	}
	low := pair(g.VPACKSSDW, 0)
	high := pair(g.VPACKSSDW, 2)
	return g.do(g.VPERMD, g.do(g.VPACKUSWB, high, low), order)
}

// narrow writes a kernel.CopyFunc that packs words, with saturation, into whole vectors.
func (g *generator) narrow(field string, t plan.Type, prepare func() converter) {
	g.kernel(field, "dst, src *byte, n int", func() {
		dst := g.argument("dst")
		src := g.argument("src")
		words := prepare()
		order := g.packOrder(t.Size())
		g.cover(g.argument("n"), g.bytes/t.Size(), 1, func(i register, _ int) {
			v := g.packed(t, order, func(k int) op { return words(indexed(src, i, 4, k*g.bytes)) })
			g.VMOVUPS(v, indexed(dst, i, t.Size(), 0))
		})
	})
}

// weave writes Split or Join. Each output vector takes some lanes from each input vector.
func (g *generator) weave(name string, channels int) {
	lanes := g.lanes()
	split := name == "Split"
	originOf := func(output int) origin {
		if split {
			return g.channelOrigin(output, channels)
		}
		return func(lane int) (input, inputLane int) {
			word := output*lanes + lane
			return word % channels, word / channels
		}
	}
	g.kernel(fmt.Sprintf("%s[%d]", name, channels), "packed *byte, strips []*byte, n int", func() {
		packed := g.argument("packed")
		list := g.base("strips")
		strips := make([]register, channels)
		shuffles := make([]func(inputs []op) op, channels)
		for c := range channels {
			strips[c] = g.copyOf(at(list, pointerBytes*c))
			shuffles[c] = g.shuffler(channels, originOf(c))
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

// An origin says from which of several vectors, and which lane of it, a lane is taken.
type origin func(lane int) (input, inputLane int)

// channelOrigin takes one channel from vectors of interleaved words.
func (g *generator) channelOrigin(channel, channels int) origin {
	return func(lane int) (input, inputLane int) {
		word := lane*channels + channel
		return word / g.lanes(), word % g.lanes()
	}
}

// shuffler loads its constants, and returns a function that gathers lanes from up to four vectors.
func (g *generator) shuffler(inputs int, originOf origin) func([]op) op {
	// lanesFrom returns a bit for each lane that comes from the given input or a later one.
	lanesFrom := func(first int) (mask int) {
		for lane := range g.lanes() {
			if input, _ := originOf(lane); input >= first {
				mask |= 1 << lane
			}
		}
		return mask
	}
	// An index into a pair of vectors. A permutation of one vector ignores its top bit.
	order := g.lanesOf(func(lane int) int {
		input, inputLane := originOf(lane)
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
	fromSecondPair := g.K()
	if inputs > 2 {
		g.KMOVW(g.table(uint32(lanesFrom(2))), fromSecondPair)
	}
	fromPair := func(a, b op) reg.VecVirtual {
		v := g.load(order)
		g.VPERMI2D(b, a, v)
		return v
	}
	return func(in []op) op {
		result := fromPair(in[0], in[1])
		switch inputs {
		case 3:
			g.VPERMD(in[2], order, fromSecondPair, result)
		case 4:
			g.VMOVUPS(fromPair(in[2], in[3]), fromSecondPair, result)
		}
		return result
	}
}

const mixParameters = "dst, src *byte, weights []float32, n int"

// weightedChannels returns the sum of three channels, each times its weight.
func (g *generator) weightedChannels(weights [3]op, channel func(c int) op) op {
	term := func(c int) op { return g.mulFloats(channel(c), weights[c]) }
	first := term(0)
	sum := g.addFloats(term(1), first)
	return g.addFloats(sum, term(2))
}

func (g *generator) mix() {
	g.kernel("Mix", mixParameters, func() {
		dst := g.argument("dst")
		src := g.argument("src")
		list := g.base("weights")
		// Each 128 bits get four pixels: twelve bytes.
		spread := g.lanesOf(func(lane int) int { return lane/4*3 + min(lane%4, 2) })
		const upperZeros = 0x80808000 // in a shuffle of bytes
		var weights, picks [3]op
		for c := range weights {
			weights[c] = g.broadcast(at(list, 4*c))
			picks[c] = g.lanesOf(func(lane int) int { return upperZeros | (lane%4*3 + c) })
		}
		g.cover(g.argument("n"), g.lanes(), 1, func(i register, _ int) {
			first := indexed(src, g.tripled(i), 1, 0)
			g.PREFETCHT0(first.Offset(prefetchDistance))
			pixels := g.do(g.VPERMD, g.loadThreeQuarters(first), spread)
			sum := g.weightedChannels(weights, func(c int) op { return g.toFloats(g.do(g.VPSHUFB, picks[c], pixels)) })
			g.VMOVUPS(sum, indexed(dst, i, 4, 0))
		})
	})
}

// loadThreeQuarters fills that much of a vector, and reads no further.
func (g *generator) loadThreeQuarters(from memory) op {
	v := g.vector()
	if g.wide() {
		g.VMOVUPS(from, v.AsY())
		g.VINSERTI32X4(imm8(2), from.Offset(32), v, v)
		return v
	}
	rest := g.XMM()
	g.VMOVUPS(from, v.AsX())
	g.VMOVQ(from.Offset(16), rest)
	g.VINSERTI128(imm8(1), rest, v, v)
	return v
}

func (g *generator) mixFloats() {
	g.kernel("MixFloats", mixParameters, func() {
		dst := g.argument("dst")
		src := g.argument("src")
		list := g.base("weights")
		var weights [3]op
		var picks [3]func([]op) op
		for c := range weights {
			weights[c] = g.broadcast(at(list, 4*c))
			picks[c] = g.shuffler(3, g.channelOrigin(c, 3))
		}
		g.cover(g.argument("n"), g.lanes(), 1, func(i register, _ int) {
			words := g.tripled(i)
			inputs := make([]op, 3)
			for c := range inputs {
				g.PREFETCHT0(indexed(src, words, 4, c*g.bytes+prefetchDistance))
				inputs[c] = g.load(indexed(src, words, 4, c*g.bytes))
			}
			sum := g.weightedChannels(weights, func(c int) op { return picks[c](inputs) })
			g.VMOVUPS(sum, indexed(dst, i, 4, 0))
		})
	})
}

// lookup needs AVX-512 VBMI. It looks each byte up in both halves of the table, and its top bit picks one.
func (g *generator) lookup() {
	g.kernel("Lookup", "dst, src, table *byte, n int", func() {
		dst := g.argument("dst")
		src := g.argument("src")
		table := g.argument("table")
		quarters := g.vectors(4, func(u int) reg.VecVirtual { return g.load(at(table, u*g.bytes)) })
		g.cover(g.argument("n"), g.bytes, 1, func(i register, _ int) {
			low := g.load(indexed(src, i, 1, 0))
			isHigh := g.K()
			high := g.load(low)
			g.VPMOVB2M(low, isHigh)
			g.VPERMI2B(quarters[1], quarters[0], low)
			g.VPERMI2B(quarters[3], quarters[2], high)
			g.VMOVDQU8(high, isHigh, low)
			g.VMOVUPS(low, indexed(dst, i, 1, 0))
		})
	})
}
