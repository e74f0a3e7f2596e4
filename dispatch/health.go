package dispatch

import (
	"errors"
	"time"

	"github.com/twinpix/twinpix/internal/device"
)

// failed rests a worker, or bars it from one pipeline, and reports whether the cause is new.
func (s *scheduler) failed(w *worker, t task, cause error) (isNew bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if errors.Is(cause, device.ErrUnsuited) {
		s.history(t).of(w).unsuited = cause.Error()
	} else if now := s.now(); !now.Before(w.restUntil) { // runs that fail together count once
		w.failure = cause.Error()
		w.rest = min(max(2*w.rest, firstRest), longestRest)
		w.restUntil = now.Add(w.rest)
	}
	if w.reported == nil || len(w.reported) > maxHistories {
		w.reported = map[string]bool{}
	}
	isNew = !w.reported[cause.Error()]
	w.reported[cause.Error()] = true
	return isNew
}

// succeeded makes a worker's next rest a short one again.
func (s *scheduler) succeeded(w *worker) {
	s.mu.Lock()
	defer s.mu.Unlock()
	w.rest = 0
}

// retire takes a worker out of use for good, and reports whether it was in use.
func (s *scheduler) retire(w *worker, reason string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	wasInUse := w.retired == ""
	w.retired = reason
	return wasInUse
}

// shouldVerify picks a worker's first result, and from there on an even share of them.
// Results that were under way when it was retired are all verified.
func (s *scheduler) shouldVerify(w *worker, share float64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	due := share > 0 && w.unverified < share/2
	if due {
		w.unverified++
	}
	w.unverified -= share
	return due || w.retired != ""
}

// isChecked reports whether the CPU has confirmed a result of a GPU for a similar task, with the same form of shaders.
func (s *scheduler) isChecked(w *worker, t task, careful bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	r := s.history(t).of(w)
	if careful {
		return r.carefulChecked
	}
	return r.fastChecked
}

func (s *scheduler) markChecked(w *worker, t task, careful bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r := s.history(t).of(w); careful {
		r.carefulChecked = true
	} else {
		r.fastChecked = true
	}
}

// retirement says why a worker is out of use for good, or is empty.
func (s *scheduler) retirement(w *worker) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return w.retired
}

// problem says why a worker is out of use now, or is empty.
func (s *scheduler) problem(w *worker) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if w.retired != "" {
		return w.retired
	}
	return w.problem(s.now())
}

func (w *worker) problem(now time.Time) string {
	switch {
	case w.retired != "":
		return w.Info().Name + " is not used: " + w.retired
	case now.Before(w.restUntil):
		return w.failure
	}
	return ""
}
