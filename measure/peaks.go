package measure

import (
	"cmp"
	"context"
	"slices"

	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

// A peak is a positive, finite sample with no larger one among its eight neighbours.
type peak struct {
	x, y  int
	value float32
}

// findPeaks returns the peaks of an f32 image that reach a floor, largest first and then in raster order.
func findPeaks(ctx context.Context, m *pix.Image, floor func(largest float32) float32) ([]peak, error) {
	f := m.Format()
	var largest float32
	for y := range f.Height {
		for _, v := range pix.Row[float32](m, y) {
			if v > largest && isFinite(float64(v)) {
				largest = v
			}
		}
	}
	least, byRow := floor(largest), make([][]peak, f.Height)
	err := workers.Each(ctx, f.Height, func(y int) {
		for x, v := range pix.Row[float32](m, y) {
			if v >= least && v > 0 && v <= largest && !isExceeded(m, peak{x, y, v}) {
				byRow[y] = append(byRow[y], peak{x, y, v})
			}
		}
	})
	peaks := slices.Concat(byRow...)
	slices.SortFunc(peaks, func(a, b peak) int { return cmp.Or(cmp.Compare(b.value, a.value), a.y-b.y, a.x-b.x) })
	return peaks, err
}

func isExceeded(m *pix.Image, p peak) bool {
	for y := max(p.y-1, 0); y < min(p.y+2, m.Format().Height); y++ {
		row := pix.Row[float32](m, y)
		for _, v := range row[max(p.x-1, 0):min(p.x+2, len(row))] {
			if v > p.value {
				return true
			}
		}
	}
	return false
}
