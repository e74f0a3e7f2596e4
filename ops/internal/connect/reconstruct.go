package connect

import (
	"context"

	"github.com/twinpix/twinpix/internal/plan"
)

// Reconstruct dilates marker under limit until nothing changes. Both have one channel
// of the same integer type. Where marker is above limit, it is first cut down to it.
func Reconstruct(marker, limit *plan.Node, c Connectivity) *plan.Node {
	flood := [...]func(ctx context.Context, marker, limit, out plan.Buffer, c Connectivity) error{
		plan.U8: reconstruct[uint8], plan.U16: reconstruct[uint16], plan.U32: reconstruct[uint32],
	}[limit.Type]
	sequential := func(ctx context.Context, in []plan.Buffer, out plan.Buffer) error {
		return flood(ctx, in[0], in[1], out, c)
	}
	return plan.NewReconstruction(marker, limit, c == Eight, sequential)
}
