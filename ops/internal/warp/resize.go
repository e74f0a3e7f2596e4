package warp

import (
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/plan"
)

// Resize returns in at another size, with the outer edges of the two aligned.
// With antialias, the filter widens by the factor by which an axis shrinks.
func Resize(in *plan.Node, size image.Point, f Filter, antialias bool) *plan.Node {
	if f == Nearest {
		return picked(in, nearestPixels(in.W, size.X), nearestPixels(in.H, size.Y))
	}
	alongRows := f.bands(in.W, size.X, antialias)
	alongColumns := f.bands(in.H, size.Y, antialias)
	return plan.NewResample(in, alongRows, alongColumns, plan.Replicate, in.Type)
}

// nearestPixels lists the pixel under each new centre. It steps from one to the next, to break ties as Pillow does.
func nearestPixels(from, to int) []uint32 {
	step := float64(from) / float64(to)
	pixels := make([]uint32, to)
	centre := float64(step / 2)
	for i := range pixels {
		pixels[i] = uint32(centre)
		centre += step
	}
	return pixels
}

// bands returns the weights along one axis. Those outside the image are dropped, and the rest scaled to sum to 1.
func (f Filter) bands(from, to int, antialias bool) *plan.Bands {
	step, stretch := float64(from)/float64(to), 1.0
	if antialias {
		stretch = max(step, 1)
	}
	reach := float64(float64(f.radius()) * stretch)
	if f == Area {
		reach = float64((step + 1) / 2)
	}
	return plan.NewBands(to, func(i int) (int, []float64) {
		centre := exact.MulAdd(float64(i)+0.5, step, -0.5)
		first := max(int(math.Ceil(centre-reach)), 0)
		last := min(int(math.Floor(centre+reach)), from-1)
		weights := make([]float64, last-first+1)
		sum := 0.0
		for j := range weights {
			d := math.Abs(float64(first+j) - centre)
			w := min(reach-d, step, 1)
			if f != Area {
				w = f.weight(d / stretch)
			}
			if math.Abs(w) > 1e-9*min(step, 1) { // the rest is what rounding left of a zero
				weights[j] = w
				sum += w
			}
		}
		for j := range weights {
			weights[j] /= sum
		}
		return first, weights
	})
}
