package dispatch

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"

	"github.com/twinpix/twinpix/internal/device"
)

const (
	// minGPUWork is the work, in plan's steps, below which starting a GPU costs more than it can save.
	minGPUWork = 1 << 23
	// heavyWork takes a CPU so long that a GPU is made ready during the very first run.
	heavyWork = 1 << 35
	// trialAfter is the CPU time on a pipeline after which opening a GPU and compiling for it may pay.
	trialAfter = 200 * time.Millisecond
	// bestTransferRate is what a fast bus carries, in bytes a second.
	bestTransferRate = 25e9
	// retryEvery is the number of runs after which a device that has lost is measured again.
	retryEvery = 100
	// A failed GPU rests for firstRest, and twice as long after each further failure.
	firstRest, longestRest = 2 * time.Second, 10 * time.Minute

	maxHistories = 1024
)

// A task is what the scheduler knows of a job.
type task struct {
	similar       planKey
	pixels, bytes int
	work          float64
}

// A worker is a device, with its load and its health. The scheduler's lock guards the fields after kind.
type worker struct {
	device.Device
	kind Device

	active  int
	backlog float64 // the expected seconds of the active runs
	// served is a clock that runs at 1/active of real time, so that it measures a run's share of the device.
	served   float64
	servedAt time.Time

	retired, failure string
	rest             time.Duration
	restUntil        time.Time
	reported         map[string]bool
	unverified       float64
}

// A history is what has been measured for similar tasks.
type history struct {
	runs     int
	onCPU    float64 // seconds in all
	byWorker map[*worker]*record
}

// A record is what is known of one worker for similar tasks.
type record struct {
	perPixel float64 // seconds
	runs     int
	lastRun  int
	onTrial  bool
	unsuited string
	// The rest concerns GPUs.
	readiness readiness
	// These are set once the CPU has confirmed a result of the fast shaders, and of the careful ones.
	fastChecked, carefulChecked bool
}

// readiness says whether a GPU has compiled the shaders of a task.
type readiness int

const (
	cold readiness = iota
	preparing
	ready
)

func (h *history) of(w *worker) *record {
	if h.byWorker[w] == nil {
		h.byWorker[w] = &record{}
	}
	return h.byWorker[w]
}

// A ticket is one run on one worker.
type ticket struct {
	worker           *worker
	reason           string
	pixels           int
	history          *history
	expected, served float64
}

// A scheduler sends each run where it is expected to finish first.
type scheduler struct {
	now       func() time.Time
	mu        sync.Mutex
	histories *simplelru.LRU[planKey, *history]
}

func newScheduler(now func() time.Time) *scheduler {
	histories, _ := simplelru.NewLRU[planKey, *history](maxHistories, nil) // fails only for a size of 0
	return &scheduler{now: now, histories: histories}
}

func (s *scheduler) history(t task) *history {
	h, ok := s.histories.Get(t.similar)
	if !ok {
		h = &history{byWorker: map[*worker]*record{}}
		s.histories.Add(t.similar, h)
	}
	return h
}

// whyNotTryGPU returns "" if a task is worth considering a GPU for.
func (s *scheduler) whyNotTryGPU(host *worker, t task) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch h := s.history(t); {
	case t.work < minGPUWork:
		return "the work is too small for a GPU"
	case h.of(host).runs > 0 && h.of(host).perPixel*float64(t.pixels) < float64(t.bytes)/bestTransferRate:
		return "the CPU is done before a GPU would have the image"
	case t.work < heavyWork && h.onCPU < trialAfter.Seconds():
		return "there has not yet been enough of this work to start a GPU for"
	}
	return ""
}

// claimPreparation reports whether the caller is the one to make a GPU ready for a task. If so, it calls prepared afterwards.
func (s *scheduler) claimPreparation(w *worker, t task) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.history(t).of(w)
	if r.readiness != cold || r.unsuited != "" || w.problem(s.now()) != "" {
		return false
	}
	r.readiness = preparing
	return true
}

func (s *scheduler) prepared(w *worker, t task, succeeded bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.history(t).of(w)
	r.readiness = cold
	if succeeded {
		r.readiness = ready
	}
}

