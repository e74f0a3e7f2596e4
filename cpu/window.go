package cpu

import (
	"fmt"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// addWindow adds the stages of a windowed primitive, and returns the last.
func (s *sweep) addWindow(n *plan.Node) *stage {
	in := n.In[0]
	if s.streamed[in] && onlyWidens(in) {
		in = in.In[0]
	}
	window := n.Primitive.(plan.Windowed).Extent()
	if isBoxSum(n) { // it widens the samples itself
		return s.addBoxSum(s.addPad(in, in.Type, window.Border, n.H), n.Type, window.Reach)
	}
	padded := s.addPad(in, n.Type, window.Border, n.H)
	switch p := n.Primitive.(type) {
	case *plan.Filter:
		return s.addFilter(padded, p)
	case *plan.Slide:
		return s.addSlide(padded, p)
	case *plan.Extremum:
		return s.addExtremum(padded, p)
	case *plan.Rank:
		return s.addRank(padded, p)
	case *plan.Bilateral:
		return s.addBilateral(padded, p)
	case *plan.Ridges:
		return s.addRidges(padded, p)
	}
	panic(fmt.Sprintf("cpu: no kernel for %T", n.Primitive))
}

// onlyWidens reports whether n is a map that gives the numbers of its input in a wider type, as padding can.
func onlyWidens(n *plan.Node) bool {
	p, isMap := n.Primitive.(*plan.Map)
	if !isMap || len(n.In) != 1 || len(p.Out) != 1 {
		return false
	}
	in := n.In[0]
	if in.Type >= min(n.Type, plan.U32) || in.As(n.Type) != n.Shape {
		return false
	}
	return slices.Equal(p.Instrs, plan.Convert(in, n.Type).Code().Instrs)
}

func (s *sweep) addFilter(padded *stage, p *plan.Filter) *stage {
	if p.Fixed {
		across := s.addRowTaps(tapsAt(padded, p.Row.Offsets), fixedRow(*p.Row))
		across.shape.Type = plan.U16
		down := s.addTaps(tapsAt(across, p.Kernel.Offsets), fixedColumn(p.Kernel))
		down.shape.Type = plan.U8
		return down
	}
	from := padded
	if p.Row != nil {
		from = s.addRowTaps(tapsAt(padded, p.Row.Offsets), weighted(*p.Row))
	}
	return s.addTaps(tapsAt(from, p.Kernel.Offsets), weighted(p.Kernel))
}
