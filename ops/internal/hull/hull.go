// Package hull fills the convex hulls of a mask.
package hull

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/numeric/convex"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/connect"
)

// A span is the pixels of row y from an object's first up to just after its last.
type span struct{ y, start, end int32 }

// An outline is where the spans of one object lie in the list of all.
type outline struct{ first, count int32 }

// FillEach returns the mask of the pixels whose centres lie in the convex hull of the centres of some
// object's pixels. Objects are as package connect takes them.
func FillEach(objects *plan.Node, c connect.Connectivity) *plan.Node {
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		space := scratch.Open(ctx)
		defer space.Close()
		found, err := connect.Find(ctx, space, in[0], c)
		if err != nil {
			return err
		}
		outlines, spans := trace(space, found, out.H)
		// Hulls may overlap many times over, so a row of one is only noted: its end, at its start.
		ends := scratch.Zeros[int32](space, out.W*out.H)
		var hull convex.Hull
		for _, o := range outlines {
			if err := ctx.Err(); err != nil {
				return err
			}
			hull.Reset()
			for _, s := range spans[o.first:][:o.count] {
				hull.Add(s.y, s.start, s.end)
			}
			hull.EachRow(func(y, start, end int32) {
				noted := &ends[int(y)*out.W+int(start)]
				*noted = max(*noted, end)
			})
		}
		return raster.Cut(ctx, out.Shape).EachRow(ctx, func(y int) {
			row, end := out.Row(y), int32(0)
			for x, noted := range ends[y*out.W:][:out.W] {
				end = max(end, noted)
				row[x] = uint8((int32(x) - end) >> 31)
			}
		})
	}
	return plan.NewHulls(objects, c == connect.Eight, sequential)
}

// trace lists the span of each object in each of its rows.
func trace(space *scratch.Space, found *connect.Objects, height int) (outlines []outline, spans []span) {
	outlines = scratch.Zeros[outline](space, found.Count+1)
	eachRun := func(visit func(o *outline, run raster.Run, y int32)) {
		for y := range height {
			runs, labels := found.Row(y)
			for i, run := range runs {
				visit(&outlines[labels[i]], run, int32(y))
			}
		}
	}
	eachRun(func(o *outline, _ raster.Run, _ int32) { o.count++ })
	total := int32(0)
	for i, o := range outlines {
		outlines[i] = outline{first: total}
		total += min(o.count, int32(height))
	}
	spans = scratch.Take[span](space, int(total))
	eachRun(func(o *outline, run raster.Run, y int32) {
		if o.count == 0 || spans[o.first+o.count-1].y != y {
			spans[o.first+o.count] = span{y: y, start: run.Start}
			o.count++
		}
		spans[o.first+o.count-1].end = run.End
	})
	return outlines, spans
}
