package cpu

import (
	"image"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
)

// maxSelectArea is the largest window, by sample type, in which vectors settle
// the result bit by bit. In larger ones a histogram is faster.
var maxSelectArea = [...]int{plan.U8: 255, plan.U16: 169, plan.U32: 81}

// addRank picks the fastest method for the window's size and the sample type.
func (s *sweep) addRank(padded *stage, p *plan.Rank) *stage {
	set, t := s.device.set, padded.shape.Type
	var newRunner func() runner
	switch {
	case p.MedianSide() == 3:
		return s.addTaps(tapsAt(padded, plan.Offsets(p.Reach)), medianOfNine(t))
	case p.MedianSide() == 5:
		newRunner = func() runner { return newNetworkMedian(set, p.Reach, padded.shape) }
	case p.Area() <= maxSelectArea[t] && set != kernel.Portable:
		return s.addTaps(tapsAt(padded, plan.Offsets(p.Reach)), largest(p.Area()-p.Index, t))
	case t == plan.U8 && p.Area() <= maxColumnArea:
		newRunner = func() runner { return &columnHistograms{rank: p} }
	default:
		newRunner = func() runner { return &slidingHistogram{rank: p} }
	}
	return s.addLocal(padded.shape, padded, p.Reach, newRunner)
}

func medianOfNine(t plan.Type) mergeFunc {
	return func(set *kernel.Set, dst *byte, src []*byte, at, n int) { set.Median3[t](dst, src, at, n) }
}

// largest takes the k-th largest of the taps.
func largest(k int, t plan.Type) mergeFunc {
	return func(set *kernel.Set, dst *byte, src []*byte, at, n int) { set.Select[t](dst, src, k, at, n) }
}

// networkMedian sorts each column of a row of windows once, and then runs a network on the sorted columns.
type networkMedian struct {
	set   *kernel.Set
	reach image.Rectangle
	src   []*byte // the rows under the window
	// window points into the sorted rows: at the window's first column, then at its second, and so on.
	window []*byte
}

// networkBytes is the length of row whose sorted columns stay in L1.
const networkBytes = 2048

func newNetworkMedian(set *kernel.Set, reach image.Rectangle, shape plan.Shape) *networkMedian {
	side := reach.Dx()
	m := &networkMedian{set: set, reach: reach, src: make([]*byte, side)}
	stride := ringStride(networkBytes + side*shape.PixelBytes())
	sorted := memory.Alloc(side * stride)
	for x := range side {
		for y := range side {
			m.window = append(m.window, &sorted[y*stride+x*shape.PixelBytes()])
		}
	}
	return m
}

func (m *networkMedian) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	side := m.reach.Dx()
	size := out.Type.Size()
	n := r.Dx() * out.C
	set := m.set.For(n)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for done := 0; done < n; {
			count := nextRun(n-done, networkBytes/size)
			for i := range m.src {
				m.src[i] = &in[0].from(r.Min.X+m.reach.Min.X, y+m.reach.Min.Y+i)[done*size]
			}
			set.Sort5[out.Type](m.window[:side], m.src, count+(side-1)*out.C)
			set.Median5[out.Type](&out.from(r.Min.X, y)[done*size], m.window, 0, count)
			done += count
		}
	}
}
