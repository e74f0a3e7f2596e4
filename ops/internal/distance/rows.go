package distance

import (
	"slices"

	"github.com/twinpix/twinpix/internal/host/raster"
)

// A site is a column that may be the best for some pixels of a row.
type site struct{ x, weight int64 }

// alongRow replaces gaps by distances, in linear time. sites has room for as many.
func alongRow(m Metric, row []uint32, sites []site) {
	switch m {
	case SquaredEuclidean:
		lowerEnvelope(row, sites)
	case CityBlock:
		sweepCityBlock(row)
	default:
		sweepChessboard(row, sites)
	}
}

// lowerEnvelope keeps the parabolas (x-column)² + gap² that are lowest somewhere, by Maurer's test, which needs no
// division. Less x², each is the line weight - 2·column·x, where weight is column² + gap².
func lowerEnvelope(row []uint32, sites []site) {
	n := 0
	for x, gap := range row {
		if gap >= noGap {
			continue
		}
		next := site{int64(x), int64(x)*int64(x) + int64(gap)*int64(gap)}
		for ; n >= 2; n-- {
			a, b := sites[n-2], sites[n-1]
			if (b.weight-a.weight)*(next.x-b.x) < (next.weight-b.weight)*(b.x-a.x) {
				break
			}
		}
		sites[n] = next
		n++
	}
	if n == 0 {
		raster.Fill(row, Infinite)
		return
	}
	best, rest := sites[0], sites[1:n]
	for x := range int64(len(row)) {
		for len(rest) > 0 && rest[0].weight-best.weight <= 2*x*(rest[0].x-best.x) {
			best, rest = rest[0], rest[1:]
		}
		row[x] = uint32(best.weight + x*(x-2*best.x))
	}
}

func finite(d uint32) uint32 {
	if d >= noGap {
		return Infinite
	}
	return d
}

func sweepCityBlock(row []uint32) {
	d := uint32(noGap)
	for x, gap := range row {
		d = min(d+1, gap)
		row[x] = d
	}
	for x := len(row) - 1; x >= 0; x-- {
		d = min(d+1, row[x])
		row[x] = finite(d)
	}
}

// sweepChessboard first takes the best column to the left, and then the best to the right. That the second sweep
// sees distances in place of gaps does no harm: each stands for a pixel that is no farther than it makes it seem.
func sweepChessboard(row []uint32, sites []site) {
	for range 2 {
		// The sites from first up to end have rising weights, so the best is the first that beats its successor.
		first, end := 0, 0
		for x := range int64(len(row)) {
			gap := int64(row[x])
			for end > first && sites[end-1].weight >= gap {
				end--
			}
			sites[end] = site{x, gap}
			for end++; first+1 < end && x-sites[first].x >= sites[first+1].weight; {
				first++
			}
			row[x] = finite(uint32(max(x-sites[first].x, sites[first].weight)))
		}
		slices.Reverse(row)
	}
}
