package cpu

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/plan"
)

const (
	tileWidth  = kernel.TileWidth
	tileHeight = 64
	// maxTiledStep is how fast a position may move from pixel to pixel while a tile's source is still small.
	maxTiledStep = 4
	// tilesPerThread is the work that pays for waking a thread.
	tilesPerThread = 32
)

// canTileWarp reports whether a warper takes the node. Any other warp runs as the map that defines it.
func canTileWarp(n *plan.Node, p *plan.Warp) bool {
	for _, row := range p.Matrix {
		if math.Abs(row[0])+math.Abs(row[1]) > maxTiledStep {
			return false
		}
	}
	format := kernel.PixelFormat{Type: n.Type, Channels: n.C}
	return p.Interpolation <= plan.Bicubic && slices.Contains(kernel.WarpFormats, format)
}

// A warper computes an affine warp tile by tile. A map would read a turned image against the grain of memory,
// a sample at a time. A warper copies the source of each tile into a patch, and interpolates from that.
type warper struct {
	*plan.Warp
	set         *kernel.Set
	interpolate kernel.InterpolateFunc
	x, y        plan.FixedCoordinate // of the first tap
	course      kernel.Course

	pixelBytes  int
	patchRows   int
	patchStride int
}

func newWarper(set *kernel.Set, n *plan.Node, p *plan.Warp) *warper {
	w := &warper{
		Warp:        p,
		set:         set,
		interpolate: set.Interpolate[n.Type][n.C][p.Interpolation],
		x:           p.FirstTap(plan.AlongRows),
		y:           p.FirstTap(plan.AlongColumns),
		pixelBytes:  n.PixelBytes(),
	}
	// The sources of two tiles differ in size by at most a pixel.
	largest := p.Source(tileAt(image.Point{})).Size().Add(image.Pt(1, 1))
	const overread = 8 // the bytes that a kernel may load from its last tap on
	w.patchRows = largest.Y
	w.patchStride = ringStride(largest.X*w.pixelBytes + overread)
	for i := range int64(tileWidth) {
		x, y := i*w.x.PerColumn, i*w.y.PerColumn
		w.course.Offsets[i] = w.patchOffset(x, y)
		w.course.Fractions[0][i] = uint32(x)
		w.course.Fractions[1][i] = uint32(y)
	}
	return w
}

func tileAt(corner image.Point) image.Rectangle {
	return image.Rect(0, 0, tileWidth, tileHeight).Add(corner)
}

// patchOffset returns the whole pixels of a position in fixed point, as bytes of the patch.
func (w *warper) patchOffset(x, y int64) uint32 {
	column, row := x>>plan.PixelBits, y>>plan.PixelBits
	return uint32(column*int64(w.pixelBytes) + row*int64(w.patchStride))
}

func (d *processor) compileWarp(n *plan.Node, p *plan.Warp) passFunc {
	shared := newWarper(d.set, n, p)
	across := memory.CeilDiv(n.W, tileWidth)
	down := memory.CeilDiv(n.H, tileHeight)
	threads := min(d.threads, 1+across*down/tilesPerThread)
	idle := &cache[warpWorker]{}
	return func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		workers.Draw(ctx, threads, down, func(draw func(func(int) bool)) {
			w := idle.get(shared.newWorker)
			defer idle.put(w)
			for row := range draw {
				for column := range across {
					w.computeTile(in[0], out, tileAt(image.Pt(column*tileWidth, row*tileHeight)))
				}
			}
		})
		return nil
	}
}

// A warpWorker holds one goroutine's scratch space.
type warpWorker struct {
	*warper
	patch []byte
	// spare takes a row of a tile that the image cuts short.
	spare []byte
	spots *kernel.Spots
}

func (w *warper) newWorker() *warpWorker {
	return &warpWorker{
		warper: w,
		patch:  memory.Alloc(w.patchRows * w.patchStride),
		spare:  memory.Alloc(tileWidth * w.pixelBytes),
		spots:  new(kernel.Spots),
	}
}

func (w *warpWorker) computeTile(in, result plan.Buffer, tile image.Rectangle) {
	source := w.Source(tile)
	out := result.Sub(tile.Intersect(result.Bounds()))
	if w.Border == plan.Zero && !source.Overlaps(in.Bounds()) {
		for y := range out.H {
			clear(out.Row(y))
		}
		return
	}
	w.fetch(in, source)
	x := w.x.At(tile.Min) - int64(source.Min.X)<<plan.PixelBits
	y := w.y.At(tile.Min) - int64(source.Min.Y)<<plan.PixelBits
	right, down := uint32(w.pixelBytes), uint32(w.patchStride)
	for row := range out.H {
		w.set.Locate(w.spots, &w.course, w.patchOffset(x, y), uint32(x), uint32(y), right, down)
		if w.Interpolation == plan.Bicubic {
			w.set.CubicWeights(w.spots)
		}
		if out.W == tileWidth {
			w.interpolate(&out.Data[row*out.Stride], &w.patch[0], w.patchStride, w.spots)
		} else {
			w.interpolate(&w.spare[0], &w.patch[0], w.patchStride, w.spots)
			copy(out.Row(row), w.spare)
		}
		x += w.x.PerRow
		y += w.y.PerRow
	}
}

// fetch copies a region of the image, with its border, into the patch.
func (w *warpWorker) fetch(in plan.Buffer, r image.Rectangle) {
	pixel := w.pixelBytes
	for x := r.Min.X; x < r.Max.X; {
		run := borderRunAt(w.Border, x, r.Max.X, in.W)
		for y := r.Min.Y; y < r.Max.Y; y++ {
			dst := w.patch[(y-r.Min.Y)*w.patchStride+(x-r.Min.X)*pixel:][:run.count*pixel]
			row := w.Border.Index(y, in.H)
			if row == plan.Outside || run.source == plan.Outside {
				clear(dst)
				continue
			}
			copied := copy(dst[:run.distinct*pixel], in.Data[row*in.Stride+run.source*pixel:])
			repeat(dst, copied)
		}
		x += run.count
	}
}
