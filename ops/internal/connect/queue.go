package connect

import (
	"math/bits"

	"github.com/twinpix/twinpix/internal/host/scratch"
)

// A queue gives out pixels from the highest level down, in constant time each. No level may be
// pushed that is above the last one popped. It is a radix heap: an entry is filed under the highest byte
// in which its level differs from the current one, and is filed anew when that byte's turn comes.
type queue struct {
	space   *scratch.Space
	current uint32
	// heads starts a list for each value of each byte, and occupied has a bit for each list that is not empty.
	heads    [4 << 8]uint32
	occupied [4 << 2]uint64
	entries  []entry // number 0 ends a list
	free     uint32
}

type entry struct{ level, pixel, next uint32 }

func newQueue(space *scratch.Space, highest uint32) *queue {
	return &queue{space: space, current: highest, entries: scratch.Take[entry](space, 1<<12)[:1]}
}

func (q *queue) push(level uint32, pixel int) {
	i := q.free
	if i != 0 {
		q.free = q.entries[i].next
	} else {
		if i = uint32(len(q.entries)); len(q.entries) == cap(q.entries) {
			q.entries = append(scratch.Take[entry](q.space, 4*len(q.entries))[:0], q.entries...)
		}
		q.entries = q.entries[:i+1]
	}
	q.entries[i] = entry{level: level, pixel: uint32(pixel)}
	q.file(i)
}

func (q *queue) file(i uint32) {
	e := &q.entries[i]
	place := (bits.Len32(e.level^q.current|1) - 1) / 8
	list := place<<8 | int(uint8(e.level>>(8*place)))
	e.next, q.heads[list] = q.heads[list], i
	q.occupied[list/64] |= 1 << (list % 64)
}

func (q *queue) pop() (level uint32, pixel int, ok bool) {
	for q.heads[uint8(q.current)] == 0 {
		if !q.descend() {
			return 0, 0, false
		}
	}
	head := &q.heads[uint8(q.current)]
	i := *head
	e := &q.entries[i]
	*head, e.next, q.free = e.next, q.free, i
	return e.level, int(e.pixel), true
}

// descend moves the current level down to the top of the next list, and files that anew. It reports whether there was one.
func (q *queue) descend() bool {
	for place := range 4 {
		for w := 4*place + 3; w >= 4*place; w-- {
			if q.occupied[w] == 0 {
				continue
			}
			list, shift := 64*w+bits.Len64(q.occupied[w])-1, 8*place
			q.current = q.current&^(0xff<<shift) | uint32(uint8(list))<<shift | (1<<shift - 1)
			i := q.heads[list]
			if place == 0 && i != 0 {
				return true
			}
			q.heads[list] = 0
			q.occupied[w] &^= 1 << (list % 64)
			for i != 0 {
				next := q.entries[i].next
				q.file(i)
				i = next
			}
			return true
		}
	}
	return false
}
