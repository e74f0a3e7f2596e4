package webp

import (
	"context"
	"image"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/pix"
)

// toRGB takes the samples as studio range, which Go's conversion does not. It interpolates chroma, and rounds, as libwebp does.
func toRGB(ctx context.Context, src *image.NYCbCrA) (*pix.Image, error) {
	size := src.Rect.Size()
	m, err := pix.New(rgba(size.X, size.Y))
	if err != nil {
		return nil, err
	}
	for y := 0; y < size.Y && ctx.Err() == nil; y++ {
		nearRow := y / 2 * src.CStride
		farRow := farChroma(y, size.Y) * src.CStride
		row := format.Row(m, y)
		for x := range size.X {
			near, far := x/2, farChroma(x, size.X)
			chroma := func(plane []byte) int {
				nearer := 3*int(plane[nearRow+near]) + int(plane[nearRow+far])
				farther := 3*int(plane[farRow+near]) + int(plane[farRow+far])
				return (3*nearer + farther + 8) >> 4
			}
			pixel := fromStudioRange(int(src.Y[y*src.YStride+x]), chroma(src.Cb), chroma(src.Cr))
			if src.A != nil {
				pixel[3] = src.A[y*src.AStride+x]
			}
			*(*[4]byte)(row[4*x:]) = pixel
		}
	}
	return m, ctx.Err()
}

// farChroma returns the second nearest chroma sample to pixel i of n. The nearest is i/2.
func farChroma(i, n int) int {
	if i%2 == 0 {
		return max(i/2-1, 0)
	}
	return min(i/2+1, (n-1)/2)
}

// fromStudioRange returns an opaque pixel by BT.601. The factors have 14 fractional bits, and the sums have 6.
func fromStudioRange(y, cb, cr int) [4]byte {
	times := func(v, factor int) int { return (v * factor) >> 8 }
	level := func(sum int) byte { return byte(min(max(sum>>6, 0), 255)) }
	luma := times(y, 19077)
	return [4]byte{
		level(luma + times(cr, 26149) - 14234),
		level(luma - times(cb, 6419) - times(cr, 13320) + 8708),
		level(luma + times(cb, 33050) - 17685),
		255,
	}
}
