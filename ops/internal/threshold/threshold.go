// Package threshold finds the levels that part a histogram into classes.
//
// A histogram is a count for each bin, and a level is a position among the bins,
// which may be fractional: bin i lies in the upper class if i > level. Where a run
// of empty bins makes several levels equally good, their mean is taken. A histogram
// with one occupied bin has that bin as its level, and an empty one has 0.
package threshold

import (
	"math"
	"sort"

	"github.com/twinpix/twinpix/internal/numeric/exact"
)

// moments holds running sums over the occupied bins. Class (i, j) is bins[i:j].
type moments struct {
	bins []int
	// origin is near the mean. Sums are taken from there, so that they do not cancel.
	origin     int
	count, sum []int64
	squares    []float64
}

func newMoments(counts []uint64) moments {
	m := moments{count: []int64{0}, sum: []int64{0}, squares: []float64{0}}
	var total, weighted uint64
	for bin, n := range counts {
		if n > 0 {
			m.bins, total, weighted = append(m.bins, bin), total+n, weighted+n*uint64(bin)
		}
	}
	m.origin = int(weighted / max(total, 1))
	for i, bin := range m.bins {
		n, d := int64(counts[bin]), int64(bin-m.origin)
		m.count, m.sum = append(m.count, m.count[i]+n), append(m.sum, m.sum[i]+n*d)
		m.squares = append(m.squares, exact.MulAdd(float64(n*d), float64(d), m.squares[i]))
	}
	return m
}

func (m moments) size(i, j int) float64 { return float64(m.count[j] - m.count[i]) }

func (m moments) mean(i, j int) float64 {
	return float64(m.sum[j]-m.sum[i])/m.size(i, j) + float64(m.origin)
}

// explained returns the part of a class's squares that its mean accounts for.
func (m moments) explained(i, j int) float64 {
	if i == j {
		return 0
	}
	sum := float64(m.sum[j] - m.sum[i])
	return sum * sum / m.size(i, j)
}

// scatter returns the sum of a class's squared distances from its mean.
func (m moments) scatter(i, j int) float64 {
	return max(m.squares[j]-m.squares[i]-m.explained(i, j), 0)
}

// cut returns how many occupied bins are not above level.
func (m moments) cut(level float64) int {
	return sort.Search(len(m.bins), func(i int) bool { return float64(m.bins[i]) > level })
}

// level returns the mean of the whole levels that have the given cut.
func (m moments) level(cut int) float64 { return float64(float64(m.bins[cut-1]+m.bins[cut]-1) / 2) }

// top returns the level that leaves nothing above it.
func (m moments) top() float64 {
	if len(m.bins) == 0 {
		return 0
	}
	return float64(m.bins[len(m.bins)-1])
}

// Variances returns the variance between the classes that ascending levels make, and that of the whole histogram.
func Variances(counts []uint64, levels ...float64) (between, total float64) {
	m := newMoments(counts)
	all, first := len(m.bins), 0
	if all < 2 {
		return 0, 0
	}
	for _, level := range levels {
		end := m.cut(level)
		between, first = between+m.explained(first, end), end
	}
	between += m.explained(first, all) - m.explained(0, all)
	return max(between, 0) / m.size(0, all), m.scatter(0, all) / m.size(0, all)
}

// Separability returns the share of the variance that lies between the classes, from 0 to 1.
func Separability(counts []uint64, levels ...float64) float64 {
	between, total := Variances(counts, levels...)
	if total == 0 {
		return 0
	}
	return min(between/total, 1)
}

// Iterative starts at the mean, and moves the level to the midpoint of the two classes' means until it stays.
func Iterative(counts []uint64) float64 {
	m := newMoments(counts)
	all := len(m.bins)
	if all < 2 {
		return m.top()
	}
	level := m.mean(0, all)
	for range all { // the cut only ever moves one way
		cut := min(max(m.cut(level), 1), all-1)
		next := float64((m.mean(0, cut) + m.mean(cut, all)) / 2)
		if next == level {
			break
		}
		level = next
	}
	return level
}

// MinError returns the level at which two Gaussians, one fitted to each class, misclassify least (Kittler and Illingworth).
func MinError(counts []uint64) float64 {
	m := newMoments(counts)
	all := len(m.bins)
	if all < 2 {
		return m.top()
	}
	// A class of one value would fit infinitely well, so each has at least the variance of rounding to 8 bits.
	step := max(float64(m.bins[all-1]-m.bins[0])/255, 1)
	rounding := step * step / 12
	cost := func(i, j int) float64 {
		share := m.size(i, j) / m.size(0, all)
		return float64(share * exact.Log((m.scatter(i, j)/m.size(i, j)+rounding)/(share*share)))
	}
	level, least := m.top(), math.Inf(1)
	for cut := 1; cut < all; cut++ {
		if c := cost(0, cut) + cost(cut, all); c < least {
			level, least = m.level(cut), c
		}
	}
	return level
}

// Percentile returns the lowest occupied bin at or below which lie at least so many percent of the samples.
func Percentile(counts []uint64, percent float64) float64 {
	m := newMoments(counts)
	for i, bin := range m.bins {
		if 100*m.size(0, i+1) >= percent*m.size(0, len(m.bins)) {
			return float64(bin)
		}
	}
	return m.top()
}
