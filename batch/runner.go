package batch

import (
	"cmp"
	"context"
	"errors"
	"math"
	"os"
	"runtime"
	"slices"
	"sync"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/host/workers"
	"github.com/twinpix/twinpix/internal/lowering/bind"
	"github.com/twinpix/twinpix/internal/text/filename"
	"github.com/twinpix/twinpix/ops"
)

// A runner is a job under way.
type runner struct {
	Job
	engine *dispatch.Engine
	*inputs
	recipe  string
	oneFile bool
	journal *journal
	memory  *governor
	places  places
	// company is shared by the tasks under way. One that must have all the memory holds it alone.
	company sync.RWMutex
}

// defaultMemory is 2 GiB, or half of that where an int has 32 bits.
const defaultMemory = min(2<<30, math.MaxInt/2+1)

// spareWorkers keep the cores busy while others wait for a disk or a GPU.
const spareWorkers = 2

func newRunner(ctx context.Context, engine *dispatch.Engine, job Job) (*runner, error) {
	if engine == nil {
		return nil, invalid("there is no engine")
	}
	if err := errors.Join(job.Files.Check(), job.Shard.check()); err != nil {
		return nil, invalid("%w", err)
	}
	if job.Workers < 0 || job.Memory < 0 {
		return nil, invalid("the workers and the memory cannot be negative")
	}
	job.Shard.Count = max(job.Shard.Count, 1)
	job.Workers = cmp.Or(job.Workers, runtime.GOMAXPROCS(0)+spareWorkers)
	r := &runner{Job: job, engine: engine, memory: newGovernor(cmp.Or(job.Memory, defaultMemory))}
	pipeline, err := bind.Pipeline(cmp.Or(job.Pipeline, ops.Chain()))
	if err != nil {
		return nil, err
	}
	r.recipe = recipeOf(pipeline, job.Files)
	r.inputs, err = findInputs(ctx, job.Inputs, job.Output)
	return r, err
}

// work is what a job does with one input.
type work func(context.Context, *task) error

// all does the work on each input of the shard.
func (r *runner) all(ctx context.Context, do work) (Summary, error) {
	var mine []int
	for i, in := range r.items {
		if r.Shard.holds(in.relative) {
			mine = append(mine, i)
		}
	}
	if r.OnStart != nil {
		r.OnStart(len(mine), r.ignored)
	}
	var mu sync.Mutex
	summary := Summary{Missing: len(mine), Failures: []Result{}}
	record := func(result Result) {
		mu.Lock()
		defer mu.Unlock() // so that a panic in OnResult leaves no other worker waiting
		summary.add(result)
		if r.OnResult != nil {
			r.OnResult(result)
		}
	}
	workers.Draw(ctx, r.Workers, len(mine), func(draw func(func(int) bool)) {
		for i := range draw {
			result := r.attempt(ctx, mine[i], r.company.RLocker(), do)
			if len(mine) > 1 && r.mayFitAlone(result) {
				result = r.attempt(ctx, mine[i], &r.company, do)
			}
			if result.Err != nil && ctx.Err() != nil {
				return
			}
			result.ShardFiles = len(mine)
			record(result)
		}
	})
	slices.SortFunc(summary.Failures, func(a, b Result) int { return a.Index - b.Index })
	if summary.Missing == 0 {
		return summary, nil
	}
	return summary, ctx.Err()
}

// mayFitAlone reports whether an input may have failed only because others held the memory, and can be read again.
func (r *runner) mayFitAlone(result Result) bool {
	if r.Workers == 1 || !memory.IsShortage(result.Err) {
		return false
	}
	info, err := os.Stat(result.Input)
	return err == nil && info.Mode().IsRegular()
}

// attempt does the work on one input while it holds a turn.
func (r *runner) attempt(ctx context.Context, index int, turn sync.Locker, do work) Result {
	turn.Lock()
	defer turn.Unlock()
	in := &r.items[index]
	t := &task{runner: r, item: in, lease: r.memory.lease()}
	defer t.lease.end()
	t.Result = Result{
		Input: in.path, InputBytes: filename.Exact(in.path),
		Output: in.output, OutputBytes: filename.Exact(in.output),
		Status: Done, Index: index, Total: len(r.items), Shard: r.Shard,
	}
	if t.Err = t.perform(ctx, do); t.Err != nil {
		t.Status = Failed
		t.Error = t.Err.Error()
	}
	return t.Result
}

func (t *task) perform(ctx context.Context, do work) (err error) {
	defer memory.Recover(&err)
	return do(t.listen(ctx), t)
}
