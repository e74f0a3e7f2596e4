package lowering

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/twinpix/twinpix/internal/plan"
)

// The causes of warnings. Programs may rely on these words.
const (
	Clipped       = "clipped"
	FarFromWhite  = "far-from-white"
	OtherScale    = "other-scale"
	NotAMask      = "not-a-mask"
	SpoiledByNaN  = "nan"
	FilledIn      = "filled"
	AllMissing    = "all-missing"
	LabelsChanged = "labels"
	Rounded       = "rounded"
)

// A Warning is dispatch.Warning, for the packages that give warnings.
type Warning struct {
	Cause     string
	Operation string
	Message   string
}

// NewWarning returns a warning whose message goes on from the name of the operation.
func NewWarning(cause, operation, format string, args ...any) Warning {
	return Warning{Cause: cause, Operation: operation, Message: operation + " " + fmt.Sprintf(format, args...)}
}

// A Check looks at a few samples of a finished run, and says whether they deserve its warning.
type Check func(inputs []plan.Buffer, out plan.Buffer) (Warning, bool)

// A Review is all that gives the warnings of one plan.
type Review struct {
	// Fixed follow from the formats alone.
	Fixed []Warning
	// Checks need the inputs and the result in host memory.
	Checks []Check
	// Watches says that host steps of the plan may call Warn.
	Watches bool
}

// During calls run, and returns its warnings: one at most for each cause and operation, in an order that does not
// depend on the device. If inputs is nil, the images are not at hand, and the checks are left out.
func (r *Review) During(ctx context.Context, inputs []plan.Buffer, out plan.Buffer, run func(context.Context) error) ([]Warning, error) {
	watched, err := r.watch(ctx, run)
	if err != nil {
		return nil, err
	}
	var warnings []Warning
	add := func(w Warning) {
		if !slices.ContainsFunc(warnings, func(had Warning) bool { return had.Cause == w.Cause && had.Operation == w.Operation }) {
			warnings = append(warnings, w)
		}
	}
	for _, w := range slices.Concat(r.Fixed, watched) {
		add(w)
	}
	for i := 0; i < len(r.Checks) && inputs != nil; i++ {
		if w, found := r.Checks[i](inputs, out); found {
			add(w)
		}
	}
	return warnings, nil
}

// watch calls run, and returns the warnings of its host steps.
func (r *Review) watch(ctx context.Context, run func(context.Context) error) ([]Warning, error) {
	if !r.Watches {
		return nil, run(ctx)
	}
	var heard []Warning
	var mu sync.Mutex
	err := run(Listen(ctx, func(w Warning) {
		mu.Lock()
		defer mu.Unlock()
		heard = append(heard, w)
	}))
	slices.SortFunc(heard, func(a, b Warning) int { return cmp.Compare(a.Message, b.Message) })
	return heard, err
}

type listenerKey struct{}

// Listen returns a context whose warnings go to hear, instead of to an earlier listener. With nil, nobody hears them.
func Listen(ctx context.Context, hear func(Warning)) context.Context {
	return context.WithValue(ctx, listenerKey{}, hear)
}

// Listener returns the function that hears the warnings of ctx, or nil.
func Listener(ctx context.Context) func(Warning) {
	hear, _ := ctx.Value(listenerKey{}).(func(Warning))
	return hear
}

// Warn gives a warning to the listener of ctx, if there is one.
func Warn(ctx context.Context, w Warning) {
	if hear := Listener(ctx); hear != nil {
		hear(w)
	}
}
