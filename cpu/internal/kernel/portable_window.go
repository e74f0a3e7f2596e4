package kernel

import (
	"math/bits"

	"github.com/twinpix/twinpix/internal/plan"
)

func (s *Set) installWindows() {
	s.WeightedSum, s.FixedRow, s.FixedColumn = weightedSum, fixedSum[uint16, uint8], fixedSum[uint8, uint16]
	installOrdered[uint8](s, plan.U8)
	installOrdered[uint16](s, plan.U16)
	installOrdered[uint32](s, plan.U32)
	s.Combine[plan.Sum] = [...]CombineFunc{nil, sum[uint16], sum[uint32], sum[float32]}
	s.Exchange[plan.U8][plan.U16], s.Exchange[plan.U16][plan.U16] = exchange[uint16, uint8], exchange[uint16, uint16]
	s.Exchange[plan.U8][plan.U32], s.Exchange[plan.U16][plan.U32] = exchange[uint32, uint8], exchange[uint32, uint16]
	s.Exchange[plan.U32][plan.U32] = exchange[uint32, uint32]
}

func exchange[Sum, Sample unsigned](sums, entering, leaving *byte, n int) {
	out, gone := Slice[Sum](sums, n), Slice[Sample](leaving, n)
	for i, v := range Slice[Sample](entering, n) {
		out[i] += Sum(v) - Sum(gone[i])
	}
}

func installOrdered[T unsigned](s *Set, t plan.Type) {
	s.Combine[plan.Min][t], s.Combine[plan.Max][t], s.Select[t] = minimum[T], maximum[T], selectLargest[T]
	s.Median3[t], s.Sort5[t], s.Median5[t] = median3[T], sortSources[T], median5[T]
}

func weightedSum(dst *byte, src []*byte, weights []float32, pairs, at, n int) {
	out := Slice[float32](dst, n)
	clear(out)
	for i, weight := range weights[:pairs] {
		a, b := Slice[float32](Add(src[2*i], at), n)[:len(out)], Slice[float32](Add(src[2*i+1], at), n)[:len(out)]
		for x := range out {
			out[x] += float32(weight * (a[x] + b[x]))
		}
	}
	for i, weight := range weights[pairs:] {
		for x, v := range Slice[float32](Add(src[2*pairs+i], at), n)[:len(out)] {
			out[x] += float32(weight * v)
		}
	}
	canonical(dst, dst, n)
}

func fixedSum[To, From uint8 | uint16](dst *byte, src []*byte, weights []uint32, at, n int) {
	gained, dropped := uint(plan.FixedBits), uint(0)
	if uint32(^To(0)) == 0xff {
		gained, dropped = dropped, gained
	}
	var sums [4 * MinCount]uint32
	for first := 0; first < n; first += len(sums) {
		out := Slice[To](dst, n)[first:min(first+len(sums), n)]
		source := func(i int) []From { return Slice[From](Add(src[i], at), n)[first:][:len(out)] }
		for x, v := range source(len(src) - 1) {
			sums[x] = plan.FixedProduct(uint32(v), weights[len(weights)-1]&0xffff<<gained) + 1<<dropped>>1
		}
		for i, weight := range weights[:len(weights)-1] {
			weight, b := weight&0xffff<<gained, source(2*i+1)
			for x, a := range source(2 * i) {
				sums[x] += plan.FixedProduct(uint32(a)+uint32(b[x]), weight)
			}
		}
		for x := range out {
			out[x] = To(sums[x] >> dropped)
		}
	}
}

// combine starts dst as the first source, and merges each other into it.
func combine[T unsigned | float32](dst *byte, src []*byte, at, n int, merge func(out, in []T)) {
	out := Slice[T](dst, n)
	copy(out, Slice[T](Add(src[0], at), n))
	for _, p := range src[1:] {
		merge(out, Slice[T](Add(p, at), n))
	}
}

func minimum[T unsigned](dst *byte, src []*byte, at, n int) {
	combine(dst, src, at, n, func(out, in []T) {
		for i, v := range in[:len(out)] {
			out[i] = T(min(uint32(out[i]), uint32(v)))
		}
	})
}

