package reference

import (
	"context"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

type number = fourier.Complex[float32]

func times(a number, b complex64) number {
	return fourier.Multiply(fourier.Float32{}, a, number{Re: real(b), Im: imag(b)})
}

func swapped(a number) number { return number{Re: a.Im, Im: a.Re} }

// stages transforms x, padded with zeros to t.Size.
func stages(t *fourier.Transform, x []number) []number {
	data := make([]number, t.Size)
	for n, v := range x {
		data[t.Position[n]] = v
	}
	for _, stage := range t.Stages {
		wings := make([]number, stage.Radix)
		for group := 0; group < t.Size; group += stage.Span * stage.Radix {
			for j := range stage.Span {
				for q := range wings {
					wings[q] = data[group+j+q*stage.Span]
					if q > 0 && stage.Span > 1 {
						wings[q] = times(wings[q], stage.Twiddles[j*(stage.Radix-1)+q-1])
					}
				}
				fourier.Butterfly(fourier.Float32{}, wings)
				for q, v := range wings {
					data[group+j+q*stage.Span] = v
				}
			}
		}
	}
	return data
}

// forward is the transform itself, or Bluestein's convolution if the length has no fast one.
func forward(t *fourier.Transform, x []number) []number {
	if t.Chirp == nil {
		return stages(t, x)
	}
	x = stages(t, mapped(x, func(n int, v number) number { return times(v, t.Chirp[n]) }))
	x = stages(t, mapped(x, func(n int, v number) number { return swapped(times(v, t.Filter[n])) }))
	return mapped(x[:t.Length], func(n int, v number) number { return times(swapped(v), t.Chirp[n]) })
}

func transform(p *plan.FFT, x []number) []number {
	if !p.Inverse {
		return forward(p.Transform, x)
	}
	swap := func(_ int, v number) number { return swapped(v) }
	return mapped(forward(p.Transform, mapped(x, swap)), swap)
}

// mapped changes x in place, and returns it.
func mapped(x []number, f func(int, number) number) []number {
	for i, v := range x {
		x[i] = f(i, v)
	}
	return x
}

// planes reads and writes the floats of a transform. Rows past the last are zero, and are not kept.
type planes struct {
	in, out plan.Buffer
	scale   float32
}

func (b planes) get(x, y, c int) float32 {
	return math.Float32frombits(b.in.WordAt(x, y, c, plan.Zero))
}

func (b planes) set(x, y, c int, v float32) {
	if y < b.out.H {
		b.out.SetWord(x, y, c, plan.Canonical(math.Float32bits(v*b.scale)))
	}
}

func (b planes) getComplex(x, y, c int) number {
	return number{Re: b.get(x, y, 2*c), Im: b.get(x, y, 2*c+1)}
}

func (b planes) setComplex(x, y, c int, re, im float32) {
	b.set(x, y, 2*c, re)
	b.set(x, y, 2*c+1, im)
}

func fft(ctx context.Context, p *plan.FFT, in, out plan.Buffer) {
	b := planes{in: in, out: out, scale: p.Scale}
	// Lines begin so far apart.
	spacing := image.Pt(p.Length, 1)
	line := b.complexLine
	channels := in.C / 2
	switch {
	case p.Real && p.Inverse:
		spacing = image.Pt(in.W, 2)
		line = b.toRealPair
	case p.Real:
		spacing = image.Pt(in.W, 2)
		line = b.fromRealPair
		channels = in.C
	case p.Axis == plan.AlongColumns:
		spacing = image.Pt(1, p.Length)
	}
	lines := plan.Shape{W: in.W / spacing.X, H: memory.CeilDiv(in.H, spacing.Y)}
	eachPixel(ctx, lines, func(i, j int) {
		for c := range channels {
			line(p, i*spacing.X, j*spacing.Y, c)
		}
	})
}

func (b planes) complexLine(p *plan.FFT, x, y, c int) {
	dx, dy := 1, 0
	if p.Axis == plan.AlongColumns {
		dx, dy = 0, 1
	}
	line := make([]number, p.Length)
	for n := range line {
		line[n] = b.getComplex(x+n*dx, y+n*dy, c)
	}
	for k, v := range transform(p, line) {
		b.setComplex(x+k*dx, y+k*dy, c, v.Re, v.Im)
	}
}

// fromRealPair transforms rows y and y+1 as one complex row, and tells their spectra apart by their symmetry.
func (b planes) fromRealPair(p *plan.FFT, _, y, c int) {
	line := make([]number, p.Length)
	for x := range line {
		line[x] = number{Re: b.get(x, y, c), Im: b.get(x, y+1, c)}
	}
	line = transform(p, line)
	for k := range b.out.W {
		z, opposite := line[k], line[(p.Length-k)%p.Length]
		b.setComplex(k, y, c, z.Re+opposite.Re, z.Im-opposite.Im)
		b.setComplex(k, y+1, c, z.Im+opposite.Im, opposite.Re-z.Re)
	}
}

// toRealPair is the reverse of fromRealPair.
func (b planes) toRealPair(p *plan.FFT, _, y, c int) {
	line := make([]number, p.Length)
	for k := range b.in.W {
		upper, lower := b.getComplex(k, y, c), b.getComplex(k, y+1, c)
		if k == 0 || 2*k == p.Length { // such a frequency of a real row has no imaginary part
			line[k] = number{Re: upper.Re, Im: lower.Re}
			continue
		}
		line[k] = number{Re: upper.Re - lower.Im, Im: lower.Re + upper.Im}
		line[p.Length-k] = number{Re: upper.Re + lower.Im, Im: lower.Re - upper.Im}
	}
	for x, v := range transform(p, line) {
		b.set(x, y, c, v.Re)
		b.set(x, y+1, c, v.Im)
	}
}

func unfold(ctx context.Context, half, out plan.Buffer) {
	fill(ctx, out, func(x, y, c int) uint32 {
		if x < half.W {
			return half.Word(x, y, c)
		}
		word := half.WordAt(out.W-x, -y, c, plan.Wrap)
		if c%2 == 1 { // the imaginary part of the conjugate
			word ^= plan.SignBit
		}
		return plan.Canonical(word)
	})
}
