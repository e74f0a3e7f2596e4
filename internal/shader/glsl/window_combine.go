package glsl

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// combineLanes combines two lists of values, place by place. The first may be nil.
func (b *block) combineLanes(how plan.Combine, first, second []string) []string {
	if first == nil {
		return second
	}
	merged := make([]string, len(first))
	for i := range merged {
		merged[i] = b.combine(how, first[i], second[i])
	}
	return merged
}

// slide combines each run of length entries, for the runs that start at 0 to count-1. An entry is a list of
// values that are treated alike. Neighbouring runs share their middle, which is combined only once.
func (b *block) slide(how plan.Combine, count, length int, entry func(i int) []string) [][]string {
	runs := make([][]string, count)
	for first := 0; first < count; first += length {
		last := min(first+length, count) - 1
		var suffix, prefix []string
		for i := first + length - 1; i >= first; i-- {
			suffix = b.combineLanes(how, suffix, entry(i))
			if i <= last {
				runs[i] = suffix
			}
		}
		for i := first + 1; i <= last; i++ {
			prefix = b.combineLanes(how, prefix, entry(i+length-1))
			runs[i] = b.combineLanes(how, runs[i], prefix)
		}
	}
	return runs
}

// rowRuns combines length samples of a plane for each pixel of a quad. The first pixel's run begins at start.
func (it *item) rowRuns(how plan.Combine, from *plane, start image.Point, length int) []string {
	runs := it.slide(how, quadPixels, length, func(i int) []string {
		return []string{it.sample(from, start.Add(image.Pt(i, 0)))}
	})
	samples := make([]string, quadPixels)
	for x, run := range runs {
		samples[x] = run[0]
	}
	return samples
}
