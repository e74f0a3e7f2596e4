//go:build cgo && (linux || windows)

package gpu

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/internal/shader/glsl"
	"github.com/twinpix/twinpix/internal/shader/selftest"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// lanesPerDevice lets one run's transfers overlap another's shaders.
const lanesPerDevice = 2

// A card is one OpenGL device. Its contexts are opened as runs need them, and anew after a failure.
type card struct {
	settings
	adapter adapter
	info    device.Info
	limits  tiling.Limits
	host    *memory.Pool[[]byte]

	busy chan struct{} // a token for each lane in use
	mu   sync.Mutex
	idle []*lane
	// objects counts the buffers and programs that exist.
	objects atomic.Int64
}

const softwareRefused = "it is a software renderer, which is slower than the CPU path"

func (s settings) openDevice(a adapter) (*card, error) {
	d := &card{settings: s, adapter: a, host: memory.NewHostPool(), busy: make(chan struct{}, lanesPerDevice)}
	if a.software && !s.Software {
		d.info = device.Info{Name: "Mesa", Software: true, Refused: softwareRefused}
		return d, nil
	}
	l, err := d.openLane()
	if err != nil {
		return nil, err
	}
	d.info, d.idle = l.info, []*lane{l}
	d.limits = tiling.Limits{Buffer: min(l.maxBuffer, s.maxBuffer), Memory: s.Memory}
	if d.info.Software && !s.Software {
		d.info.Refused = softwareRefused
	} else if err := selftest.Run(d); err != nil {
		d.info.Refused = "it failed the self-test: " + err.Error()
	}
	if d.info.Refused != "" {
		return d, d.Close()
	}
	return d, nil
}

func (d *card) Info() device.Info { return d.info }

func (d *card) Close() error {
	for range lanesPerDevice {
		d.busy <- struct{}{}
	}
	for _, l := range d.idle {
		<-l.close()
	}
	d.idle = nil
	d.host.Drain()
	for range lanesPerDevice {
		<-d.busy
	}
	return nil
}

// onLane runs job on the thread of a context. A context that fails is thrown away.
func (d *card) onLane(ctx context.Context, job func(*lane) error) error {
	select {
	case d.busy <- struct{}{}:
		defer func() { <-d.busy }()
	case <-ctx.Done():
		return ctx.Err()
	}
	var l *lane
	var err error
	d.mu.Lock()
	if last := len(d.idle) - 1; last >= 0 {
		l, d.idle = d.idle[last], d.idle[:last]
	}
	d.mu.Unlock()
	if l == nil {
		if l, err = d.openLane(); err != nil {
			return err
		}
	}
	err = l.do(job)
	if errors.As(err, new(brokenError)) {
		l.close() // not awaited: a hung driver may never let go
		return err
	}
	d.mu.Lock()
	d.idle = append(d.idle, l)
	d.mu.Unlock()
	return err
}

// A brokenError means that nothing in a context can be trusted any more.
type brokenError string

func (e brokenError) Error() string { return string(e) }

type program struct {
	card     *card
	segments []*tiling.Segment
	problem  error
	// neverFast is set if the weights call for careful shaders. lastCareful counts down the
	// runs that go straight to them after one needed them, as a batch with NaNs will.
	neverFast   bool
	lastCareful atomic.Int32
}

const carefulRuns = 4

func (d *card) Compile(root *plan.Node) device.Program {
	passes, p := glsl.Compile(root), &program{card: d}
	for _, pass := range glsl.Shaders(passes) {
		p.neverFast = p.neverFast || pass.NeedsCare
	}
	p.segments, p.problem = tiling.Schedule(passes, d.limits)
	if p.problem != nil || slices.ContainsFunc(p.segments, func(s *tiling.Segment) bool { return len(s.Tiles) > 1 }) {
		p.segments, p.problem = tiling.Schedule(glsl.CompileForTiles(root), d.limits)
	}
	return p
}

func (p *program) Run(ctx context.Context, inputs []plan.Buffer, out plan.Buffer) (device.Stats, error) {
	if p.problem != nil {
		return device.Stats{}, p.problem
	}
	r := &run{ctx: ctx, mode: p.card.mode, inputs: inputs, onHost: map[*plan.Node]plan.Buffer{}}
	r.mode.Careful = r.mode.Careful || p.neverFast || p.lastCareful.Load() > 0
	startedCareful := r.mode.Careful
	err := p.card.onLane(ctx, func(l *lane) error {
		r.lane = l
		return r.segments(p.segments, out)
	})
	if startedCareful {
		p.lastCareful.Store(max(p.lastCareful.Load()-1, 0))
	} else if r.mode.Careful {
		p.lastCareful.Store(carefulRuns)
	}
	return r.stats, err
}

func (p *program) Explain() string {
	if p.problem != nil {
		return p.problem.Error() + "\n"
	}
	var text strings.Builder
	number := 0
	for _, s := range p.segments {
		for _, pass := range s.Passes {
			number++
			fmt.Fprintf(&text, "%3d  %-18s %s\n", number, pass.Result.Shape, pass)
		}
		if len(s.Tiles) > 1 {
			fmt.Fprintf(&text, "     then to the host, in %d tiles\n", len(s.Tiles))
		} else if !s.Last().IsHost() {
			text.WriteString("     then to the host\n")
		}
	}
	return text.String()
}