const (
	expectedFirst = "it is expected to finish first"
	gpuNotReady   = "a GPU is still being made ready for this pipeline"
)

// choose picks among the host and the GPUs, which are in the order of preference.
func (s *scheduler) choose(host *worker, gpus []*worker, t task) ticket {
	s.mu.Lock()
	defer s.mu.Unlock()
	h, now := s.history(t), s.now()
	best, reason := host, expectedFirst
	finish := func(w *worker) float64 { return w.backlog + float64(h.of(w).perPixel*float64(t.pixels)) }
	for _, w := range append(slices.Clip(gpus), host) {
		r := h.of(w)
		switch problem := w.problem(now); {
		case w.retired != "" && hasUsable(gpus):
			// What became of the GPUs in use says more.
		case problem != "" || r.unsuited != "":
			reason = problem + r.unsuited
		case w != host && r.readiness != ready:
			reason = gpuNotReady
		case r.onTrial:
		// A GPU's first run warms it up, so it gets a second.
		case w != host && r.runs < 2 || r.runs == 0 || h.runs-r.lastRun >= retryEvery:
			r.onTrial = true
			if w != host || reason == expectedFirst {
				reason = "its speed is being measured"
			}
			return s.start(w, h, t, reason)
		case finish(w) < finish(best):
			best = w
		}
	}
	if best != host {
		reason = expectedFirst
	}
	return s.start(best, h, t, reason)
}

func hasUsable(gpus []*worker) bool {
	return slices.ContainsFunc(gpus, func(w *worker) bool { return w.retired == "" })
}

// integratedHandicap is how many more runs a discrete GPU must have under way before an integrated one gets the next.
const integratedHandicap = 2

// chooseGPU returns the least busy GPU. One that has failed is tried again at once, since nothing else may serve.
func (s *scheduler) chooseGPU(gpus []*worker, t task) (ticket, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	load := func(w *worker) int {
		if w.Info().Integrated {
			return w.active + integratedHandicap
		}
		return w.active
	}
	var best *worker
	for _, w := range gpus {
		if w.retired == "" && (best == nil || load(w) < load(best)) {
			best = w
		}
	}
	if best == nil {
		return ticket{}, fmt.Errorf("%s is retired: %s", gpus[0].Info().Name, gpus[0].retired)
	}
	return s.start(best, s.history(t), t, askedFor), nil
}

func (s *scheduler) assign(w *worker, t task, reason string) ticket {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.start(w, s.history(t), t, reason)
}

func (s *scheduler) start(w *worker, h *history, t task, reason string) ticket {
	expected := float64(h.of(w).perPixel * float64(t.pixels))
	w.advance(s.now())
	w.active++
	w.backlog += expected
	return ticket{worker: w, reason: reason, pixels: t.pixels, history: h, expected: expected, served: w.served}
}

func (w *worker) advance(now time.Time) {
	if w.active > 0 {
		w.served += now.Sub(w.servedAt).Seconds() / float64(w.active)
	}
	w.servedAt = now
}

// release returns the ticket's share of its worker's time.
func (s *scheduler) release(t ticket) (seconds float64) {
	w := t.worker
	w.advance(s.now())
	w.active--
	w.backlog -= t.expected
	if w.active == 0 {
		w.backlog = 0
	}
	t.history.of(w).onTrial = false
	return w.served - t.served
}

// abandon ends a run that says nothing about speed.
func (s *scheduler) abandon(t ticket) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.release(t)
}

// finish learns from a run. Compiling happens once, so it does not count.
func (s *scheduler) finish(t ticket, compiling time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	h, w := t.history, t.worker
	r, seconds := h.of(w), s.release(t)
	seconds = max(seconds-compiling.Seconds(), seconds/100)
	if w.kind != GPU {
		h.onCPU += seconds
	}
	weight := 0.25
	if r.runs < 2 || h.runs-r.lastRun >= retryEvery {
		weight = 1
	}
	r.perPixel += float64(weight * (seconds/float64(t.pixels) - r.perPixel))
	h.runs++
	r.runs++
	r.lastRun = h.runs
	w.rest = 0
}
