package contour

import (
	"image"
	"math"
	"math/cmplx"
)

// Length returns the length of the path.
func (p Path) Length() float64 {
	length := 0.0
	for i, at := range p {
		length += math.Sqrt(norm(vector(p.after(i).Sub(at))))
	}
	return length
}

// Area returns the area that the path encloses.
func (p Path) Area() float64 {
	var twice int64
	for i, at := range p {
		twice += int64(at.X+p.after(i).X) * int64(p.after(i).Y-at.Y)
	}
	return math.Abs(float64(twice)) / 2
}

// Mean returns the mean of the points, as x + iy.
func (p Path) Mean() complex128 {
	var sum complex128
	for _, at := range p {
		sum += vector(at)
	}
	return complex(real(sum)/float64(len(p)), imag(sum)/float64(len(p)))
}

// Min returns the top left corner of the path's box.
func (p Path) Min() image.Point {
	corner := p[0]
	for _, at := range p {
		corner = image.Pt(min(corner.X, at.X), min(corner.Y, at.Y))
	}
	return corner
}

// Rays returns the distance from centre to the farthest crossing of the path, or 0 if there
// is none, along rays at equal angles: east first, then counter-clockwise as displayed.
func (p Path) Rays(centre complex128, rays int) []float64 {
	const slack = 1e-9 // so that a ray through a point is not lost between two steps
	distances, perRadian := make([]float64, rays), float64(rays)/(2*math.Pi)
	for i, at := range p {
		a, b := cmplx.Conj(vector(at)-centre), cmplx.Conj(vector(p.after(i))-centre)
		if a == 0 {
			continue
		}
		from, sweep := cmplx.Phase(a), 0.0
		if product := b * cmplx.Conj(a); math.Abs(imag(product)) > slack {
			sweep = cmplx.Phase(product)
		}
		for k := math.Ceil((from+min(sweep, 0))*perRadian - slack); k <= (from+max(sweep, 0))*perRadian+slack; k++ {
			distance := cmplx.Abs(a)
			if sweep != 0 {
				distance = imag(cmplx.Conj(a)*b) / imag(cmplx.Rect(1, -k/perRadian)*(b-a))
			}
			ray := &distances[(int(k)+2*rays)%rays]
			*ray = max(*ray, distance)
		}
	}
	return distances
}

// A Series gives the terms of the Fourier series of a path, taken as x + iy.
type Series struct {
	path  Path
	roots []complex128
}

// Series returns the path's Fourier series. Each term costs one pass over the points.
func (p Path) Series() Series {
	roots := make([]complex128, len(p))
	for i := range roots {
		roots[i] = cmplx.Rect(1, -2*math.Pi*float64(i)/float64(len(p)))
	}
	return Series{p, roots}
}

// eachRoot visits exp(-2πi frequency k / n) for each point k.
func (s Series) eachRoot(frequency int, visit func(k int, root complex128)) {
	n := len(s.path)
	step := (frequency%n + n) % n
	for k, at := 0, 0; k < n; k++ {
		visit(k, s.roots[at])
		if at += step; at >= n {
			at -= n
		}
	}
}

// Term returns one coefficient of the unnormalised forward DFT.
func (s Series) Term(frequency int) complex128 {
	var sum complex128
	s.eachRoot(frequency, func(k int, root complex128) { sum += vector(s.path[k].Sub(s.path[0])) * root })
	if frequency%len(s.path) == 0 {
		sum += vector(s.path[0].Mul(len(s.path)))
	}
	return sum
}

// AddTerm adds one term of the inverse DFT to a curve with as many points as the path.
func (s Series) AddTerm(curve []complex128, frequency int, term complex128) {
	term /= complex(float64(len(s.path)), 0)
	s.eachRoot(-frequency, func(k int, root complex128) { curve[k] += term * root })
}
