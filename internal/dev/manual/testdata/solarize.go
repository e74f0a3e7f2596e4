package ops

import "github.com/twinpix/twinpix/internal/plan"

// Solarize inverts the bright samples.
type Solarize struct {
	Level float64 `required:"true" help:"the level, in the image's units"`
}

var _ = declare[Solarize](about{
	name: "solarize", family: familyPoint, takes: realSamples, examples: []string{"solarize level=128"},
	treats:  toning.byWhite(),
	summary: "Invert the samples above a level",
})

func (o Solarize) lower(in frame) (frame, error) {
	return in.pointwise(in.Type, func(v plan.Float) plan.Float {
		return plan.Select(v.Greater(plan.F(o.Level)), plan.F(in.white).Sub(v), v)
	}), nil
}
