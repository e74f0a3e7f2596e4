package cpu

import (
	"context"
	"image"
	"sync/atomic"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// compileCorrelation takes each tile through all its transforms while it is in cache, one tile to a thread.
func (d *processor) compileCorrelation(n *plan.Node, p *plan.Correlation) passFunc {
	valid := p.Valid()
	across := memory.CeilDiv(n.W, valid.X)
	tiles := across * memory.CeilDiv(n.H, valid.Y)
	// If there are fewer tiles than threads, each tile gets several.
	perTile := &processor{set: d.set, threads: max(d.threads/tiles, 1), pool: d.pool}
	shape := n.Sized(p.Tile.X, p.Tile.Y)
	c := &correlator{
		Correlation: p,
		shape:       shape,
		padding:     pad{set: d.set, from: n.In[0].Type, to: plan.F32, border: p.Border},
		filter:      perTile.Compile(p.FilterTiles(plan.NewInput(0, shape), plan.NewInput(1, n.In[1].Shape))),
	}
	idle := &cache[tileBuffers]{}
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		var failure atomic.Pointer[error]
		workers.Draw(ctx, d.threads, tiles, func(draw func(func(int) bool)) {
			buffers := idle.get(c.newBuffers)
			defer idle.put(buffers)
			for tile := range draw {
				corner := image.Pt(tile%across*valid.X, tile/across*valid.Y)
				if err := c.computeTile(ctx, buffers, in, out, corner); err != nil {
					failure.Store(&err)
					return
				}
			}
		})
		if err := failure.Load(); err != nil {
			return *err
		}
		return nil
	}
}

func (c *correlator) newBuffers() *tileBuffers {
	return &tileBuffers{padded: plan.NewBuffer(c.shape), filtered: plan.NewBuffer(c.shape)}
}

// computeTile computes the part of out that begins at corner.
func (c *correlator) computeTile(ctx context.Context, b *tileBuffers, in []plan.Buffer, out plan.Buffer, corner image.Point) error {
	source := wholeRows(in[0])
	origin := corner.Add(c.Reach.Min)
	for y := range c.Tile.Y {
		c.padding.row(b.padded.Row(y), &source, origin.X, origin.X+c.Tile.X, origin.Y+y)
	}
	spectrum := in[1]
	if _, err := c.filter.Run(ctx, []plan.Buffer{b.padded, spectrum}, b.filtered); err != nil {
		return err
	}
	part := image.Rectangle{Min: corner, Max: corner.Add(c.Valid())}.Intersect(out.Bounds())
	out.Sub(part).CopyFrom(b.filtered.Sub(part.Sub(corner)))
	return nil
}

// A correlator takes each tile through all its transforms while it is in cache, one tile to a thread.
type correlator struct {
	*plan.Correlation
	shape   plan.Shape // of a tile
	padding pad
	filter  device.Program // from a tile and the kernel's spectrum to the filtered tile
}

// tileBuffers are a worker's tile before the filter and after it.
type tileBuffers struct{ padded, filtered plan.Buffer }
