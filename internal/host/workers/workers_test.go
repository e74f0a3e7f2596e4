package workers

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestEveryTaskRunsOnceAndHelpersLeave(t *testing.T) {
	before := runtime.NumGoroutine()
	var callers sync.WaitGroup
	for caller := range 6 {
		callers.Go(func() {
			for round := range 300 {
				counts := make([]atomic.Int32, round%17)
				err := Each(Limit(t.Context(), 1+caller), len(counts), func(task int) {
					counts[task].Add(1)
					runtime.Gosched()
				})
				for task := range counts {
					if n := counts[task].Load(); n != 1 || err != nil {
						t.Errorf("task %d of %d ran %d times: %v", task, len(counts), n, err)
					}
				}
			}
		})
	}
	callers.Wait()
	for wait := 0; runtime.NumGoroutine() > before; wait++ {
		if time.Sleep(10 * time.Millisecond); wait == 3000 {
			t.Fatalf("%d goroutines remain", runtime.NumGoroutine()-before)
		}
	}
}

func TestSharesCoverEveryTaskOnce(t *testing.T) {
	for round := range 500 {
		counts := make([]atomic.Int32, round%23)
		DrawShares(t.Context(), 1+round%7, len(counts), func(draw func(func(int) bool)) {
			for task := range draw {
				counts[task].Add(1)
			}
		})
		for task := range counts {
			if n := counts[task].Load(); n != 1 {
				t.Errorf("task %d of %d ran %d times on %d threads", task, len(counts), n, 1+round%7)
			}
		}
	}
}
