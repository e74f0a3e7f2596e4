package glsl

import (
	"fmt"
	"image"
	"regexp"
	"slices"
	"strings"

	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/shaders"
)

// Mode chooses the arithmetic of a shader. The zero Mode is fast, on the real hardware.
type Mode struct {
	// Careful handles denormals, infinities and NaN, in integer arithmetic.
	Careful bool
	// Hostile makes the hardware as bad as GLSL allows, and Uncorrected then trusts its quotients and roots. Both are for tests.
	Hostile, Uncorrected bool
}

// Source returns the whole text of the shader. One that has no float steps is the same whether careful or not.
func (p *Pass) Source(mode Mode) string {
	hardware, floats := "hardware", "fast"
	if mode.Hostile {
		hardware = "hostile"
	}
	if mode.Careful && p.hasFloatSteps {
		floats = "careful"
	}
	parts := []string{"#version 430 core", p.defines}
	if mode.Uncorrected {
		parts = append(parts, "#define UNCORRECTED")
	}
	for _, name := range []string{hardware, "words", floats, "image"} {
		parts = append(parts, shaders.Source(name))
	}
	return strings.Join(append(parts, p.body), "\n")
}

// floatStep matches a call of a function that fast.glsl and careful.glsl each define in their own way.
var floatStep = regexp.MustCompile(`\b(op_(add|sub|mul|div|sqrt|floor|round|less|lessEq|equal|min|max)|ordinary\w+|watch\w+)\(`)

func dependsOnCare(text string) bool { return floatStep.MatchString(text) }

// A generator writes the parts of a shader that depend on the pass.
type generator struct {
	*Pass
	defined, text strings.Builder
	included      []string
	// maxValues is the number of words that the uniform "values" may have.
	maxValues int
	// loadSize is the expression for the size of the fused load, once it has uniforms.
	loadSize string
	// readers names the function that reads a node which the shader keeps itself, and which is no input.
	readers map[*plan.Node]string
}

func (g *generator) line(format string, args ...any) { fmt.Fprintf(&g.text, format+"\n", args...) }

func (g *generator) define(name, value string) {
	fmt.Fprintf(&g.defined, "#define %s %s\n", name, value)
}

func (g *generator) defineInt(name string, value int)   { g.define(name, fmt.Sprintf("(%d)", value)) }
func (g *generator) defineBool(name string, value bool) { g.define(name, fmt.Sprint(value)) }

func (g *generator) definePoint(name string, p image.Point) {
	g.define(name, fmt.Sprintf("ivec2(%d, %d)", p.X, p.Y))
}

// include writes a file of package shaders, unless it is there already.
func (g *generator) include(name string) {
	if !slices.Contains(g.included, name) {
		g.included = append(g.included, name)
		g.line("\n%s", shaders.Source(name))
	}
}

func literal(word uint32) string { return fmt.Sprintf("%#xu", word) }

// uniform returns the name of a word that can change without a new shader. Once the uniforms run out, it is a literal.
func (g *generator) uniform(word uint32) string {
	if len(g.Values) >= g.maxValues {
		return literal(word)
	}
	g.Values = append(g.Values, word)
	i := len(g.Values) - 1
	return fmt.Sprintf("values[%d].%c", i/4, "xyzw"[i%4])
}

// What the uniforms of a shader take, in words, of the 512 that OpenGL 4.3 promises.
const (
	uniformWords      = 512
	regionUniforms    = 8
	uniformsEachInput = 8
	// maxInputs is the most images that one shader can read.
	maxInputs = (uniformWords - regionUniforms) / uniformsEachInput
)

// valuesLeft returns the words of uniforms that the pass's inputs leave.
func (p *Pass) valuesLeft() int {
	return uniformWords - regionUniforms - uniformsEachInput*len(p.reads())
}

func (p *Pass) generate() {
	if iteration, ok := p.core.Primitive.(*plan.Iteration); ok {
		p.Loop = newLoop(iteration)
	}
	p.halo = 1
	if p.IsHost() {
		p.Inputs = p.core.In
		return
	}
	g := &generator{Pass: p, maxValues: p.valuesLeft()}
	g.defineInt("OUT_CHANNELS", p.Result.C)
	g.defineInt("OUT_BITS", 8*p.Result.Type.Size())
	g.defineBool("OUT_FLOAT", p.Result.Type == plan.F32)
	switch primitive := p.core.Primitive.(type) {
	case *plan.Map:
		g.mapShader(primitive)
	case *plan.Tally:
		g.tallyShader(primitive)
	case *columns:
		g.columnsShader(primitive)
	case *stage:
		g.stageShader(primitive)
	case *fftPart:
		g.fftShader(primitive)
	case plan.Windowed:
		g.windowShader()
	default:
		panic(fmt.Sprintf("glsl: no shader for %T", primitive))
	}
	// The inputs are declared first, but are known only now.
	body := g.text.String()
	g.text.Reset()
	g.declareInputs()
	p.defines = g.defined.String()
	p.body = g.text.String() + body
	p.hasFloatSteps = dependsOnCare(p.defines + p.body)
}
