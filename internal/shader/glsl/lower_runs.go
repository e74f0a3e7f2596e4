package glsl

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// rowOf and columnOf return the offsets of a window along one axis.
func rowOf(reach image.Rectangle) image.Rectangle { return image.Rect(reach.Min.X, 0, reach.Max.X, 1) }
func columnOf(reach image.Rectangle) image.Rectangle {
	return image.Rect(0, reach.Min.Y, 1, reach.Max.Y)
}

// runs combines the samples along the rows of an image that is already padded. Level j holds the runs of 4^j.
type runs struct {
	how    plan.Combine
	levels []*plan.Node
}

func newRuns(in *plan.Node, how plan.Combine, w plan.Window) *runs {
	padded := plan.Extract(in, plan.Grow(in.Bounds(), rowOf(w.Reach)), w.Border)
	return &runs{how: how, levels: []*plan.Node{padded}}
}

func (r *runs) combine(a, b plan.Int) plan.Int {
	switch {
	case r.how == plan.Min:
		return plan.Select(a.Below(b), a, b)
	case r.how == plan.Max:
		return plan.Select(a.Below(b), b, a)
	case r.levels[0].Type == plan.F32:
		return plan.Int(a.FromBits().Add(b.FromBits()))
	}
	return a.Add(b)
}

// level returns the runs of 4^j samples, which it builds from the shorter ones.
func (r *runs) level(j int) *plan.Node {
	for len(r.levels) <= j {
		last := len(r.levels) - 1
		step := plan.Piece{Level: last}.Length()
		quarters := make([]plan.Piece, 4)
		for i := range quarters {
			quarters[i] = plan.Piece{Start: i * step, Level: last}
		}
		r.levels = append(r.levels, r.merge(quarters, r.levels[last].W-3*step))
	}
	return r.levels[j]
}

// merge returns an image of the given width, in which each pixel combines the pieces that start from it.
func (r *runs) merge(pieces []plan.Piece, width int) *plan.Node {
	var merged plan.Int
	for i, piece := range pieces {
		v := r.level(piece.Level).Offset(piece.Start, 0, plan.Channel(), plan.Replicate).Raw()
		if i > 0 {
			v = r.combine(merged, v)
		}
		merged = v
	}
	return plan.NewMap(r.levels[0].Sized(width, r.levels[0].H), merged)
}

// slideAlongRows is the first half of a Slide that is too large for one pass.
func slideAlongRows(in *plan.Node, p *plan.Slide) *plan.Node {
	if rowOf(p.Reach) == itself {
		return in
	}
	if n := plan.NewSlide(in, p.Combine, rowOf(p.Reach), p.Border); layoutFor(n) != nil {
		return n
	}
	return newRuns(in, p.Combine, p.Window).merge(plan.Pieces(p.Reach.Dx(), p.Combine), in.W)
}

// slideDownColumns is the second half.
func slideDownColumns(in *plan.Node, p *plan.Slide) *plan.Node {
	window := plan.Window{Reach: columnOf(p.Reach), Border: p.Border}
	if window.Reach == itself {
		return in
	}
	if n := plan.NewSlide(in, p.Combine, window.Reach, p.Border); layoutFor(n) != nil {
		return n
	}
	primitive := &columns{Window: window, combine: p.Combine, isFloat: in.Type == plan.F32}
	words := &plan.Node{Shape: in.As(plan.U32), Primitive: primitive, In: []*plan.Node{in}}
	return plan.NewMap(in.Shape, words.Here(plan.Channel()).Raw())
}

// extremumAsLoops is an element as a map for each length of piece, which loops over the pieces of that length.
func extremumAsLoops(in *plan.Node, p *plan.Extremum) *plan.Node {
	r := newRuns(in, p.Combine, p.Window)
	var byLevel [16][]image.Point
	for _, run := range p.Runs {
		for _, piece := range plan.Pieces(run.Length, p.Combine) {
			byLevel[piece.Level] = append(byLevel[piece.Level], run.Start.Add(image.Pt(piece.Start-p.Reach.Min.X, 0)))
		}
	}
	var result *plan.Node
	soFar := plan.Word(p.Border.Fill(in.Type))
	for level, offsets := range byLevel {
		if len(offsets) == 0 {
			continue
		}
		table := offsetTable(offsets)
		window := plan.Window{Reach: plan.Hull(offsets), Border: p.Border}
		result = plan.NewMap(in.Shape, plan.Fold(len(offsets), soFar, func(i, merged plan.Int) plan.Int {
			return r.combine(merged, nearByTable(r.level(level), table, i, window).Raw())
		}))
		soFar = result.Here(plan.Channel()).Raw()
	}
	return result
}
