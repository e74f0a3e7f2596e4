package batch

import (
	"fmt"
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
	room   int64
	leases []*lease
}

func newGovernor(budget int) *governor {
	return &governor{pool: memory.NewHostPool(), freed: sync.Cond{L: new(sync.Mutex)}, budget: budget, room: int64(budget)}
}

// A lease is the memory of one task.
type lease struct {
	*governor
	blocks []memory.Block[[]byte]
	held   int64
}

func (g *governor) lease() *lease {
	g.freed.L.Lock()
	defer g.freed.L.Unlock()
	g.leases = append(g.leases, &lease{governor: g})
	return g.leases[len(g.leases)-1]
}

// bytes waits until the budget has room for a block. It fails if the memory at hand has none.
func (l *lease) bytes(n int64) (_ []byte, err error) {
	if n > math.MaxInt {
		return nil, memory.Check(n)
	}
	defer memory.Recover(&err)
	l.freed.L.Lock()
	defer l.freed.L.Unlock()
	for n > l.room && l.leases[0] != l {
		l.freed.Wait()
	}
	// The oldest lease may go over the budget. If the pool dropped blocks for that, they would pile up as garbage.
	l.pool.Limit = max(l.pool.Limit, l.budget+int(min(l.held+n, int64(math.MaxInt-l.budget))))
	block := l.pool.Get(int(n))
	l.blocks = append(l.blocks, block)
	l.room -= n
	l.held += n
	return block.Data[:n], nil
}

func (l *lease) image(f pix.Format) (*pix.Image, error) {
	f, err := f.Resolve()
	if err != nil {
		return nil, err
	}
	data, err := l.bytes(int64(f.Width * f.Height * f.Channels * f.Type.Size()))
	if err != nil {
		return nil, fmt.Errorf("a %s image is %w", f, err)
	}
	return format.Wrap(data, f)
}

func (l *lease) end() {
	l.freed.L.Lock() // it guards the pool's limit too
	defer l.freed.L.Unlock()
	for _, block := range l.blocks {
		l.pool.Put(block)
	}
	l.room += l.held
	l.leases = slices.DeleteFunc(l.leases, func(other *lease) bool { return other == l })
	l.freed.Broadcast()
}
