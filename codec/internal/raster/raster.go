// Package raster holds one channel of an image, as the coders see it.
package raster

import (
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
)

// A Plane is W by H values, row by row with no gaps.
type Plane[T uint8 | int32 | float32] struct {
	W, H int
	Data []T
}

// Ints is a plane of samples, or of quantised coefficients.
type Ints = Plane[int32]

// Floats is a plane of a transform.
type Floats = Plane[float32]

// New returns a plane of zeros.
func New[T uint8 | int32 | float32](w, h int) Plane[T] { return Plane[T]{w, h, memory.Make[T](w * h)} }

// Row returns row y, not a copy.
func (p Plane[T]) Row(y int) []T { return p.Data[y*p.W:][:p.W] }

// Rows returns the rows from first to before end, not a copy.
func (p Plane[T]) Rows(first, end int) Plane[T] {
	return Plane[T]{p.W, end - first, p.Data[first*p.W : end*p.W]}
}

// Take fills p from the part of whole that starts at a point.
func (p Plane[T]) Take(whole Plane[T], at image.Point) {
	for y := range p.H {
		copy(p.Row(y), whole.Row(at.Y + y)[at.X:])
	}
}

// Put copies part into p, starting at a point.
func (p Plane[T]) Put(part Plane[T], at image.Point) {
	for y := range part.H {
		copy(p.Row(at.Y + y)[at.X:], part.Row(y))
	}
}

// Abs returns the magnitude of v.
func Abs(v int32) int32 { return max(v, -v) }

// Sign returns 0 for a negative v, 1 for zero and 2 for a positive one, as a context.
func Sign(v int32) int { return int(min(max(v, -1), 1)) + 1 }
