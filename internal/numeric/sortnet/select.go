package sortnet

import "slices"

// Select returns the value at position rank, from 0, among the sorted values. It takes Batcher's merge exchange
// network for any number of values, and of that only the minima and maxima that lead to the one result.
func Select[T any](o Order[T], values []T, rank int) T {
	type exchange struct {
		low, high           int
		needsLow, needsHigh bool
	}
	needed := make([]bool, len(values))
	needed[rank] = true
	var steps []exchange
	for _, pair := range slices.Backward(mergeExchange(len(values))) {
		step := exchange{low: pair[0], high: pair[1], needsLow: needed[pair[0]], needsHigh: needed[pair[1]]}
		if step.needsLow || step.needsHigh {
			steps = append(steps, step)
			needed[step.low], needed[step.high] = true, true
		}
	}
	values = slices.Clone(values)
	for _, step := range slices.Backward(steps) {
		a, b := values[step.low], values[step.high]
		if step.needsLow {
			values[step.low] = o.Min(a, b)
		}
		if step.needsHigh {
			values[step.high] = o.Max(a, b)
		}
	}
	return values[rank]
}

// mergeExchange lists the pairs of places that sort n values, the lower place first.
func mergeExchange(n int) [][2]int {
	var pairs [][2]int
	// Each round merges sorted runs two by two, by comparing places ever less far apart.
	for run := 1; run < n; run *= 2 {
		for apart := run; apart > 0; apart /= 2 {
			for start := apart % run; start+apart < n; start += 2 * apart {
				for i := start; i < min(start+apart, n-apart); i++ {
					if i/(2*run) == (i+apart)/(2*run) {
						pairs = append(pairs, [2]int{i, i + apart})
					}
				}
			}
		}
	}
	return pairs
}
