package cpu

import (
	"context"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// isHalving reports whether the resampling n gives the mean of each 2x2 pixels of bytes, which needs no floats.
func isHalving(n *plan.Node, p *plan.Resample) bool {
	in := n.In[0]
	if in.Type != plan.U8 || n.Type != plan.U8 || n.C > kernel.MaxHalvedChannels {
		return false
	}
	inside := 2*n.W <= in.W && 2*n.H <= in.H
	return inside && p.Along[plan.AlongRows].Halves() && p.Along[plan.AlongColumns].Halves()
}

func (d *processor) compileHalving(n *plan.Node) passFunc {
	const bandRows = 16
	halving := kernel.NewHalving(n.C)
	threads := d.threadsFor(resampleWork(n))
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		workers.DrawShares(ctx, threads, memory.CeilDiv(out.H, bandRows), func(draw func(func(int) bool)) {
			for band := range draw {
				for y := band * bandRows; y < min((band+1)*bandRows, out.H); y++ {
					d.set.HalveRow(out.Row(y), in[0].Row(2*y), in[0].Row(2*y+1), halving)
				}
			}
		})
		return nil
	}
}