func maximum[T unsigned](dst *byte, src []*byte, at, n int) {
	combine(dst, src, at, n, func(out, in []T) {
		for i, v := range in[:len(out)] {
			out[i] = T(max(uint32(out[i]), uint32(v)))
		}
	})
}

func sum[T unsigned | float32](dst *byte, src []*byte, at, n int) {
	combine(dst, src, at, n, func(out, in []T) {
		for i, v := range in[:len(out)] {
			out[i] += v
		}
	})
}

func sortSources[T unsigned](dst, src []*byte, n int) {
	for i := range src {
		copy(Slice[T](dst[i], n), Slice[T](src[i], n))
		for j := i; j > 0; j-- {
			low, high := Slice[T](dst[j-1], n), Slice[T](dst[j], n)
			for x, a := range low {
				low[x], high[x] = T(min(uint32(a), uint32(high[x]))), T(max(uint32(a), uint32(high[x])))
			}
		}
	}
}

func middle(a, b, c uint32) uint32 { return max(min(a, b), min(max(a, b), c)) }

func median3[T unsigned](dst *byte, src []*byte, at, n int) {
	var rows [9][]T
	for i := range rows {
		rows[i] = Slice[T](Add(src[i], at), n)
	}
	out := Slice[T](dst, n)
	for x := range out {
		v := func(i int) uint32 { return uint32(rows[i][x]) }
		a, b, c, d, e, f, g, h, i := v(0), v(1), v(2), v(3), v(4), v(5), v(6), v(7), v(8)
		out[x] = T(middle(max(min(a, b, c), min(d, e, f), min(g, h, i)),
			middle(middle(a, b, c), middle(d, e, f), middle(g, h, i)), min(max(a, b, c), max(d, e, f), max(g, h, i))))
	}
}

func sort5(a, b, c, d, e uint32) (_, _, _, _, _ uint32) {
	a, b = min(a, b), max(a, b)
	d, e = min(d, e), max(d, e)
	c, e = min(c, e), max(c, e)
	c, d = min(c, d), max(c, d)
	b, e = min(b, e), max(b, e)
	a, d = min(a, d), max(a, d)
	a, c = min(a, c), max(a, c)
	b, d = min(b, d), max(b, d)
	return a, min(b, c), max(b, c), d, e
}

// median5 is package network's, written out.
func median5[T unsigned](dst *byte, src []*byte, at, n int) {
	var in [25][]T
	for i := range in {
		in[i] = Slice[T](Add(src[i], at), n)
	}
	out := Slice[T](dst, n)
	for x := range out {
		var m [5][5]uint32
		for y := range m {
			r := &m[y]
			r[0], r[1], r[2], r[3], r[4] = sort5(uint32(in[y][x]), uint32(in[5+y][x]), uint32(in[10+y][x]), uint32(in[15+y][x]), uint32(in[20+y][x]))
		}
		_, _, diagonal, _, _ := sort5(m[0][4], m[1][3], m[2][2], m[3][1], m[4][0])
		out[x] = T(middle(max(m[0][3], m[1][2], m[2][1], m[3][0]), diagonal, min(m[1][4], m[2][3], m[3][2], m[4][1])))
	}
}

// selectLargest settles one bit at a time: a bit is set if k samples still reach the value.
func selectLargest[T unsigned](dst *byte, src []*byte, k, at, n int) {
	var zero T
	size := bits.Len32(uint32(^zero)) / 8
	for first := 0; first < n; first += MinCount {
		out := Slice[T](dst, n)[first:min(first+MinCount, n)]
		clear(out)
		for bit := ^zero/2 + 1; bit > 0; bit >>= 1 {
			var below [MinCount]uint32
			for _, p := range src {
				for x, v := range Slice[T](Add(p, at+first*size), len(out)) {
					below[x] += uint32((uint64(v) - uint64(out[x]|bit)) >> 63)
				}
			}
			for x := range out {
				if len(src)-int(below[x]) >= k {
					out[x] |= bit
				}
			}
		}
	}
}
