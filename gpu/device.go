//go:build cgo && (linux || windows)

package gpu

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/twinpix/twinpix/internal/device"
	"github.com/twinpix/twinpix/internal/host/memory"
	"github.com/twinpix/twinpix/internal/shader/selftest"
	"github.com/twinpix/twinpix/internal/shader/tiling"
)

// How many runs may be under way on a card. Two large ones let the transfers and host steps of one
// overlap the shaders of the other. A small one takes at most smallShare of the memory of a large one.
const (
	largeRuns  = 2
	smallRuns  = 32
	smallShare = 64
)

// A card is one OpenGL device. It has one context at a time, and opens a new one after a failure.
type card struct {
	settings
	adapter adapter
	info    device.Info
	limits  tiling.Limits
	host    *memory.Pool[[]byte]

	// large and small hold a token for each run under way.
	large, small chan struct{}

	mu    sync.Mutex
	queue *queue // nil while the card has no sound context
}

const softwareRefused = "it is a software renderer, which is slower than the CPU path"

// refusedCard returns the entry of a device that is not opened.
func refusedCard(info device.Info) *card { return &card{info: info, host: memory.NewHostPool()} }

// openCard returns a card that has passed the self-test, or one that says why it is refused.
func (s settings) openCard(a adapter) (*card, error) {
	d := &card{
		settings: s, adapter: a, host: memory.NewHostPool(),
		large: make(chan struct{}, largeRuns), small: make(chan struct{}, smallRuns),
	}
	q, err := d.openQueue()
	if err != nil {
		return nil, err
	}
	d.queue = q
	d.limits = tiling.Limits{Buffer: min(q.driver.maxBuffer, s.maxBuffer), Memory: s.Memory, Band: s.band}
	d.info = device.Info{
		Name:       q.driver.renderer,
		Driver:     fmt.Sprintf("OpenGL %s, through %s", q.driver.version, a.backend),
		Software:   q.driver.software,
		Integrated: q.driver.isIntegrated(),
	}
	d.info.Refused = d.whyRefused(q.driver)
	if d.info.Refused != "" {
		return d, d.Close()
	}
	return d, nil
}

func (d *card) whyRefused(found driver) string {
	switch {
	case found.software && !d.Software:
		return softwareRefused
	case d.cudaRestricted && found.isNVIDIA() && d.adapter.cuda != cudaVisible:
		return cudaUnconfirmed
	case d.skipSelfTest:
		return ""
	}
	// A user's tight limit on memory is no fault of the device.
	limits := d.limits
	defer func() { d.limits = limits }()
	d.limits = tiling.Limits{Buffer: selftest.Memory, Memory: selftest.Memory}
	if err := selftest.Run(d.Context, d); err != nil {
		return "it failed the self-test: " + err.Error()
	}
	return ""
}

func (d *card) Info() device.Info { return d.info }

// Close is called when no run is under way.
func (d *card) Close() error {
	d.mu.Lock()
	q := d.queue
	d.queue = nil
	d.mu.Unlock()
	if q != nil {
		q.stop()
		select {
		case <-q.closed:
		case <-q.failed: // a hung driver may never let go
		}
	}
	d.host.Drain()
	return nil
}

// admit waits until the card has room for a run that holds so many bytes.
func (d *card) admit(ctx context.Context, bytes int) (leave func(), err error) {
	tokens := d.large
	if bytes <= d.Memory/smallShare {
		tokens = d.small
	}
	select {
	case tokens <- struct{}{}:
		return func() { <-tokens }, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// acquire returns the card's queue, whose context stays until it is released. If wanted
// is not nil, no other queue will do: the error then says what became of it.
func (d *card) acquire(wanted *queue) (*queue, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.retireIfBroken()
	if wanted != nil && wanted != d.queue {
		return nil, cmp.Or(wanted.broken(), errors.New("its GPU has been closed"))
	}
	if d.queue == nil {
		q, err := d.openQueue()
		if err != nil {
			return nil, err
		}
		d.queue = q
	}
	d.queue.users++
	return d.queue, nil
}

func (d *card) release(q *queue) {
	d.mu.Lock()
	defer d.mu.Unlock()
	q.users--
	d.retireIfBroken()
	if q != d.queue && q.users == 0 {
		q.stop()
	}
}

// retireIfBroken throws away a context that has failed. It lasts until no run can touch its mapped memory.
func (d *card) retireIfBroken() {
	q := d.queue
	if q == nil || q.broken() == nil {
		return
	}
	d.queue = nil
	if q.users == 0 {
		q.stop()
	}
}

// withQueue calls use with the queue that acquire gives. If any queue will do, and the
// host program has pulled the context away, it tries once more with a new one.
func (d *card) withQueue(wanted *queue, use func(*queue) error) error {
	attempt := func() error {
		q, err := d.acquire(wanted)
		if err != nil {
			return err
		}
		defer d.release(q)
		return use(q)
	}
	err := attempt()
	if wanted == nil && errors.Is(err, errTerminated) {
		return attempt()
	}
	return err
}
