package cpu

import (
	"image"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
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

// firstCacheBytes is how much of the L1 cache the rows under a window may take.
const firstCacheBytes = 24 << 10

// addTaps returns a stage that merges taps sample by sample. If alongRows is
// set, the taps lie in one row, and the stage goes on beyond the image as they do.
func (s *sweep) addTaps(taps []tap, alongRows bool, merge mergeFunc) *stage {
	first := taps[0].from
	st := &stage{shape: first.shape}
	if alongRows {
		st.beyond, st.virtual, st.border = true, first.virtual, first.border
	}
	inputOf := make([]int, len(taps))
	for i, t := range taps {
		inputOf[i] = slices.IndexFunc(st.inputs, func(in link) bool { return in.from == t.from })
		if inputOf[i] < 0 {
			inputOf[i], st.inputs = len(st.inputs), append(st.inputs, link{from: t.from})
		}
		reach := &st.inputs[inputOf[i]].reach
		*reach = reach.Union(samePixel.Add(t.offset))
	}
	places, firstRow := make([]place, len(taps)), []int{0}
	for i, in := range st.inputs {
		firstRow = append(firstRow, firstRow[i]+in.reach.Dy()+chunkRows-1)
	}
	for i, t := range taps {
		corner := t.offset.Sub(st.inputs[inputOf[i]].reach.Min)
		places[i] = place{firstRow[inputOf[i]] + corner.Y, corner.X * first.shape.PixelBytes()}
	}
	rowCount := firstRow[len(st.inputs)]
	st.start = func() runner {
		return &tapRunner{
			set: s.device.set, merge: merge, links: st.inputs, places: places, blocked: !alongRows && len(taps) <= maxBlockedTaps,
			rows: make([]*byte, rowCount), dst: make([]*byte, chunkRows),
		}
	}
	return s.add(st)
}

// maxBlockedTaps bounds the pointers that a runner keeps for a whole chunk.
const maxBlockedTaps = 1024

// A place is where a tap lies in a runner's list of rows.
type place struct{ row, bytes int }

type tapRunner struct {
	set            *kernel.Set
	merge          mergeFunc
	links          []link
	places         []place
	blocked        bool
	rows, dst, src []*byte
}

func (t *tapRunner) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	next := t.rows
	for i, l := range t.links {
		for y := range l.reach.Dy() + r.Dy() - 1 {
			next[y] = in[i].at(r.Min.X+l.reach.Min.X, r.Min.Y+l.reach.Min.Y+y)
		}
		next = next[l.reach.Dy()+chunkRows-1:]
	}
	n, size, batch := r.Dx()*out.C, in[0].Type.Size(), 1
	set, block := t.set.For(n), n
	if t.blocked {
		// Going down a narrow block reads each row from L2 once, rather than once for every tap.
		batch, block = r.Dy(), max(firstCacheBytes/len(t.rows)&^511, 512)/size
	}
	t.src = slices.Grow(t.src[:0], batch*len(t.places))[:batch*len(t.places)]
	for top := 0; top < r.Dy(); top += batch {
		for y := range batch {
			src := t.src[y*len(t.places):]
			for i, p := range t.places {
				src[i] = kernel.Add(t.rows[p.row+top+y], p.bytes)
			}
			t.dst[y] = out.at(r.Min.X, r.Min.Y+top+y)
		}
		for done, count := 0, 0; done < n; done += count {
			count = nextRun(n-done, block)
			for y := range batch {
				t.merge(set, kernel.Add(t.dst[y], done*out.Type.Size()), t.src[y*len(t.places):][:len(t.places)], done*size, count)
			}
		}
	}
	clear(t.dst)
}

// nextRun returns how many of the samples left to take, so that no short run remains.
func nextRun(left, most int) int {
	switch {
	case left <= most:
		return left
	case left < most+kernel.MinCount && most >= 2*kernel.MinCount:
		return memory.RoundUp(left/2-kernel.MinCount+1, kernel.MinCount)
	}
	return most
}

func weighted(k plan.Kernel) mergeFunc {
	return func(set *kernel.Set, dst *byte, src []*byte, at, n int) {
		set.WeightedSum(dst, src, k.Weights, k.Pairs, at, n)
	}
}

func fixedPoint(k plan.Kernel, alongRows bool) mergeFunc {
	weights := make([]uint32, len(k.Weights))
	for i, w := range k.Weights {
		weights[i] = uint32(w) * 0x10001
	}
	return func(set *kernel.Set, dst *byte, src []*byte, at, n int) {
		if alongRows {
			set.FixedRow(dst, src, weights, at, n)
		} else {
			set.FixedColumn(dst, src, weights, at, n)
		}
	}
}

func combining(how plan.Combine, t plan.Type) mergeFunc {
	return func(set *kernel.Set, dst *byte, src []*byte, at, n int) { set.Combine[how][t](dst, src, at, n) }
}
