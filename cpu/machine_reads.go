package cpu

import (
	"math"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// start returns the first sample that a read nearby takes.
func (m *machine) start(c *call) *byte {
	from := m.in[c.input]
	dx := m.signed(c.instr.Args[0])
	y := m.y + m.signed(c.instr.Args[1])
	if !m.flat {
		return from.at(m.first+dx, y)
	}
	x, channel := m.first/from.C, m.first%from.C
	return &from.from(x+dx, y)[channel*from.Type.Size()]
}

// load reads the strip's pixels as words, and gives each channel a strip.
func (m *machine) load(c *call) {
	src := m.start(c)
	t := m.in[c.input].Type
	channels := len(c.dst)
	n := m.n * channels
	if channels > 1 {
		words := src
		if t < plan.U32 {
			words = &m.packed.bytes(4 * n)[0]
			m.widen(c, words, src, n)
		}
		m.set.For(m.n).Split[channels](words, m.stripsOf(c.dst), m.n)
		return
	}
	v := c.dst[0]
	m.at[v] = m.home[v]
	switch {
	case t < plan.U32:
		m.widen(c, m.home[v], src, n)
	case n%kernel.StepUnit == 0: // no kernel reads beyond the strip, so the words can stay in the image
		m.at[v] = src
	default:
		copy(kernel.Slice[uint32](m.home[v], n), kernel.Slice[uint32](src, n))
	}
}

// widen turns n small integers of a load into words.
func (m *machine) widen(c *call, dst, src *byte, n int) {
	set, t := m.set.For(n), m.in[c.input].Type
	if c.toFloat {
		set.WidenToFloat[t](dst, src, n)
	} else {
		set.Widen[t](dst, src, n)
	}
}

func (m *machine) pick(c *call) {
	from := m.in[c.input]
	channel := min(max(m.signed(c.instr.Args[2]), 0), from.C-1)
	src := kernel.Add(m.start(c), channel*from.Type.Size())
	readStrided(kernel.Slice[uint32](m.home[c.dst[0]], m.n), 1, src, from.Shape, m.n)
}

func (m *machine) mix(c *call) {
	from := m.in[c.input]
	mix := m.set.For(m.n).Mix
	if from.Type == plan.F32 {
		mix = m.set.For(m.n).MixFloats
	}
	mix(m.home[c.dst[0]], from.at(m.first, m.y), c.weights, m.n)
}

// readStrided puts one channel of n pixels into every step-th word of dst.
func readStrided(dst []uint32, step int, src *byte, shape plan.Shape, n int) {
	count := (n-1)*shape.C + 1
	switch shape.Type {
	case plan.U8:
		copyStrided(dst, step, kernel.Slice[uint8](src, count), shape.C)
	case plan.U16:
		copyStrided(dst, step, kernel.Slice[uint16](src, count), shape.C)
	default:
		copyStrided(dst, step, kernel.Slice[uint32](src, count), shape.C)
	}
}

func copyStrided[T uint8 | uint16 | uint32](dst []uint32, dstStep int, src []T, srcStep int) {
	to := 0
	for from := 0; from < len(src); from += srcStep {
		dst[to] = uint32(src[from])
		to += dstStep
	}
}

type gatherArguments struct {
	coordinates [3]kernel.Operand
	layout      kernel.Layout
	clamped     [vectorWords]uint32
}

// gather reads samples at computed coordinates: all of them clamped, and then again those that the border decides otherwise.
func (m *machine) gather(c *call) {
	from := &m.in[c.input].Buffer
	set := m.set
	if from.H*from.Stride > math.MaxInt32-8 { // vectors hold 32-bit offsets
		set = kernel.Portable
	}
	for i, v := range c.args {
		m.coordinates[i] = m.operand(v)
	}
	m.layout = kernel.LayoutOf(from)
	clear(m.clamped[:])
	dst := m.home[c.dst[0]]
	n := memory.RoundUp(m.n, vectorWords)
	set.Gather[min(from.Type, plan.U32)](dst, &from.Data[0], &m.coordinates, &m.layout, n, &m.clamped[0])

	allInside := m.clamped == [vectorWords]uint32{}
	switch {
	case allInside || c.instr.Border == plan.Replicate:
	case c.instr.Border == plan.Zero:
		set.ClearOutside(dst, &m.coordinates, &m.layout, n)
	default:
		m.rereadOutside(c, from)
	}
}

// rereadOutside reads, one by one, the samples of a gather that lie beyond the image.
func (m *machine) rereadOutside(c *call, from *plan.Buffer) {
	xs, xMask := m.words(c.args[0])
	ys, yMask := m.words(c.args[1])
	channels, channelMask := m.words(c.args[2])
	width, height := uint32(from.W), uint32(from.H)
	out := kernel.Slice[uint32](m.home[c.dst[0]], m.n)
	for i := range out {
		x, y := xs[i&xMask], ys[i&yMask]
		if x >= width || y >= height { // as unsigned numbers, the negative ones are too
			out[i] = from.WordAt(int(int32(x)), int(int32(y)), int(int32(channels[i&channelMask])), c.instr.Border)
		}
	}
}
