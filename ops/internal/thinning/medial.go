package thinning

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/scratch"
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
		cells, visits := scratch.Zeros[cell](space, stride*(out.H+2)), scratch.Take[visit](space, out.W*out.H)[:0]
		for y := range out.H {
			neighbors, far := in[1].Row(y), plan.RowOf[uint32](in[2], y)
			for x, set := range in[0].Row(y) {
				if pixel := (y+1)*stride + x + 1; set != 0 {
					cells[pixel] = idle | cell(neighbors[x])
					tie := (^Neighbors(neighbors[x])).count()<<2 | y&1<<1 | x&1
					visits = append(visits, visit{far[x], int32(pixel), uint8(tie)})
				}
			}
		}
		for i, v := range sortVisits(ctx, visits, scratch.Take[visit](space, len(visits))) {
			if i&0xffff == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			if n := Neighbors(cells[v.pixel]); n.count() > 1 && n.isSimple() {
				cells[v.pixel] = 0
				for i, d := range offsets {
					cells[int(v.pixel)+d.Y*stride+d.X] &^= 1 << (i ^ 4)
				}
			}
		}
		for y := range out.H {
			storeCells(out.Row(y), cells[(y+1)*stride+1:])
		}
		return ctx.Err()
	}, mask, plan.NewMap(mask.Shape, new(Rules).neighborsIn(mask)), distances)
}

type visit struct {
	distance uint32
	pixel    int32
	tie      uint8
}

// sortVisits is a stable radix sort, by distance and then by tie. It returns either of its slices.
func sortVisits(ctx context.Context, visits, spare []visit) []visit {
	const tieBits, digitBits = 6, 10
	key := func(v visit) uint64 { return uint64(v.distance)<<tieBits | uint64(v.tie) }
	var used uint64
	for _, v := range visits {
		used |= key(v)
	}
	for shift := 0; used>>shift != 0 && ctx.Err() == nil; shift += digitBits {
		var next [1 << digitBits]int
		for _, v := range visits {
			next[key(v)>>shift%(1<<digitBits)]++
		}
		total := 0
		for digit, count := range next {
			next[digit], total = total, total+count
		}
		for _, v := range visits {
			at := &next[key(v)>>shift%(1<<digitBits)]
			spare[*at] = v
			*at++
		}
		visits, spare = spare, visits
	}
	return visits
}
