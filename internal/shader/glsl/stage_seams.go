package glsl

import (
	"context"
	"image"
	"math/bits"

	"github.com/twinpix/twinpix/internal/host/scratch"
	"github.com/twinpix/twinpix/internal/numeric/unionfind"
	"github.com/twinpix/twinpix/internal/plan"
)

// The channels of a table of rims, as in blocks.glsl.
const (
	rimName = iota
	rimPartial
	rimKey
	rimChannels
)

// The channels of a table of totals.
const (
	totalRoot = iota
	totalValue
	totalChannels
)

// The sides of a block, in the order of their slots.
const (
	topSide = iota
	bottomSide
	leftSide
	rightSide
)

// seams does on the host what blocks_seams.glsl and blocks_totals.glsl do, for an image that is tiled.
// It makes each slot its own root, so that a tile needs only its own part of the totals.
type seams struct{ diagonal, sums bool }

func (s seams) run(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	space := scratch.Open(ctx)
	defer space.Close()
	rims := in[0]
	forest := unionfind.Forest(scratch.Take[uint32](space, rims.W*rims.H))
	forest.Separate(0, len(forest))
	for y := range rims.H {
		if err := ctx.Err(); err != nil {
			return err
		}
		for x := range rims.W / rimSlots {
			s.joinBlock(rims, forest, image.Pt(x, y))
		}
	}

	totals := scratch.Zeros[uint32](space, forest.Number()+1)
	for y := range rims.H {
		row := plan.RowOf[uint32](rims, y)
		for x, set := range forest[y*rims.W:][:rims.W] {
			partial := row[x*rimChannels+rimPartial]
			if s.sums {
				totals[set] += partial
			} else {
				totals[set] = max(totals[set], partial)
			}
		}
	}
	for y := range out.H {
		row := plan.RowOf[uint32](out, y)
		for x, set := range forest[y*out.W:][:out.W] {
			row[x*totalChannels+totalRoot] = uint32(y*out.W + x)
			row[x*totalChannels+totalValue] = totals[set]
		}
	}
	return nil
}

// joinBlock unites the pieces that touch across the top and the left side of a block.
func (s seams) joinBlock(rims plan.Buffer, forest unionfind.Forest, block image.Point) {
	slack := 0
	if s.diagonal {
		slack = 1
	}
	join := func(side, facing int, other image.Point) {
		for along := range blockSide {
			own := rimCellAt(rims, block, side, along)
			for opposite := along - slack; opposite <= along+slack && own.key != 0; opposite++ {
				if cell := rimCellAt(rims, other, facing, opposite); cell.key == own.key {
					forest.Unite(own.node, cell.node)
				}
			}
		}
	}
	join(topSide, bottomSide, block.Sub(image.Pt(0, 1)))
	join(leftSide, rightSide, block.Sub(image.Pt(1, 0)))
}

// A rimCell is a pixel on a rim: its key, which is 0 for the background, and the node of its piece.
type rimCell struct{ key, node uint32 }

// rimCellAt reads a side of a block. One step beyond either end of the side lies in the next block.
func rimCellAt(rims plan.Buffer, block image.Point, side, along int) rimCell {
	beyond := (along+blockSide)/blockSide - 1
	if side == topSide || side == bottomSide {
		block.X += beyond
	} else {
		block.Y += beyond
	}
	entry := image.Pt(block.X*rimSlots+side*blockSide+along-beyond*blockSide, block.Y)
	if !entry.In(rims.Bounds()) {
		return rimCell{}
	}
	words := plan.RowOf[uint32](rims, entry.Y)[entry.X*rimChannels:]
	firstNode := uint32(block.Y*rims.W + block.X*rimSlots)
	return rimCell{key: words[rimKey], node: firstNode + words[rimName] - 1}
}

// countBitsBefore gives each word of a table the number of set bits in those before it, in raster order.
func countBitsBefore(_ context.Context, in []plan.Buffer, out plan.Buffer) error {
	var count uint32
	for y := range out.H {
		counts := plan.RowOf[uint32](out, y)
		for x, word := range plan.RowOf[uint32](in[0], y) {
			counts[x] = count
			count += uint32(bits.OnesCount32(word))
		}
	}
	return nil
}
