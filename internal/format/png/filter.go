package png

import (
	"fmt"

	"github.com/twinpix/twinpix/internal/format"
)

// The filters, which predict a byte from the same byte of the pixels to the left and above.
const (
	filterNone = iota
	filterLeft
	filterUp
	filterAverage
	filterPaeth
)

func abs(v int) int { return max(v, -v) }

// paeth returns the neighbour that is nearest to left + up - corner.
func paeth(left, up, corner int) int {
	best, distance := left, abs(up-corner)
	if d := abs(left - corner); d < distance {
		best, distance = up, d
	}
	if abs(left+up-2*corner) < distance {
		best = corner
	}
	return best
}

func average(a, b byte) byte { return byte((int(a) + int(b)) >> 1) }

// unfilter restores a row in place. pixel is the bytes to the left neighbour.
func unfilter(filter byte, row, above []byte, pixel int) error {
	above = above[:len(row)]
	switch filter {
	case filterNone:
	case filterLeft:
		format.AddUp(row, pixel)
	case filterUp:
		i := 0
		for ; i+8 <= len(row); i += 8 {
			format.Store(row[i:], format.AddBytes(format.Load(row[i:]), format.Load(above[i:])))
		}
		for ; i < len(row); i++ {
			row[i] += above[i]
		}
	case filterAverage:
		for first := range pixel {
			var left byte
			for i := first; i < len(row); i += pixel {
				left = row[i] + average(left, above[i])
				row[i] = left
			}
		}
	case filterPaeth:
		for i := range pixel {
			row[i] += above[i]
		}
		for i := pixel; i < len(row); i++ {
			row[i] += byte(paeth(int(row[i-pixel]), int(above[i]), int(above[i-pixel])))
		}
	default:
		return fmt.Errorf("a row has the unknown filter %d", filter)
	}
	return nil
}

// chooseFilter tries, on a few bytes, the filters that can work on eight at once.
func chooseFilter(row, above []byte, pixel int) byte {
	const every = 61 // no multiple of a pixel
	var cost [filterAverage + 1]int
	for i := pixel; i < len(row); i += every {
		left, up := row[i-pixel], above[i]
		cost[filterLeft] += abs(int(int8(row[i] - left)))
		cost[filterUp] += abs(int(int8(row[i] - up)))
		cost[filterAverage] += abs(int(int8(row[i] - average(left, up))))
	}
	best := byte(filterUp)
	for _, filter := range []byte{filterLeft, filterAverage} {
		if cost[filter] < cost[best] {
			best = filter
		}
	}
	return best
}

// applyFilter stores the number of a filter, and then the row through it.
func applyFilter(dst, row, above []byte, pixel int) {
	filter := chooseFilter(row, above, pixel)
	dst[0] = filter
	dst = dst[1:][:len(row)]
	switch filter {
	case filterLeft:
		copy(dst, row[:pixel])
		format.Subtract(dst[pixel:], row[pixel:], row)
	case filterUp:
		format.Subtract(dst, row, above)
	case filterAverage:
		for i := range pixel {
			dst[i] = row[i] - average(0, above[i])
		}
		i := pixel
		for ; i+8 <= len(row); i += 8 {
			predicted := format.AverageBytes(format.Load(row[i-pixel:]), format.Load(above[i:]))
			format.Store(dst[i:], format.SubtractBytes(format.Load(row[i:]), predicted))
		}
		for ; i < len(row); i++ {
			dst[i] = row[i] - average(row[i-pixel], above[i])
		}
	}
}
