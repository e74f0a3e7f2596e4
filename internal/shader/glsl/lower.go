package glsl

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// lower rewrites what no single shader can do as maps and simpler primitives, with the same bits.
func lower(n *plan.Node) *plan.Node {
	if _, windowed := n.Primitive.(plan.Windowed); windowed && layoutFor(n) != nil {
		return n
	}
	switch p := n.Primitive.(type) {
	case *plan.Filter:
		if p.Row != nil {
			return lower(plan.NewStencil(lower(plan.NewStencil(n.In[0], *p.Row, p.Border)), p.Kernel, p.Border))
		}
		return stencilAsLoops(n.In[0], p)
	case *plan.Slide:
		return slideByAxes(n.In[0], p)
	case *plan.Extremum:
		return extremumAsLoops(n.In[0], p)
	case *plan.Rank:
		return rankAsLoops(n.In[0], p)
	case *plan.Resample:
		return resampleAxis(resampleAxis(n.In[0], p, p.First, plan.F32), p, 1-p.First, n.Type)
	case *plan.FFT:
		return lowerFFT(n, p)
	case plan.Unfold:
		return unfoldAsMap(n)
	}
	return n
}

// offsetTable returns a table with the x and y of each offset.
func offsetTable(offsets []image.Point) *plan.Node {
	words := make([]int32, 0, 2*len(offsets))
	for _, p := range offsets {
		words = append(words, int32(p.X), int32(p.Y))
	}
	return plan.NewTable(plan.Shape{W: len(offsets), H: 1, C: 2, Type: plan.U32}, words)
}

func nearByTable(in, table *plan.Node, i plan.Int, w plan.Window) plan.Sample {
	return in.Near(table.Entry(i, 0).Int(), table.Entry(i, 1).Int(), plan.Channel(), w.Reach, w.Border)
}

func stencilAsLoops(in *plan.Node, p *plan.Filter) *plan.Node {
	k, shape := p.Kernel, in.As(plan.F32)
	offsets, weights := offsetTable(k.Offsets), plan.NewTable(plan.Shape{W: len(k.Weights), H: 1, C: 1, Type: plan.F32}, k.Weights)
	tap := func(i plan.Int) plan.Float { return nearByTable(in, offsets, i, p.Window).Float() }
	pairs := plan.NewMap(shape, plan.Fold(k.Pairs, plan.F(0), func(i plan.Int, sum plan.Float) plan.Float {
		return sum.Add(weights.Entry(i, 0).Float().Mul(tap(i.Times(2)).Add(tap(i.Times(2).Plus(1)))))
	}))
	return plan.NewMap(shape, plan.Fold(len(k.Weights)-k.Pairs, pairs.Here(plan.Channel()).Float(), func(i plan.Int, sum plan.Float) plan.Float {
		return sum.Add(weights.Entry(i.Plus(k.Pairs), 0).Float().Mul(tap(i.Plus(2 * k.Pairs))))
	}))
}

func resampleAxis(in *plan.Node, p *plan.Resample, axis plan.Axis, t plan.Type) *plan.Node {
	bands, at, size := p.Along[axis], [2]plan.Int{plan.X(), plan.Y()}, [2]int{in.W, in.H}
	i := at[axis]
	size[axis] = len(bands.Starts)
	start := plan.NewTable(plan.Shape{W: size[axis], H: 1, C: 1, Type: plan.U32}, bands.Starts).Entry(i, 0).Int()
	weights := plan.NewTable(plan.Shape{W: bands.Taps, H: size[axis], C: 1, Type: plan.F32}, bands.Weights)
	return plan.NewMap(plan.Shape{W: size[0], H: size[1], C: in.C, Type: t}, plan.Fold(bands.Taps, plan.F(0), func(tap plan.Int, sum plan.Float) plan.Float {
		at[axis] = start.Add(tap)
		return sum.Add(weights.At(tap, i, plan.I(0), plan.Replicate).Float().Mul(in.At(at[0], at[1], plan.Channel(), p.Border).Float()))
	}))
}

