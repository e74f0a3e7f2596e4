package ops

import (
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A pixel whose alpha is 0 still has a colour, often an arbitrary one. This file keeps that out of the visible pixels.

// withoutHiddenColor returns the input with another colour under its transparent pixels, if the operation would let it show.
// Where it makes a mask or labels, that is black. Where it makes a picture, it is the colour around, so that no edge appears.
func (s *step) withoutHiddenColor(in frame) frame {
	switch {
	case !in.alpha || in.complex || s.inner || s.keepsHidden || s.missing == carried:
		return in
	case s.input != levelInput: // a mask is read from its colour alone
		return in
	case s.missing == untouched && s.result != findings: // what is computed from it is hidden too
		return in
	case s.result == findings || in.holdsLabels() || in.isSigned():
		return in.hiding(func(plan.Int) plan.Int { return plan.I(0) })
	}
	nearby := in.visibleNearby()
	return in.hiding(func(c plan.Int) plan.Int { return nearby.Here(c).Raw() })
}

// secondWithoutHiddenColor is withoutHiddenColor for an operand.
func (s *step) secondWithoutHiddenColor(second frame) frame {
	if s.result == picked { // the operand is a marker, which must not spread under its transparent pixels
		return second
	}
	return s.withoutHiddenColor(second)
}

// isTransparent reports whether the map's own pixel is, in an image with alpha.
func (in frame) isTransparent() plan.Bool {
	if in.Type == plan.F32 {
		return in.channel(in.C - 1).LessEq(plan.F(0))
	}
	return in.Here(plan.I(in.C - 1)).Int().Equal(plan.I(0))
}

// hiding returns the image with a word for each colour channel under its transparent pixels. Missing samples stay missing.
func (in frame) hiding(word func(c plan.Int) plan.Int) frame {
	return in.rewritten(func(s plan.Sample, c plan.Int) plan.Int {
		return plan.Select(in.isTransparent().And(in.lacks(s).Not()), word(c), s.Raw())
	})
}

// visibleNearby returns, at each pixel, the mean colour of the nearest visible ones. It works on blocks, so that
// only its first and last steps touch every pixel, and those in the image's own type.
func (in frame) visibleNearby() *plan.Node {
	const block = 4
	sample := in.Here(plan.Channel())
	counts := in.isTransparent().Or(in.lacks(sample)).Not()
	if in.Type == plan.F32 {
		counts = counts.And(sample.Float().IsFinite())
	}
	blockSums := func(t plan.Type, word plan.Int) *plan.Node {
		n := plan.NewMap(in.With(in.colors(), t), plan.Select(counts, word, plan.I(0)))
		return plan.NewResample(n, blockSumBands(in.W, block), blockSumBands(in.H, block), plan.Zero, plan.F32)
	}
	sums, weights := blockSums(in.Type, sample.Raw()), blockSums(plan.U8, plan.I(1))
	c := plan.Channel()
	means := plan.NewMap(sums.Shape, sums.Here(c).Float().DivOr(weights.Here(c).Float(), coarseMean(sums, weights)))
	return plan.NewResample(means, blockSpreadBands(in.W, block), blockSpreadBands(in.H, block), plan.Replicate, in.Type)
}

func blockSumBands(pixels, block int) *plan.Bands {
	ones := slices.Repeat([]float64{1}, block)
	return plan.NewBands(memory.CeilDiv(pixels, block), func(i int) (int, []float64) { return i * block, ones })
}

// blockSpreadBands interpolates linearly between the centres of blocks.
func blockSpreadBands(pixels, block int) *plan.Bands {
	return plan.NewBands(pixels, func(i int) (int, []float64) {
		halves := 2*i + 1 + block // of a pixel, from the centre of the block before the first
		share := float64(halves%(2*block)) / float64(2*block)
		return halves/(2*block) - 1, []float64{1 - share, share}
	})
}

// averagedUnderAlpha is averaged for an operation that lets alpha pass through. The filter may have any gain.
func (in frame) averagedUnderAlpha(t plan.Type, filter func(*plan.Node) *plan.Node) frame {
	means := in.averaged(filter)
	if !in.alpha {
		return means.holding(plan.Convert(means.Node, t))
	}
	// Weighting by alpha has divided out the gain, and what a zero border takes away.
	gain := filter(plan.NewMap(in.With(1, plan.F32), plan.F(1))).Here(plan.I(0)).Float()
	color := means.withoutAlpha()
	return color.mapped(t, color.value().Mul(gain)).withAlphaOf(in)
}
