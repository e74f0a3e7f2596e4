package cpu

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A machine runs a routine on one strip after another. Each worker has its own.
type machine struct {
	*routine
	actions [phaseCount][]action

	// home is the memory of each value, and at is where it lies now: a load may leave it in the image.
	home, at []*byte
	scalars  []uint32 // the word of each uniform value
	shadows  []*byte  // where the loop's variables go next

	// The strip is n words of row y, from word first of the row. The loop is at step.
	in    []*rows
	first int
	y     int
	n     int
	step  int

	// The arguments of kernels are kept here, so that no call allocates.
	packed scratch // interleaved channels
	strips []*byte
	gatherArguments
}

const vectorWords = kernel.VectorBytes / 4

func newMachine(r *routine) *machine {
	values := len(r.uniform)
	m := &machine{routine: r, home: make([]*byte, values), scalars: make([]uint32, values)}
	m.allocate()
	m.at = slices.Clone(m.home)
	for v, in := range r.code.Instrs {
		if in.Op == plan.OpConst {
			m.setScalar(v, in.Imm)
		}
	}
	m.setActions()
	return m
}

// allocate gives each value its home: a strip, or one vector if it is uniform.
func (m *machine) allocate() {
	stride := ringStride(4 * m.strip)
	space := memory.Alloc(m.slotCount*stride + len(m.home)*kernel.VectorBytes)
	vectors := space[m.slotCount*stride:]
	for v := range m.home {
		switch {
		case m.slot[v] != noSlot:
			m.home[v] = &space[m.slot[v]*stride]
		case m.uniform[v] && m.spread[v]:
			m.home[v] = &vectors[0]
			vectors = vectors[kernel.VectorBytes:]
		}
	}
	for i := range m.init {
		m.home[m.variable(i)] = &space[2*i*stride]
		m.shadows = append(m.shadows, &space[(2*i+1)*stride])
	}
}

// operand returns a value as kernels take it.
func (m *machine) operand(v int) kernel.Operand {
	if m.uniform[v] {
		return kernel.Operand{At: &m.at[v]}
	}
	return kernel.Operand{At: &m.at[v], Mask: -1}
}

// words returns a value as plain Go takes it: word i of the strip is words[i&mask].
func (m *machine) words(v int) (words []uint32, mask int) {
	if m.uniform[v] {
		return m.scalars[v:], 0
	}
	return kernel.Slice[uint32](m.at[v], m.n), -1
}

func (m *machine) stripsOf(values []int) []*byte {
	m.strips = m.strips[:0]
	for _, v := range values {
		m.strips = append(m.strips, m.at[v])
	}
	return m.strips
}

func (m *machine) setScalar(v int, word uint32) {
	m.scalars[v] = word
	if m.spread[v] {
		m.set.Ramp(m.home[v], word, 0, vectorWords)
	}
}

// signed returns a uniform value as an integer.
func (m *machine) signed(v int) int { return int(int32(m.scalars[v])) }

// eachStrip evaluates the routine over r, and calls use after each strip with its first word and its row.
func (m *machine) eachStrip(in []*rows, r image.Rectangle, channels int, use func(first, y int)) {
	m.in = in
	start, end := r.Min.X, r.Max.X
	if m.flat {
		start *= channels
		end *= channels
	}
	for m.y = r.Min.Y; m.y < r.Max.Y; m.y++ {
		for m.first = start; m.first < end; m.first += m.n {
			m.n = nextRun(end-m.first, m.strip)
			m.evaluate()
			use(m.first, m.y)
		}
	}
	// Loads have left pointers into the caller's images, which must not be kept alive.
	copy(m.at[:len(m.code.Instrs)], m.home)
	clear(m.strips)
}

func (m *machine) evaluate() {
	m.perform(m.actions[beforeLoop])
	if m.code.Steps > 0 {
		m.setVariables(m.init)
		for m.step = m.code.First; m.step < m.code.First+m.code.Steps; m.step++ {
			m.perform(m.actions[insideLoop])
			m.setVariables(m.next)
		}
	}
	m.perform(m.actions[afterLoop])
}

// setVariables gives the loop's variables new values, all at once: one may be the new value of another.
func (m *machine) setVariables(values []int) {
	for i, v := range values {
		if m.uniform[v] {
			m.set.Ramp(m.shadows[i], m.scalars[v], 0, memory.RoundUp(m.n, kernel.MinCount))
		} else {
			copy(kernel.Slice[uint32](m.shadows[i], m.n), kernel.Slice[uint32](m.at[v], m.n))
		}
	}
	variables := m.at[m.variable(0):]
	for i := range values {
		variables[i], m.shadows[i] = m.shadows[i], variables[i]
	}
}

func (m *machine) perform(actions []action) {
	for i := range actions {
		a := &actions[i]
		switch a.kind {
		case callStep:
			if a.compiled != nil {
				a.compiled(m.at, memory.RoundUp(m.n, kernel.MinCount))
			} else {
				m.set.Run(a.interpreted, memory.RoundUp(m.n, kernel.StepUnit))
			}
		case callScalar:
			m.setScalar(a.dst[0], m.scalar(a.call))
		case callColumns:
			m.set.Ramp(m.home[a.dst[0]], uint32(m.first), 1, memory.RoundUp(m.n, kernel.StepUnit))
		case callDivide:
			m.divide(a.call)
		case callLoad:
			m.load(a.call)
		case callPick:
			m.pick(a.call)
		case callMix:
			m.mix(a.call)
		case callGather:
			m.gather(a.call)
		}
	}
}

func (m *machine) scalar(c *call) uint32 {
	in := c.instr
	switch in.Op {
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

func (m *machine) divide(c *call) {
	dividends, dividendMask := m.words(c.args[0])
	divisors, divisorMask := m.words(c.args[1])
	out := kernel.Slice[uint32](m.home[c.dst[0]], m.n)
	for i := range out {
		out[i] = dividends[i&dividendMask] / max(divisors[i&divisorMask], 1)
	}
}
