package warp

import (
	"context"

	"github.com/twinpix/twinpix/internal/host/raster"
	"github.com/twinpix/twinpix/internal/plan"
)

// maxHalvedChannels is the most for which two pixels fit half a vector.
const maxHalvedChannels = 8

// halved gives the mean of each 2x2 pixels of a u8 image. Floats hold that mean exactly, so integers give the same bits.
func halved(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
	halveRow := portable.halveRow
	if raster.MayUseVectors(ctx) {
		halveRow = vectors.halveRow
	}
	return raster.Cut(ctx, out.Shape).EachRow(ctx, func(y int) { halveRow(out.Row(y), in[0].Row(2*y), in[0].Row(2*y+1), out.C) })
}

func halveRow(dst, above, below []byte, channels int) {
	for pixel := 0; pixel < len(dst); pixel += channels {
		for c := range channels {
			left, right := 2*pixel+c, 2*pixel+c+channels
			sum := int(above[left]) + int(above[right]) + int(below[left]) + int(below[right])
			dst[pixel+c] = byte((sum + 1 + sum>>2&1) >> 2) // ties go to even
		}
	}
}
