package wavelet

import (
	"context"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// Shrinkage says how far detail coefficients move towards zero. It works on each channel alone.
type Shrinkage struct {
	// Sigma is the deviation of the noise. If it is 0, the finest diagonal details tell it.
	Sigma float64
	// Factor times the deviation is the threshold of every band. If it is 0, each band has that of BayesShrink.
	Factor float64
	// Hard keeps the coefficients above the threshold as they are.
	Hard bool
}

// Denoise returns in with the details of so many levels shrunk.
func (t Transform) Denoise(in *plan.Node, levels int, s Shrinkage) *plan.Node {
	sigma := plan.F(s.Sigma)
	var denoise func(in *plan.Node, level int) *plan.Node
	denoise = func(in *plan.Node, level int) *plan.Node {
		size := in.Bounds().Size()
		bands, half := t.Split(in), Half(size)
		if level == 1 && s.Sigma == 0 {
			const normalQuartile = 0.6744897501960817
			sigma = medianMagnitude(bands, half).Times(1 / normalQuartile)
		}
		approximation := bands
		if level < levels {
			approximation = denoise(plan.Extract(bands, image.Rectangle{Max: half}, plan.Replicate), level+1)
		}
		return t.Merge(approximation, s.shrunk(bands, half, sigma), half, size)
	}
	return plan.Extract(denoise(in, 1), in.Bounds(), plan.Replicate)
}

func (s Shrinkage) shrunk(bands *plan.Node, half image.Point, sigma plan.Float) *plan.Node {
	band := plan.I(half.X - 1).Less(plan.X()).Int().Add(plan.I(half.Y - 1).Less(plan.Y()).Int().Times(2))
	threshold := sigma.Times(s.Factor)
	if s.Factor == 0 {
		// A band with no more power than the noise is removed.
		signal := meanSquares(bands, band).Here(plan.Channel()).Float().Sub(sigma.Square())
		perBand := plan.Select(signal.Greater(plan.F(0)), sigma.Square().DivOr(signal.Abs().Sqrt(), plan.F(0)), sigma.Times(0x1p16))
		threshold = plan.NewMap(plan.Shape{W: 4, H: 1, C: bands.C, Type: plan.F32}, perBand).At(band, plan.I(0), plan.Channel(), plan.Replicate).Float()
	}
	v := bands.Here(plan.Channel()).Float()
	kept := v
	if !s.Hard {
		kept = plan.Select(v.Less(plan.F(0)), v.Add(threshold), v.Sub(threshold))
	}
	return plan.NewMap(bands.Shape, plan.Select(v.Abs().LessEq(threshold), plan.F(0), kept))
}

// meanSquares returns a pixel for each of four equal bands. The squares are summed exactly, in a bin for each exponent.
func meanSquares(bands *plan.Node, band plan.Int) *plan.Node {
	const exponents, mantissaBits = 256, 23
	bits := bands.Here(plan.Channel()).Float().Square().Bits()
	sums := plan.NewTally(bands.Shape, plan.Sum, bands.C*4*exponents, plan.Vote{
		Bin:   band.Times(bands.C).Add(plan.Channel()).Times(exponents).Add(bits.ShiftRight(plan.I(mantissaBits))),
		Value: bits.And(plan.I(1<<mantissaBits - 1)).Or(plan.I(1 << mantissaBits)),
	})
	count := float64(bands.W) * float64(bands.H) / 4
	return plan.NewHost("mean squares", plan.Shape{W: 4, H: 1, C: bands.C, Type: plan.F32}, func(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
		means := plan.RowOf[float32](out, 0)
		for i := range means {
			sum := 0.0
			for exponent := 1; exponent < exponents-1; exponent++ { // neither zeros nor NaNs
				sum = exact.MulAdd(float64(in[0].Bin(i*exponents+exponent)), math.Ldexp(1, exponent-127-mantissaBits), sum)
			}
			means[i] = float32(sum / count)
		}
		return nil
	}, sums)
}

// medianMagnitude returns, for a map's channel, the lower median of the finite magnitudes from corner on. Those that only
// rounding keeps from zero, as in clipped highlights, say nothing about the noise and are left out.
func medianMagnitude(bands *plan.Node, corner image.Point) plan.Float {
	const digitBits, digits = 11, 1 << 11
	domain, channel := bands.Sized(bands.W-corner.X, bands.H-corner.Y), plan.Channel()
	v := bands.Offset(corner.X, corner.Y, channel, plan.Replicate).Float().Abs()
	counts := v.IsFinite().And(v.Greater(bands.Here(channel).Float().Abs().Times(0x1p-20))).Int()
	// The median's bits are found a digit at a time. Pixel 0 holds those known, and pixel 1 its rank among the samples that share them.
	var found *plan.Node
	known := plan.I(0)
	for shift := 2 * digitBits; shift >= 0; shift -= digitBits {
		digit := v.Bits().ShiftRight(plan.I(shift)).Sub(known.Times(digits))
		in := []*plan.Node{plan.NewTally(domain, plan.Sum, bands.C*digits, plan.Vote{
			Bin: plan.Select(digit.Below(plan.I(digits)), channel.Times(digits).Add(digit), plan.I(-1)), Value: counts,
		})}
		if found != nil {
			in = append(in, found)
		}
		found = plan.NewHost("a digit of the median", plan.Shape{W: 2, H: 1, C: bands.C, Type: plan.U32}, nextDigit, in...)
		known = found.At(plan.I(0), plan.I(0), channel, plan.Replicate).Int()
	}
	return known.FromBits()
}

func nextDigit(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
	digits := in[0].W / out.C
	for c := range out.C {
		var known, rank, total uint64
		for digit := range digits {
			total += in[0].Bin(c*digits + digit)
		}
		if rank = (max(total, 1) - 1) / 2; len(in) > 1 {
			known, rank = uint64(in[1].Word(0, 0, c)), uint64(in[1].Word(1, 0, c))
		}
		digit := 0
		for ; total > 0 && rank >= in[0].Bin(c*digits+digit); digit++ {
			rank -= in[0].Bin(c*digits + digit)
		}
		out.SetWord(0, 0, c, uint32(known)*uint32(digits)+uint32(digit))
		out.SetWord(1, 0, c, uint32(rank))
	}
	return nil
}
