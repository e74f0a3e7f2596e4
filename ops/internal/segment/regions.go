package segment

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/numeric/exact"
	"github.com/twinpix/twinpix/internal/numeric/radix"
	"github.com/twinpix/twinpix/internal/numeric/unionfind"
	"github.com/twinpix/twinpix/internal/plan"
)

// A summary describes one channel of a region.
type summary struct {
	mean, scatter float64 // scatter sums the squared distances from the mean
	low, high     float32
}

// joined returns the summary of two regions of m and n pixels.
func (a summary) joined(m float64, b summary, n float64) summary {
	d, share := b.mean-a.mean, n/(m+n)
	return summary{exact.MulAdd(d, share, a.mean), exact.MulAdd(d*d, m*share, a.scatter+b.scatter), min(a.low, b.low), max(a.high, b.high)}
}

// regions are numbered from 0, and merge as a union-find forest. Only a root's size and summaries are current.
type regions struct {
	channels  int
	parents   unionfind.Forest
	sizes     []float64
	summaries []summary
}

// add returns a new, empty region.
func (r *regions) add() uint32 {
	id := uint32(len(r.parents))
	r.parents, r.sizes = append(r.parents, id), append(r.sizes, 0)
	for range r.channels {
		r.summaries = append(r.summaries, summary{low: math.MaxFloat32, high: -math.MaxFloat32})
	}
	return id
}

// truncate forgets all but the first count regions.
func (r *regions) truncate(count int) {
	r.parents, r.sizes, r.summaries = r.parents[:count], r.sizes[:count], r.summaries[:count*r.channels]
}

func (r *regions) of(id uint32) []summary { return r.summaries[int(id)*r.channels:][:r.channels] }

// include adds a run of pixels to a region.
func (r *regions) include(id uint32, samples []float32) {
	n, own := float64(len(samples)/r.channels), r.of(id)
	for c := range own {
		first := float64(samples[c])
		run, sum, squares := summary{low: samples[c], high: samples[c]}, 0.0, 0.0
		for i := c + r.channels; i < len(samples); i += r.channels {
			d := float64(samples[i]) - first
			sum, squares = sum+d, exact.MulAdd(d, d, squares)
			run.low, run.high = min(run.low, samples[i]), max(run.high, samples[i])
		}
		run.mean, run.scatter = first+sum/n, max(squares-sum*sum/n, 0)
		own[c] = own[c].joined(r.sizes[id], run, n)
	}
	r.sizes[id] += n
}

// absorb adds the pixels of region b to the figures of a.
func (r *regions) absorb(a, b uint32) {
	own := r.of(a)
	for c, other := range r.of(b) {
		own[c] = own[c].joined(r.sizes[a], other, r.sizes[b])
	}
	r.sizes[a] += r.sizes[b]
}

// contrast returns the squared distance between the means of two regions.
func (r *regions) contrast(a, b uint32) float64 {
	sum, other := 0.0, r.of(b)
	for c, own := range r.of(a) {
		sum = exact.MulAdd(own.mean-other[c].mean, own.mean-other[c].mean, sum)
	}
	return sum
}

// eachBorder calls visit for each pair of 4-neighbours with different labels. again says
// that the pair before it along the same straight border had the same two labels.
func eachBorder(labels plan.Buffer, visit func(a, b uint32, again bool)) {
	var above []uint32
	for y := range labels.H {
		row := plan.RowOf[uint32](labels, y)
		for x, here := range row {
			inner := x > 0 && y > 0
			if x > 0 && row[x-1] != here {
				visit(row[x-1], here, inner && above[x-1] == row[x-1] && above[x] == here)
			}
			if y > 0 && above[x] != here {
				visit(above[x], here, inner && above[x-1] == above[x] && row[x-1] == here)
			}
		}
		above = row
	}
}

// maxMergeRounds bounds how often a border that was refused is looked at again.
const maxMergeRounds = 8

// merge joins adjacent regions where accept agrees, those with the nearest means first, and then in raster order.
func (r *regions) merge(ctx context.Context, ids plan.Buffer, accept func(a, b uint32) bool) error {
	var borders [][2]uint32
	eachBorder(ids, func(a, b uint32, again bool) {
		if !again {
			borders = append(borders, [2]uint32{a, b})
		}
	})
	for round, merged := 0, true; merged && round < maxMergeRounds; round++ {
		order := make([]radix.Pair, 0, len(borders))
		for _, border := range borders {
			if a, b := r.parents.Root(border[0]), r.parents.Root(border[1]); a != b {
				borders[len(order)] = [2]uint32{a, b}
				contrast := float32(min(r.contrast(a, b), math.MaxFloat32))
				order = append(order, radix.NewPair(math.Float32bits(contrast), uint32(len(order))))
			}
		}
		borders, merged = borders[:len(order)], false
		order, err := sortByKey(ctx, order)
		if err != nil {
			return err
		}
		for i, entry := range order {
			if i%stepsPerCheck == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			border := borders[entry.Value()]
			if a, b := r.parents.Root(border[0]), r.parents.Root(border[1]); a != b && accept(a, b) {
				if r.sizes[a] < r.sizes[b] {
					a, b = b, a
				}
				r.absorb(a, b)
				r.parents[b], merged = a, true
			}
		}
	}
	return nil
}

// number replaces each pixel's region by the label of its root: from 1, in raster order.
func (r *regions) number(ids plan.Buffer) {
	labels, count := make([]uint32, len(r.parents)), uint32(0)
	for y := range ids.H {
		row := plan.RowOf[uint32](ids, y)
		for x, id := range row {
			if labels[id] == 0 {
				root := r.parents.Root(id)
				if labels[root] == 0 {
					count++
					labels[root] = count
				}
				labels[id] = labels[root]
			}
			row[x] = labels[id]
		}
	}
}

// eachRun calls visit for each longest run of equal labels in a row.
func eachRun(row []uint32, visit func(start, end int)) {
	start := 0
	for x := 1; x <= len(row); x++ {
		if x == len(row) || row[x] != row[start] {
			visit(start, x)
			start = x
		}
	}
}

// Connect fills out with the 4-connected parts of labels, after each part of fewer
// than minSize pixels has joined the neighbour that its features are most like.
func Connect(ctx context.Context, labels, features plan.Buffer, minSize int, out plan.Buffer) error {
	r := regions{channels: features.C}
	for y := 0; y < out.H && ctx.Err() == nil; y++ {
		row, ids := plan.RowOf[uint32](labels, y), plan.RowOf[uint32](out, y)
		above, idsAbove := plan.RowOf[uint32](labels, max(y-1, 0)), plan.RowOf[uint32](out, max(y-1, 0))
		eachRun(row, func(start, end int) {
			id, found := uint32(0), false
			for x := start; x < end && y > 0; x++ {
				if above[x] != row[x] || x > start && above[x-1] == row[x] {
					continue
				}
				if other := r.parents.Root(idsAbove[x]); !found {
					id, found = other, true
				} else if other != id {
					r.absorb(id, other)
					r.parents[other] = id
				}
			}
			if !found {
				id = r.add()
			}
			r.include(id, plan.RowOf[float32](features, y)[start*features.C:end*features.C])
			for x := start; x < end; x++ {
				ids[x] = id
			}
		})
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := r.merge(ctx, out, func(a, b uint32) bool { return min(r.sizes[a], r.sizes[b]) < float64(minSize) }); err != nil {
		return err
	}
	r.number(out)
	return nil
}
