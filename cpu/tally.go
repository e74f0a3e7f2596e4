package cpu

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// A tallyRunner counts one worker's votes in bins of its own.
type tallyRunner struct {
	*machine
	tally    *plan.Tally
	binCount int
	// bins holds the copies of each bin side by side. Few bins have several copies,
	// so that neighbouring pixels with the same bin do not wait for each other.
	bins   []uint64
	copies int // a power of two
}

const maxCopiedBins = 1024

func newTallyRunner(m *machine, tally *plan.Tally, binCount int) *tallyRunner {
	copies := 1
	if binCount <= maxCopiedBins {
		copies = 4
	}
	return &tallyRunner{machine: m, tally: tally, binCount: binCount, bins: make([]uint64, copies*binCount), copies: copies}
}

func (t *tallyRunner) reset() { clear(t.bins) }

func (t *tallyRunner) run(_ *rows, in []*rows, r image.Rectangle, _ bool) {
	t.eachStrip(in, r, t.tally.Domain.C, func(int, int) {
		for vote := 0; vote < len(t.out); vote += 2 {
			t.cast(t.out[vote], t.out[vote+1])
		}
	})
}

// cast counts one vote of each sample of the strip.
func (t *tallyRunner) cast(bin, value int) {
	indexes, indexMask := t.words(bin)
	values, valueMask := t.words(value)
	bins, copies := t.bins, t.copies
	count := uint32(t.binCount)
	switch {
	case t.uniform[bin] && !t.uniform[value]:
		if indexes[0] < count {
			total := &bins[int(indexes[0])*copies]
			*total = t.merge(*total, t.reduce(values))
		}
	case t.tally.Combine == plan.Sum:
		for i := range t.n {
			if index := indexes[i&indexMask]; index < count {
				bins[int(index)*copies+i&(copies-1)] += uint64(values[i&valueMask])
			}
		}
	default:
		for i := range t.n {
			if index := indexes[i&indexMask]; index < count {
				total := &bins[int(index)*copies+i&(copies-1)]
				*total = max(*total, uint64(values[i&valueMask]))
			}
		}
	}
}

// reduce merges all the values. It keeps two totals, so that one step need not wait for the step before.
func (t *tallyRunner) reduce(values []uint32) uint64 {
	var even, odd uint64
	if len(values)%2 == 1 {
		even = uint64(values[0])
		values = values[1:]
	}
	if t.tally.Combine == plan.Sum {
		for ; len(values) >= 2; values = values[2:] {
			even += uint64(values[0])
			odd += uint64(values[1])
		}
		return even + odd
	}
	for ; len(values) >= 2; values = values[2:] {
		even = max(even, uint64(values[0]))
		odd = max(odd, uint64(values[1]))
	}
	return max(even, odd)
}

func (t *tallyRunner) merge(a, b uint64) uint64 {
	if t.tally.Combine == plan.Sum {
		return a + b
	}
	return max(a, b)
}

func (t *tallyRunner) mergeInto(out plan.Buffer) {
	for i, votes := range t.bins {
		out.MergeBin(i/t.copies, votes)
	}
}
