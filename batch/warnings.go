package batch

import (
	"context"
	"slices"
	"sync"

	"github.com/twinpix/twinpix/dispatch"
	"github.com/twinpix/twinpix/internal/format"
	"github.com/twinpix/twinpix/internal/lowering"
)

// warn adds the messages that the result does not have yet.
func (t *task) warn(warnings []string) {
	file := format.File{Warnings: t.Warnings}
	for _, warning := range warnings {
		file.Warn("%s", warning)
	}
	t.Warnings = file.Warnings
}

// listen returns a context whose warnings go into the result, and to any listener that ctx has.
// Of the warnings with one cause and operation, as the pages of a stack may give, the result keeps the first.
func (t *task) listen(ctx context.Context) context.Context {
	var mu sync.Mutex
	return dispatch.WithWarnings(ctx, func(w dispatch.Warning) {
		lowering.Warn(ctx, lowering.Warning(w))
		mu.Lock()
		defer mu.Unlock()
		isSame := func(known dispatch.Warning) bool { return known.Cause == w.Cause && known.Operation == w.Operation }
		if !slices.ContainsFunc(t.RunWarnings, isSame) {
			t.RunWarnings = append(t.RunWarnings, w)
			t.warn([]string{w.Message})
		}
	})
}
