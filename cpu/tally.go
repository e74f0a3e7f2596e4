package cpu

import (
	"image"

	"github.com/twinpix/twinpix/internal/plan"
)

// A tallyRunner counts one worker's votes in bins of its own.
type tallyRunner struct {
	*machine
	tally *plan.Tally
	count int
	// bins holds several copies if there are few, so that neighbouring pixels with the same bin do not wait for each other.
	bins   []uint64
	copies int
}

const maxCopiedBins = 1024

func newTallyRunner(m *machine, tally *plan.Tally, count int) *tallyRunner {
	copies := 1
	if count <= maxCopiedBins {
		copies = 4
	}
	return &tallyRunner{m, tally, count, make([]uint64, copies*count), copies}
}

func (t *tallyRunner) reset() { clear(t.bins) }

func (t *tallyRunner) run(_ *rows, in []*rows, r image.Rectangle, _ bool) {
	t.eachStrip(in, r, t.tally.Domain.C, func(int, int) {
		for vote := 0; vote < len(t.out); vote += 2 {
			t.cast(t.out[vote], t.out[vote+1])
		}
	})
}

func (t *tallyRunner) cast(bin, value int) {
	indexes, indexMask := t.words(bin)
	values, valueMask := t.words(value)
	bins, count, copies := t.bins, uint32(t.count), t.copies
	switch {
	case indexMask == 0 && valueMask != 0:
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

func (t *tallyRunner) reduce(values []uint32) uint64 {
	var even, odd uint64
	if len(values)%2 == 1 {
		even, values = uint64(values[0]), values[1:]
	}
	if t.tally.Combine == plan.Sum {
		for ; len(values) >= 2; values = values[2:] {
			even, odd = even+uint64(values[0]), odd+uint64(values[1])
		}
	}
	for ; len(values) >= 2; values = values[2:] {
		even, odd = max(even, uint64(values[0])), max(odd, uint64(values[1]))
	}
	return t.merge(even, odd)
}

func (t *tallyRunner) merge(a, b uint64) uint64 {
	if t.tally.Combine == plan.Sum {
		return a + b
	}
	return max(a, b)
}

func (t *tallyRunner) finish(out plan.Buffer) {
	for i, votes := range t.bins {
		out.MergeBin(i/t.copies, votes)
	}
}
