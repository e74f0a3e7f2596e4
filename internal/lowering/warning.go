package lowering

import "context"

// A Warning is dispatch.Warning, for the packages that give warnings.
type Warning struct {
	Cause     string
	Operation string
	Message   string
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
