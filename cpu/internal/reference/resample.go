package reference

import (
	"context"
	"math"

	"github.com/twinpix/twinpix/internal/plan"
)

func resample(ctx context.Context, p *plan.Resample, in, out plan.Buffer) {
	between := in.Sized(out.W, in.H)
	if p.First == plan.AlongColumns {
		between = in.Sized(in.W, out.H)
	}
	half := plan.NewBuffer(between.As(plan.F32))
	resampleAxis(ctx, p, p.First, in, half)
	resampleAxis(ctx, p, 1-p.First, half, out)
}

func resampleAxis(ctx context.Context, p *plan.Resample, axis plan.Axis, in, out plan.Buffer) {
	bands := p.Along[axis]
	fill(ctx, out, func(x, y, c int) uint32 {
		at := [2]int{x, y}
		i := at[axis]
		var sum float32
		for t, weight := range bands.Row(i) {
			at[axis] = int(bands.Starts[i]) + t
			sum += float32(weight * valueAt(in, at[0], at[1], c, p.Border))
		}
		if out.Type == plan.F32 {
			return plan.Canonical(math.Float32bits(sum))
		}
		return plan.OpSaturate.Apply(math.Float32bits(sum), math.Float32bits(float32(out.Type.Max())), 0)
	})
}

func valueAt(in plan.Buffer, x, y, c int, border plan.Border) float32 {
	word := in.WordAt(x, y, c, border)
	if in.Type == plan.F32 {
		return math.Float32frombits(word)
	}
	return float32(word)
}
