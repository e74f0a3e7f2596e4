package dispatch

import (
	"context"

	"github.com/twinpix/twinpix/internal/lowering"
)

// A Warning says that a result is probably not what was meant. It is the same on every device.
type Warning struct {
	// Cause is a short name for programs, such as "clipped". docs/samples.md lists them.
	Cause string `json:"cause"`
	// Operation names the step or the measurement. Warnings that agree in it and in Cause are about the same thing.
	Operation string `json:"operation"`
	// Message names the step, the cause and the remedy, for people. It may hold figures of the image.
	Message string `json:"message"`
}

// String returns the message.
func (w Warning) String() string { return w.Message }

// WithWarnings returns a context under which every run and every measurement passes its warnings to hear,
// before it returns and on its own goroutine. hear replaces any function that ctx had.
func WithWarnings(ctx context.Context, hear func(Warning)) context.Context {
	if hear == nil {
		return lowering.Listen(ctx, nil)
	}
	return lowering.Listen(ctx, func(w lowering.Warning) { hear(Warning(w)) })
}
