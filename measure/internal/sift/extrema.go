package sift

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/twinpix/twinpix/internal/host/workers"
)

// An extremum of the differences of Gaussians lies at a sample plus an offset, each as x, y and layer.
type extremum struct {
	at       [3]int
	offset   [3]float64
	response float64
}

// difference is computed where it is needed: storing it would double the memory and save nothing.
func (o *octave) difference(x, y, layer int) float32 {
	i := y*o.width + x
	return o.blurred[layer+1][i] - o.blurred[layer][i]
}

// extrema returns the stable extrema, each once.
func (o *octave) extrema(ctx context.Context) ([]extremum, error) {
	faint := float32(0.5 * o.Contrast / float64(o.Layers)) // too faint to reach the contrast by interpolation
	byRow := make([][]extremum, o.height-2*margin)
	err := workers.Each(ctx, len(byRow), func(i int) {
		y := i + margin
		for layer := 1; layer <= o.Layers; layer++ {
			sharp, soft := o.row(layer, y), o.row(layer+1, y)
			left, v := soft[margin-1]-sharp[margin-1], soft[margin]-sharp[margin]
			for x := margin; x < len(sharp)-margin; x++ {
				right := soft[x+1] - sharp[x+1]
				if v*v > faint*faint && (v-left)*(v-right) >= 0 && o.isExtreme(x, y, layer) {
					if e, stable := o.refine([3]int{x, y, layer}); stable {
						byRow[i] = append(byRow[i], e)
					}
				}
				left, v = v, right
			}
		}
	})
	all := slices.Concat(byRow...)
	slices.SortFunc(all, func(a, b extremum) int { return cmp.Or(a.at[2]-b.at[2], a.at[1]-b.at[1], a.at[0]-b.at[0]) })
	return slices.CompactFunc(all, func(a, b extremum) bool { return a.at == b.at }), err
}

// isExtreme reports whether none of the 26 neighbours lies farther from zero on the same side.
func (o *octave) isExtreme(x, y, layer int) bool {
	v := o.difference(x, y, layer)
	for _, l := range [...]int{layer, layer - 1, layer + 1} {
		for j := y - 1; j <= y+1; j++ {
			for i := x - 1; i <= x+1; i++ {
				if !((v-o.difference(i, j, l))*v >= 0) { // NaN fails too
					return false
				}
			}
		}
	}
	return true
}

// refine fits a quadratic, and moves to another sample if that is nearer to its extremum. It rejects what is faint or lies along an edge.
func (o *octave) refine(at [3]int) (e extremum, stable bool) {
	const (
		moves = 5
		// Above a half, an extremum midway between two samples settles on one, rather than swing between them and be lost.
		settled = 0.6
	)
	low, high := [3]int{margin, margin, 1}, [3]int{o.width - 1 - margin, o.height - 1 - margin, o.Layers}
	for range moves {
		value, gradient, h := o.derivatives(at)
		e = extremum{at: at, offset: solve(h, gradient)}
		for axis, offset := range e.offset {
			if math.Abs(offset) <= settled {
				continue
			}
			moved := float64(at[axis]) + math.Round(offset)
			if !(moved >= float64(low[axis]) && moved <= float64(high[axis])) {
				return e, false
			}
			at[axis] = int(moved)
		}
		if at == e.at {
			e.response = math.Abs(value + dot(gradient, e.offset)/2)
			trace, determinant := h[0][0]+h[1][1], h[0][0]*h[1][1]-h[0][1]*h[0][1]
			return e, e.response*float64(o.Layers) >= o.Contrast && trace*trace*o.Edge < (o.Edge+1)*(o.Edge+1)*determinant
		}
	}
	return e, false
}

func (o *octave) derivatives(at [3]int) (value float64, gradient [3]float64, hessian [3][3]float64) {
	// d returns the sample that is a steps along axis i and b along axis j.
	d := func(i, a, j, b int) float64 {
		p := at
		p[i] += a
		p[j] += b
		return float64(o.difference(p[0], p[1], p[2]))
	}
	value = d(0, 0, 0, 0)
	for i := range 3 {
		ahead, behind := d(i, 1, i, 0), d(i, -1, i, 0)
		gradient[i], hessian[i][i] = (ahead-behind)/2, ahead+behind-2*value
		for j := range i {
			hessian[i][j] = (d(i, 1, j, 1) - d(i, 1, j, -1) - d(i, -1, j, 1) + d(i, -1, j, -1)) / 4
			hessian[j][i] = hessian[i][j]
		}
	}
	return value, gradient, hessian
}

// solve returns the x for which h x + gradient is zero, by Cramer's rule. If there is none, x is not finite.
func solve(h [3][3]float64, gradient [3]float64) (x [3]float64) {
	determinant := dot(h[0], cross(h[1], h[2]))
	for i := range x {
		x[i] = -dot(gradient, cross(h[(i+1)%3], h[(i+2)%3])) / determinant
	}
	return x
}

func dot(a, b [3]float64) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] }

func cross(a, b [3]float64) [3]float64 {
	return [3]float64{a[1]*b[2] - a[2]*b[1], a[2]*b[0] - a[0]*b[2], a[0]*b[1] - a[1]*b[0]}
}
