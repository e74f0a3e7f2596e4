package glsl

import "github.com/twinpix/twinpix/internal/plan"

// lower rewrites what no single shader can do as maps and simpler primitives, with the same bits.
func lower(n *plan.Node) *plan.Node {
	if _, windowed := n.Primitive.(plan.Windowed); windowed && layoutFor(n) != nil {
		return n
	}
	switch p := n.Primitive.(type) {
	case *plan.Filter:
		if p.Row != nil {
			alongRows := lower(plan.NewStencil(n.In[0], *p.Row, p.Border))
			return lower(plan.NewStencil(alongRows, p.Kernel, p.Border))
		}
		return stencilAsLoops(n.In[0], p)
	case *plan.Slide:
		return slideDownColumns(slideAlongRows(n.In[0], p), p)
	case *plan.Extremum:
		return extremumAsLoops(n.In[0], p)
	case *plan.Rank:
		return rankAsLoops(n.In[0], p)
	case *plan.Resample:
		halfway := resampleAxis(n.In[0], p, p.First, plan.F32)
		return resampleAxis(halfway, p, 1-p.First, n.Type)
	case *plan.FFT:
		return lowerFFT(n, p)
	case plan.Unfold:
		return lowerUnfold(n)
	}
	return n
}
