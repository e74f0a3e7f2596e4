package codec

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/codec/internal/raster"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/pix"
)

// RGB is turned to grey, red against blue, and green against both. The axes are orthonormal, so an
// error costs the same along each. Lossless coding has the like in integers, YCoCg-R.
const (
	overRoot3 float32 = 0.577350269189625764509
	overRoot2 float32 = 0.707106781186547524401
	overRoot6 float32 = 0.408248290463863016366
)

func isRGB(f pix.Format) bool { return f.Space == pix.RGB || f.Space == pix.Linear }

func halfDown(v float32) float32 { return float32(math.Floor(float64(v) / 2)) }

// splitColors returns a plane for each colour channel, centred on zero and decorrelated.
func splitColors(ctx context.Context, m *pix.Image, reversible bool) ([]raster.Floats, error) {
	f := m.Format()
	planes, middle := make([]raster.Floats, f.ColorChannels()), float32(topOf(f)/2+1)
	for c := range planes {
		planes[c] = raster.New[float32](f.Width, f.Height)
	}
	return planes, workers.Each(ctx, f.Height, func(y int) {
		for c, plane := range planes {
			row := plane.Row(y)
			loadRow(row, m, y, c)
			for x := range row {
				row[x] -= middle
			}
		}
		if isRGB(f) {
			fromRGB(planes[0].Row(y), planes[1].Row(y), planes[2].Row(y), reversible)
		}
	})
}

func fromRGB(first, second, third []float32, reversible bool) {
	for x, r := range first {
		g, b := second[x], third[x]
		if reversible {
			between := b + halfDown(r-b)
			first[x], second[x], third[x] = between+halfDown(g-between), r-b, g-between
		} else {
			first[x], second[x], third[x] = (r+g+b)*overRoot3, (r-b)*overRoot2, (g-r+g-b)*overRoot6
		}
	}
}

func toRGB(first, second, third []float32, reversible bool) {
	for x := range first {
		if reversible {
			between := first[x] - halfDown(third[x])
			b := between - halfDown(second[x])
			first[x], second[x], third[x] = b+second[x], between+third[x], b
		} else {
			grey, red, green := float32(first[x]*overRoot3), float32(second[x]*overRoot2), float32(third[x]*overRoot6)
			first[x], second[x], third[x] = grey-green+red, grey+green+green, grey-green-red
		}
	}
}

// joinColors undoes splitColors into m, rounding and saturating. It overwrites the planes.
func joinColors(ctx context.Context, m *pix.Image, planes []raster.Floats, reversible bool) error {
	f := m.Format()
	middle := float64(topOf(f)/2 + 1)
	return workers.Each(ctx, f.Height, func(y int) {
		if isRGB(f) {
			toRGB(planes[0].Row(y), planes[1].Row(y), planes[2].Row(y), reversible)
		}
		for c, plane := range planes {
			row := plane.Row(y)
			for x, v := range row {
				row[x] = float32(min(max(math.RoundToEven(float64(v))+middle, 0), f.White))
			}
			storeRow(m, y, c, row)
		}
	})
}
