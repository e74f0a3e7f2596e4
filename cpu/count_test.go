package cpu

import (
	"math"
	"testing"

	"github.com/twinpix/twinpix/internal/plan"
)

// No image in a test is large enough to fill a counter, so this starts them nearly full.
func TestCountersCarryIntoTheirTotals(t *testing.T) {
	for _, bins := range []int{256, 2 * maxCopiedCounters} {
		n := plan.NewTally(plan.Shape{W: 1, H: 1, C: 1}, plan.Sum, bins, plan.Vote{Bin: plan.X(), Value: plan.I(1)})
		runner := newCountRunner(nil, n, noLink)
		runner.reset()
		const earlier = math.MaxUint32 - 2
		runner.copies[0][7] = earlier
		runner.room = 2
		votes := []uint32{7, 7, 7, 7, uint32(bins), 7, 7, 7, 7, 7}
		runner.reserve(len(votes))
		runner.countWords(votes)
		out := plan.NewBuffer(n.Shape)
		runner.mergeInto(out)
		if out.Bin(7) != earlier+9 {
			t.Errorf("of %d bins, number 7 holds %d, want %d", bins, out.Bin(7), uint64(earlier+9))
		}
	}
}