// runs combines the samples along the rows of an image that is already padded. Level j holds the runs of 4^j.
type runs struct {
	how    plan.Combine
	levels []*plan.Node
}

func newRuns(in *plan.Node, how plan.Combine, w plan.Window) *runs {
	padded := plan.Extract(in, plan.Grow(in.Bounds(), image.Rect(w.Reach.Min.X, 0, w.Reach.Max.X, 1)), w.Border)
	return &runs{how, []*plan.Node{padded}}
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

func (r *runs) level(j int) *plan.Node {
	for len(r.levels) <= j {
		last := len(r.levels) - 1
		step := plan.Piece{Level: last}.Length()
		quarters := []plan.Piece{{Level: last}, {Start: step, Level: last}, {Start: 2 * step, Level: last}, {Start: 3 * step, Level: last}}
		r.levels = append(r.levels, r.merge(quarters, r.levels[last].W-3*step))
	}
	return r.levels[j]
}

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

func slideByAxes(in *plan.Node, p *plan.Slide) *plan.Node {
	across := newRuns(in, p.Combine, p.Window).merge(plan.Pieces(p.Reach.Dx(), p.Combine), in.W)
	window := plan.Window{Reach: image.Rect(0, p.Reach.Min.Y, 1, p.Reach.Max.Y), Border: p.Border}
	down := &plan.Node{Shape: in.As(plan.U32), Primitive: &columns{window, p.Combine, in.Type == plan.F32}, In: []*plan.Node{across}}
	return plan.NewMap(in.Shape, down.Here(plan.Channel()).Raw())
}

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
		table, window := offsetTable(offsets), plan.Window{Reach: plan.Hull(offsets), Border: p.Border}
		result = plan.NewMap(in.Shape, plan.Fold(len(offsets), soFar, func(i, merged plan.Int) plan.Int {
			return r.combine(merged, nearByTable(r.level(level), table, i, window).Raw())
		}))
		soFar = result.Here(plan.Channel()).Raw()
	}
	return result
}

// rankAsLoops is rank.glsl with a map for each bit.
func rankAsLoops(in *plan.Node, p *plan.Rank) *plan.Node {
	var result *plan.Node
	found, width := plan.I(0), plan.I(p.Reach.Dx())
	for bit := in.Type.Max()/2 + 1; bit > 0; bit >>= 1 {
		// A table of one entry lets all the bits share a shader.
		tried := found.Or(plan.NewTable(plan.Shape{W: 1, H: 1, C: 1, Type: plan.U32}, []uint32{bit}).Entry(plan.I(0), 0).Int())
		below := plan.Fold(p.Area(), plan.I(0), func(i, count plan.Int) plan.Int {
			v := in.Near(i.Mod(width).Plus(p.Reach.Min.X), i.Div(width).Plus(p.Reach.Min.Y), plan.Channel(), p.Reach, p.Border)
			return count.Add(v.Int().Below(tried).Int())
		})
		result = plan.NewMap(in.Shape, plan.Select(plan.I(p.Index).Less(below), found, tried))
		found = result.Here(plan.Channel()).Int()
	}
	return result
}

const (
	// maxIterations bounds the loops of one invocation: llvmpipe silently leaves them after 65,535.
	maxIterations = 1 << 15
	// maxInvocationCost keeps even one workgroup far from a driver's time limit.
	maxInvocationCost = 1 << 18
)

// splitLoop bounds the work in one invocation, which computes up to four pixels.
func splitLoop(n *plan.Node) *plan.Node {
	p, ok := n.Primitive.(*plan.Map)
	if !ok || p.Steps == 0 {
		return n
	}
	return plan.SplitLoop(n, max(1, min(maxIterations/4, maxInvocationCost/max(p.Tail-p.Body, 1))))
}
