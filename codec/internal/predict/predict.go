// Package predict guesses each sample from those before it, and codes the errors.
// All that a decoder does here is in integers. docs/tpx.md defines it.
package predict

import "github.com/twinpix/twinpix/codec/internal/raster"

// A Kind is a way to predict. Its number is stored in files.
type Kind uint8

// The predictors. W is the sample to the left, and N the one above.
const (
	None     Kind = iota
	Left          // W
	Up            // N
	Average       // (W + N) / 2
	Planar        // W + N - NW
	Median        // of W, N and W + N - NW
	Optimal       // the least-squares weights for the plane
	Adaptive      // those, adapted as they go and blended with simple guesses by their recent errors
)

// one is the unit of a prediction: it has four bits after the point.
const one = 16

// The neighbours, nearest first.
const (
	west = iota
	north
	northWest
	northEast
	westWest
	northNorth
	neighbors = 12
)

var positions = [neighbors]struct{ dx, dy int }{
	{-1, 0}, {0, -1}, {-1, -1}, {1, -1}, {-2, 0}, {0, -2}, {-2, -1}, {2, -1}, {-1, -2}, {1, -2}, {-2, -2}, {2, -2},
}

// MaxGuides is the most planes that help to predict another.
const MaxGuides = 2

// A Source is a plane to code, and what both sides know of it.
type Source struct {
	raster.Ints
	// Top is the largest value that a sample may have.
	Top int32
	// Guides are earlier channels of the same pixels, the latest first.
	Guides []raster.Ints
}

// A window finds the neighbours of a sample.
type window struct {
	width, index int
	// offsets lead from index to each neighbour. Near an edge they lead to a stand-in that is already known.
	offsets  [neighbors]int
	interior bool
}

func (w *window) moveTo(x, y int) {
	w.index = y*w.width + x
	interior := x >= 2 && x < w.width-2 && y >= 2
	if !interior || !w.interior {
		w.findOffsets(x, y)
	}
	w.interior = interior
}

func (w *window) findOffsets(x, y int) {
	for i, p := range positions {
		offset := max(y+p.dy, 0)*w.width + min(max(x+p.dx, 0), w.width-1) - w.index
		switch {
		case offset < 0:
			w.offsets[i] = offset
		case x > 0:
			w.offsets[i] = -1
		default:
			w.offsets[i] = -min(y, 1) * w.width
		}
	}
}

// at returns a neighbour in a plane.
func (w *window) at(plane []int32, neighbor int) int32 { return plane[w.index+w.offsets[neighbor]] }

// A predictor visits the samples of a plane in raster order: predict, then learn, for each.
type predictor struct {
	window
	kind   Kind
	top    int32
	known  []int32
	guides []raster.Ints
	linear linear
	blend  *blend
}

// newPredictor returns a predictor that keeps the samples that it learns in known, which starts as zeros.
func newPredictor(kind Kind, s Source, known []int32, weights []int16) *predictor {
	p := &predictor{window: window{width: s.W}, kind: kind, top: s.Top, known: known, guides: s.Guides}
	for i, w := range weights {
		p.linear.weights[i] = int32(w) << (adaptedBits - storedBits)
	}
	if kind == Adaptive {
		p.blend = &blend{errors: newHistory[[guesses]int32](s.W)}
	}
	return p
}

// predict returns the prediction for (x, y), in sixteenths and from 0 to top.
func (p *predictor) predict(x, y int) int32 {
	p.moveTo(x, y)
	w, n, nw := p.at(p.known, west), p.at(p.known, north), p.at(p.known, northWest)
	switch p.kind {
	case Left:
		return w * one
	case Up:
		return n * one
	case Average:
		return (w + n) * one / 2
	case Planar:
		return p.clamp(int64(w+n-nw) * one)
	case Median:
		return MedianOf(w, n, nw) * one
	case Optimal:
		return p.clamp(p.linear.predict(p))
	case Adaptive:
		return p.blend.predict(p)
	}
	return 0
}

// MedianOf returns the median of w, n and w + n - nw, which follows an edge if there is one.
func MedianOf(w, n, nw int32) int32 { return min(max(w+n-nw, min(w, n)), max(w, n)) }

func (p *predictor) clamp(prediction int64) int32 {
	return int32(min(max(prediction, 0), int64(p.top)*one))
}

// learn takes the sample that was last predicted.
func (p *predictor) learn(sample int32) {
	p.known[p.index] = sample
	if p.blend != nil {
		p.blend.learn(p, sample)
	}
}

func rounded(prediction int32) int32 { return (prediction + one/2) >> 4 }

// A history keeps something for each sample of the last rows.
type history[T int32 | [guesses]int32] []T

func newHistory[T int32 | [guesses]int32](width int) history[T] {
	size := 1
	for size < 2*width+3 {
		size *= 2
	}
	return make(history[T], size)
}

func (h history[T]) here(w *window) *T { return &h[w.index&(len(h)-1)] }

func (h history[T]) at(w *window, neighbor int) *T {
	return &h[(w.index+w.offsets[neighbor])&(len(h)-1)]
}
