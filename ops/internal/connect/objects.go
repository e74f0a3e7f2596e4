package connect

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/numeric/unionfind"
	"github.com/twinpix/twinpix/internal/plan"
)

// Objects are the connected parts of an image, as runs in raster order.
type Objects struct {
	// Count is the highest label.
	Count int

	space *scratch.Space
	bands raster.Bands
	first []int32 // the first run of each row, and one more for the end
	runs  []raster.Run
	// labels is a forest over the runs, until it is numbered.
	labels unionfind.Forest
}

// Find returns the objects of an image, for as long as space is open. Bands are joined side by side, and then their seams.
func Find(ctx context.Context, space *scratch.Space, in plan.Buffer, c Connectivity) (*Objects, error) {
	o := &Objects{space: space, bands: raster.Cut(ctx, in.Shape), first: scratch.Take[int32](space, in.H+1)}
	var rows runSource = labelRows{in}
	if in.Type == plan.U8 {
		rows = maskRows{in, raster.NewBitmap(space, in.Shape)}
	}
	if err := o.bands.EachRow(ctx, func(y int) { o.first[y+1] = int32(rows.count(y)) }); err != nil {
		return nil, err
	}
	o.first[0] = 0
	for y := range in.H {
		o.first[y+1] += o.first[y]
	}
	o.runs, o.labels = scratch.Take[raster.Run](space, int(o.first[in.H])), scratch.Take[uint32](space, int(o.first[in.H]))
	err := o.bands.Each(ctx, func(top, end int) {
		for y := top; y < end; y++ {
			runs, _ := o.Row(y)
			rows.list(y, runs)
			o.labels.Separate(int(o.first[y]), int(o.first[y+1]))
			if y > top {
				o.joinUpwards(in, y, c)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for y := o.bands.Rows; y < in.H; y += o.bands.Rows {
		o.joinUpwards(in, y, c)
	}
	o.Count = o.labels.Number()
	return o, nil
}

// Row returns the runs of row y, and the label of each.
func (o *Objects) Row(y int) ([]raster.Run, []uint32) {
	return o.runs[o.first[y]:o.first[y+1]], o.labels[o.first[y]:o.first[y+1]]
}

// joinUpwards unites each run of row y with those that it touches in the row above.
func (o *Objects) joinUpwards(in plan.Buffer, y int, c Connectivity) {
	runs, parents, slack, isMask := o.runs, o.labels, int32(c/Eight), in.Type == plan.U8
	upper, end := o.first[y-1], o.first[y]
	for lower := end; lower < o.first[y+1]; lower++ {
		run := runs[lower]
		for upper < end && runs[upper].End+slack <= run.Start {
			upper++
		}
		for i := upper; i < end && runs[i].Start < run.End+slack; i++ {
			if isMask || in.Word(int(run.Start), y, 0) == in.Word(int(runs[i].Start), y-1, 0) {
				parents.Unite(uint32(lower), uint32(i))
			}
		}
	}
}

// paint draws the mask of the objects whose label has a score from least to most.
func (o *Objects) paint(ctx context.Context, scores []uint32, least, most uint32, out plan.Buffer) error {
	return o.bands.EachRow(ctx, func(y int) {
		row := out.Row(y)
		clear(row)
		runs, labels := o.Row(y)
		for i, run := range runs {
			if scores[labels[i]]-least <= most-least {
				raster.Fill(row[run.Start:run.End], 255)
			}
		}
	})
}

// A runSource cuts rows into runs. Each row is counted before it is listed.
type runSource interface {
	count(y int) int
	list(y int, runs []raster.Run)
}

type maskRows struct {
	in   plan.Buffer
	bits raster.Bitmap
}

func (m maskRows) count(y int) int {
	m.bits.Pack(y, m.in.Row(y))
	return m.bits.CountRuns(y)
}

func (m maskRows) list(y int, runs []raster.Run) { m.bits.Runs(y, runs) }

type labelRows struct{ in plan.Buffer }

func (l labelRows) count(y int) int {
	count, before := 0, uint32(0)
	for _, label := range plan.RowOf[uint32](l.in, y) {
		if label != before && label != 0 {
			count++
		}
		before = label
	}
	return count
}

func (l labelRows) list(y int, runs []raster.Run) {
	row, start := plan.RowOf[uint32](l.in, y), 0
	for x, label := range row {
		if x+1 < len(row) && row[x+1] == label {
			continue
		}
		if label != 0 {
			runs[0], runs = raster.Run{Start: int32(start), End: int32(x + 1)}, runs[1:]
		}
		start = x + 1
	}
}
