// Package distance is the CPU's exact distance transform. It first finds each pixel's gap, the distance to
// the nearest unset pixel of its column, and then for each pixel the best column of its row.
package distance

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

// Metric is how a distance is made of its parts along the two axes.
type Metric = plan.Metric

// The metrics.
const (
	SquaredEuclidean = plan.SquaredEuclidean
	CityBlock        = plan.CityBlock
	Chessboard       = plan.Chessboard
)

// Infinite is the distance where no pixel is unset.
const Infinite = plan.NoDistance

// MaxDiagonal is the longest diagonal of an image whose squared distances fit a word.
const MaxDiagonal = math.MaxUint16

// noGap, or anything above it, is the gap in a column that is set throughout.
const noGap = 1 << 29

// Transform returns, as u32, the distance from each pixel of a u8 mask of one channel to the nearest unset one.
func Transform(mask *plan.Node, metric Metric) *plan.Node {
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return transform(ctx, in[0], out, metric)
	}
	return plan.NewDistances(mask, metric, sequential)
}
