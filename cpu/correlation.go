package cpu

import (
	"context"
	"image"
	"sync/atomic"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// compileCorrelation takes each tile through all its transforms while it is in cache, one tile to a thread.
func (d *processor) compileCorrelation(n *plan.Node, p *plan.Correlation) passFunc {
	valid, shape := p.Valid(), n.Sized(p.Tile.X, p.Tile.Y)
	across := memory.CeilDiv(n.W, valid.X)
	tiles := across * memory.CeilDiv(n.H, valid.Y)
	perTile := &processor{d.set, max(d.threads/tiles, 1), d.pool}
	filter := perTile.Compile(p.FilterTiles(plan.NewInput(0, shape), plan.NewInput(1, n.In[1].Shape)))
	padding, idle := &pad{d.set, n.In[0].Type, plan.F32, p.Border}, &cache[[2]plan.Buffer]{}
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		var failure atomic.Pointer[error]
		workers.Draw(ctx, d.threads, tiles, func(draw func(func(int) bool)) {
			buffers := idle.get(func() *[2]plan.Buffer { return &[2]plan.Buffer{plan.NewBuffer(shape), plan.NewBuffer(shape)} })
			defer idle.put(buffers)
			source, padded := wholeRows(in[0]), wholeRows(buffers[0])
			for tile := range draw {
				corner := image.Pt(tile%across*valid.X, tile/across*valid.Y)
				padded.origin, padded.period = corner.Add(p.Reach.Min), p.Tile.Y
				padding.run(&padded, []*rows{&source}, shape.Bounds().Add(padded.origin), true)
				if _, err := filter.Run(ctx, []plan.Buffer{buffers[0], in[1]}, buffers[1]); err != nil {
					failure.Store(&err)
					return
				}
				part := image.Rectangle{Min: corner, Max: corner.Add(valid)}.Intersect(out.Bounds())
				out.Sub(part).CopyFrom(buffers[1].Sub(part.Sub(corner)))
			}
		})
		if err := failure.Load(); err != nil {
			return *err
		}
		return nil
	}
}
