package thinning

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/numeric/radix"
	"github.com/twinpix/twinpix/internal/plan"
)

// MedialAxis visits the pixels of a mask from the nearest to the background to the farthest, and removes each that
// neither ends a line nor holds anything together. The mask's samples are 0 or 255, and distances are u32.
//
// Among equally distant pixels, corners come last, so that their arms survive. Further ties go by the
// parity of the row and of the column, so that a ridge two pixels wide is not eaten from its end; then by raster order.
func MedialAxis(mask, distances *plan.Node) *plan.Node {
	return plan.NewHost("thinning in order of distance", mask.Shape, func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		space := scratch.Open(ctx)
		defer space.Close()
		stride := out.W + 2
		cells := scratch.Zeros[cell](space, stride*(out.H+2))
		far := scratch.Take[uint32](space, len(cells))
		visits := scratch.Take[radix.Pair](space, out.W*out.H)[:0]
		for y := range out.H {
			neighbors := in[1].Row(y)
			copy(far[(y+1)*stride+1:], plan.RowOf[uint32](in[2], y))
			for x, set := range in[0].Row(y) {
				if pixel := (y+1)*stride + x + 1; set != 0 {
					cells[pixel] = idle | cell(neighbors[x])
					tie := (^Neighbors(neighbors[x])).count()<<2 | y&1<<1 | x&1
					visits = append(visits, radix.NewPair(uint32(tie), uint32(pixel)))
				}
			}
		}
		for i, visit := range byDistance(ctx, space, visits, far) {
			if i&0xffff == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			pixel := int(visit.Value())
			if n := Neighbors(cells[pixel]); n.count() > 1 && n.isSimple() {
				cells[pixel] = 0
				for i, d := range offsets {
					cells[pixel+d.Y*stride+d.X] &^= 1 << (i ^ 4)
				}
			}
		}
		for y := range out.H {
			storeCells(out.Row(y), cells[(y+1)*stride+1:])
		}
		return ctx.Err()
	}, mask, plan.NewMap(mask.Shape, new(Rules).neighborsIn(mask)), distances)
}

// byDistance sorts pixels by how far they are from the background, and equally far ones by the keys that they come with.
func byDistance(ctx context.Context, space *scratch.Space, pixels []radix.Pair, far []uint32) []radix.Pair {
	spare := scratch.Take[radix.Pair](space, len(pixels))
	for i, pair := range radix.Sort(ctx, pixels, spare) {
		pixels[i] = radix.NewPair(far[pair.Value()], pair.Value())
	}
	return radix.Sort(ctx, pixels, spare)
}
