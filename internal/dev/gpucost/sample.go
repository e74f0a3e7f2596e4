//go:build cgo && linux

package main

import (
	"math"

	"github.com/twinpix/twinpix/internal/dev/rdna"
)

// work counts instructions once for each lane of the waves that issue them, active or not.
type work struct{ vector, shared, buffer, scalar float64 }

func workOf(c rdna.Counts) work {
	return work{
		vector: rdna.Lanes * float64(c.Vector), shared: rdna.Lanes * float64(c.Shared),
		buffer: rdna.Lanes * float64(c.Buffer), scalar: rdna.Lanes * float64(c.Scalar),
	}
}

func (w *work) add(other work, times float64) {
	w.vector += times * other.vector
	w.shared += times * other.shared
	w.buffer += times * other.buffer
	w.scalar += times * other.scalar
}

// A sample is a workgroup that stands for weight of them.
type sample struct {
	group  [3]int
	weight float64
}

// A span is some neighbouring workgroups along one axis.
type span struct{ first, count int }

// spans cuts an axis into its first workgroup, its last, and those between.
func spans(groups int) []span {
	switch groups {
	case 1:
		return []span{{0, 1}}
	case 2:
		return []span{{0, 1}, {1, 1}}
	}
	return []span{{0, 1}, {1, groups - 2}, {groups - 1, 1}}
}

// samplesWanted is shared among the parts of a grid by their size.
const samplesWanted = 16

// sampleGroups chooses workgroups from the corners, the edges and the inside of a grid apart, since borders take other paths.
func sampleGroups(groups [3]int) (samples []sample) {
	total := groups[0] * groups[1] * groups[2]
	if total == 0 {
		return nil
	}
	for _, across := range spans(groups[0]) {
		for _, down := range spans(groups[1]) {
			size := across.count * down.count * groups[2]
			count := min(size, (samplesWanted*size+total-1)/total)
			for i := range count {
				// One from each equal share, at a place that moves by the golden ratio so as not to follow a period of the grid.
				first, end := i*size/count, (i+1)*size/count
				_, place := math.Modf(float64(i+1) * math.Phi)
				n := first + int(place*float64(end-first))
				group := [3]int{across.first + n%across.count, down.first + n/across.count%down.count, n / across.count / down.count}
				samples = append(samples, sample{group, float64(end - first)})
			}
		}
	}
	return samples
}
