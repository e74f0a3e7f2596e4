package png

import (
	"encoding/binary"
	"fmt"

	"github.com/twinpix/twinpix/internal/format"
)

// The filters, which predict a byte from its neighbours.
const (
	filterNone = iota
	filterLeft
	filterUp
	filterAverage
	filterPaeth
)

func load(b []byte) uint64     { return binary.LittleEndian.Uint64(b) }
func store(b []byte, v uint64) { binary.LittleEndian.PutUint64(b, v) }

func abs(v int) int { return max(v, -v) }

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
			store(row[i:], format.AddBytes(load(row[i:]), load(above[i:])))
		}
		for ; i < len(row); i++ {
			row[i] += above[i]
		}
	case filterAverage:
		for first := range pixel {
			for i, left := first, 0; i < len(row); i += pixel {
				row[i] += byte((left + int(above[i])) / 2)
				left = int(row[i])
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
		cost[filterAverage] += abs(int(int8(row[i] - byte((int(left)+int(up))/2))))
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
	switch dst[0], dst = filter, dst[1:len(row)+1]; filter {
	case filterLeft:
		format.Subtract(dst[copy(dst, row[:pixel]):], row[pixel:], row)
	case filterUp:
		format.Subtract(dst, row, above)
	default:
		for i := range pixel {
			dst[i] = row[i] - above[i]/2
		}
		i := pixel
		for ; i+8 <= len(row); i += 8 {
			store(dst[i:], format.SubtractBytes(load(row[i:]), format.AverageBytes(load(row[i-pixel:]), load(above[i:]))))
		}
		for ; i < len(row); i++ {
			dst[i] = row[i] - byte((int(row[i-pixel])+int(above[i]))/2)
		}
	}
}
