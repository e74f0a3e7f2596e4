package raster

import "math/bits"

// A Run is the pixels of a row from Start up to End.
type Run struct{ Start, End int32 }

// CountRuns returns the number of runs of set bits in row y.
func (b Bitmap) CountRuns(y int) int {
	count, before := 0, uint64(0)
	for _, word := range b.Row(y) {
		count += bits.OnesCount64(word &^ (word<<1 | before))
		before = word >> 63
	}
	return count
}

// Runs stores the runs of set bits in row y, and returns the part of runs that they take.
func (b Bitmap) Runs(y int, runs []Run) []Run {
	started, ended, before := 0, 0, uint64(0)
	for i, word := range b.Row(y) {
		left := word<<1 | before
		if before = word >> 63; word == left {
			continue
		}
		for starts := word &^ left; starts != 0; starts &= starts - 1 {
			runs[started].Start = int32(64*i + bits.TrailingZeros64(starts))
			started++
		}
		for ends := left &^ word; ends != 0; ends &= ends - 1 {
			runs[ended].End = int32(64*i + bits.TrailingZeros64(ends))
			ended++
		}
	}
	return runs[:ended]
}
