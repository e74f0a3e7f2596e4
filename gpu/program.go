//go:build cgo && (linux || windows)

package gpu

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// A program is a plan for one card. It makes each of its schedules when a run first needs it.
type program struct {
	card *card
	root *plan.Node
	// fromHost is the schedule from host memory to host memory.
	fromHost func() (*tiling.Schedule, error)
	// resident is nil if the plan does not fit the card whole.
	resident func() *tiling.Schedule
	// carefulRuns counts down the runs that go straight to the careful shaders
	// after one has needed them, as a batch with NaNs will.
	carefulRuns atomic.Int32
}

const carefulStreak = 4

func (d *card) Compile(root *plan.Node) device.Program {
	limits := d.limits
	return &program{
		card:     d,
		root:     root,
		fromHost: sync.OnceValues(func() (*tiling.Schedule, error) { return tiling.New(root, limits) }),
		resident: sync.OnceValue(func() *tiling.Schedule { return tiling.NewResident(root, limits) }),
	}
}

func (p *program) Explain() string {
	s, err := p.fromHost()
	if err != nil {
		return err.Error() + "\n"
	}
	return s.String()
}

// mode returns the arithmetic that a run of a schedule starts with.
func (p *program) mode(s *tiling.Schedule) glsl.Mode {
	mode := p.card.mode
	mode.Careful = mode.Careful || s.NeedsCare() || p.carefulRuns.Load() > 0
	return mode
}

// Prepare compiles each shader in a job of its own, so that the runs of other pipelines get their turns.
func (p *program) Prepare(ctx context.Context) error {
	s, err := p.fromHost()
	if err != nil {
		return err
	}
	mode := p.mode(s)
	return p.card.withQueue(nil, func(q *queue) error {
		for _, pass := range s.Shaders() {
			err := q.call(ctx, func() error {
				_, _, err := q.shaders.prepare(pass, mode, new(atomic.Int64))
				return err
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (p *program) Run(ctx context.Context, inputs []plan.Buffer, out plan.Buffer) (device.Stats, error) {
	s, err := p.fromHost()
	if err != nil {
		return device.Stats{}, err
	}
	return p.execute(ctx, s, nil, func(r *run) error {
		_, err := r.follow(s, arguments{onHost: inputs, out: out})
		return err
	})
}

// execute calls attempt with a new run of a schedule, on the wanted queue or on any if that is nil.
// If fast shaders meet a float that is not ordinary, it calls it again with careful ones.
func (p *program) execute(ctx context.Context, s *tiling.Schedule, wanted *queue, attempt func(*run) error) (device.Stats, error) {
	var stats device.Stats
	leave, err := p.card.admit(ctx, s.Peak)
	if err != nil {
		return stats, err
	}
	defer leave()
	mode := p.mode(s)
	if left := p.carefulRuns.Load(); left > 0 {
		p.carefulRuns.CompareAndSwap(left, left-1)
	}
	err = p.card.withQueue(wanted, func(q *queue) error {
		err := q.withRun(ctx, mode, &stats, attempt)
		if errors.Is(err, errExtraordinary) {
			p.carefulRuns.Store(carefulStreak)
			mode.Careful = true
			err = q.withRun(ctx, mode, &stats, attempt)
		}
		return err
	})
	return stats, err
}

// withRun calls use with a new run, and adds that run's figures to stats.
func (q *queue) withRun(ctx context.Context, mode glsl.Mode, stats *device.Stats, use func(*run) error) error {
	r := &run{ctx: ctx, q: q, mode: mode}
	defer r.end(stats)
	return use(r)
}
