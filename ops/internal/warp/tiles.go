package warp

import (
	"context"
	"image"
	"math"

	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

const (
	tileHeight = 64
	// maxTiledStep is how fast a position may move from pixel to pixel while a tile's source is still small.
	maxTiledStep = 4
)

// Through returns the image of the given size whose pixels come from where m says.
//
// A map reads a turned image against the grain of memory, a sample at a time. So for the usual
// cases the CPU has a shortcut, which copies the source of each tile and interpolates from that patch.
func (m Mapping) Through(in *plan.Node, size image.Point, f Filter, border plan.Border) *plan.Node {
	m = m.normalized()
	shape := in.Sized(size.X, size.Y)
	x, y := m.positions(size)
	asMap := func(in []*plan.Node) *plan.Node { return Sample(in[0], shape, x, y, f, border) }
	step := max(math.Abs(m[0][0])+math.Abs(m[0][1]), math.Abs(m[1][0])+math.Abs(m[1][1]))
	if portable.sample[pixelFormat{in.Type, in.C}][f] == nil || !m.isPrecise(size) || step > maxTiledStep {
		return asMap([]*plan.Node{in})
	}
	n := plan.NewShortcut("affine warp, "+string(f), shape, newTiler(m, in.Shape, f, border).run, asMap, in)
	n.In[0] = in // the kernels cannot tell zeros or NaNs apart, so they need no canonical copy
	return n
}

// A tiler computes an affine warp tile by tile.
type tiler struct {
	axes   [2]fixedAxis
	filter Filter
	border plan.Border
	steps  steps
	// A patch has so many rows, so many bytes apart.
	rows, stride, pixel int
}

func newTiler(m Mapping, source plan.Shape, f Filter, border plan.Border) *tiler {
	t := &tiler{axes: [2]fixedAxis{newFixedAxis(m[0]), newFixedAxis(m[1])}, filter: f, border: border, pixel: source.PixelBytes()}
	for axis := range t.axes {
		// From here on, a position's pixel is the filter's first tap.
		if f == Nearest {
			t.axes[axis].origin += (0.5 + tieMargin) * onePixel
		} else {
			t.axes[axis].origin -= int64(f.radius()-1) * onePixel
		}
	}
	largest := t.source(image.Point{}).Size().Add(image.Pt(1, 1))
	t.rows, t.stride = largest.Y, memory.RoundUp(largest.X*t.pixel+8, memory.Line)|memory.Line
	for i := range int64(tileWidth) {
		x, y := i*t.axes[0].perColumn, i*t.axes[1].perColumn
		t.steps.offsets[i], t.steps.fractions[0][i], t.steps.fractions[1][i] = t.offset(x, y), uint32(x), uint32(y)
	}
	return t
}

func (t *tiler) offset(x, y int64) uint32 {
	return uint32(x>>32*int64(t.pixel) + y>>32*int64(t.stride))
}

// source returns the pixels that a whole tile reads.
func (t *tiler) source(corner image.Point) image.Rectangle {
	span := func(a fixedAxis) (first, end int) {
		start, across, down := a.at(corner), (tileWidth-1)*a.perColumn, (tileHeight-1)*a.perRow
		return int((start + min(across, 0) + min(down, 0)) >> 32), int((start+max(across, 0)+max(down, 0))>>32) + t.filter.taps()
	}
	x0, x1 := span(t.axes[0])
	y0, y1 := span(t.axes[1])
	return image.Rect(x0, y0, x1, y1)
}

func (t *tiler) run(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	k := &portable
	if raster.MayUseVectors(ctx) {
		k = &vectors
	}
	const tilesPerThread = 32 // pay for waking it
	across, down := memory.CeilDiv(out.W, tileWidth), memory.CeilDiv(out.H, tileHeight)
	workers.Draw(ctx, min(workers.Count(ctx), 1+across*down/tilesPerThread), down, func(draw func(func(int) bool)) {
		w := tileWorker{
			tiler: t, kernels: k, sample: k.sample[pixelFormat{out.Type, out.C}][t.filter], in: in[0], out: out,
			patch: memory.Alloc(t.rows * t.stride), spare: memory.Alloc(tileWidth * t.pixel), spots: new(spots),
		}
		for row := range draw {
			for x := 0; x < out.W; x += tileWidth {
				w.tile(image.Rect(x, row*tileHeight, x+tileWidth, (row+1)*tileHeight).Intersect(out.Bounds()))
			}
		}
	})
	return ctx.Err()
}

type tileWorker struct {
	*tiler
	kernels      *kernels
	sample       sampleFunc
	in, out      plan.Buffer
	patch, spare []byte
	spots        *spots
}

func (w *tileWorker) tile(r image.Rectangle) {
	source, out := w.source(r.Min), w.out.Sub(r)
	if w.border == plan.Zero && !source.Overlaps(w.in.Bounds()) {
		for y := range out.H {
			clear(out.Row(y))
		}
		return
	}
	w.fetch(source)
	spots := &w.spots.offsets[0]
	x, y := w.axes[0].at(r.Min)-int64(source.Min.X)*onePixel, w.axes[1].at(r.Min)-int64(source.Min.Y)*onePixel
	for row := range out.H {
		w.kernels.locate(spots, &w.steps.offsets[0], w.offset(x, y), uint32(x), uint32(y), uint32(w.pixel), uint32(w.stride))
		if w.filter == Bicubic {
			w.kernels.cubicWeights(spots)
		}
		if out.W == tileWidth {
			w.sample(&out.Data[row*out.Stride], &w.patch[0], w.stride, spots)
		} else {
			w.sample(&w.spare[0], &w.patch[0], w.stride, spots)
			copy(out.Row(row), w.spare)
		}
		x, y = x+w.axes[0].perRow, y+w.axes[1].perRow
	}
}

// fetch copies a region of the image, with its border, into the patch.
func (w *tileWorker) fetch(r image.Rectangle) {
	for x := r.Min.X; x < r.Max.X; {
		// A run of count pixels repeats the first so many distinct ones.
		column, count, distinct := w.border.Index(x, w.in.W), 1, 1
		switch {
		case column == x && x >= 0 || w.border == plan.Wrap:
			count = min(r.Max.X-x, w.in.W-column)
			distinct = count
		case w.border == plan.Symmetric || w.border == plan.Mirror:
		case x < 0:
			count = min(r.Max.X, 0) - x
		default:
			count = r.Max.X - x
		}
		for y := r.Min.Y; y < r.Max.Y; y++ {
			dst := w.patch[(y-r.Min.Y)*w.stride+(x-r.Min.X)*w.pixel:][:count*w.pixel]
			row := w.border.Index(y, w.in.H)
			if row == plan.Outside || column == plan.Outside {
				clear(dst)
				continue
			}
			for done := copy(dst[:distinct*w.pixel], w.in.Data[row*w.in.Stride+column*w.pixel:]); done < len(dst); {
				done += copy(dst[done:], dst[:done])
			}
		}
		x += count
	}
}
