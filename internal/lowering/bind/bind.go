// Package bind is the way from an operation to its plan, for the packages above ops.
package bind

import (
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/ops"
	"github.com/twinpix/twinpix/pix"
)

// Pipeline reads the parameters of op.
func Pipeline(op ops.Op) (lowering.Pipeline, error) {
	return ops.Chain(op).(lowering.Binder).Bind()
}

// Effect says what op has done to an image. Nil has left all pixels where they were, if the size is still the same.
func Effect(op ops.Op, before, after pix.Format) lowering.Effect {
	steps := ops.Chain()
	if op != nil {
		steps = ops.Chain(op)
	}
	return steps.(lowering.Effector).Effect(before, after)
}
