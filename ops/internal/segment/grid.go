// Package segment holds the parts of segmentation that are sequential by nature: flooding,
// growing, merging, and the small systems behind cuts, clusters and snakes.
//
// Ties are broken by fixed rules, so that a result depends on nothing but its input.
// Label images are U32, and features are finite F32 with any number of channels.
package segment

import (
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// MaxPixels leaves room for two flags beside a pixel's number in 32 bits.
const MaxPixels = 1 << 30

// stepsPerCheck is how many pixels may be handled between two looks at the context.
const stepsPerCheck = 1 << 16

// A grid numbers the pixels of an image and of a margin around it, so that each pixel has all its neighbours.
type grid struct{ w, h, stride int }

// newGrid makes long rows an odd number of cache lines, or the cells of a column would compete for a few places in the cache.
func newGrid(w, h int) grid {
	const line = memory.Line / 4
	if w < 32*line {
		return grid{w, h, w + 2}
	}
	return grid{w, h, memory.RoundUp(w+2, line) | line}
}

func (g grid) size() int          { return g.stride * (g.h + 2) }
func (g grid) index(x, y int) int { return (y+1)*g.stride + x + 1 }

// row returns the part of cells that holds row y of the image.
func (g grid) row(cells []uint32, y int) []uint32 { return cells[g.index(0, y):][:g.w] }

// neighbors returns the steps to the 4 or 8 neighbours, the nearest first and then in raster order.
func (g grid) neighbors(connectivity int) []int {
	s := g.stride
	return []int{-s, -1, 1, s, -s - 1, -s + 1, s - 1, s + 1}[:connectivity]
}

// words returns n zeros, in huge pages where there are any: flooding jumps all over its arrays.
func words(n int) []uint32 { return memory.View[uint32](memory.Alloc(memory.Size(n, 4))) }

// pixel returns the channels of one pixel of features.
func pixel(features plan.Buffer, x, y int) []float32 {
	return plan.RowOf[float32](features, y)[x*features.C:][:features.C]
}

func squaredDistance[A, B float32 | float64](a []A, b []B) float64 {
	sum := 0.0
	for c := range a {
		d := float64(a[c]) - float64(b[c])
		sum = exact.MulAdd(d, d, sum)
	}
	return sum
}
