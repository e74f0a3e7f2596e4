package glsl

import (
	"fmt"
	"image"
	"math"
	"strings"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

func (g *generator) fftShader(p *fftPart) {
	const usualPoints = 2048
	sideBySide := p.Axis == plan.AlongColumns || p.span > 1 || g.core.C > 2
	batch, threads := min(max(usualPoints/p.points, 1), 64), 256
	if sideBySide {
		batch = min(max(batch, minBatch), maxPoints/p.points)
	}
	if batch*p.points > usualPoints {
		threads = 512
	}
	g.define("THREADS", fmt.Sprint(threads))
	g.defineInt("LENGTH", p.Length)
	g.defineInt("SPAN", p.span)
	g.defineInt("POINTS", p.points)
	g.defineInt("BATCH", batch)
	g.defineBool("ALONG_ROWS", p.Axis == plan.AlongRows)
	g.defineBool("SIDE_BY_SIDE", sideBySide)
	g.defineBool("INVERSE", p.Inverse)
	g.defineBool("SCALED", p.Scale != 1 && p.span*p.points == p.Length)
	g.groups = func(r image.Rectangle) image.Point {
		return image.Pt(memory.CeilDiv(r.Dx()*r.Dy()/p.points*g.core.C/2, batch), 1)
	}
	g.sourceFunction(plan.Replicate, "%s")
	g.include("fft")

	g.Constants = []uint32{math.Float32bits(p.Scale)}
	if p.span == 1 {
		g.Constants = append(g.Constants, make([]uint32, p.Length)...)
		for n, position := range p.Position {
			if p.points == p.Length {
				g.Constants[1+n] = uint32(position)
			} else {
				g.Constants[1+position] = uint32(n)
			}
		}
	}
	var calls strings.Builder
	written := map[string]bool{}
	for _, stage := range p.stages {
		name := fmt.Sprintf("radix%d", stage.Radix)
		if stage.Span == 1 {
			name += "First"
		}
		if !written[name] {
			g.butterfly(name, stage)
			written[name] = true
		}
		fmt.Fprintf(&calls, "    STAGE(%s, %d, %d, %d)\n", name, stage.Radix, stage.Span/p.span, len(g.Constants))
		g.Constants = append(g.Constants, memory.View[uint32](stage.Twiddles)...)
	}
	g.line("void stages() {\n%s}", calls.String())
}

// butterfly watches only its inputs: from there two products, by factors of at least 2^-22, cannot reach a denormal.
func (g *generator) butterfly(name string, stage fourier.Stage) {
	g.line("void %s(int first, int apart, int twiddles) {", name)
	t, wings := &temporaries{generator: g}, make([]fourier.Complex[string], stage.Radix)
	parts := func(name string) fourier.Complex[string] {
		return fourier.Complex[string]{Re: name + ".x", Im: name + ".y"}
	}
	for q := range wings {
		g.line("    uvec2 x%d = points[first + %[1]d * apart];\n    watched(x%[1]d.x);\n    watched(x%[1]d.y);", q)
		if wings[q] = parts(fmt.Sprintf("x%d", q)); q > 0 && stage.Span > 1 {
			g.line("    uvec2 w%d = twiddle(twiddles, %d);", q, q-1)
			wings[q] = fourier.Multiply(t, wings[q], parts(fmt.Sprintf("w%d", q)))
		}
	}
	fourier.Butterfly(t, wings)
	for q, v := range wings {
		g.line("    points[first + %d * apart] = uvec2(%s, %s);", q, v.Re, v.Im)
	}
	g.line("}\n")
}
