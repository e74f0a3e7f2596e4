package cpu

import "sync"

// workPerThread is the work, in plan's steps, that pays for waking another thread.
const workPerThread = 1 << 21

// threadsFor returns how many threads so much work is worth.
func (d *processor) threadsFor(work float64) int {
	return int(max(1, min(float64(d.threads), work/workPerThread)))
}

// A cache keeps the scratch space of idle workers, until the collector wants it.
type cache[T any] struct{ pool sync.Pool }

// get returns an idle value, or else a new one.
func (c *cache[T]) get(create func() *T) *T {
	if idle, ok := c.pool.Get().(*T); ok {
		return idle
	}
	return create()
}

func (c *cache[T]) put(idle *T) { c.pool.Put(idle) }
