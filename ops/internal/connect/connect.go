// Package connect finds what is connected in an image: its objects, and its reconstruction from a marker.
//
// Each answer is unique, and is reached in two ways. The CPU joins runs by union-find, or floods
// from a priority queue. Other devices merge trees of pixels, in a logarithmic number of rounds.
//
// An image of objects has one channel. In u8 it is a mask. In u32 it holds labels, and
// neighbours join only if theirs are equal. Zero is the background.
package connect

import (
	"bytes"
	"context"
	"image"
	"slices"
	"sync/atomic"

	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/plan"
)

// Connectivity is the number of a pixel's neighbours.
type Connectivity int

// The connectivities.
const (
	Four  Connectivity = 4
	Eight Connectivity = 8
)

var neighbors = [...]image.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: -1}}

func (c Connectivity) neighbors() []image.Point { return neighbors[:c] }

// Seed is the sample that marks an object for [Seeded].
const Seed = 255

// onObjects returns a host step that finds the objects of its first input, and then calls finish.
func onObjects(c Connectivity, finish func(ctx context.Context, o *Objects, in []plan.Buffer, out plan.Buffer) error) plan.HostFunc {
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		space := scratch.Open(ctx)
		defer space.Close()
		objects, err := Find(ctx, space, in[0], c)
		if err != nil {
			return err
		}
		return finish(ctx, objects, in, out)
	}
}

// Label returns the objects as u32, numbered from 1 in the raster order of their first pixels.
func Label(objects *plan.Node, c Connectivity) *plan.Node {
	sequential := onObjects(c, func(ctx context.Context, o *Objects, _ []plan.Buffer, out plan.Buffer) error {
		return o.bands.EachRow(ctx, func(y int) {
			row := plan.RowOf[uint32](out, y)
			clear(row)
			runs, labels := o.Row(y)
			for i, run := range runs {
				raster.Fill(row[run.Start:run.End], labels[i])
			}
		})
	})
	return plan.NewShortcut("labels", objects.As(plan.U32), sequential, func(in []*plan.Node) *plan.Node {
		return numbered(firstPixels(in[0], c))
	}, objects)
}

// Seeded returns the mask of the objects that cover a [Seed] in the u8 image seeds, which may be objects itself.
func Seeded(objects, seeds *plan.Node, c Connectivity) *plan.Node {
	sequential := onObjects(c, func(ctx context.Context, o *Objects, in []plan.Buffer, out plan.Buffer) error {
		seeded := scratch.Zeros[uint32](o.space, o.Count+1)
		err := o.bands.EachRow(ctx, func(y int) {
			row := in[1].Row(y)
			runs, labels := o.Row(y)
			for i, run := range runs {
				if flag := &seeded[labels[i]]; atomic.LoadUint32(flag) == 0 && hasSeed(row[run.Start:run.End]) {
					atomic.StoreUint32(flag, 1)
				}
			}
		})
		if err != nil {
			return err
		}
		return o.paint(ctx, seeded, 1, 1, out)
	})
	return plan.NewShortcut("objects with a seed", objects.As(plan.U8), sequential, func(in []*plan.Node) *plan.Node {
		first := firstPixels(in[0], c)
		seeded := perTree(first, plan.Max, word(in[1], 0).Equal(plan.I(Seed)).Int())
		return maskOf(first, seeded.Entry(word(first, 0), 0).Int().Equal(plan.I(1)))
	}, objects, seeds)
}

func hasSeed(samples []byte) bool {
	if len(samples) > 8 {
		return bytes.IndexByte(samples, Seed) >= 0
	}
	return slices.Contains(samples, Seed)
}

// Sized returns the mask of the objects that have from least to most pixels.
func Sized(objects *plan.Node, least, most int, c Connectivity) *plan.Node {
	sequential := onObjects(c, func(ctx context.Context, o *Objects, _ []plan.Buffer, out plan.Buffer) error {
		areas := scratch.Zeros[uint32](o.space, o.Count+1)
		for i, run := range o.runs {
			areas[o.labels[i]] += uint32(run.End - run.Start)
		}
		return o.paint(ctx, areas, uint32(least), uint32(most), out)
	})
	return plan.NewShortcut("objects by area", objects.As(plan.U8), sequential, func(in []*plan.Node) *plan.Node {
		first := firstPixels(in[0], c)
		// Only the ends of a run vote, which spares the GPU most of its atomic sums. The low word wraps to the length.
		ifEnd := func(dx int, v plan.Int) plan.Int {
			return plan.Select(wordBeside(first, image.Pt(dx, 0), 0).Equal(word(first, 0)), plan.I(0), v)
		}
		area := perTree(first, plan.Sum, ifEnd(1, plan.X().Plus(1)).Sub(ifEnd(-1, plan.X()))).Entry(word(first, 0), 0).Int()
		return maskOf(first, area.Less(plan.I(least)).Or(plan.I(most).Less(area)).Not())
	}, objects)
}
