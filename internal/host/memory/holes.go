package memory

import (
	"cmp"
	"slices"
	"sync"
	"unsafe"
	"weak"
)

const (
	// largeBlock is the least size of a block whose place is remembered.
	largeBlock = 8 << 20
	// heapPage is the unit in which Go hands out large blocks.
	heapPage = 8 << 10
)

// A stretch is the addresses that a large block has, or had before it was collected.
type stretch struct {
	start, end uintptr
	block      weak.Pointer[byte]
}

// A heapMap remembers where large blocks lie. Under a limit on addresses, that tells whether Go can place another.
type heapMap struct {
	mu        sync.Mutex
	stretches []stretch // in the order of their addresses
}

var largeBlocks heapMap

// placing lets one large block at a time be checked and made, or two could count on the same hole.
var placing sync.Mutex

// add notes a new block. What it overlaps must have been collected.
func (m *heapMap) add(block []byte) {
	start := uintptr(unsafe.Pointer(&block[0]))
	size := (uintptr(len(block)) + heapPage - 1) &^ (heapPage - 1)
	m.insert(stretch{start: start, end: start + size, block: weak.Make(&block[0])})
}

func (m *heapMap) insert(added stretch) {
	m.mu.Lock()
	defer m.mu.Unlock()
	kept := []stretch{added}
	for _, old := range m.stretches {
		below := stretch{start: old.start, end: min(old.end, added.start), block: old.block}
		above := stretch{start: max(old.start, added.end), end: old.end, block: old.block}
		for _, rest := range []stretch{below, above} {
			if rest.start+largeBlock/8 <= rest.end {
				kept = append(kept, rest)
			}
		}
	}
	slices.SortFunc(kept, func(a, b stretch) int { return cmp.Compare(a.start, b.start) })
	m.stretches = kept
}

// largestHole returns the length of the longest run of addresses that is free.
// Small values may have settled where large blocks were, so longestUnused says how much of such a place is left in one piece.
func (m *heapMap) largestHole(longestUnused func(start, end uintptr) uintptr) int64 {
	var largest uintptr
	for _, s := range m.collected() {
		if s.end-s.start > largest {
			largest = max(largest, longestUnused(s.start, s.end))
		}
	}
	return int64(largest)
}

// collected returns the stretches whose blocks are gone, with neighbours joined.
func (m *heapMap) collected() (joined []stretch) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, s := range m.stretches {
		switch last := len(joined) - 1; {
		case s.block.Value() != nil:
		case last >= 0 && joined[last].end == s.start:
			joined[last].end = s.end
		default:
			joined = append(joined, s)
		}
	}
	return joined
}
