package threshold

import "math"

// Otsu returns the level with the greatest variance between the two classes.
func Otsu(counts []uint64) float64 { return MultiOtsu(counts, 2)[0] }

// MultiOtsu returns the classes-1 ascending levels with the greatest variance between the classes.
// If there are too few occupied bins, the last classes are empty. It takes classes * bins * log(bins) steps.
func MultiOtsu(counts []uint64, classes int) []float64 {
	m := newMoments(counts)
	all, levels := len(m.bins), make([]float64, classes-1)
	for i := range levels {
		levels[i] = m.top()
	}
	if classes = min(classes, all); classes < 2 {
		return levels
	}
	// best[j] is the most that the classes so far can explain of the first j bins.
	best := make([]float64, all+1)
	for j := range best {
		best[j] = m.explained(0, j)
	}
	starts := make([][]int32, classes)
	for class := 1; class < classes; class++ {
		firstEnd := class + 1
		if class == classes-1 {
			firstEnd = all
		}
		best, starts[class] = m.addClass(best, class, firstEnd)
	}
	for class, end := classes-1, all; class > 0; class-- {
		end = int(starts[class][end])
		levels[class-1] = m.level(end)
	}
	return levels
}

// addClass finds, for each end from firstEnd on, where one more class had best start.
// A later end never has an earlier start, so each answer halves the search for the others.
func (m moments) addClass(before []float64, firstStart, firstEnd int) (best []float64, starts []int32) {
	best, starts = make([]float64, len(before)), make([]int32, len(before))
	var solve func(firstEnd, lastEnd, firstStart, lastStart int)
	solve = func(firstEnd, lastEnd, firstStart, lastStart int) {
		if firstEnd > lastEnd {
			return
		}
		end := (firstEnd + lastEnd) / 2
		best[end] = math.Inf(-1)
		for start := firstStart; start <= min(lastStart, end-1); start++ {
			if score := before[start] + m.explained(start, end); score > best[end] {
				best[end], starts[end] = score, int32(start)
			}
		}
		solve(firstEnd, end-1, firstStart, int(starts[end]))
		solve(end+1, lastEnd, int(starts[end]), lastStart)
	}
	solve(firstEnd, len(m.bins), firstStart, len(m.bins)-1)
	return best, starts
}
