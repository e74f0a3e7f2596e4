package optest

import (
	"context"
	"sync/atomic"
)

// A Countdown is a context that is cancelled once it has been asked so many times.
type Countdown struct {
	context.Context
	allowed int64
	asked   atomic.Int64
}

// CancelAfter returns a context whose first so many answers are that it is not cancelled.
func CancelAfter(parent context.Context, allowed int64) *Countdown {
	return &Countdown{Context: parent, allowed: allowed}
}

// Err implements context.Context.
func (c *Countdown) Err() error {
	if c.asked.Add(1) > c.allowed {
		return context.Canceled
	}
	return nil
}

// Asked returns how often Err has been called.
func (c *Countdown) Asked() int64 { return c.asked.Load() }
