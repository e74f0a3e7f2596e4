// Package ops holds the operations, and reads and writes pipelines of them as text.
//
// An operation is a plain value, which an engine of package dispatch runs:
//
//	edges := ops.Chain(ops.Gray{}, ops.Gaussian{Sigma: 2}, ops.Gradient{}, ops.Threshold{Level: 40})
//	same, err := ops.Parse("gray | gaussian sigma=2 | gradient | threshold level=40")
//
// The tags of a field give its range, its choices and its default, which a field
// left at zero takes. Where zero is itself a valid value other than the default, the
// field is a pointer: ops.Unsharp{Amount: new(1.5)}.
//
// An operation keeps the sample type, rounding to nearest and saturating, unless
// its result is signed or unbounded: then it gives floats in the input's units.
// Levels are in the image's own units, and angles in degrees, counter-clockwise as displayed.
package ops

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/internal/plan"
	"github.com/twinpix/twinpix/pix"
)

// An Op turns one image into another. All implementations are in this package.
type Op interface {
	// lower adds the operation's primitives to the plan. Its parameters are valid, with their defaults filled in.
	lower(in frame) (frame, error)
}

// The kinds of error that an operation causes, for errors.Is.
var (
	// ErrInvalid means that a pipeline is wrong whatever the image.
	ErrInvalid = errors.New("invalid pipeline")
	// ErrUnsuitable means that a pipeline cannot take an image of this format.
	ErrUnsuitable = errors.New("unsuitable image")
)

// A kindError is an error of one of those kinds, with a message of its own.
type kindError struct{ kind, cause error }

func (e kindError) Error() string   { return e.cause.Error() }
func (e kindError) Unwrap() []error { return []error{e.kind, e.cause} }

func invalid(format string, args ...any) error {
	return kindError{ErrInvalid, fmt.Errorf(format, args...)}
}

func unsuitable(format string, args ...any) error {
	return kindError{ErrUnsuitable, fmt.Errorf(format, args...)}
}

// Limits on a pipeline.
const (
	maxOperations = 1000
	maxNesting    = 32
	maxImages     = 1024
	maxNodes      = 50000
)

type chain []Op

// Chain returns the operation that applies the given ones in turn. It gives
// exactly what they give one at a time, but without storing what lies between.
func Chain(steps ...Op) Op { return chain(slices.Clone(steps)) }

func (c chain) lower(in frame) (frame, error) {
	for _, op := range c {
		var err error
		if in, err = in.apply(op); err != nil {
			return in, err
		}
	}
	return in, nil
}

// Output returns the format of what op makes of an image, or the error that running it would give.
func Output(op Op, in pix.Format) (pix.Format, error) {
	pipeline, err := bind(op)
	if err != nil {
		return in, err
	}
	_, out, err := pipeline.Lower(in)
	return out, err
}

// Bind implements lowering.Binder.
func (c chain) Bind() (lowering.Pipeline, error) { return bind(c) }

// bind reads the parameters of op.
func bind(op Op) (lowering.Pipeline, error) {
	var k keyWriter
	key, err := k.digest(op)
	if err != nil {
		return lowering.Pipeline{}, err
	}
	lower := func(in pix.Format) (lowering.Plan, error) { return lowerPipeline(op, in, k.images) }
	return lowering.Pipeline{Key: key, Images: k.images, Plan: lower}, nil
}

// lowerPipeline returns the plan of op for an input. images are the second images that op holds.
func lowerPipeline(op Op, in pix.Format, images []*pix.Image) (lowering.Plan, error) {
	in, err := in.Resolve()
	if err != nil {
		return lowering.Plan{}, kindError{ErrUnsuitable, err}
	}
	start := frame{images: images, review: newReview(in)}
	out, err := start.input(0, in).apply(op)
	if err != nil {
		return lowering.Plan{}, err
	}
	if nodes := len(plan.Sorted(out.Node)); nodes > maxNodes {
		return lowering.Plan{}, invalid("the pipeline takes %d steps, and the limit is %d", nodes, maxNodes)
	}
	return lowering.Plan{Root: plan.Finish(out.Node), Format: out.format(), Review: start.review.finish(images, out.format())}, nil
}

func declarationOf(op Op) (*declaration, reflect.Value, error) {
	value := reflect.Indirect(reflect.ValueOf(op))
	if !value.IsValid() {
		return nil, value, invalid("an operation is nil")
	}
	d, ok := byType[value.Type()]
	if !ok {
		return nil, value, invalid("%s is not an operation of package ops", value.Type())
	}
	return d, value, nil
}
