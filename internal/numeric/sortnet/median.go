// Package sortnet finds medians with a fixed series of minima and maxima, which
// suits vector registers and shaders alike.
package sortnet

// Order takes the minimum and maximum of some representation of a number. Many
// results are never used, so it should be lazy, or be followed by a compiler.
type Order[T any] interface {
	Min(a, b T) T
	Max(a, b T) T
}

// sorters are the shortest sorting networks for 3 and 5 values.
var sorters = map[int][][2]int{
	3: {{0, 1}, {1, 2}, {0, 1}},
	5: {{0, 1}, {3, 4}, {2, 4}, {2, 3}, {1, 4}, {0, 3}, {0, 2}, {1, 3}, {1, 2}},
}

// Supports reports whether there is a network for square windows of this side.
func Supports(side int) bool { return sorters[side] != nil }

// Sort sorts 3 or 5 values in place.
func Sort[T any](o Order[T], v []T) {
	for _, pair := range sorters[len(v)] {
		a, b := v[pair[0]], v[pair[1]]
		v[pair[0]], v[pair[1]] = o.Min(a, b), o.Max(a, b)
	}
}

// Median returns the median of a square window whose columns are each sorted.
// Neighbouring windows share all columns but one, so callers sort each once.
func Median[T any](o Order[T], columns [][]T) T {
	side := len(columns)
	rows := make([][]T, side)
	for y := range rows {
		for _, column := range columns {
			rows[y] = append(rows[y], column[y])
		}
		Sort(o, rows[y])
	}
	// Now rows and columns both rise, and the median lies near the antidiagonal.
	diagonal := func(sum int) []T {
		var values []T
		for y := max(0, sum-side+1); y <= min(sum, side-1); y++ {
			values = append(values, rows[y][sum-y])
		}
		return values
	}
	middle := diagonal(side - 1)
	Sort(o, middle)
	if side == 3 {
		return middle[1]
	}
	above, below := diagonal(3), diagonal(5)
	last := []T{
		o.Max(o.Max(above[0], above[1]), o.Max(above[2], above[3])),
		middle[2],
		o.Min(o.Min(below[0], below[1]), o.Min(below[2], below[3])),
	}
	Sort(o, last)
	return last[1]
}
