package region

// Pieces parts an object into those whose pixels touch, with a connectivity of 4 or 8, and labels them from 1 in raster order.
// It overwrites the labels of r. Joining runs spares the writing and reading of a whole image of labels.
func (r Runs) Pieces(connectivity int) []Runs {
	// Each run leads to an earlier one of its piece, or to itself if it is the first.
	earlier := make([]uint32, len(r))
	first := func(i uint32) uint32 {
		for earlier[i] != i {
			earlier[i] = earlier[earlier[i]]
			i = earlier[i]
		}
		return i
	}
	reach, above := int32(connectivity/8), 0
	for i, run := range r {
		earlier[i] = uint32(i)
		for r[above].Y < run.Y-1 || r[above].Y < run.Y && r[above].End+reach <= run.Start {
			above++
		}
		for j := above; r[j].Y < run.Y && r[j].Start < run.End+reach; j++ {
			a, b := first(uint32(i)), first(uint32(j))
			earlier[max(a, b)] = min(a, b)
		}
	}
	var pieces uint32
	for i := range r {
		if r[i].Label = r[earlier[i]].Label; earlier[i] == uint32(i) {
			pieces++
			r[i].Label = pieces
		}
	}
	return split(sortByLabel([][]Run{r}))
}
