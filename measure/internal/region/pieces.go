package region

import (
	"context"

	"github.com/twinpix/twinpix/internal/numeric/unionfind"
)

// Pieces parts an object into those whose pixels touch, with a connectivity of 4 or 8, and labels them from 1 in raster order.
// It overwrites the labels of r. Joining runs spares the writing and reading of a whole image of labels.
func (r Runs) Pieces(ctx context.Context, connectivity int) ([]Runs, error) {
	pieces := make(unionfind.Forest, len(r))
	pieces.Separate(0, len(r))
	reach, above := int32(connectivity/8), 0
	for i, run := range r {
		for r[above].Y < run.Y-1 || r[above].Y < run.Y && r[above].End+reach <= run.Start {
			above++
		}
		for j := above; r[j].Y < run.Y && r[j].Start < run.End+reach; j++ {
			pieces.Unite(uint32(i), uint32(j))
		}
	}
	pieces.Number()
	for i, label := range pieces {
		r[i].Label = label
	}
	return groupByLabel(ctx, r)
}
