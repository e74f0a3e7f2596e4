package glsl

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/fourier"
	"github.com/twinpix/twinpix/internal/plan"
)

// An fftWriter writes the shader of an fftPart, around fft.glsl.
type fftWriter struct {
	*generator
	part *fftPart
	// A workgroup takes batch small transforms. They are interleaved if their numbers lie side by side in memory.
	batch       int
	interleaved bool
	// twiddles has the index in Constants of each stage's table, by the stage's span.
	twiddles map[int]int
}

const maxBatch = 64

func (g *generator) fftShader(p *fftPart) {
	w := &fftWriter{generator: g, part: p, twiddles: map[int]int{}}
	channels := p.channels(g.core.In[0])
	w.chooseBatch(channels)
	g.groups = func(r image.Rectangle) image.Point {
		lines := p.lines(g.core, r)
		if p.Axis == plan.AlongRows {
			return image.Pt(memory.CeilDiv(lines.Dy()*p.parts()*channels, w.batch), lines.Dx())
		}
		return image.Pt(memory.CeilDiv(lines.Dy()*channels, w.batch), lines.Dx()*p.parts())
	}
	w.writeDefines(channels)
	w.writeFetch()
	g.include("fft")
	w.writeButterflies()
	w.writeSteps("before", p.before)
	w.writeSteps("between", p.between)
	w.writeSteps("after", p.after)

	// A careful step is some fifty instructions, so that form is written for shortness and not for speed.
	g.line("#if UNROLL")
	w.writeSchedule(w.quickSchedule())
	g.line("#else")
	w.writeSchedule(w.shortSchedule())
	g.line("#endif")
}

func (w *fftWriter) chooseBatch(channels int) {
	p := w.part
	neighbours := channels
	if p.Axis == plan.AlongColumns || p.parts() > 1 {
		neighbours = wideBatch
	}
	w.interleaved = neighbours > 1
	w.batch = min(max(usualPoints/p.points, neighbours), maxPoints/p.points, maxBatch)
	if w.interleaved && w.batch > 4 {
		w.batch &^= 3 // whole sectors of 32 bytes
	}
}

// table appends words to the constants, and returns the index of the first.
func (w *fftWriter) table(words []uint32) int {
	w.Constants = append(w.Constants, words...)
	return len(w.Constants) - len(words)
}

func (w *fftWriter) writeDefines(channels int) {
	p := w.part
	w.defineBool("ALONG_ROWS", p.Axis == plan.AlongRows)
	w.defineInt("CHANNELS", channels)
	w.defineInt("FROM", int(p.from.packing))
	w.defineInt("FROM_PIXELS", p.from.pixels)
	w.defineInt("FROM_NUMBERS", p.from.numbers)
	w.defineInt("TO", int(p.to.packing))
	w.defineInt("TO_PIXELS", p.to.pixels)
	w.defineInt("TO_NUMBERS", p.to.numbers)
	w.defineInt("SPAN", p.span)
	w.defineInt("POINTS", p.points)
	w.defineInt("PARTS", p.parts())
	w.defineInt("BATCH", w.batch)
	w.defineBool("IS_LAST", p.isLast)
	w.defineInt("LEAST_EXPONENT", p.leastSafeExponent())
	if p.scale != 1 {
		w.define("SCALE", w.uniform(math.Float32bits(p.scale)))
	}
	if p.from.rows() == 2 {
		w.define("SOURCE_HEIGHT", fmt.Sprintf("int(%s)", w.uniform(uint32(w.core.In[0].H))))
	}
	if p.to.packing == unfoldedColumns {
		w.define("RESULT_WIDTH", fmt.Sprintf("int(%s)", w.uniform(uint32(w.core.W))))
	}
}

// writeFetch defines fetch(start, n, c): channel c of the input, n pixels along the axis from start.
func (w *fftWriter) writeFetch() {
	in, along := w.core.In[0], "ivec2(n, 0)"
	if w.part.Axis == plan.AlongColumns {
		along = "ivec2(0, n)"
	}
	if w.load != nil {
		w.sourceFunction(plan.Replicate, "%s")
		w.line("\nuint fetch(ivec2 start, int n, int c) { return source(start + %s, c); }", along)
		return
	}
	input := w.input(in)
	step := "1"
	if w.part.Axis == plan.AlongColumns {
		step = fmt.Sprintf("4 * quadsPerRow(%s)", heldRegion(input))
	}
	w.line("// The buffer holds the whole line, so only its start has to be found.")
	w.line("uint fetch(ivec2 start, int n, int c) {")
	w.line("    int first = pixelIndex(start, %s, %s, REPLICATE) * %d + c;", imageSize(input), heldRegion(input), in.C)
	w.line("    return %s[%s + first + n * %s * %d];\n}", inputBuffer(input), firstWord(input), step, in.C)
}

func partsOf(name string) fourier.Complex[string] {
	return fourier.Complex[string]{Re: name + ".x", Im: name + ".y"}
}

// writeButterflies defines times(a, b) and a function for each radix, and stores the twiddles.
func (w *fftWriter) writeButterflies() {
	w.line("uvec2 times(uvec2 a, uvec2 b) {")
	product := fourier.Multiply(&temporaries{generator: w.generator}, partsOf("a"), partsOf("b"))
	w.line("    return uvec2(%s, %s);\n}\n", product.Re, product.Im)

	written := map[int]bool{}
	for _, stage := range w.part.stages {
		if stage.Span > 1 {
			w.twiddles[stage.Span] = w.table(memory.View[uint32](stage.Twiddles))
		}
		if !written[stage.Radix] {
			written[stage.Radix] = true
			w.writeButterfly(stage.Radix)
		}
	}
}

// A butterflyWriter watches the sums that a butterfly goes on to multiply by its constants.
type butterflyWriter struct {
	temporaries
	watched []string
}

func (b *butterflyWriter) Mul(sum, constant string) string {
	if !slices.Contains(b.watched, sum) {
		b.watched = append(b.watched, sum)
		b.line("    notTiny(%s);", sum)
	}
	return b.temporaries.Mul(sum, constant)
}

func (w *fftWriter) writeButterfly(radix int) {
	var parameters []string
	var wings []fourier.Complex[string]
	for q := range radix {
		parameters = append(parameters, fmt.Sprintf("inout uvec2 x%d", q))
		wings = append(wings, partsOf(fmt.Sprintf("x%d", q)))
	}
	w.line("void radix%d(%s) {", radix, strings.Join(parameters, ", "))
	fourier.Butterfly(&butterflyWriter{temporaries: temporaries{generator: w.generator}}, wings)
	for q, z := range wings {
		w.line("    x%d = uvec2(%s, %s);", q, z.Re, z.Im)
	}
	w.line("}\n")
}

// writeSteps defines a function that applies some steps to z, which is number n of its line.
func (w *fftWriter) writeSteps(name string, steps []fftStep) {
	w.line("uvec2 %s(uvec2 z, int n) {", name)
	for _, step := range steps {
		if step.factors == nil {
			w.line("    z = z.yx;")
		} else {
			w.line("    z = times(notTiny(z), factor(%d + 2 * n));", w.table(memory.View[uint32](step.factors)))
		}
	}
	w.line("    return z;\n}\n")
}
