package glsl

import (
	"slices"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

const (
	// maxPoints is the complex numbers that fit in the 32 KiB of shared memory that OpenGL promises.
	maxPoints = 4096
	// usualPoints leaves room for several workgroups at a time.
	usualPoints = 2048
	// wideBatch is the neighbouring transforms that make an access of 64 bytes.
	wideBatch = 8
)

// lowerFFT returns an FFT as a chain of as few parts as shared memory allows.
func lowerFFT(n *plan.Node, p *plan.FFT) *plan.Node {
	var parts []*fftPart
	if p.Chirp == nil {
		parts = splitStages(p)
	} else {
		parts = bluesteinParts(p)
	}
	first, last := parts[0], parts[len(parts)-1]
	first.from, last.to = complexLine(p.Length), complexLine(p.Length)
	last.scale, last.isLast = p.Scale, true
	if p.Inverse {
		first.before = slices.Insert(first.before, 0, swapParts)
		last.after = append(last.after, swapParts)
	}

	samples := lineForm{packing: realRows, pixels: p.Length, numbers: p.Length}
	spectra := lineForm{packing: halfSpectra, pixels: p.Length/2 + 1, numbers: p.Length}
	switch {
	case p.Real && p.Inverse:
		first.from, last.to = spectra, samples
	case p.Real && len(parts) == 1:
		first.from, last.to = samples, spectra
	case p.Real:
		// Opposite frequencies are in different workgroups, so a map has to bring them together.
		first.from, last.scale = samples, 1
		return separatePairs(chainParts(n.In[0], parts), n.Shape, p.Scale)
	}
	return chainParts(n.In[0], parts)
}

func chainParts(in *plan.Node, parts []*fftPart) *plan.Node {
	height := in.H
	for _, p := range parts {
		shape := in.Shape
		if p.Axis == plan.AlongColumns {
			shape.H = in.H / p.from.pixels * p.to.pixels
		} else {
			shape.W = in.W / p.from.pixels * p.to.pixels
		}
		shape.C = 2 * p.channels(in)
		if p.to.packing == realRows {
			shape.C /= 2
		}
		// Between the parts of a real transform, a row is a pair of the image's.
		if p.from.rows() > p.to.rows() {
			shape.H = memory.CeilDiv(height, 2)
		} else if p.from.rows() < p.to.rows() {
			shape.H = height
		}
		in = &plan.Node{Shape: shape, Primitive: p, In: []*plan.Node{in}}
	}
	return in
}

// channels returns how many lines share their pixels in the part's input.
func (p *fftPart) channels(in *plan.Node) int {
	if p.from.packing == realRows {
		return in.C
	}
	return in.C / 2
}

// splitStages shares the stages of a complex transform among parts.
func splitStages(p *plan.FFT) []*fftPart {
	// Saving a trip through memory is worth accesses as narrow as this.
	const leastColumns = 3
	if p.Size*leastColumns <= maxPoints || p.Axis == plan.AlongRows && p.Size <= maxPoints {
		return stagesUpTo(p, p.Size)
	}
	small, large := stagesUpTo(p, usualPoints/wideBatch), stagesUpTo(p, maxPoints/wideBatch)
	if len(large) < len(small) {
		return large
	}
	return small
}

// stagesUpTo gives each part as many stages as merge no more than limit points.
func stagesUpTo(p *plan.FFT, limit int) []*fftPart {
	newPart := func(span int) *fftPart {
		return &fftPart{FFT: p, from: complexLine(p.Size), to: complexLine(p.Size), span: span, points: 1, scale: 1}
	}
	part := newPart(1)
	parts := []*fftPart{part}
	for _, stage := range p.Stages {
		if part.points*stage.Radix > limit {
			part = newPart(stage.Span)
			parts = append(parts, part)
		}
		part.stages = append(part.stages, stage)
		part.points *= stage.Radix
	}
	return parts
}

// bluesteinParts returns the two transforms of Bluestein's method, as package fourier lays it down.
func bluesteinParts(p *plan.FFT) []*fftPart {
	// Staying in shared memory saves three trips through memory, which is worth even narrower accesses.
	const leastColumns = 2
	before := []fftStep{{factors: p.Chirp}}
	between := []fftStep{{factors: p.Filter}, swapParts}
	after := []fftStep{swapParts, {factors: p.Chirp}}
	if p.Size*leastColumns <= maxPoints || p.Axis == plan.AlongRows && p.Size <= maxPoints {
		whole := stagesUpTo(p, p.Size)[0]
		whole.before, whole.after = before, after
		whole.between = between
		return []*fftPart{whole}
	}
	forward, back := splitStages(p), splitStages(p)
	forward[0].before = before
	back[0].before = between
	back[len(back)-1].after = after
	return append(forward, back...)
}

// separatePairs returns the half spectra of two real rows from the spectrum of the line that they made.
func separatePairs(pairs *plan.Node, out plan.Shape, scale float32) *plan.Node {
	y := plan.Y().ShiftRight(plan.I(1))
	isEven := plan.Y().And(plan.I(1)).Equal(plan.I(0))
	oppositeX := plan.Select(plan.X().Equal(plan.I(0)), plan.I(0), plan.I(pairs.W).Sub(plan.X()))
	return plan.NewComplexMap(out.W, out.H, out.C/2, func(c int) plan.Complex {
		z := pairs.ComplexAt(plan.X(), y, c, plan.Replicate)
		opposite := pairs.ComplexAt(oppositeX, y, c, plan.Replicate)
		return plan.Complex{
			Re: plan.Select(isEven, z.Re.Add(opposite.Re), z.Im.Add(opposite.Im)),
			Im: plan.Select(isEven, z.Im.Sub(opposite.Im), opposite.Re.Sub(z.Re)),
		}.Scale(plan.F(float64(scale)))
	})
}

// lowerUnfold has the last part of the transform along columns store the right half of the spectrum too.
func lowerUnfold(n *plan.Node) *plan.Node {
	half := n.In[0]
	unfolding := *half.Primitive.(*fftPart)
	unfolding.to.packing = unfoldedColumns
	return &plan.Node{Shape: n.Shape, Primitive: &unfolding, In: half.In}
}
