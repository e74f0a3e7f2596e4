package segment

import (
	"context"
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// SplitMerge quarters an image until its blocks are uniform, and merges neighbours that are uniform together.
type SplitMerge struct {
	// Tolerance bounds each channel's standard deviation in a uniform region, or its range if ByRange is set.
	Tolerance float64
	ByRange   bool
	MinSize   int // no side is cut into parts shorter than this
	Merge     bool
}

type quadtree struct {
	SplitMerge
	features plan.Buffer
	leaves   regions
	blocks   []image.Rectangle // by leaf
	// path has the figures of the blocks from the whole image down to the current one.
	path regions
}

// Run fills out with the regions of features, numbered from 1 in raster order.
func (o SplitMerge) Run(ctx context.Context, features, out plan.Buffer) error {
	t := quadtree{SplitMerge: o, features: features, leaves: regions{channels: features.C}, path: regions{channels: features.C}}
	if t.split(ctx, out.Bounds()); ctx.Err() != nil {
		return ctx.Err()
	}
	for id, block := range t.blocks {
		for y := block.Min.Y; y < block.Max.Y; y++ {
			row := plan.RowOf[uint32](out, y)[block.Min.X:block.Max.X]
			for x := range row {
				row[x] = uint32(id)
			}
		}
	}
	if o.Merge {
		if err := t.leaves.merge(ctx, out, t.mayMerge); err != nil {
			return err
		}
	}
	t.leaves.number(out)
	return nil
}

// split appends the leaves of a block, and returns its place on the path. It works
// upwards, so that each pixel is read once: a uniform block replaces the leaves below it.
func (t *quadtree) split(ctx context.Context, block image.Rectangle) uint32 {
	id, before := t.path.add(), len(t.blocks)
	if block.Dx()*block.Dy() > stepsPerCheck && ctx.Err() != nil {
		return id
	}
	middle := image.Pt(t.cut(block.Min.X, block.Max.X), t.cut(block.Min.Y, block.Max.Y))
	if middle == block.Max {
		for y, c := block.Min.Y, t.features.C; y < block.Max.Y; y++ {
			t.path.include(id, plan.RowOf[float32](t.features, y)[block.Min.X*c:block.Max.X*c])
		}
	} else {
		xs, ys := [...]int{block.Min.X, middle.X, block.Max.X}, [...]int{block.Min.Y, middle.Y, block.Max.Y}
		for i := range 4 {
			if part := image.Rect(xs[i%2], ys[i/2], xs[i%2+1], ys[i/2+1]); !part.Empty() {
				t.path.absorb(id, t.split(ctx, part))
				t.path.truncate(int(id) + 1)
			}
		}
		for _, s := range t.path.of(id) {
			if !t.uniform(s, t.path.sizes[id]) {
				return id
			}
		}
	}
	t.leaves.truncate(before)
	leaf := t.leaves.add()
	t.blocks, t.leaves.sizes[leaf] = append(t.blocks[:before], block), t.path.sizes[id]
	copy(t.leaves.of(leaf), t.path.of(id))
	return id
}

// cut returns the middle of a side, or its end if it is too short to cut.
func (t *quadtree) cut(start, end int) int {
	if end-start < 2*t.MinSize {
		return end
	}
	return (start + end + 1) / 2
}

func (t *quadtree) uniform(s summary, size float64) bool {
	if t.ByRange {
		return float64(s.high)-float64(s.low) <= t.Tolerance
	}
	return s.scatter <= t.Tolerance*t.Tolerance*size
}

func (t *quadtree) mayMerge(a, b uint32) bool {
	m, n, other := t.leaves.sizes[a], t.leaves.sizes[b], t.leaves.of(b)
	for c, own := range t.leaves.of(a) {
		// A large region could swallow any small one without its deviation showing it.
		if d := own.mean - other[c].mean; max(d, -d) > 2*t.Tolerance || !t.uniform(own.joined(m, other[c], n), m+n) {
			return false
		}
	}
	return true
}
