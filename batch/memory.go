package batch

import (
	"math"
	"slices"
	"sync"

	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/pix"
)

// A governor lends recycled memory within a budget. The oldest lease never waits, so a batch always moves on.
type governor struct {
	pool   *memory.Pool[[]byte]
	freed  sync.Cond
	budget int
	room   int
	leases []*lease
}

func newGovernor(budget int) *governor {
	return &governor{pool: &memory.Pool[[]byte]{New: memory.Alloc}, freed: sync.Cond{L: new(sync.Mutex)}, budget: budget, room: budget}
}

// A lease is the memory of one task.
type lease struct {
	*governor
	blocks []memory.Block[[]byte]
	held   int
}

func (g *governor) lease() *lease {
	g.freed.L.Lock()
	defer g.freed.L.Unlock()
	g.leases = append(g.leases, &lease{governor: g})
	return g.leases[len(g.leases)-1]
}

func (l *lease) bytes(n int) []byte {
	l.freed.L.Lock()
	defer l.freed.L.Unlock()
	for n > l.room && l.leases[0] != l {
		l.freed.Wait()
	}
	l.room, l.held = l.room-n, l.held+n
	// The oldest lease may go over the budget. If the pool dropped blocks for that, they would pile up as garbage.
	l.pool.Limit = max(l.pool.Limit, l.budget+min(l.held, math.MaxInt-l.budget))
	l.blocks = append(l.blocks, l.pool.Get(n))
	return l.blocks[len(l.blocks)-1].Data[:n]
}

func (l *lease) image(f pix.Format) (*pix.Image, error) {
	f, err := f.Resolve()
	if err != nil {
		return nil, err
	}
	return format.Wrap(l.bytes(f.Width*f.Height*f.Channels*f.Type.Size()), f)
}

func (l *lease) end() {
	l.freed.L.Lock() // it guards the pool's limit too
	defer l.freed.L.Unlock()
	for _, block := range l.blocks {
		l.pool.Put(block)
	}
	l.room, l.leases = l.room+l.held, slices.DeleteFunc(l.leases, func(other *lease) bool { return other == l })
	l.freed.Broadcast()
}
