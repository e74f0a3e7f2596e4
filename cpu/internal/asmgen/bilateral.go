package main

import (
	"math"
	"slices"

	"github.com/mmcloughlin/avo/reg"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

func (g *generator) bilateralFilters() {
	g.bilateral("Gray", kernel.Gray)
	g.bilateral("Euclidean", kernel.Euclidean)
	g.bilateral("Cityblock", kernel.Cityblock)
}

// bilateral keeps the sums of a vector of pixels in registers while it goes through their neighbours.
func (g *generator) bilateral(name string, metric kernel.Metric) {
	const parameters = "dst, ring []float32, starts []int, exponents []float32, rangeFactor float32, center, plane, n int"
	g.kernel("Bilateral["+name+"]", parameters, func() {
		channels := metric.Channels()
		ring := g.planes("ring", channels)
		starts := g.base("starts")
		exponents := g.base("exponents")
		neighbors := g.length("starts")
		rangeFactor := g.splatArgument("rangeFactor")
		squaredLength := g.measurer(metric)
		powerOfTwo := g.exponential()
		g.count(g.argument("n"), g.lanes(), func(x register) {
			samples := func(start register) []reg.VecVirtual {
				return g.vectors(channels, func(c int) reg.VecVirtual { return g.load(indexed(ring[c], start, 4, 0)) })
			}
			centers := samples(g.argument("center"))
			sums := g.zeros(channels)
			total := g.splatFloat(1)
			g.count(neighbors, 1, func(i register) {
				differences := samples(g.copyOf(indexed(starts, i, 8, 0)))
				for c, v := range differences {
					g.VSUBPS(centers[c], v, v)
				}
				byDifference := g.mulFloats(squaredLength(differences), rangeFactor)
				weight := powerOfTwo(g.addFloats(byDifference, g.broadcast(indexed(exponents, i, 4, 0))))
				for c, sum := range sums {
					g.VADDPS(g.mulFloats(weight, differences[c]), sum, sum)
				}
				g.VADDPS(weight, total, total)
			})
			for c, dst := range g.planes("dst", channels) {
				mean := g.do(g.VDIVPS, total, sums[c])
				g.VMOVUPS(g.addFloats(mean, centers[c]), indexed(dst, x, 4, 0))
				g.ADDQ(imm(g.bytes), ring[c])
			}
		})
	})
}

// planes returns a pointer into a slice of floats for each channel, the argument plane apart.
func (g *generator) planes(slice string, channels int) []register {
	all := []register{g.base(slice)}
	for c := 1; c < channels; c++ {
		all = append(all, g.addressOf(indexed(all[c-1], g.argument("plane"), 4, 0)))
	}
	return all
}

// constant returns a word in every lane: in a register for AVX-512, which has enough of them, and in memory for AVX2.
func (g *generator) constant(word uint32) op {
	if g.wide() {
		return g.splat(word)
	}
	return g.repeated(word)
}

// measurer loads its constants, and returns a function that gives the squared length of a difference.
func (g *generator) measurer(metric kernel.Metric) func(differences []reg.VecVirtual) op {
	term := func(d op) op { return g.mulFloats(d, d) }
	if metric == kernel.Cityblock {
		magnitude := g.constant(^uint32(plan.SignBit))
		term = func(d op) op { return g.and(d, magnitude) }
	}
	return func(differences []reg.VecVirtual) op {
		sum := term(differences[0])
		for _, d := range differences[1:] {
			sum = g.addFloats(sum, term(d))
		}
		if metric == kernel.Cityblock {
			return g.mulFloats(sum, sum)
		}
		return sum
	}
}

// exponential loads its constants, and returns a function that gives 2**exponent, or 0 if the exponent is NaN or too low.
func (g *generator) exponential() func(exponent op) op {
	lowest := g.constant(math.Float32bits(plan.LowestExponent))
	var terms []op // the highest first
	for _, term := range slices.Backward(plan.PowerOfTwo[:]) {
		terms = append(terms, g.constant(math.Float32bits(float32(term))))
	}
	return func(exponent op) op {
		whole := g.toWords(exponent)
		power := g.polynomial(g.subFloats(exponent, g.toFloats(whole)), terms)
		field := g.shiftLeft(whole, 23)
		if !g.wide() {
			return g.and(g.addWords(power, field), g.compare(greater, exponent, lowest))
		}
		counts := g.K()
		weight := g.vector()
		g.VCMPPS(imm8(greater), lowest, exponent, counts)
		g.VPADDD_Z(field, power, counts, weight)
		return weight
	}
}

// polynomial applies Horner's rule to terms, the highest first.
func (g *generator) polynomial(x op, terms []op) op {
	sum := terms[0]
	for _, term := range terms[1:] {
		sum = g.addFloats(g.mulFloats(x, sum), term)
	}
	return sum
}
