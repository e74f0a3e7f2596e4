// Package connect finds what is connected in an image: its objects, and its reconstruction from a marker.
//
// It holds the CPU's algorithms for those primitives of plan: it joins runs by union-find, or floods from a
// priority queue. An image of objects is as [plan.Objects] describes it.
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
const Seed = plan.Seed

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
	return plan.NewLabels(objects, c == Eight, sequential)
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
	return plan.NewSeeded(objects, seeds, c == Eight, sequential)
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
	return plan.NewSized(objects, least, most, c == Eight, sequential)
}
