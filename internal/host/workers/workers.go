// Package workers shares the tasks of one run among goroutines.
package workers

import (
	"context"
	"runtime"
	"sync/atomic"
)

// Draw runs worker on up to the given number of goroutines, the caller's among
// them. Each draws task numbers until they run out or ctx is cancelled.
func Draw(ctx context.Context, threads, tasks int, worker func(draw func(func(task int) bool))) {
	var next atomic.Int64
	draw := func(yield func(int) bool) {
		for {
			task := int(next.Add(1) - 1)
			if task >= tasks || ctx.Err() != nil || !yield(task) {
				return
			}
		}
	}
	if helpers := min(threads, tasks) - 1; helpers > 0 {
		share(helpers, func() { worker(draw) })
	} else {
		worker(draw)
	}
}

type limitKey struct{}

// Limit returns a context under which Count and Each use so many goroutines.
func Limit(ctx context.Context, threads int) context.Context {
	return context.WithValue(ctx, limitKey{}, threads)
}

// Count returns how many goroutines a host step may use. Its result must not depend on that.
func Count(ctx context.Context) int {
	if threads, ok := ctx.Value(limitKey{}).(int); ok {
		return threads
	}
	return runtime.GOMAXPROCS(0)
}

// Each calls do for each task, on Count goroutines. It stops early, with the error of ctx, if that is cancelled.
func Each(ctx context.Context, tasks int, do func(task int)) error {
	Draw(ctx, Count(ctx), tasks, func(draw func(func(int) bool)) {
		for task := range draw {
			do(task)
		}
	})
	return ctx.Err()
}
