// Package bind is the way from an operation to its plan, for the packages above ops.
package bind

import (
	"github.com/twinpix/twinpix/internal/lowering"
	"github.com/twinpix/twinpix/ops"
)

// Pipeline reads the parameters of op.
func Pipeline(op ops.Op) (lowering.Pipeline, error) {
	return ops.Chain(op).(lowering.Binder).Bind()
}
