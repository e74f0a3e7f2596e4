package memory

import (
	"math"
	"os"
	"runtime/debug"
	"runtime/metrics"
)

// A limit is one of the system's bounds on this process.
type limit struct {
	name string
	// left is how many more bytes it allows.
	left int64
	// onMappings says that it counts what is mapped. The others count only the pages that have been touched.
	onMappings bool
}

// A survey is what the system says of its memory.
type survey struct {
	limits []limit
	// touched is the bytes of this process's own pages, in memory or in swap.
	touched int64
}

// A heap is Go's account of its memory.
type heap struct {
	inUse int64 // garbage included
	// Both of these are mapped and unused. The pages of released are back with the system.
	free, released int64
}

func currentHeap() heap {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	h := heap{free: int64(samples[1].Value.Uint64()), released: int64(samples[2].Value.Uint64())}
	h.inUse = int64(samples[0].Value.Uint64()) - h.free - h.released
	return h
}

// A room is the largest block that can be had, with the limit that makes it so.
type room struct {
	bytes int64
	limit string
	// inUse is the heap's. held adds its unused parts, and so is the most that a collection could make available.
	inUse, held int64
}

func currentRoom() room {
	return roomIn(surveySystem(), currentHeap(), largeBlocks.largestHole(longestUnused))
}

const (
	// reserve is left for stacks, small values and C libraries, besides a 64th of the room for the runtime's own tables.
	reserve = 32 << 20
	// arena is the unit in which Go maps its heap.
	arena = 64 << 20
)

// roomIn applies each limit. hole is the longest stretch of the heap that large blocks have left.
func roomIn(s survey, h heap, hole int64) room {
	idle := h.free + h.released
	least := room{bytes: math.MaxInt64, inUse: h.inUse, held: h.inUse + idle}
	for _, l := range s.limits {
		bytes := l.left - reserve
		if l.onMappings {
			// Go never unmaps its heap. A block goes into new arenas, or whole into a hole, of which small values may yet take a part.
			bytes = max(bytes/arena*arena, min(hole, idle)/8*7, min(idle/4, largeBlock))
		} else {
			// A block that has not been touched yet will be, and Go's free pages can be used again.
			bytes += min(s.touched, h.inUse+h.free) - h.inUse
		}
		bytes -= bytes / 64
		if bytes < least.bytes {
			least.bytes = bytes
			least.limit = l.name
		}
	}
	return least
}

// RestrainGarbage makes Go collect before garbage fills the memory at hand, unless GOMEMLIMIT is set.
// It changes the whole process, so it is for a command to call, and not for a library.
func RestrainGarbage() {
	r := roomIn(surveySystem(), currentHeap(), 0)
	if r.limit != "" && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(r.inUse+r.bytes, leastRefused))
	}
}
