// Package hull fills the convex hulls of a mask.
package hull

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/ops/internal/connect"
)

// A corner is the end of a row of an object. On the right side x is negated, so that both sides are treated as the left.
type corner struct{ x, y int32 }

// An outline is where the rows of one object lie in the lists of left and right corners.
type outline struct{ first, count int32 }

// Fill returns the mask of the pixels whose centres lie in the convex hull of the centres of some
// object's pixels. Objects are as package connect takes them. Unless each is set, they all count as one.
func Fill(objects *plan.Node, each bool, c connect.Connectivity) *plan.Node {
	return plan.NewHost("convex hulls", objects.As(plan.U8), func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		space := scratch.Open(ctx)
		defer space.Close()
		found, err := connect.Find(ctx, space, in[0], c)
		if err != nil {
			return err
		}
		outlines, left, right := trace(space, found, out.H, each)
		// Hulls may overlap many times over, so a row of one is only noted: its end, at its start.
		ends, starts := scratch.Zeros[int32](space, out.W*out.H), scratch.Take[int32](space, out.H)
		for _, o := range outlines {
			if err := ctx.Err(); err != nil {
				return err
			}
			eachRowInside(left[o.first:][:o.count], func(x, y int32) { starts[y] = x })
			eachRowInside(right[o.first:][:o.count], func(x, y int32) {
				if start, end := starts[y], 1-x; start < end {
					at := &ends[int(y)*out.W+int(start)]
					*at = max(*at, end)
				}
			})
		}
		return raster.Cut(ctx, out.Shape).EachRow(ctx, func(y int) {
			row, end := out.Row(y), int32(0)
			for x, noted := range ends[y*out.W:][:out.W] {
				end = max(end, noted)
				row[x] = uint8((int32(x) - end) >> 31)
			}
		})
	}, objects)
}

// trace lists the leftmost and the rightmost pixel in each row of each object.
func trace(space *scratch.Space, found *connect.Objects, height int, each bool) (outlines []outline, left, right []corner) {
	outlines = scratch.Zeros[outline](space, found.Count+1)
	eachRun := func(visit func(o *outline, run raster.Run, y int32)) {
		for y := range height {
			runs, labels := found.Row(y)
			for i, run := range runs {
				o := &outlines[0]
				if each {
					o = &outlines[labels[i]]
				}
				visit(o, run, int32(y))
			}
		}
	}
	eachRun(func(o *outline, _ raster.Run, _ int32) { o.count++ })
	total := int32(0)
	for i, o := range outlines {
		outlines[i], total = outline{first: total}, total+min(o.count, int32(height))
	}
	left, right = scratch.Take[corner](space, int(total)), scratch.Take[corner](space, int(total))
	eachRun(func(o *outline, run raster.Run, y int32) {
		if o.count == 0 || left[o.first+o.count-1].y != y {
			left[o.first+o.count] = corner{run.Start, y}
			o.count++
		}
		right[o.first+o.count-1] = corner{1 - run.End, y}
	})
	return outlines, left, right
}

// eachRowInside finds the left side of the hull of corners, which go down, by Andrew's monotone
// chain. It visits the first pixel of each row that is not left of it. It overwrites corners.
func eachRowInside(corners []corner, visit func(x, y int32)) {
	chain := corners[:0]
	for _, c := range corners {
		for ; len(chain) >= 2; chain = chain[:len(chain)-1] {
			a, b := chain[len(chain)-2], chain[len(chain)-1]
			if int64(b.x-a.x)*int64(c.y-a.y) < int64(c.x-a.x)*int64(b.y-a.y) {
				break
			}
		}
		chain = append(chain, c)
	}
	for i, a := range chain {
		visit(a.x, a.y)
		if i+1 == len(chain) {
			return
		}
		dx, dy := int64(chain[i+1].x-a.x), int64(chain[i+1].y-a.y)
		// Division rounds towards zero, which is up already for a step to the left.
		var roundUp int64
		if dx > 0 {
			roundUp = dy - 1
		}
		for down := int64(1); down < dy; down++ {
			visit(a.x+int32((dx*down+roundUp)/dy), a.y+int32(down))
		}
	}
}
