package cpu

import (
	"context"
	"sync"
	"sync/atomic"
)

// workPerThread is the work, in plan's steps, that pays for waking another thread.
const workPerThread = 1 << 21

func (d *processor) threadsFor(work float64) int {
	return int(max(1, min(float64(d.threads), work/workPerThread)))
}

// parallel runs worker on up to the given number of goroutines, the caller's
// among them. Each draws task numbers until they run out or ctx is cancelled.
func parallel(ctx context.Context, threads, tasks int, worker func(draw func(func(task int) bool))) {
	var next atomic.Int64
	draw := func(yield func(int) bool) {
		for {
			task := int(next.Add(1) - 1)
			if task >= tasks || ctx.Err() != nil || !yield(task) {
				return
			}
		}
	}
	var others sync.WaitGroup
	for range min(threads, tasks) - 1 {
		others.Go(func() { worker(draw) })
	}
	worker(draw)
	others.Wait()
}

// A cache keeps the scratch space of idle workers, until the collector wants it.
type cache[T any] struct{ pool sync.Pool }

func (c *cache[T]) get(create func() *T) *T {
	if idle, ok := c.pool.Get().(*T); ok {
		return idle
	}
	return create()
}

func (c *cache[T]) put(idle *T) { c.pool.Put(idle) }
