package kernel

import "unsafe"

func (s *Set) installResampling() {
	s.Bands = bands
	s.Gather = [...]GatherFunc{gather[uint8], gather[uint16], gather[uint32]}
}

func bands(dst, src *byte, starts []int32, weights []float32, taps int) {
	out := Slice[float32](dst, len(starts)*portableLanes)
	for i, start := range starts {
		var sums [portableLanes]float32
		in := Slice[float32](Add(src, int(start)), taps*portableLanes)
		for t, weight := range weights[i*taps:][:taps] {
			for lane, v := range in[t*portableLanes:][:portableLanes] {
				sums[lane] += float32(weight * v)
			}
		}
		copy(out[i*portableLanes:], sums[:])
	}
}

func gather[T unsigned](dst, base *byte, at *[3]Operand, layout *[4]uint32, n int, outside *uint32) {
	var coordinates [3][]int32
	for axis, o := range at {
		coordinates[axis] = Slice[int32](*o.At, (n-1)&o.Mask+1)
	}
	out, size, clamped := Slice[uint32](dst, n), int(unsafe.Sizeof(T(0))), int32(0)
	for i := range out {
		x, y, c := coordinates[0][i&at[0].Mask], coordinates[1][i&at[1].Mask], coordinates[2][i&at[2].Mask]
		column, row, channel := min(max(x, 0), int32(layout[0])), min(max(y, 0), int32(layout[1])), min(max(c, 0), int32(layout[2]))
		clamped |= (x ^ column) | (y ^ row)
		out[i] = uint32(Slice[T](Add(base, int(row)*int(layout[3])+(int(column)*int(layout[2]+1)+int(channel))*size), 1)[0])
	}
	*outside = uint32(clamped)
}
