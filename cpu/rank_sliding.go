package cpu

import (
	"context"
	"image"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/numeric/radix"
	"github.com/twinpix/twinpix/internal/plan"
)

// slidingHistogram ranks samples of any type at a cost that grows with the
// window's side, not its area (Huang's method). Words are first replaced by their
// places among the values under a stretch of windows, so the histogram stays small.
type slidingHistogram struct {
	rank *plan.Rank
	// bins holds the samples under the stretch, column by column.
	bins, values []uint32
	sorting      []radix.Pair
	fine, coarse []int32
}

const (
	coarseShift = 6
	// minStretch is the fewest windows, side by side, that share one numbering of the values.
	minStretch = 128
)

func (h *slidingHistogram) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	stretch := max(minStretch, 4*h.rank.Reach.Dx())
	for x := r.Min.X; x < r.Max.X; x += stretch {
		part := image.Rect(x, r.Min.Y, min(x+stretch, r.Max.X), r.Max.Y)
		under := plan.Grow(part, h.rank.Reach)
		for c := range out.C {
			h.collect(in[0], under, c)
			for y := range part.Dy() {
				h.rankRow(out.from(x, part.Min.Y+y)[c*out.Type.Size():], out, y, under.Size())
			}
		}
	}
}

// collect fills bins with one channel of a region, and makes the histogram large enough for them.
func (h *slidingHistogram) collect(in *rows, under image.Rectangle, channel int) {
	width, height := under.Dx(), under.Dy()
	h.bins = resized(h.bins, width*height)
	for y := range height {
		first := &in.from(under.Min.X, under.Min.Y+y)[channel*in.Type.Size()]
		readStrided(h.bins[y:], height, first, in.Shape, width)
	}
	var size int
	if in.Type == plan.U32 {
		h.number()
		size = len(h.values)
	} else {
		size = int(in.Type.Max()) + 1
	}
	if len(h.fine) < size { // otherwise they serve again, since rankRow leaves them empty
		groups := size>>coarseShift + 1
		h.fine = make([]int32, groups<<coarseShift)
		h.coarse = make([]int32, groups)
	}
}

// number sorts the words by radix, and replaces each by its place among the distinct values.
func (h *slidingHistogram) number() {
	n := len(h.bins)
	h.sorting = slices.Grow(h.sorting[:0], 2*n)[:2*n]
	pairs, spare := h.sorting[:n], h.sorting[n:]
	for i, word := range h.bins {
		pairs[i] = radix.NewPair(word, uint32(i))
	}
	h.values = h.values[:0]
	for _, pair := range radix.Sort(context.Background(), pairs, spare) {
		if len(h.values) == 0 || h.values[len(h.values)-1] != pair.Key() {
			h.values = append(h.values, pair.Key())
		}
		h.bins[pair.Value()] = uint32(len(h.values) - 1)
	}
}

// rankRow slides the window along the stretch, with its first row at top. The coarse histogram counts
// groups of bins. The search for the rank starts from the group where it ended for the window before.
func (h *slidingHistogram) rankRow(dst []byte, out *rows, top int, under image.Point) {
	side := h.rank.Reach.Size()
	index := int32(h.rank.Index)
	fine, coarse := h.fine, h.coarse
	var group uint32
	var below int32 // the samples in the groups before group
	count := func(column int, by int32) {
		for _, bin := range h.bins[column*under.Y+top:][:side.Y] {
			fine[bin] += by
			coarse[bin>>coarseShift] += by
			isBelow := int32(bin>>coarseShift-group) >> 31 // a mask, since a branch would be guessed wrong
			below += by & isBelow
		}
	}
	for column := range side.X - 1 {
		count(column, 1)
	}
	for x := 0; x+side.X <= under.X; x++ {
		count(x+side.X-1, 1)
		for below > index {
			group--
			below -= coarse[group]
		}
		for below+coarse[group] <= index {
			below += coarse[group]
			group++
		}
		bin := group << coarseShift
		for seen := below + fine[bin]; seen <= index; seen += fine[bin] {
			bin++
		}
		sample := &dst[x*out.pixel]
		switch out.Type {
		case plan.U8:
			*sample = uint8(bin)
		case plan.U16:
			kernel.Slice[uint16](sample, 1)[0] = uint16(bin)
		default:
			kernel.Slice[uint32](sample, 1)[0] = h.values[bin]
		}
		count(x, -1)
	}
	for column := under.X - side.X + 1; column < under.X; column++ {
		count(column, -1)
	}
}
