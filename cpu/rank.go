package cpu

import (
	"image"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/plan"
)

// maxSelectArea is the largest window, by sample type, in which vectors settle
// the result bit by bit. In larger ones a histogram is faster.
var maxSelectArea = [...]int{plan.U8: 255, plan.U16: 169, plan.U32: 81}

func (s *sweep) addRank(padded *stage, p *plan.Rank) *stage {
	set, t := s.device.set, padded.shape.Type
	st := &stage{shape: padded.shape, inputs: []link{{padded, p.Reach}}}
	switch side := p.MedianSide(); {
	case side == 3:
		return s.addTaps(tapsAt(padded, plan.Offsets(p.Reach)), false, func(set *kernel.Set, dst *byte, src []*byte, at, n int) {
			set.Median3[t](dst, src, at, n)
		})
	case side == 5:
		st.start = func() runner { return &networkMedian{set: set, reach: p.Reach} }
	case p.Area() <= maxSelectArea[t] && set != kernel.Portable:
		return s.addTaps(tapsAt(padded, plan.Offsets(p.Reach)), false, func(set *kernel.Set, dst *byte, src []*byte, at, n int) {
			set.Select[t](dst, src, p.Area()-p.Index, at, n)
		})
	case t == plan.U8 && p.Area() <= maxColumnArea:
		st.start = func() runner { return &columnHistograms{rank: p} }
	default:
		st.start = func() runner { return &slidingHistogram{rank: p} }
	}
	return s.add(st)
}

// networkMedian sorts each column of a row of windows once, and then runs a network on the sorted columns.
type networkMedian struct {
	set              *kernel.Set
	reach            image.Rectangle
	space            scratch
	src, sorted, all []*byte
}

// networkBytes is the length of row whose sorted columns stay in L1.
const networkBytes = 2048

func (m *networkMedian) run(out *rows, in []*rows, r image.Rectangle, _ bool) {
	side, size, n := m.reach.Dx(), out.Type.Size(), r.Dx()*out.C
	if m.all == nil {
		stride := ringStride(networkBytes + side*out.pixel)
		space := m.space.bytes(side * stride)
		for i := range side * side {
			m.all = append(m.all, &space[i%side*stride+i/side*out.pixel])
		}
		m.src, m.sorted = make([]*byte, side), m.all[:side]
	}
	set := m.set.For(n)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for done, count := 0, 0; done < n; done += count {
			count = nextRun(n-done, networkBytes/size)
			for i := range m.src {
				m.src[i] = &in[0].from(r.Min.X+m.reach.Min.X, y+m.reach.Min.Y+i)[done*size]
			}
			set.Sort5[out.Type](m.sorted, m.src, count+(side-1)*out.C)
			set.Median5[out.Type](&out.from(r.Min.X, y)[done*size], m.all, 0, count)
		}
	}
}
