package dispatch

import (
	"context"
	"slices"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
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

// Warnings returns what suggests that the result is not what was meant. An ordinary run has none.
func (r Report) Warnings() []Warning {
	if r.warnings == nil {
		return nil
	}
	return slices.Clone(*r.warnings)
}

// executeAndWarn is execute, followed by the checks of the plan on its inputs and its result.
func (e *Engine) executeAndWarn(ctx context.Context, j job, out plan.Buffer) (Report, error) {
	return j.warnAbout(ctx, j.inputs, out, func(ctx context.Context) (Report, error) { return e.execute(ctx, j, out) })
}

// warnAbout calls run, and gives its warnings to its report and to the listener of ctx.
// inputs is nil if the images are not in host memory.
func (c *compiled) warnAbout(
	ctx context.Context, inputs []plan.Buffer, out plan.Buffer, run func(context.Context) (Report, error),
) (report Report, err error) {
	found, err := c.review.During(ctx, inputs, out, func(ctx context.Context) (err error) {
		report, err = run(ctx)
		return err
	})
	if len(found) == 0 {
		return report, err
	}
	warnings := make([]Warning, len(found))
	for i, w := range found {
		warnings[i] = Warning(w)
		lowering.Warn(ctx, w)
	}
	report.warnings = &warnings
	return report, nil
}
