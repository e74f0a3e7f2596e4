package cpu

import (
	"math"
	"slices"

	"github.com/twinpix/twinpix/cpu/internal/kernel"
)

const (
	// stripBytes is how much of the L1 cache the strips of a routine may take.
	stripBytes = 24 << 10
	// A strip is long enough to pay for its calls, and no longer than is of use.
	minStrip, maxStrip = 2 * kernel.StepUnit, 2048

	noSlot = -1
)

// loopSpan returns the positions, among all calls, of the first call inside the loop and of the first after it.
func (r *routine) loopSpan() (start, end int) {
	start = len(r.calls[beforeLoop])
	return start, start + len(r.calls[insideLoop])
}

// lastUses returns, for each value, the position of the last of the calls that needs it.
func (r *routine) lastUses(calls []call) []int {
	loopStart, loopEnd := r.loopSpan()
	born := make([]int, len(r.uniform))
	lastUse := make([]int, len(r.uniform))
	for i, c := range calls {
		for _, v := range c.dst {
			born[v] = i
			lastUse[v] = i
		}
		for _, v := range c.operands() {
			lastUse[v] = max(lastUse[v], i)
			if born[v] < loopStart && i >= loopStart { // the loop's next step needs it again
				lastUse[v] = max(lastUse[v], loopEnd)
			}
		}
	}
	for _, v := range slices.Concat(r.init, r.next) {
		lastUse[v] = max(lastUse[v], loopEnd)
	}
	for _, v := range r.out {
		lastUse[v] = math.MaxInt
	}
	return lastUse
}

// assignSlots lets values share strips when their lives do not overlap, and makes the strips as long as then fits the cache.
func (r *routine) assignSlots() {
	calls := slices.Concat(r.calls[:]...)
	lastUse := r.lastUses(calls)
	_, loopEnd := r.loopSpan()
	r.slot = slices.Repeat([]int{noSlot}, len(r.uniform))
	r.slotCount = 2 * len(r.init) // each loop variable has two strips of its own, before all others

	var free, live []int
	take := func() int {
		if len(free) == 0 {
			r.slotCount++
			return r.slotCount - 1
		}
		slot := free[len(free)-1]
		free = free[:len(free)-1]
		return slot
	}
	for i, c := range calls {
		// A step may overwrite its own operand. A last use at loopEnd may be the loop's own, and is left alone.
		worksInPlace := c.kind == callStep && i != loopEnd
		live = slices.DeleteFunc(live, func(v int) bool {
			dead := lastUse[v] < i || lastUse[v] == i && worksInPlace
			if dead {
				free = append(free, r.slot[v])
			}
			return dead
		})
		for _, v := range c.dst {
			if !r.uniform[v] && r.slot[v] == noSlot {
				r.slot[v] = take()
				live = append(live, v)
			}
		}
	}
	fitting := stripBytes / (4 * (r.slotCount + 1)) &^ (kernel.StepUnit - 1)
	r.strip = min(max(fitting, minStrip), maxStrip)
}
