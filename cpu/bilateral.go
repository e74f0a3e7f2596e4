package cpu

import (
	"image"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// hasBilateralKernel reports whether a bilateralRunner takes the node. Any other runs as the map that defines it.
func hasBilateralKernel(n *plan.Node) bool {
	hasAlpha := len(n.In) > 1
	return !hasAlpha && (n.C == 1 || n.C == 3) && n.Type != plan.U32
}

func (s *sweep) addBilateral(padded *stage, p *plan.Bilateral) *stage {
	metric := kernel.Euclidean
	if padded.shape.C == 1 {
		metric = kernel.Gray
	} else if p.Cityblock {
		metric = kernel.Cityblock
	}
	neighbors := p.Neighbors()
	exponents := make([]float32, len(neighbors))
	for i, neighbor := range neighbors {
		exponents[i] = neighbor.Exponent
	}
	newRunner := func() runner {
		return &bilateralRunner{
			Bilateral: p,
			set:       s.device.set,
			filterRow: s.device.set.Bilateral[metric],
			neighbors: neighbors,
			exponents: exponents,
			starts:    make([]int, len(neighbors)),
			strips:    make([]*byte, padded.shape.C),
		}
	}
	return s.addLocal(padded.shape, padded, p.Reach, newRunner)
}

// A bilateralRunner keeps the rows under the window in a ring of its own, as floats with a plane for each channel.
type bilateralRunner struct {
	*plan.Bilateral
	set       *kernel.Set
	filterRow kernel.BilateralFunc
	neighbors []plan.Neighbor
	exponents []float32

	channels int
	plane    int   // the floats in a plane
	starts   []int // where in the ring each neighbour of a row's first pixel lies
	strips   []*byte

	ring, result, interleaved scratch
}

func (b *bilateralRunner) run(out *rows, in []*rows, r image.Rectangle, fresh bool) {
	width := memory.RoundUp(r.Dx(), kernel.VectorBytes/4)
	b.channels = out.C
	b.plane = ringStride(4*(width+2*b.Radius)) / 4
	rowFloats := b.channels * b.plane
	ring := memory.View[float32](b.ring.bytes(4 * b.Reach.Dy() * rowFloats))
	result := memory.View[float32](b.result.bytes(4 * rowFloats))
	load := func(y int) {
		b.split(ring[b.rowStart(y):], in[0].at(r.Min.X-b.Radius, y), out.Type, r.Dx()+2*b.Radius)
	}
	if fresh {
		for y := r.Min.Y - b.Radius; y < r.Min.Y+b.Radius; y++ {
			load(y)
		}
	}
	for y := r.Min.Y; y < r.Max.Y; y++ {
		load(y + b.Radius)
		for i, neighbor := range b.neighbors {
			b.starts[i] = b.rowStart(y+neighbor.Offset.Y) + b.Radius + neighbor.Offset.X
		}
		b.filterRow(result, ring, b.starts, b.exponents, b.RangeFactor(), b.rowStart(y)+b.Radius, b.plane, width)
		b.join(out.at(r.Min.X, y), result, out.Type, r.Dx())
	}
}

// rowStart returns the index in the ring of the first plane of row y, at the left end of its padding.
func (b *bilateralRunner) rowStart(y int) int {
	return (y + b.Radius) % b.Reach.Dy() * b.channels * b.plane
}

// planesOf returns the start of each plane of a row.
func (b *bilateralRunner) planesOf(row []float32) []*byte {
	for c := range b.strips {
		b.strips[c] = &memory.View[byte](row)[4*c*b.plane]
	}
	return b.strips
}

// split turns n pixels of type t into planes of floats.
func (b *bilateralRunner) split(row []float32, src *byte, t plan.Type, n int) {
	set := b.set.For(n)
	planes := b.planesOf(row)
	widen := set.Narrow[plan.U32] // copies floats as they are
	if t != plan.F32 {
		widen = set.WidenToFloat[t]
	}
	if b.channels == 1 {
		widen(planes[0], src, n)
		return
	}
	floats := &b.interleaved.bytes(4 * n * b.channels)[0]
	widen(floats, src, n*b.channels)
	set.Split[b.channels](floats, planes, n)
}

// join is the reverse of split.
func (b *bilateralRunner) join(dst *byte, row []float32, t plan.Type, n int) {
	set := b.set.For(n)
	planes := b.planesOf(row)
	floats := planes[0]
	if b.channels > 1 {
		floats = &b.interleaved.bytes(4 * n * b.channels)[0]
		set.Join[b.channels](floats, planes, n)
	}
	floatStorer(set, t)(dst, floats, n*b.channels)
}
