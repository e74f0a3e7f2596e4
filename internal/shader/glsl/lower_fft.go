package glsl

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// fftPart is the stages of a complex FFT that one dispatch takes.
type fftPart struct {
	*plan.FFT
	stages []fourier.Stage
	// The earlier stages left transforms of span samples. These merge points of them.
	span, points int
}

func (p *fftPart) String() string {
	return fmt.Sprintf("%s: %d of its stages", p.FFT, len(p.stages))
}

const (
	// maxPoints is the complex samples that fit in 32 KiB of shared memory, with a little to spare.
	maxPoints = 4032
	// minBatch is the neighbouring transforms that make a 64-byte access.
	minBatch = 8
)

func lowerFFT(n *plan.Node, p *plan.FFT) *plan.Node {
	switch in := n.In[0]; {
	case p.Real && p.Inverse:
		return toRealPairs(in, n.Shape, p)
	case p.Real:
		return fromRealPairs(in, n.Shape, p)
	case p.Chirp != nil:
		return bluestein(in, p)
	}
	limit := maxPoints / minBatch
	if p.Axis == plan.AlongRows && p.Length <= maxPoints {
		limit = maxPoints
	}
	result, rest := n.In[0], p.Stages
	for span := 1; span == 1 || len(rest) > 0; {
		part := &fftPart{FFT: p, span: span, points: 1}
		for len(rest) > 0 && part.points*rest[0].Radix <= limit {
			part.stages, part.points, rest = append(part.stages, rest[0]), part.points*rest[0].Radix, rest[1:]
		}
		result, span = &plan.Node{Shape: n.Shape, Primitive: part, In: []*plan.Node{result}}, max(span*part.points, 2)
	}
	return result
}

func unscaledFFT(in *plan.Node, axis plan.Axis, length int, inverse bool) *plan.Node {
	return lower(plan.NewFFT(in, axis, length, inverse, 1))
}

func bluestein(in *plan.Node, p *plan.FFT) *plan.Node {
	position, padded := plan.X(), in.Sized(p.Size, in.H)
	if p.Axis == plan.AlongColumns {
		position, padded = plan.Y(), in.Sized(in.W, p.Size)
	}
	factor := func(values []complex64) plan.Complex {
		table := plan.NewTable(plan.Shape{W: len(values), H: 1, C: 2, Type: plan.F32}, values)
		return table.ComplexAt(position, plan.I(0), 0, plan.Replicate)
	}
	swapped := func(z plan.Complex) plan.Complex {
		if p.Inverse {
			return plan.Complex{Re: z.Im, Im: z.Re}
		}
		return z
	}
	chirp, filter, channels := factor(p.Chirp), factor(p.Filter), in.C/2
	spectrum := unscaledFFT(plan.NewComplexMap(padded.W, padded.H, channels, func(c int) plan.Complex {
		part := func(i int) plan.Float { return in.Offset(0, 0, plan.I(2*c+i), plan.Zero).Float() }
		return swapped(plan.Complex{Re: part(0), Im: part(1)}).Mul(chirp)
	}), p.Axis, p.Size, false)
	convolved := unscaledFFT(plan.NewComplexMap(padded.W, padded.H, channels, func(c int) plan.Complex {
		return spectrum.Complex(c).Mul(filter)
	}), p.Axis, p.Size, true)
	return plan.NewComplexMap(in.W, in.H, channels, func(c int) plan.Complex {
		return swapped(convolved.Complex(c).Mul(chirp)).Scale(plan.F(float64(p.Scale)))
	})
}

func pairOfRow() (pair plan.Int, isEven plan.Bool) {
	return plan.Y().ShiftRight(plan.I(1)), plan.Y().And(plan.I(1)).Equal(plan.I(0))
}

func fromRealPairs(in *plan.Node, out plan.Shape, p *plan.FFT) *plan.Node {
	pairs := unscaledFFT(plan.NewComplexMap(in.W, memory.CeilDiv(in.H, 2), in.C, func(c int) plan.Complex {
		row := func(i int) plan.Float {
			return in.At(plan.X(), plan.Y().Times(2).Plus(i), plan.I(c), plan.Zero).Float()
		}
		return plan.Complex{Re: row(0), Im: row(1)}
	}), plan.AlongRows, in.W, false)
	y, isEven := pairOfRow()
	return plan.NewComplexMap(out.W, out.H, in.C, func(c int) plan.Complex {
		z, opposite := pairs.ComplexAt(plan.X(), y, c, plan.Wrap), pairs.ComplexAt(plan.I(0).Sub(plan.X()), y, c, plan.Wrap)
		return plan.Complex{
			Re: plan.Select(isEven, z.Re.Add(opposite.Re), z.Im.Add(opposite.Im)),
			Im: plan.Select(isEven, z.Im.Sub(opposite.Im), opposite.Re.Sub(z.Re)),
		}.Scale(plan.F(float64(p.Scale)))
	})
}

func toRealPairs(in *plan.Node, out plan.Shape, p *plan.FFT) *plan.Node {
	stored := plan.X().Less(plan.I(in.W))
	k := plan.Select(stored, plan.X(), plan.I(out.W).Sub(plan.X()))
	isReal := k.Equal(plan.I(0)).Or(k.Times(2).Equal(plan.I(out.W)))
	pairs := unscaledFFT(plan.NewComplexMap(out.W, memory.CeilDiv(out.H, 2), out.C, func(c int) plan.Complex {
		row := func(i int) plan.Complex {
			z := in.ComplexAt(k, plan.Y().Times(2).Plus(i), c, plan.Zero)
			return plan.Complex{Re: z.Re, Im: plan.Select(isReal, plan.F(0), plan.Select(stored, z.Im, z.Im.Neg()))}
		}
		return plan.Complex{Re: row(0).Re.Sub(row(1).Im), Im: row(1).Re.Add(row(0).Im)}
	}), plan.AlongRows, out.W, true)
	y, isEven := pairOfRow()
	channel := plan.Channel().Times(2).Add(isEven.Not().Int())
	return plan.NewMap(out, pairs.At(plan.X(), y, channel, plan.Replicate).Float().Times(float64(p.Scale)))
}

func unfoldAsMap(n *plan.Node) *plan.Node {
	half := n.In[0]
	stored := plan.X().Less(plan.I(half.W))
	x, y := plan.Select(stored, plan.X(), plan.I(n.W).Sub(plan.X())), plan.Select(stored, plan.Y(), plan.I(0).Sub(plan.Y()))
	return plan.NewComplexMap(n.W, n.H, n.C/2, func(c int) plan.Complex {
		z := half.ComplexAt(x, y, c, plan.Wrap)
		return plan.Complex{Re: z.Re, Im: plan.Select(stored, z.Im, z.Im.Neg())}
	})
}
