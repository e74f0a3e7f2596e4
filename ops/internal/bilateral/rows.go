package bilateral

import (
	"context"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/plan"
)

// A ring holds the rows of a window as floats, each row as one padded plane per channel.
type ring struct {
	Filter
	in      plan.Buffer
	plane   int // the floats in a plane
	samples []float32
}

// start returns the index of the first plane of row y, at the left end of its padding.
func (r *ring) start(y int) int { return (y + r.Radius) % (2*r.Radius + 1) * r.in.C * r.plane }

func (r *ring) load(y int) {
	planes, source := r.samples[r.start(y):][:r.in.C*r.plane], r.Border.Index(y, r.in.H)
	if source == plan.Outside {
		clear(planes)
		return
	}
	for c := range r.in.C {
		plane := planes[c*r.plane:]
		switch inside := plane[r.Radius:][:r.in.W]; r.in.Type {
		case plan.U8:
			widen(inside, plan.RowOf[uint8](r.in, source)[c:], r.in.C)
		case plan.U16:
			widen(inside, plan.RowOf[uint16](r.in, source)[c:], r.in.C)
		default:
			widen(inside, plan.RowOf[float32](r.in, source)[c:], r.in.C)
		}
		for i := range r.Radius {
			for _, x := range [2]int{-1 - i, r.in.W + i} {
				if from := r.Border.Index(x, r.in.W); from != plan.Outside { // else it stays 0
					plane[r.Radius+x] = plane[r.Radius+from]
				}
			}
		}
	}
}

func widen[T uint8 | uint16 | float32](plane []float32, samples []T, step int) {
	for x := range plane {
		plane[x] = float32(samples[x*step])
	}
}

func narrow[T uint8 | uint16](samples []T, plane []float32, step int) {
	const rounder = 0x1.8p23 // a sum with this has no fraction
	for x, v := range plane {
		samples[x*step] = T(min(max(int32(math.Float32bits(v+rounder)-math.Float32bits(rounder)), 0), int32(^T(0))))
	}
}

func store(out plan.Buffer, y, c int, plane []float32) {
	switch out.Type {
	case plan.U8:
		narrow(plan.RowOf[uint8](out, y)[c:], plane, out.C)
	case plan.U16:
		narrow(plan.RowOf[uint16](out, y)[c:], plane, out.C)
	default:
		row := plan.RowOf[float32](out, y)[c:]
		for x, v := range plane {
			row[x*out.C] = v
		}
	}
}

// disk lists the neighbours in the order in which the graph adds them up.
func (f Filter) disk() (offsets []image.Point, exponents []float32) {
	quadrant, shared := f.quadrant()
	for i, p := range quadrant {
		for range 4 {
			offsets, exponents, p = append(offsets, p), append(exponents, shared[i]), image.Pt(-p.Y, p.X)
		}
	}
	return offsets, exponents
}

// run filters an image of one or three channels, in bands of rows.
func (f Filter) run(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	set := portable
	if raster.MayUseVectors(ctx) {
		set = vectors[0]
	}
	filterRow := set.gray
	if out.C == 3 {
		if filterRow = set.euclidean; f.Cityblock {
			filterRow = set.cityblock
		}
	}
	offsets, exponents := f.disk()
	width, constants := memory.RoundUp(out.W, vectorLength), newConstants(f.Range)
	// An odd number of cache lines spreads a window over the cache's sets.
	plane := memory.RoundUp(width+2*f.Radius, memory.Line/4) | memory.Line/4
	return raster.Cut(ctx, out.Shape).Each(ctx, func(top, end int) {
		r := ring{f, in[0], plane, make([]float32, (2*f.Radius+1)*out.C*plane)}
		result, starts := make([]float32, out.C*plane), make([]int, len(offsets))
		for y := top - f.Radius; y < top+f.Radius; y++ {
			r.load(y)
		}
		for y := top; y < end && ctx.Err() == nil; y++ {
			r.load(y + f.Radius)
			for i, p := range offsets {
				starts[i] = r.start(y+p.Y) + f.Radius + p.X
			}
			filterRow(result, r.samples, starts, exponents, constants, r.start(y)+f.Radius, plane, width)
			for c := range out.C {
				store(out, y, c, result[c*plane:][:out.W])
			}
		}
	})
}
