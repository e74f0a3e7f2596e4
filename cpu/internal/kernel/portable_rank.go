package kernel

import "unsafe"

// sortSources is an insertion sort of whole rows.
func sortSources[T unsigned](dst, src []*byte, n int) {
	for i := range src {
		copy(Slice[T](dst[i], n), Slice[T](src[i], n))
		for j := i; j > 0; j-- {
			low, high := Slice[T](dst[j-1], n), Slice[T](dst[j], n)
			for x := range low {
				a, b := uint32(low[x]), uint32(high[x])
				low[x] = T(min(a, b))
				high[x] = T(max(a, b))
			}
		}
	}
}

func middle(a, b, c uint32) uint32 { return max(min(a, b), min(max(a, b), c)) }

// median3 takes the greatest of the rows' least samples, the middle of their middles, and the least of their greatest.
// The median is the middle one of those three.
func median3[T unsigned](dst *byte, src []*byte, at, n int) {
	var window [9][]T
	for i := range window {
		window[i] = Slice[T](Add(src[i], at), n)
	}
	out := Slice[T](dst, n)
	for x := range out {
		row := func(first int) (_, _, _ uint32) {
			return uint32(window[first][x]), uint32(window[first+1][x]), uint32(window[first+2][x])
		}
		a, b, c := row(0)
		d, e, f := row(3)
		g, h, i := row(6)
		low := max(min(a, b, c), min(d, e, f), min(g, h, i))
		mid := middle(middle(a, b, c), middle(d, e, f), middle(g, h, i))
		high := min(max(a, b, c), max(d, e, f), max(g, h, i))
		out[x] = T(middle(low, mid, high))
	}
}

// sort5 sorts five values into sorted.
func sort5(sorted *[5]uint32, a, b, c, d, e uint32) {
	a, b = min(a, b), max(a, b)
	d, e = min(d, e), max(d, e)
	c, e = min(c, e), max(c, e)
	c, d = min(c, d), max(c, d)
	b, e = min(b, e), max(b, e)
	a, d = min(a, d), max(a, d)
	a, c = min(a, c), max(a, c)
	b, d = min(b, d), max(b, d)
	sorted[0] = a
	sorted[1] = min(b, c)
	sorted[2] = max(b, c)
	sorted[3] = d
	sorted[4] = e
}

// median5 is sortnet.Median, written out. With the columns sorted and then the rows, the median lies on one of
// the three middle diagonals.
func median5[T unsigned](dst *byte, src []*byte, at, n int) {
	var window [25][]T
	for i := range window {
		window[i] = Slice[T](Add(src[i], at), n)
	}
	out := Slice[T](dst, n)
	var m [5][5]uint32
	var diagonal [5]uint32
	for x := range out {
		for y := range m {
			column := func(i int) uint32 { return uint32(window[5*i+y][x]) }
			sort5(&m[y], column(0), column(1), column(2), column(3), column(4))
		}
		sort5(&diagonal, m[0][4], m[1][3], m[2][2], m[3][1], m[4][0])
		above := max(m[0][3], m[1][2], m[2][1], m[3][0])
		below := min(m[1][4], m[2][3], m[3][2], m[4][1])
		out[x] = T(middle(above, diagonal[2], below))
	}
}

// selectLargest settles one bit at a time: a bit is set if k samples still reach the value.
func selectLargest[T unsigned](dst *byte, src []*byte, k, at, n int) {
	size := int(unsafe.Sizeof(T(0)))
	for first := 0; first < n; first += MinCount {
		out := Slice[T](dst, n)[first:min(first+MinCount, n)]
		clear(out)
		for bit := ^T(0)/2 + 1; bit > 0; bit >>= 1 {
			var below [MinCount]uint32
			for _, p := range src {
				for x, v := range Slice[T](Add(p, at+first*size), len(out)) {
					borrow := (uint64(v) - uint64(out[x]|bit)) >> 63 // a branch would be guessed wrong
					below[x] += uint32(borrow)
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
