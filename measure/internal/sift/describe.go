package sift

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A descriptor is a grid of cells by cells histograms of the gradient's direction, each cell cellWidth sigmas wide.
const (
	cells      = 4
	directions = 8
	cellWidth  = 3
)

// A patch is the surroundings of a keypoint in one layer of an octave.
type patch struct {
	*octave
	layer       int
	x, y, scale float64
}

// describe returns a keypoint for each dominant direction of the gradient at an extremum.
func (o *octave) describe(e extremum) []Keypoint {
	p := patch{o, e.at[2], float64(e.at[0]) + e.offset[0], float64(e.at[1]) + e.offset[1], o.sigma(float64(e.at[2]) + e.offset[2])}
	var keypoints []Keypoint
	for _, angle := range p.orientations() {
		keypoints = append(keypoints, Keypoint{
			X: o.origin + p.x*o.spacing, Y: o.origin + p.y*o.spacing, Sigma: p.scale * o.spacing,
			Angle: angle, Response: e.response, Descriptor: p.descriptor(angle),
		})
	}
	return keypoints
}

// A span is the pixels of one axis near a point, with a Gaussian weight for each.
type span struct {
	first   int
	weights []float64
}

// newSpan leaves out the first and last pixel of the axis, which have no central difference.
func newSpan(centre, radius, sigma float64, size int) span {
	first, last := max(int(math.Ceil(centre-radius)), 1), min(int(centre+radius), size-2)
	s := span{first, make([]float64, last+1-first)}
	for i := range s.weights {
		d := (float64(first+i) - centre) / sigma
		s.weights[i] = math.Exp(-d * d / 2)
	}
	return s
}

// gradient returns the length of the gradient, and its direction in turns, counter-clockwise from 0 to 1. Missing samples give none.
func (p *patch) gradient(x, y int) (length, turns float64) {
	samples, i := p.blurred[p.layer], y*p.width+x
	right, up := float64(samples[i+1]-samples[i-1]), float64(samples[i-p.width]-samples[i+p.width])
	if length = math.Sqrt(right*right + up*up); !(length > 0 && length <= math.MaxFloat64) {
		return 0, 0
	}
	// This is atan2 to a hundredth of a degree, at a fraction of the cost.
	t := (math.Abs(up) - math.Abs(right)) / (math.Abs(up) + math.Abs(right))
	square := t * t
	turns = 0.125 + t*(0.15902985+square*(-0.05111659+square*(0.02327839-square*0.00620484)))
	turns = 0.25 - math.Copysign(0.25-turns, right)
	return length, 0.5 - math.Copysign(0.5-turns, up)
}

// orientations returns the peaks of the histogram of directions that come near the highest.
func (p *patch) orientations() []float64 {
	const bins, window, nearHighest = 36, 1.5, 0.8
	sigma := window * p.scale
	columns, rows := newSpan(p.x, 3*sigma, sigma, p.width), newSpan(p.y, 3*sigma, sigma, p.height)
	var histogram [bins]float64
	for j, rowWeight := range rows.weights {
		for i, columnWeight := range columns.weights {
			length, turns := p.gradient(columns.first+i, rows.first+j)
			bin, share := split(turns * bins)
			histogram[bin%bins] += length * rowWeight * columnWeight * (1 - share)
			histogram[(bin+1)%bins] += length * rowWeight * columnWeight * share
		}
	}
	for range 2 {
		rough := histogram
		for i := range histogram {
			histogram[i] = (rough[(i+bins-1)%bins] + 2*rough[i] + rough[(i+1)%bins]) / 4
		}
	}
	var angles []float64
	highest := slices.Max(histogram[:])
	for i, v := range histogram {
		if before, after := histogram[(i+bins-1)%bins], histogram[(i+1)%bins]; v > before && v >= after && v >= nearHighest*highest {
			angles = append(angles, math.Mod(1+(float64(i)+(before-after)/(before+after-2*v)/2)/bins, 1))
		}
	}
	return angles
}

// split divides a position that is not negative into its bin and the share of the next.
func split(position float64) (bin int, share float64) {
	bin = int(position)
	return bin, position - float64(bin)
}

// descriptor spreads each gradient over the two nearest rows, columns and directions of a grid that is turned to the angle.
func (p *patch) descriptor(angle float64) [128]uint8 {
	width := cellWidth * p.scale
	sin, cos := math.Sincos(2 * math.Pi * angle)
	radius := width * (cells + 1) / 2 * (math.Abs(sin) + math.Abs(cos))
	columns, rows := newSpan(p.x, radius, width*cells/2, p.width), newSpan(p.y, radius, width*cells/2, p.height)
	sin, cos = sin/width, cos/width
	var grid [cells + 2][cells + 2][directions]float64 // with a rim that takes the shares beyond the edge
	for j, rowWeight := range rows.weights {
		dy := float64(rows.first+j) - p.y
		for i, columnWeight := range columns.weights {
			dx := float64(columns.first+i) - p.x
			u, v := dx*cos-dy*sin+(cells+1)/2.0, dx*sin+dy*cos+(cells+1)/2.0
			if u <= 0 || u >= cells+1 || v <= 0 || v >= cells+1 {
				continue
			}
			length, turns := p.gradient(columns.first+i, rows.first+j)
			column, right := split(u)
			row, down := split(v)
			direction, next := split((turns - angle + 2) * directions)
			add := func(cell *[directions]float64, weight float64) {
				cell[direction&(directions-1)] += weight - weight*next
				cell[(direction+1)&(directions-1)] += weight * next
			}
			weight := length * rowWeight * columnWeight
			above, below := weight-weight*down, weight*down
			add(&grid[row][column], above-above*right)
			add(&grid[row][column+1], above*right)
			add(&grid[row+1][column], below-below*right)
			add(&grid[row+1][column+1], below*right)
		}
	}
	var values [128]float64
	for cell := range cells * cells {
		copy(values[cell*directions:], grid[1+cell/cells][1+cell%cells][:])
	}
	return quantize(values)
}

// quantize limits the largest gradients, which lighting changes most, and scales the vector to a length of 512.
func quantize(values [128]float64) (bytes [128]uint8) {
	length := func() float64 { return floats.Norm(values[:], 2) }
	limit := 0.2 * length()
	for i, v := range values {
		values[i] = min(v, limit)
	}
	scale := 512 / max(length(), 1e-300)
	for i, v := range values {
		bytes[i] = uint8(min(math.Round(v*scale), 255))
	}
	return bytes
}
