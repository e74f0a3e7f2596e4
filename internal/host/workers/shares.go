package workers

import (
	"context"
	"sync/atomic"
)

// DrawShares is Draw for tasks that are neighbouring parts of an image, in any order. Each goroutine starts with
// a stretch of its own, which its cache may still hold from the pass before, and then helps with the others'.
func DrawShares(ctx context.Context, threads, tasks int, worker func(draw func(func(task int) bool))) {
	if threads = min(threads, tasks); threads <= 1 {
		Draw(ctx, 1, tasks, worker)
		return
	}
	var joined atomic.Int64
	drawn := make([]atomic.Int64, threads)
	share(threads-1, func() {
		own := int(joined.Add(1) - 1)
		worker(func(yield func(int) bool) {
			for i := range threads {
				stretch := (own + i) % threads
				first, end := stretch*tasks/threads, (stretch+1)*tasks/threads
				for task := first + int(drawn[stretch].Add(1)-1); task < end; task = first + int(drawn[stretch].Add(1)-1) {
					if ctx.Err() != nil || !yield(task) {
						return
					}
				}
			}
		})
	})
}
