package cpu

import (
	"fmt"
	"image"
	"maps"
	"slices"

	"github.com/twinpix/twinpix/internal/plan"
)

// addWindow adds the stages of a windowed primitive, and returns the last.
func (s *sweep) addWindow(n *plan.Node) *stage {
	in := n.In[0]
	if s.streamed[in] && onlyWidens(in) {
		in = in.In[0]
	}
	if p, ok := n.Primitive.(*plan.Slide); ok && p.Combine == plan.Sum && n.Type != plan.F32 && p.Border != plan.Ones && p.Reach.Dy() > 2 {
		return s.addBoxSum(s.addPad(in, in.Type, p.Border, n.H), n.Type, p.Reach)
	}
	padded := s.addPad(in, n.Type, n.Primitive.(plan.Windowed).Extent().Border, n.H)
	switch p := n.Primitive.(type) {
	case *plan.Filter:
		if p.Fixed {
			across := s.addTaps(tapsAt(padded, p.Row.Offsets), true, fixedPoint(*p.Row, true))
			across.shape.Type = plan.U16
			down := s.addTaps(tapsAt(across, p.Kernel.Offsets), false, fixedPoint(p.Kernel, false))
			down.shape.Type = plan.U8
			return down
		}
		if p.Row != nil {
			padded = s.addTaps(tapsAt(padded, p.Row.Offsets), true, weighted(*p.Row))
		}
		return s.addTaps(tapsAt(padded, p.Kernel.Offsets), false, weighted(p.Kernel))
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
	if _, isMap := n.Primitive.(*plan.Map); !isMap || len(n.In) != 1 || n.In[0].Type >= min(n.Type, plan.U32) || n.In[0].As(n.Type) != n.Shape {
		return false
	}
	return slices.Equal(n.Code().Instrs, plan.Convert(n.In[0], n.Type).Code().Instrs) && len(n.Code().Out) == 1
}

// runs combines samples along rows. Level j holds the runs of 4^j samples.
type runs struct {
	sweep  *sweep
	how    plan.Combine
	levels []*stage
}

func (r *runs) merge(taps []tap, alongRows bool) *stage {
	return r.sweep.addTaps(taps, alongRows, combining(r.how, taps[0].from.shape.Type))
}

// taps returns the pieces of the run that begins at start.
func (r *runs) taps(start image.Point, length int) []tap {
	var taps []tap
	for _, piece := range plan.Pieces(length, r.how) {
		for len(r.levels) <= piece.Level {
			level := len(r.levels) - 1
			step := plan.Piece{Level: level}.Length()
			r.levels = append(r.levels, r.merge(tapsAt(r.levels[level], []image.Point{{}, {X: step}, {X: 2 * step}, {X: 3 * step}}), true))
		}
		taps = append(taps, tap{r.levels[piece.Level], start.Add(image.Pt(piece.Start, 0))})
	}
	return taps
}

// maxDirectRows is the window height up to which reading every row beats keeping partial results.
const maxDirectRows = 9

func (s *sweep) addSlide(padded *stage, p *plan.Slide) *stage {
	r, across := runs{s, p.Combine, []*stage{padded}}, padded
	if p.Reach.Min.X != 0 || p.Reach.Dx() > 1 {
		across = r.merge(r.taps(image.Pt(p.Reach.Min.X, 0), p.Reach.Dx()), true)
	}
	column := image.Rect(0, p.Reach.Min.Y, 1, p.Reach.Max.Y)
	if column.Dy() <= 2 || column.Dy() <= maxDirectRows && padded.shape.Type != plan.F32 {
		return r.merge(tapsAt(across, plan.Offsets(column)), false)
	}
	return s.add(&stage{shape: padded.shape, inputs: []link{{across, column}}, start: func() runner {
		return &columnSlide{set: s.device.set, how: p.Combine, top: column.Min.Y, height: column.Dy()}
	}})
}

// maxRunLengths is how many lengths of run an element may have and still keep a ring for each.
const maxRunLengths = 12

// addExtremum combines each run of the element once per row, and then the rows (Urbach and Wilkinson's method).
func (s *sweep) addExtremum(padded *stage, p *plan.Extremum) *stage {
	r, byLength := runs{s, p.Combine, []*stage{padded}}, map[int]*stage{}
	for _, run := range p.Runs {
		byLength[run.Length] = nil
	}
	byLength[1] = padded
	var taps []tap
	if len(byLength) > maxRunLengths {
		for _, run := range p.Runs {
			taps = append(taps, r.taps(run.Start, run.Length)...)
		}
		return r.merge(taps, false)
	}
	shorter := 1
	for _, length := range slices.Sorted(maps.Keys(byLength))[1:] {
		if length <= 2*shorter {
			byLength[length] = r.merge(tapsAt(byLength[shorter], []image.Point{{}, {X: length - shorter}}), true)
		} else {
			byLength[length] = r.merge(r.taps(image.Point{}, length), true)
		}
		shorter = length
	}
	for _, run := range p.Runs {
		taps = append(taps, tap{byLength[run.Length], run.Start})
	}
	return r.merge(taps, false)
}
