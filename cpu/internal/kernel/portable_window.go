package kernel

import (
	"unsafe"

	"github.com/twinpix/twinpix/internal/plan"
)

func (s *Set) installWindows() {
	s.WeightedSum = weightedSum
	s.FixedRow = fixedSum[uint16, uint8]
	s.FixedColumn = fixedSum[uint8, uint16]
	installOrdered[uint8](s, plan.U8)
	installOrdered[uint16](s, plan.U16)
	installOrdered[uint32](s, plan.U32)
	s.Combine[plan.Sum] = [...]CombineFunc{plan.U16: sum[uint16], plan.U32: sum[uint32], plan.F32: sum[float32]}
	s.Exchange[plan.U8][plan.U16] = exchange[uint16, uint8]
	s.Exchange[plan.U8][plan.U32] = exchange[uint32, uint8]
	s.Exchange[plan.U16][plan.U16] = exchange[uint16, uint16]
	s.Exchange[plan.U16][plan.U32] = exchange[uint32, uint16]
	s.Exchange[plan.U32][plan.U32] = exchange[uint32, uint32]
}

func exchange[Sum, Sample unsigned](sums, entering, leaving *byte, n int) {
	out, gone := Slice[Sum](sums, n), Slice[Sample](leaving, n)
	for i, v := range Slice[Sample](entering, n) {
		out[i] += Sum(v) - Sum(gone[i])
	}
}

func installOrdered[T unsigned](s *Set, t plan.Type) {
	s.Combine[plan.Min][t] = minimum[T]
	s.Combine[plan.Max][t] = maximum[T]
	s.Select[t] = selectLargest[T]
	s.Median3[t] = median3[T]
	s.Sort5[t] = sortSources[T]
	s.Median5[t] = median5[T]
}

func weightedSum(dst *byte, src []*byte, weights []float32, pairs, at, n int) {
	out := Slice[float32](dst, n)
	source := func(i int) []float32 { return Slice[float32](Add(src[i], at), n)[:len(out)] }
	clear(out)
	for i, weight := range weights[:pairs] {
		a, b := source(2*i), source(2*i+1)
		for x := range out {
			out[x] += float32(weight * (a[x] + b[x]))
		}
	}
	for i, weight := range weights[pairs:] {
		for x, v := range source(2*pairs + i) {
			out[x] += float32(weight * v)
		}
	}
	canonical(dst, dst, n)
}

// fixedSum is FixedRow, which gains the bits of a fraction, or FixedColumn, which rounds them away.
func fixedSum[To, From uint8 | uint16](dst *byte, src []*byte, weights []uint32, at, n int) {
	var gained, dropped uint
	if unsafe.Sizeof(To(0)) == 1 {
		dropped = plan.FixedBits
	} else {
		gained = plan.FixedBits
	}
	half := uint32(1) << dropped >> 1
	weightOf := func(i int) uint32 { return weights[i] & 0xffff << gained }
	pairs := len(weights) - 1
	var sums [4 * MinCount]uint32
	for first := 0; first < n; first += len(sums) {
		out := Slice[To](dst, n)[first:min(first+len(sums), n)]
		source := func(i int) []From { return Slice[From](Add(src[i], at), n)[first:][:len(out)] }
		middleWeight := weightOf(pairs)
		for x, v := range source(2 * pairs) {
			sums[x] = plan.FixedProduct(uint32(v), middleWeight) + half
		}
		for i := range pairs {
			weight := weightOf(i)
			b := source(2*i + 1)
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
