package threshold

import "slices"

const (
	// peakBins bounds the smoothing, whose passes grow with the square of the bins.
	peakBins      = 256
	maxSmoothings = 1 << 16
)

// Peaks smooths the histogram until at most so many peaks are left, and returns the valleys
// between them (Prewitt and Mendelsohn). With fewer peaks, the last classes are empty.
// A histogram of one peak has no valley, and gets the levels of MultiOtsu.
func Peaks(counts []uint64, classes int) []float64 {
	m := newMoments(counts)
	if len(m.bins) <= classes {
		return MultiOtsu(counts, classes)
	}
	first := m.bins[0]
	span := m.bins[len(m.bins)-1] - first
	width := span/peakBins + 1
	heights := make([]float64, span/width+1)
	for _, bin := range m.bins {
		heights[(bin-first)/width] += float64(counts[bin])
	}
	var peaks []int
	for range maxSmoothings {
		smooth(heights)
		if peaks = appendPeaks(peaks[:0], heights); len(peaks) <= classes {
			break
		}
	}
	if len(peaks) < 2 {
		return MultiOtsu(counts, classes)
	}
	levels := slices.Repeat([]float64{m.top()}, classes-1)
	for i := range min(len(peaks), classes) - 1 {
		valley := heights[peaks[i]:peaks[i+1]]
		floor := slices.Min(valley)
		start := slices.Index(valley, floor)
		end := start
		for end+1 < len(valley) && valley[end+1] == floor {
			end++
		}
		levels[i] = float64(first + (2*peaks[i]+start+end+2)*width/2 - 1)
	}
	return levels
}

// smooth replaces each height by the mean of three.
func smooth(heights []float64) {
	before := heights[0]
	for i, here := range heights {
		heights[i], before = (before+heights[min(i+1, len(heights)-1)]+here)/3, here
	}
}

// appendPeaks lists the places where the heights turn down, or end on a rise.
func appendPeaks(peaks []int, heights []float64) []int {
	rising := true
	for i, here := range heights {
		last := i == len(heights)-1
		switch {
		case rising && (last || heights[i+1] < here):
			peaks, rising = append(peaks, i), false
		case !last && heights[i+1] > here:
			rising = true
		}
	}
	return peaks
}
