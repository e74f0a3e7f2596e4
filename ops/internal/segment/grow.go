package segment

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// Reference is what a pixel is compared with before it joins a region.
type Reference int

// The references.
const (
	Seed     Reference = iota // the mean of the region's seeds
	Mean                      // the mean of the region so far
	Neighbor                  // the pixel of the region that it touches
)

// Growth grows regions from seeds, the most similar pixel first (Adams and Bischof).
type Growth struct {
	Reference    Reference
	Tolerance    float64 // the greatest Euclidean distance from the reference
	Connectivity int
}

// Distances are ranked by the leading bits of their squares, which tell apart those that differ by 1%.
const (
	rankShift = 17
	unclaimed = 1 << (31 - rankShift)
)

type growth struct {
	Growth
	grid
	features plan.Buffer
	// claims holds 0 for a pixel that is taken or barred, and otherwise 1 + the rank of the best claim on it.
	claims   []uint16
	owners   []uint32 // the region of that claim
	queues   [][]uint32
	occupied levelSet
	labels   []uint32 // by region, as are the next two
	sizes    []float64
	means    []float64
}

// Run fills out with the regions that grow from the labels of seeds, over the set pixels of the U8 image allowed.
// If out is U8, it gets the mask of all regions.
func (o Growth) Run(ctx context.Context, features, seeds, allowed, out plan.Buffer) error {
	g := growth{
		Growth: o, grid: newGrid(out.W, out.H), features: features, queues: make([][]uint32, unclaimed), occupied: newLevelSet(unclaimed),
		labels: []uint32{0}, sizes: []float64{0}, means: make([]float64, features.C),
	}
	g.claims, g.owners = memory.Make[uint16](g.size()), words(g.size())
	g.plant(seeds, allowed)
	neighbors := g.neighbors(o.Connectivity)
	for y := 0; y < g.h && ctx.Err() == nil; y++ {
		for x, label := range plan.RowOf[uint32](seeds, y) {
			if label != 0 {
				g.claimAround(g.index(x, y), neighbors)
			}
		}
	}
	for step := 0; ; step++ {
		rank, ok := g.occupied.least()
		if !ok || step%stepsPerCheck == 0 && ctx.Err() != nil {
			break
		}
		p := int(g.queues[rank][0])
		if g.queues[rank] = g.queues[rank][1:]; len(g.queues[rank]) == 0 {
			g.occupied.remove(rank)
		}
		if g.claims[p] == 0 {
			continue
		}
		if g.claims[p] = 0; o.Reference == Mean {
			g.include(p)
		}
		g.claimAround(p, neighbors)
	}
	for y := range g.h {
		g.storeRow(out, y)
	}
	return ctx.Err()
}

func (g *growth) storeRow(out plan.Buffer, y int) {
	owners := g.row(g.owners, y)
	if out.Type == plan.U8 {
		mask := out.Row(y)
		for x, region := range owners {
			mask[x] = uint8(min(region, 1)) * 255
		}
		return
	}
	labels := plan.RowOf[uint32](out, y)
	for x, region := range owners {
		labels[x] = g.labels[region]
	}
}

func (g *growth) plant(seeds, allowed plan.Buffer) {
	regions := map[uint32]uint32{}
	for y := range g.h {
		open := allowed.Row(y)
		for x, label := range plan.RowOf[uint32](seeds, y) {
			p := g.index(x, y)
			if label == 0 {
				g.claims[p] = uint16(min(open[x], 1)) * (unclaimed + 1)
				continue
			}
			if regions[label] == 0 {
				regions[label], g.labels = uint32(len(g.labels)), append(g.labels, label)
				g.sizes, g.means = append(g.sizes, 0), append(g.means, make([]float64, g.features.C)...)
			}
			g.owners[p] = regions[label]
			g.include(p)
		}
	}
}

func (g *growth) at(p int) []float32 { return pixel(g.features, p%g.stride-1, p/g.stride-1) }

func (g *growth) mean(region uint32) []float64 {
	return g.means[int(region)*g.features.C:][:g.features.C]
}

// include counts p in the mean of its region.
func (g *growth) include(p int) {
	region := g.owners[p]
	g.sizes[region]++
	mean := g.mean(region)
	for c, v := range g.at(p) {
		mean[c] += (float64(v) - mean[c]) / g.sizes[region]
	}
}

// claimAround lets the region of p claim the neighbours that are near enough, and nearer to it than to any other.
func (g *growth) claimAround(p int, neighbors []int) {
	region := g.owners[p]
	for _, offset := range neighbors {
		q := p + offset
		if g.claims[q] == 0 || g.Reference == Seed && g.owners[q] == region {
			continue
		}
		var squared float64
		if g.Reference == Neighbor {
			squared = squaredDistance(g.at(q), g.at(p))
		} else {
			squared = squaredDistance(g.at(q), g.mean(region))
		}
		rank := math.Float32bits(float32(min(squared, math.MaxFloat32))) >> rankShift
		if squared <= g.Tolerance*g.Tolerance && uint16(rank+1) < g.claims[q] {
			g.claims[q], g.owners[q] = uint16(rank+1), region
			g.queues[rank] = append(g.queues[rank], uint32(q))
			g.occupied.add(rank)
		}
	}
}
