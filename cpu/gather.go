package cpu

import (
	"unsafe"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// gather reads samples at computed coordinates.
func (m *machine) gather(c *call) {
	from := &m.in[c.input].Buffer
	var repeated [3][kernel.MinCount]int32
	var at [3]*[kernel.MinCount]int32
	for i, v := range c.args {
		if at[i] = &repeated[i]; m.uniform[v] && m.scalars[v] != 0 {
			for x := range repeated[i] {
				repeated[i][x] = int32(m.scalars[v])
			}
		}
	}
	for done := 0; done < m.n; done += kernel.MinCount {
		for i, v := range c.args {
			if !m.uniform[v] {
				at[i] = (*[kernel.MinCount]int32)(kernel.Slice[int32](kernel.Add(m.at[v], 4*done), kernel.MinCount))
			}
		}
		dst := kernel.Slice[uint32](kernel.Add(m.home[c.dst[0]], 4*done), min(kernel.MinCount, m.n-done))
		switch from.Type {
		case plan.U8:
			gatherBlock[uint8](dst, from, at[0], at[1], at[2], c.instr.Border)
		case plan.U16:
			gatherBlock[uint16](dst, from, at[0], at[1], at[2], c.instr.Border)
		default:
			gatherBlock[uint32](dst, from, at[0], at[1], at[2], c.instr.Border)
		}
	}
}

func gatherBlock[T uint8 | uint16 | uint32](dst []uint32, from *plan.Buffer, xs, ys, cs *[kernel.MinCount]int32, border plan.Border) {
	base, stride, size := unsafe.Pointer(&from.Data[0]), uint(from.Stride), uint(unsafe.Sizeof(T(0)))
	w, h, channels := uint(from.W), uint(from.H), uint(from.C)
	var outside uint64
	for i := range dst {
		i &= kernel.MinCount - 1
		if x, y, c := uint(xs[i]), uint(ys[i]), uint(cs[i]); x < w && y < h && c < channels {
			dst[i] = uint32(*(*T)(unsafe.Add(base, y*stride+(x*channels+c)*size)))
		} else {
			outside |= 1 << i
		}
	}
	for i := 0; outside != 0; i, outside = i+1, outside>>1 {
		if outside&1 != 0 {
			dst[i] = from.WordAt(int(xs[i]), int(ys[i]), int(cs[i]), border)
		}
	}
}
