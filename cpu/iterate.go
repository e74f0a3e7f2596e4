package cpu

import (
	"context"

	"github.com/twinpix/twinpix/internal/device"
	lending "github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

func (d *processor) compileIteration(p *plan.Iteration) passFunc {
	body := d.Compile(p.Body)
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		spare := d.pool.Get(out.Bytes())
		defer d.pool.Put(spare)
		return p.Repeat(in, out, plan.BufferOver(out.Shape, spare.Data), func(in []plan.Buffer, out plan.Buffer) error {
			_, err := body.Run(ctx, in, out)
			return err
		})
	}
}

func (d *processor) compileHost(p plan.Host) passFunc {
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		ctx = lending.From(workers.Limit(ctx, d.threads), d.pool)
		return device.RunHost(ctx, p, in, out)
	}
}
