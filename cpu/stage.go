package cpu

import (
	"image"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// A stage makes rows from nearby rows of other stages, or stands for a stored image.
type stage struct {
	shape  plan.Shape
	inputs []link
	// newRunner returns the stage's loop, with scratch space of its own. It is nil for a stored image.
	newRunner func() runner
	source    int // for a stored image, its index among the sweep's sources

	extent extent
	// border finds the rows beyond the image of a folded stage. A padding stage also finds its own samples by it.
	border plan.Border

	// The sweep sets the rest.
	index  int
	lead   int // how many rows the stage runs ahead of the last one
	period int // how many rows it keeps
	halo   int // how many columns it computes beyond those of a tile
}

// An extent says where a stage may be read.
type extent uint8

const (
	// bounded stages exist only inside the image.
	bounded extent = iota
	// folded stages compute the columns beyond the image too. A row beyond it is not computed:
	// the border says which row inside stands for it.
	folded
	// unbounded stages compute whatever is asked for. They serve where the row that stands for another is far from it.
	unbounded
)

// A link says which offsets of another stage a stage reads.
type link struct {
	from  *stage
	reach image.Rectangle
}

var samePixel = image.Rect(0, 0, 1, 1)

// A runner computes the region r of a stage. Unless fresh is set, r lies just below the region before.
type runner interface {
	run(out *rows, in []*rows, r image.Rectangle, fresh bool)
}

// A collector is the runner of a tally. It keeps its worker's votes, and merges them into the result at the end.
type collector interface {
	reset()
	mergeInto(out plan.Buffer)
}

func (st *stage) isStored() bool { return st.newRunner == nil }

// rowsRead returns the offsets of the highest and the lowest row that st reads through a link.
func (st *stage) rowsRead(in link) (up, down int) {
	up, down = in.reach.Min.Y, in.reach.Max.Y-1
	leavesImage := up < 0 || st.shape.H+down > in.from.shape.H
	if in.from.extent == folded && leavesImage {
		// The row that stands for one beyond the image is no farther away than that one, but may lie on either side.
		farthest := max(-up, down)
		return -farthest, farthest
	}
	return up, down
}

// regionRead returns what the stage behind a link has to compute, for st to compute the region r.
func (st *stage) regionRead(in link, r image.Rectangle) image.Rectangle {
	need := plan.Grow(r, in.reach)
	from := in.from
	if from.extent == bounded {
		need.Min.X, need.Max.X = st.border.Span(need.Min.X, need.Max.X, from.shape.W)
		// A few more columns cost less than stores that straddle cache lines.
		need.Min.X &^= memory.Line/from.shape.Type.Size() - 1
	}
	if from.extent != unbounded {
		need.Min.Y, need.Max.Y = from.border.Span(need.Min.Y, need.Max.Y, from.shape.H)
	}
	return need
}

// ring lays out the rows that the stage keeps while it computes a region.
func (st *stage) ring(region image.Rectangle, space *scratch) rows {
	r := rows{
		pixel:  st.shape.PixelBytes(),
		origin: region.Min,
		period: min(st.period, region.Dy()),
		folds:  st.extent == folded,
		border: st.border,
	}
	// Column 0 of the image falls on a cache line, so that walks down columns are aligned.
	r.origin.X &^= memory.Line - 1
	r.Shape = st.shape
	r.Stride = ringStride((region.Max.X - r.origin.X) * r.pixel)
	r.Data = space.bytes((r.period + 1) * r.Stride)
	if r.folds && (st.border == plan.Zero || st.border == plan.Ones) {
		fillBytes(r.Data[r.period*r.Stride:], st.border)
	}
	return r
}
