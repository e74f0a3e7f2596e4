package distance

import (
	"context"
	"math/bits"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

// A stretch is a run of set pixels down a column, given by the unset rows on either side. Where it reaches the edge they are far outside.
type stretch struct{ above, below int32 }

// columns knows the stretches of a mask. It only works where one starts or ends, and so spares two passes over the image.
type columns struct {
	mask  raster.Bitmap
	bands raster.Bands
	// entering has, for each band, the stretches that cross its first row.
	entering []stretch
	// out holds the lower end of each stretch at its first pixel, until the distance replaces it.
	out plan.Buffer
}

func transform(ctx context.Context, in, out plan.Buffer, metric Metric) error {
	space := scratch.Open(ctx)
	defer space.Close()
	c := columns{mask: raster.NewBitmap(space, in.Shape), bands: raster.Cut(ctx, in.Shape), out: out}
	c.entering = scratch.Take[stretch](space, c.bands.Count()*in.W)
	if err := c.bands.EachRow(ctx, func(y int) { c.mask.Pack(y, in.Row(y)) }); err != nil {
		return err
	}
	if err := workers.Each(ctx, memory.CeilDiv(c.mask.Stride, stripWords), c.findStretches); err != nil {
		return err
	}
	workers.Draw(ctx, workers.Count(ctx), c.bands.Count(), func(draw func(func(int) bool)) {
		runs, sites := scratch.Take[raster.Run](space, in.W/2+1), scratch.Take[site](space, in.W)
		for band := range draw {
			c.measureBand(band, metric, runs, sites)
		}
	})
	return ctx.Err()
}

// stripWords is the width of the strips in which stretches are sought: a cache line of the bitmap.
const stripWords = 8

func (c *columns) findStretches(strip int) {
	var before [stripWords]uint64
	var tops [64 * stripWords]int32
	first, w, h := strip*stripWords, c.out.W, c.out.H
	for y := range h + 1 {
		for i := range min(stripWords, c.mask.Stride-first) {
			now, below := uint64(0), int32(h+noGap)
			if y < h {
				now, below = c.mask.Row(y)[first+i], int32(y)
			}
			for starts := now &^ before[i]; starts != 0; starts &= starts - 1 {
				tops[64*i+bits.TrailingZeros64(starts)] = int32(y)
			}
			for ends := before[i] &^ now; ends != 0; ends &= ends - 1 {
				column := 64*i + bits.TrailingZeros64(ends)
				x, top := 64*first+column, int(tops[column])
				plan.RowOf[int32](c.out, top)[x] = below
				s := stretch{int32(top - 1), below}
				if top == 0 {
					s.above = -noGap
				}
				for band := memory.CeilDiv(top, c.bands.Rows); band*c.bands.Rows < y; band++ {
					c.entering[band*w+x] = s
				}
			}
			before[i] = now
		}
	}
}

func (c *columns) measureBand(band int, metric Metric, runs []raster.Run, sites []site) {
	top, end := c.bands.Span(band)
	stretches := c.entering[band*c.out.W:][:c.out.W]
	for y := top; y < end; y++ {
		row := plan.RowOf[uint32](c.out, y)
		if y > top {
			before := c.mask.Row(y - 1)
			for i, now := range c.mask.Row(y) {
				for starts := now &^ before[i]; starts != 0; starts &= starts - 1 {
					x := 64*i + bits.TrailingZeros64(starts)
					stretches[x] = stretch{int32(y - 1), int32(row[x])}
				}
			}
		}
		clear(row)
		for _, run := range c.mask.Runs(y, runs) {
			gaps := row[run.Start:run.End]
			for x, s := range stretches[run.Start:run.End] {
				gaps[x] = uint32(min(int32(y)-s.above, s.below-int32(y)))
			}
			// Nothing beyond the unset pixels at the ends of a run can be nearer than they are.
			alongRow(metric, row[max(run.Start-1, 0):min(int(run.End)+1, len(row))], sites)
		}
	}
}
