package cpu

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// A tap is another stage, shifted.
type tap struct {
	from   *stage
	offset image.Point
}

func tapsAt(from *stage, offsets []image.Point) []tap {
	taps := make([]tap, len(offsets))
	for i, offset := range offsets {
		taps[i] = tap{from, offset}
	}
	return taps
}

// A mergeFunc computes n samples from a pointer into each tap's row, moved on by at bytes.
type mergeFunc func(set *kernel.Set, dst *byte, src []*byte, at, n int)

const (
	// firstCacheBytes is how much of the L1 cache the rows under a window may take.
	firstCacheBytes = 24 << 10
	// blockUnit is the bytes of which the width of a block is a multiple.
	blockUnit = 512
	// maxBlockedTaps bounds the pointers that a runner keeps for a whole chunk.
	maxBlockedTaps = 1024
)

// addRowTaps is addTaps for taps in one row of padded stages. Its stage goes on beyond the image as they do.
func (s *sweep) addRowTaps(taps []tap, merge mergeFunc) *stage {
	st := s.addTapRunner(taps, merge, false)
	st.extent = taps[0].from.extent
	st.border = taps[0].from.border
	return st
}

// addTaps returns a stage that merges taps sample by sample.
func (s *sweep) addTaps(taps []tap, merge mergeFunc) *stage {
	return s.addTapRunner(taps, merge, len(taps) <= maxBlockedTaps)
}

func (s *sweep) addTapRunner(taps []tap, merge mergeFunc, blocked bool) *stage {
	links, linkOf := linkTaps(taps)
	// A runner lists the rows that a chunk reads through each link, one link after another.
	firstRow := make([]int, len(links))
	rowCount := 0
	for i, in := range links {
		firstRow[i] = rowCount
		rowCount += in.reach.Dy() + chunkRows - 1
	}
	shape := taps[0].from.shape
	places := make([]tapPlace, len(taps))
	for i, t := range taps {
		within := t.offset.Sub(links[linkOf[i]].reach.Min)
		places[i] = tapPlace{row: firstRow[linkOf[i]] + within.Y, bytes: within.X * shape.PixelBytes()}
	}
	newRunner := func() runner {
		return &tapRunner{
			set:     s.device.set,
			merge:   merge,
			links:   links,
			places:  places,
			blocked: blocked,
			rows:    make([]*byte, rowCount),
			dst:     make([]*byte, chunkRows),
		}
	}
	return s.add(&stage{shape: shape, inputs: links, newRunner: newRunner})
}

// linkTaps returns a link to each stage that the taps read, and which of those each tap goes through.
func linkTaps(taps []tap) (links []link, linkOf []int) {
	for _, t := range taps {
		i := slices.IndexFunc(links, func(in link) bool { return in.from == t.from })
		if i < 0 {
			i = len(links)
			links = append(links, link{from: t.from})
		}
		links[i].reach = links[i].reach.Union(samePixel.Add(t.offset))
		linkOf = append(linkOf, i)
	}
	return links, linkOf
}

// A tapPlace is where a tap lies in a runner's list of rows, for the first row of a chunk.
type tapPlace struct{ row, bytes int }

type tapRunner struct {
	set    *kernel.Set
	merge  mergeFunc
	links  []link
	places []tapPlace
	// blocked makes the runner go down a chunk in narrow blocks. That reads each row from L2 once, not once for every tap.
	blocked bool

	rows []*byte // those that the chunk reads
	dst  []*byte // the rows that are being computed
	src  []*byte // the taps of each of them
}

func (t *tapRunner) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	t.listRows(in, r)
	n := r.Dx() * out.C
	set := t.set.For(n)
	srcSize, dstSize := in[0].Type.Size(), out.Type.Size()
	blockRows, blockSamples := 1, n
	if t.blocked {
		blockRows = r.Dy()
		blockSamples = max(firstCacheBytes/len(t.rows)&^(blockUnit-1), blockUnit) / srcSize
	}
	taps := len(t.places)
	t.src = resized(t.src, blockRows*taps)
	for top := 0; top < r.Dy(); top += blockRows {
		for y := range blockRows {
			t.dst[y] = out.at(r.Min.X, r.Min.Y+top+y)
			src := t.src[y*taps:]
			for i, p := range t.places {
				src[i] = kernel.Add(t.rows[p.row+top+y], p.bytes)
			}
		}
		for done := 0; done < n; {
			count := nextRun(n-done, blockSamples)
			for y := range blockRows {
				t.merge(set, kernel.Add(t.dst[y], done*dstSize), t.src[y*taps:][:taps], done*srcSize, count)
			}
			done += count
		}
	}
	clear(t.dst) // do not keep the caller's image alive
}

func (t *tapRunner) listRows(in []*rows, r image.Rectangle) {
	list := t.rows
	for i, l := range t.links {
		corner := r.Min.Add(l.reach.Min)
		for y := range l.reach.Dy() + r.Dy() - 1 {
			list[y] = in[i].at(corner.X, corner.Y+y)
		}
		list = list[l.reach.Dy()+chunkRows-1:]
	}
}

func weighted(k plan.Kernel) mergeFunc {
	return func(set *kernel.Set, dst *byte, src []*byte, at, n int) {
		set.WeightedSum(dst, src, k.Weights, k.Pairs, at, n)
	}
}

// doubledWeights puts each weight of a kernel in fixed point into both halves of a word.
func doubledWeights(k plan.Kernel) []uint32 {
	weights := make([]uint32, len(k.Weights))
	for i, w := range k.Weights {
		weights[i] = uint32(w) * 0x10001
	}
	return weights
}

func fixedRow(k plan.Kernel) mergeFunc {
	weights := doubledWeights(k)
	return func(set *kernel.Set, dst *byte, src []*byte, at, n int) { set.FixedRow(dst, src, weights, at, n) }
}

func fixedColumn(k plan.Kernel) mergeFunc {
	weights := doubledWeights(k)
	return func(set *kernel.Set, dst *byte, src []*byte, at, n int) { set.FixedColumn(dst, src, weights, at, n) }
}

func combining(how plan.Combine, t plan.Type) mergeFunc {
	return func(set *kernel.Set, dst *byte, src []*byte, at, n int) { set.Combine[how][t](dst, src, at, n) }
}
