package cpu

import (
	"math"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// gather reads samples at computed coordinates: all of them clamped, and then again those that the border decides otherwise.
func (m *machine) gather(c *call) {
	from, set, dst := &m.in[c.input].Buffer, m.set, m.home[c.dst[0]]
	if from.H*from.Stride > math.MaxInt32-8 { // vectors hold 32-bit offsets
		set = kernel.Portable
	}
	for i, v := range c.args {
		m.coordinates[i] = m.operand(v)
	}
	m.layout, m.clamped = [4]uint32{uint32(from.W - 1), uint32(from.H - 1), uint32(from.C - 1), uint32(from.Stride)}, [kernel.VectorBytes / 4]uint32{}
	n := memory.RoundUp(m.n, kernel.VectorBytes/4)
	set.Gather[min(from.Type, plan.U32)](dst, &from.Data[0], &m.coordinates, &m.layout, n, &m.clamped[0])
	if c.instr.Border == plan.Replicate || m.clamped == [kernel.VectorBytes / 4]uint32{} {
		return
	}
	if c.instr.Border == plan.Zero {
		set.ClearOutside(dst, &m.coordinates, &m.layout, n)
		return
	}
	xs, xMask := m.words(c.args[0])
	ys, yMask := m.words(c.args[1])
	cs, cMask := m.words(c.args[2])
	for i, out := 0, kernel.Slice[uint32](dst, m.n); i < len(out); i++ {
		if x, y := xs[i&xMask], ys[i&yMask]; x > m.layout[0] || y > m.layout[1] {
			out[i] = from.WordAt(int(int32(x)), int(int32(y)), int(int32(cs[i&cMask])), c.instr.Border)
		}
	}
}
