package cpu

import (
	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A machine runs a routine on one strip after another.
type machine struct {
	*routine
	// home is the memory of each value, and at where it lies now: a load may leave it in the image.
	home, at []*byte
	scalars  []uint32
	shadows  []*byte // where the loop's variables go next
	packed   scratch
	strips   []*byte
	// actions are the routine's calls, with each series of steps as one chain.
	actions [3][]action

	// The arguments of a gather.
	coordinates [3]kernel.Operand
	layout      [4]uint32
	clamped     [kernel.VectorBytes / 4]uint32

	in []*rows
	// The strip is n samples of row y, from sample first of the row. Unless the
	// routine is flat, a sample stands for a pixel.
	first, y, n, step int
	flat              bool
}

func newMachine(r *routine, flat bool) *machine {
	values := len(r.uniform)
	m := &machine{routine: r, flat: flat, home: make([]*byte, values), at: make([]*byte, values), scalars: make([]uint32, values)}
	stride := ringStride(4 * r.strip)
	space := memory.Alloc(r.slots*stride + values*kernel.VectorBytes)
	vectors := space[r.slots*stride:]
	for v := range values {
		switch {
		case r.slot[v] >= 0:
			m.home[v] = &space[r.slot[v]*stride]
		case r.uniform[v] && r.spread[v]:
			m.home[v], vectors = &vectors[0], vectors[kernel.VectorBytes:]
		}
	}
	for i := range r.init {
		m.home[len(r.code.Instrs)+i], m.shadows = &space[2*i*stride], append(m.shadows, &space[(2*i+1)*stride])
	}
	copy(m.at, m.home)
	for v, in := range r.code.Instrs {
		if in.Op == plan.OpConst {
			m.setScalar(v, in.Imm)
		}
	}
	m.setActions()
	return m
}

func (m *machine) operand(v int) kernel.Operand {
	if m.uniform[v] {
		return kernel.Operand{At: &m.at[v]}
	}
	return kernel.Operand{At: &m.at[v], Mask: -1}
}

func (m *machine) setScalar(v int, word uint32) {
	if m.scalars[v] = word; m.spread[v] {
		m.set.Ramp(m.home[v], word, 0, kernel.VectorBytes/4)
	}
}

func (m *machine) signed(v int) int { return int(int32(m.scalars[v])) }

func (m *machine) evaluate(first, y, n int) {
	m.first, m.y, m.n = first, y, n
	m.perform(m.actions[0])
	if m.code.Steps > 0 {
		m.setVariables(m.init)
		for m.step = m.code.First; m.step < m.code.First+m.code.Steps; m.step++ {
			m.perform(m.actions[1])
			m.setVariables(m.next)
		}
	}
	m.perform(m.actions[2])
}

func (m *machine) setVariables(values []int) {
	for i, v := range values {
		if m.uniform[v] {
			m.set.Ramp(m.shadows[i], m.scalars[v], 0, memory.RoundUp(m.n, kernel.MinCount))
		} else {
			copy(kernel.Slice[uint32](m.shadows[i], m.n), kernel.Slice[uint32](m.at[v], m.n))
		}
	}
	variables := m.at[len(m.code.Instrs):]
	for i := range values {
		variables[i], m.shadows[i] = m.shadows[i], variables[i]
	}
}

func (m *machine) perform(actions []action) {
	n := memory.RoundUp(m.n, kernel.StepUnit)
	for _, a := range actions {
		c := a.call
		dst := m.home[c.dst[0]]
		switch c.kind {
		case callStep:
			if a.compiled != nil {
				a.compiled(m.at, memory.RoundUp(m.n, kernel.MinCount))
			} else {
				m.set.Run(a.chain, n)
			}
		case callDivide:
			dividends, dividendMask := m.words(c.args[0])
			divisors, divisorMask := m.words(c.args[1])
			for i, out := 0, kernel.Slice[uint32](dst, m.n); i < len(out); i++ {
				out[i] = dividends[i&dividendMask] / max(divisors[i&divisorMask], 1)
			}
		case callScalar:
			m.setScalar(c.dst[0], m.scalar(c))
		case callColumns:
			m.set.Ramp(dst, uint32(m.first), 1, n)
		case callLoad:
			m.load(c)
		case callPick:
			from := m.in[c.input]
			channel := min(max(m.signed(c.instr.Args[2]), 0), from.C-1)
			readStrided(kernel.Slice[uint32](dst, m.n), 1, kernel.Add(m.start(c), channel*from.Type.Size()), from.Shape, m.n)
		case callMix:
			mix := m.set.For(m.n).Mix
			if m.in[c.input].Type == plan.F32 {
				mix = m.set.For(m.n).MixFloats
			}
			mix(dst, m.in[c.input].at(m.first, m.y), c.weights, m.n)
		case callGather:
			m.gather(c)
		}
	}
}

func (m *machine) scalar(c *call) uint32 {
	switch in := c.instr; in.Op {
	case plan.OpY:
		return uint32(m.y)
	case plan.OpStep:
		return uint32(m.step)
	case plan.OpChannel: // a flat routine uses it only to name the channel it is at
		return 0
	case plan.OpAt:
		return m.in[c.input].WordAt(m.signed(in.Args[0]), m.signed(in.Args[1]), m.signed(in.Args[2]), in.Border)
	default:
		return in.Op.Apply(m.scalars[in.Args[0]], m.scalars[in.Args[1]], m.scalars[in.Args[2]])
	}
}

// start returns the first sample that a read takes.
func (m *machine) start(c *call) *byte {
	from, dx, y := m.in[c.input], m.signed(c.instr.Args[0]), m.y+m.signed(c.instr.Args[1])
	if !m.flat {
		return from.at(m.first+dx, y)
	}
	return &from.from(m.first/from.C+dx, y)[m.first%from.C*from.Type.Size()]
}

func (m *machine) load(c *call) {
	src, t, channels := m.start(c), m.in[c.input].Type, len(c.dst)
	words, n := m.home[c.dst[0]], m.n*channels
	switch {
	case t >= plan.U32 && (channels > 1 || n%kernel.StepUnit == 0):
		words = src
	case t >= plan.U32:
		copy(kernel.Slice[uint32](words, n), kernel.Slice[uint32](src, n))
	default:
		if channels > 1 {
			words = &m.packed.bytes(4 * n)[0]
		}
		if set := m.set.For(n); c.toFloat {
			set.WidenToFloat[t](words, src, n)
		} else {
			set.Widen[t](words, src, n)
		}
	}
	if channels == 1 {
		m.at[c.dst[0]] = words
		return
	}
	m.set.For(m.n).Split[channels](words, m.stripsOf(c.dst), m.n)
}

func (m *machine) stripsOf(values []int) []*byte {
	m.strips = m.strips[:0]
	for _, v := range values {
		m.strips = append(m.strips, m.at[v])
	}
	return m.strips
}

// forget drops the pointers that loads left in the caller's images.
func (m *machine) forget() {
	copy(m.at[:len(m.code.Instrs)], m.home)
	clear(m.strips)
}

// readStrided puts one channel of n pixels into every step-th word of dst.
func readStrided(dst []uint32, step int, src *byte, shape plan.Shape, n int) {
	switch count := (n-1)*shape.C + 1; shape.Type {
	case plan.U8:
		copyStrided(dst, step, kernel.Slice[uint8](src, count), shape.C)
	case plan.U16:
		copyStrided(dst, step, kernel.Slice[uint16](src, count), shape.C)
	default:
		copyStrided(dst, step, kernel.Slice[uint32](src, count), shape.C)
	}
}

func copyStrided[T uint8 | uint16 | uint32](dst []uint32, dstStep int, src []T, srcStep int) {
	for i, j := 0, 0; j < len(src); i, j = i+dstStep, j+srcStep {
		dst[i] = uint32(src[j])
	}
}

// words returns a value's strip, and the mask that indexes it.
func (m *machine) words(v int) ([]uint32, int) {
	if m.uniform[v] {
		return m.scalars[v:], 0
	}
	return kernel.Slice[uint32](m.at[v], m.n), -1
}
